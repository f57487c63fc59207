"""Taking the work away: reports, the scenario as a file, and a link."""

from functools import partial
from urllib.parse import urlencode

import streamlit as st

from equilibrium.dashboard.editing.draft import Draft
from equilibrium.dashboard.editing.link import write_link
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.widgets import caption, download, paragraph
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.saving import scenario_bytes
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import SCHEMA
from equilibrium.reports.blocks import slug
from equilibrium.reports.export import BRIEF, FORMATS, render
from equilibrium.results.solution import Solution

EXCEL_ROWS = 1_048_575
SCENARIO_FILES = {
    "xlsx": "Scenario as a workbook",
    "zip": "Scenario as CSV files",
    "json": "Scenario as JSON",
}


def show_exports(workspace: Workspace, solution: Solution | None) -> None:
    """A menu is filled only while it is open, which spares every redraw its buttons."""
    reports = st.popover(
        "Download report", type="primary", disabled=solution is None, key="policy.report", on_change="rerun"
    )
    saving = st.popover("Save scenario", key="policy.save", on_change="rerun")
    sharing = st.popover("Share link", key="policy.share", on_change="rerun")
    if reports.open:
        with reports:
            show_reports(workspace, solution, "policy.report")
    if saving.open:
        with saving:
            _show_saving(workspace, slug(workspace.scenario.title or "scenario"))
    if sharing.open:
        with sharing:
            _show_link(workspace)


def show_reports(workspace: Workspace, solution: Solution | None, key: str) -> None:
    if solution is None:
        caption("There is no answer to report yet.")
        return
    if workspace.fault:
        caption("These are the results from before an invalid entry.")
    name = slug(solution.scenario.title or "scenario")
    for kind, form in ({"brief": BRIEF} | FORMATS).items():
        with st.container(gap="xxsmall"):
            download(
                form.label, partial(render, solution, kind, workspace.draft.described),
                f"{name}-{'brief' if kind == 'brief' else 'report'}{form.suffix}", f"{key}.{kind}",
                mime=form.mime, **_unless_too_long(solution.scenario, kind),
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
    tables = {"about": draft.about()}
    for name in filter(draft.has_rows, SCHEMA):
        if name == "routes" and draft.routes_follow_coordinates:
            continue
        try:
            tables[name] = draft.as_input(name)
        except InputError:  # Routes cannot be drawn between invalid regions, so take the regions as given.
            tables[name] = Draft(draft.base).with_edits(name, draft.edits[name]).as_input(name)
    return zip_bytes({f"{name}.csv": csv_bytes(table) for name, table in tables.items()})
