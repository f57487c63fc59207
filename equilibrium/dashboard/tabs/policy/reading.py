"""What to upload, and how it was read."""

from dataclasses import replace
from functools import partial

import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import download, message, paragraph, show_table
from equilibrium.files.template import template_bytes
from equilibrium.model.scenario import Scenario
from equilibrium.reports import tables
from equilibrium.reports.numbers import count
from equilibrium.wording import listing


def show_upload_help() -> None:
    paragraph(
        "Upload your own workbook, zip or JSON file, or a CSV file for each table. The "
        "files stay on the machine that runs Pigou."
    )
    st.markdown(
        "- **sources**: a row for each region that produces, with its price, quantity and elasticity.\n"
        "- **markets**: the same for each region that buys.\n"
        "- **routes**: the cost of shipping from a source to a market, and what was shipped if you know.\n"
        "- **about** (optional): the title and the units."
    )
    paragraph(
        "Or upload FAOSTAT's downloads, or a balance sheet by country and a list of exporter, importer and "
        "quantity. Pigou then asks for whatever else it needs.",
        "The template has a small example to type over, and a note on each column.",
    )
    with st.container(horizontal=True):
        download(
            "Download the template", template_bytes, "pigou-template.xlsx", "policy.template", type="primary"
        )
        download(
            "Template for several goods", partial(template_bytes, full=True), "pigou-template-full.xlsx",
            "policy.full template",
        )  # fmt: skip


def show_reading(scenario: Scenario) -> None:
    given = remember("inputs", scenario, lambda: tables.inputs(scenario), keep=1)
    names = [table.title.removesuffix(" as given") for table in given]
    sizes = (
        f"{name.lower()} ({count(len(table.data), 'row')})" for name, table in zip(names, given, strict=True)
    )
    units = f"Quantities are in {scenario.quantity_unit or 'no stated unit'}"
    paragraph(f"Pigou has {listing(sizes, most=12)}. {units}, and money in {scenario.currency or 'none'}.")
    if scenario.warnings:
        message("warning", "Please check these:", scenario.warnings)
    if scenario.notes:
        message("info", "Where it had to choose, or left something unused:", scenario.notes)
    if not scenario.warnings and not scenario.notes:
        paragraph("Every cell was used, and no header or layout took a guess.")
    name = st.segmented_control("Table", names, default=names[0], required=True, label_visibility="collapsed")
    show_table(replace(given[names.index(name)], title=f"{name} as read"))
