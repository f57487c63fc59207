"""The tables that can be typed into: each region's targets, the curves and the routes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.editing.draft import BOUNDS
from equilibrium.dashboard.editing.edits import Cells, Edits
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy.binding import bound, open_tab
from equilibrium.dashboard.widgets import caption, plain, show_faults, showing_faults
from equilibrium.model.schema import TABLES
from equilibrium.reports.labels import Units, label, with_unit, words_for
from equilibrium.reports.numbers import count, decimals
from equilibrium.results.solution import Solution

MOST_ROUTES = 5000
TABS = {"Supply caps": "sources", "Demand floors": "markets"}
CURVE_TABS = {"Supply curves": "sources", "Demand curves": "markets"}


def show_editors(workspace: Workspace, solution: Solution | None) -> None:
    panel = st.expander(
        "Edit regions and routes", key="policy.editing", icon=":material/edit:", on_change="rerun"
    )
    if panel.open:
        with panel:
            name, tab = open_tab([*TABS, *CURVE_TABS, "Routes"], "policy.editor")
            with tab, showing_faults():
                if name in TABS:
                    _show_targets(workspace, TABS[name], None if workspace.fault else solution)
                elif name in CURVE_TABS:
                    _show_curves(workspace, CURVE_TABS[name])
                else:
                    _show_routes(workspace)
    if fault := workspace.fault:
        show_faults(fault, "Your edits are kept, but an entry is invalid:")


def _show_targets(workspace: Workspace, table: str, solution: Solution | None) -> None:
    draft, units = workspace.draft, Units.of(workspace.draft.base)
    target, ceiling = BOUNDS[table]
    typed, in_force = draft.table(table).dropna(how="all"), draft.in_force(table)
    quantity, instrument = ("supply", "tax") if table == "sources" else ("demand", "subsidy")
    results = [f"baseline_{quantity}", quantity, instrument]
    solved = getattr(solution, table).set_axis(typed.index) if solution else pd.DataFrame()
    shown = pd.concat(
        [typed[["name", target]], in_force[target].rename("in force"), in_force[ceiling],
         solved.reindex(typed.index, columns=results).astype(float)],
        axis="columns",
    )  # fmt: skip
    figure = st.column_config.NumberColumn
    columns = _columns(table, shown, units) | {
        name: figure(label(name, units), format=f"%,.{decimals(shown[name])}f") for name in results
    }
    columns["in force"] = figure(
        with_unit("After the slider", units.quantity), format=_format(shown["in force"])
    )
    if getattr(draft.adjustments, "caps" if table == "sources" else "floors") == 100:
        columns["in force"] = None

    def store(state: Mapping[str, Any]) -> None:
        _keep(workspace, table, workspace.draft.edits[table].typing(_typed(state, shown.index)))

    noun = TABLES[table].noun
    caption(
        f"Type a {words_for(target).lower()} or a {words_for(ceiling).lower()} for any {noun}. Blank is none."
    )
    st.data_editor(
        shown.reset_index(drop=True), hide_index=True, column_config=columns, placeholder="",
        disabled=["name", "in force", *results], alt=f"Targets by {noun}",
        **bound(_key(workspace, f"{table}.targets"), store),
    )  # fmt: skip
    if solution and np.isfinite(baseline := shown[results[0]]).all():
        st.button(
            f"Set every {words_for(target).lower()} to the baseline", on_click=_set_all,
            args=[workspace, table, baseline], help="The baseline is the market with no tax or subsidy.",
        )  # fmt: skip


def _set_all(workspace: Workspace, table: str, quantities: pd.Series) -> None:
    workspace.start_over(workspace.draft.with_targets_at(table, quantities.to_dict()))


def _show_curves(workspace: Workspace, table: str) -> None:
    caption(
        "Give a curve by its base price, base quantity and elasticity, or by its intercept and slope. "
        "A region's routes follow it when it is renamed or deleted."
    )
    frame = workspace.draft.table(table).drop(columns=list(BOUNDS[table]))
    unused = [name for name in TABLES[table].names if name in frame and frame[name].isna().all()]
    _show_rows(workspace, table, frame[[*frame.columns.drop(unused), *unused]], _key(workspace, table))


def _show_routes(workspace: Workspace) -> None:
    draft = workspace.draft
    routes = draft.table("routes")
    names = {end: draft.table(f"{end}s")["name"].dropna().unique().tolist() for end in ("source", "market")}
    wanted = {}
    for place, (end, title) in zip(st.columns(2), {"source": "From", "market": "To"}.items(), strict=True):
        key = _key(workspace, f"routes.{end}")
        wanted[end] = place.selectbox(title, names[end], None, key=key, placeholder=f"Every {end}")
        if wanted[end] is not None:
            routes = routes[(routes[end] == wanted[end]) | (routes.index < 0)]
    cut = f" These are {MOST_ROUTES:,} of {count(len(routes), 'route')}: choose a region to see the rest."
    caption(
        "To close a route, delete its row or give it a capacity of 0." + cut * (len(routes) > MOST_ROUTES)
    )
    choices = {end: st.column_config.SelectboxColumn(words_for(end), options=names[end]) for end in names}
    shown = routes[(np.arange(len(routes)) < MOST_ROUTES) | (routes.index < 0)]
    _show_rows(workspace, "routes", shown, _key(workspace, f"routes.{wanted}"), choices)


def _show_rows(
    workspace: Workspace, table: str, frame: pd.DataFrame, key: str, columns: Mapping[str, Any] | None = None
) -> None:
    """An editor whose rows can be added and deleted.

    It reports all that was done since it appeared, and starts again if its data change. So it is always given
    the table as it was then, and its report is laid over the edits as they were then, for as long as
    nothing else has changed them.
    """
    session = st.session_state
    if key not in session or session.get("policy.last edit") != (key, workspace.draft.edits):
        session["policy.opened"] = frame, workspace.draft.edits[table]
        session["policy.last edit"] = key, workspace.draft.edits
    frame, before = session["policy.opened"]

    def store(state: Mapping[str, Any]) -> None:
        edits = before.typing(_typed(state, frame.index)).adding(state["added_rows"])
        _keep(workspace, table, edits.removing(frame.index[state["deleted_rows"]].tolist()))
        session["policy.last edit"] = key, workspace.draft.edits

    st.data_editor(
        frame.reset_index(drop=True), num_rows="dynamic", hide_index=True, placeholder="",
        column_config=_columns(table, frame, Units.of(workspace.draft.base)) | dict(columns or {}),
        alt=table.capitalize(), **bound(key, store),
    )  # fmt: skip


def _keep(workspace: Workspace, table: str, edits: Edits) -> None:
    workspace.draft = workspace.draft.with_edits(table, edits)


def _key(workspace: Workspace, name: str) -> str:
    return f"policy.{name}.{workspace.choice}.{workspace.turn}"


def _typed(state: Mapping[str, Any], rows: pd.Index) -> dict[int, Cells]:
    return {int(rows[int(position)]): cells for position, cells in state["edited_rows"].items()}


def _columns(table: str, frame: pd.DataFrame, units: Units) -> dict[str, Any]:
    """No limits are set here: the grid would quietly change a figure to fit, where the checks explain."""
    kinds = st.column_config
    columns: dict[str, Any] = {}
    for column in (column for column in TABLES[table].columns if column.name in frame):
        title, help = label(column.name, units), plain(f"{column.meaning} If blank: {column.if_blank}.")
        if column.choices:
            columns[column.name] = kinds.SelectboxColumn(title, help=help, options=column.choices)
        elif column.kind == "text":
            columns[column.name] = kinds.TextColumn(title, help=help, pinned=column.name == "name")
        else:
            title = with_unit(title, "0.1 is 10%") if column.kind == "rate" else title
            columns[column.name] = kinds.NumberColumn(title, help=help, format=_format(frame[column.name]))
    return columns


def _format(values: pd.Series) -> str:
    """Six digits, or every whole digit of a larger figure. A cell shows the rest when it is opened."""
    sizes = values[np.isfinite(values) & (values != 0)].abs()
    if sizes.min() >= 1e5:
        return "%,.0f"
    return "%,.10g" if sizes.empty or sizes.max() >= 1e5 else "%,.6g"
