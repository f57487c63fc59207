"""Taking the work away: reports, the scenario as a file, and a link."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from equilibrium.dashboard.editing.draft import Draft
from equilibrium.dashboard.editing.link import write_link
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.widgets import caption, download, paragraph
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.saving import scenario_bytes, scenario_csvs
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports.blocks import slug
from equilibrium.reports.export import FORMATS, render
from equilibrium.results.solution import Solution

EXCEL_ROWS = 1_048_575
SCENARIO_FILES = {
    "xlsx": "Scenario as a workbook",
    "zip": "Scenario as CSV files",
    "json": "Scenario as JSON",
}


def show_exports(workspace: Workspace, solution: Solution | None) -> None:
    scenario = workspace.scenario
    name = slug(scenario.title or "scenario")
    with st.popover("Download report", type="primary", disabled=solution is None, key="policy.report"):
        if solution:
            _show_reports(solution, name)
    with st.popover("Save scenario", key="policy.save"):
        _show_saving(workspace, name)
    with st.popover("Share link", key="policy.share"):
        _show_link(workspace)


def _show_reports(solution: Solution, name: str) -> None:
    for kind, form in FORMATS.items():
        with st.container(gap="xxsmall"):
            download(
                form.label, partial(render, solution, kind), f"{name}-report{form.suffix}",
                f"policy.report.{kind}", mime=form.mime, **_unless_too_long(solution.scenario, kind),
            )  # fmt: skip
            caption(form.description)


def _show_saving(workspace: Workspace, name: str) -> None:
    if workspace.fault:
        caption("An entry is invalid. This saves the tables as they stand, to put right in a spreadsheet.")
        download(
            SCENARIO_FILES["zip"],
            partial(_unchecked_zip, workspace.draft),
            f"{name}.zip",
            "policy.save.draft",
        )
        return
    caption("The file holds all your changes. Upload it here, or give it to pigou solve.")
    for kind, title in SCENARIO_FILES.items():
        make = partial(scenario_bytes, workspace.scenario, kind)
        download(
            title, make, f"{name}.{kind}", f"policy.save.{kind}", **_unless_too_long(workspace.scenario, kind)
        )


def _show_link(workspace: Workspace) -> None:
    try:
        query = urlencode(write_link(workspace))
    except InputError as error:
        paragraph(*error.faults)
        return
    caption("This link restores the example, your changes and the method, for anyone who is running Pigou.")
    st.code(f"{(st.context.url or '').rstrip('/')}/?{query}", language=None, wrap_lines=True)


def _unless_too_long(scenario: Scenario, kind: str) -> dict[str, object]:
    if kind == "xlsx" and len(scenario.economy.routes) > EXCEL_ROWS:
        return {"disabled": True, "help": "There are more routes than an Excel sheet has rows."}
    return {}


def _unchecked_zip(draft: Draft) -> bytes:
    try:
        tables = draft.tables()
    except (
        InputError
    ):  # Routes cannot be drawn between invalid regions, so take those of the regions as given.
        routes = Draft(draft.base).with_edits("routes", draft.edits["routes"]).in_force("routes")
        tables = {
            "sources": draft.in_force("sources"),
            "markets": draft.in_force("markets"),
            "routes": routes,
        }
    files = {f"{name}.csv": csv_bytes(table) for name, table in tables.items()}
    return zip_bytes(files | {"about.csv": scenario_csvs(draft.base)["about.csv"]})
