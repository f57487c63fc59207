"""Streamlit's data editor, given a scenario's table and handing back what was typed."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.editing.edits import Cells, Edits
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.widgets import plain
from equilibrium.model.schema import SCHEMA, Column
from equilibrium.reports.labels import Units, with_unit

Config = Mapping[str, Any]


def show_grid(
    workspace: Workspace,
    table: str,
    frame: pd.DataFrame,
    key: str,
    columns: Config,
    results: pd.DataFrame | None = None,
    locked: Collection[str] = (),
) -> None:
    """An editor. With `results` beside them its rows are fixed, and otherwise they can be added and deleted.

    It reports all that was done since it appeared, and starts again if its data change. So it is always given
    the table as it was then, and its report is laid over the edits as they were then, for as long as
    nothing else has changed them.
    """
    session, before = st.session_state, workspace.draft.edits[table]
    stem, key = key, f"{key}.{session.get('policy.grids', 0)}"
    if key not in session or session.get("policy.last edit") != (key, workspace.draft.edits):
        session["policy.grids"] = session.get("policy.grids", 0) + 1
        key = f"{stem}.{session['policy.grids']}"
        session["policy.opened"], session["policy.last edit"] = (frame, before), (key, workspace.draft.edits)
    if results is None:
        frame, before = session["policy.opened"]
    else:
        frame, locked = pd.concat([frame, results], axis="columns"), [*locked, *results]
    # The editor has names of its own, such as _index, so it knows each column only by its position.
    names = {f"c{at}": name for at, name in enumerate(frame)}

    def named(cells: Cells) -> Cells:
        return {names[column]: cell for column, cell in cells.items() if column in names}

    def store(state: Mapping[str, Any]) -> None:
        typed = {int(frame.index[int(at)]): named(cells) for at, cells in state["edited_rows"].items()}
        edits: Edits = (before if results is None else workspace.draft.edits[table]).typing(typed)
        edits = edits.adding(map(named, state["added_rows"]))
        edits = edits.removing(frame.index[state["deleted_rows"]].tolist())
        workspace.draft = workspace.draft.with_edits(table, edits)
        session["policy.last edit"] = key, workspace.draft.edits

    st.data_editor(
        frame.set_axis(list(names), axis="columns").reset_index(drop=True),
        num_rows="dynamic" if results is None else "fixed", hide_index=True, placeholder="",
        column_config={at: columns.get(name) or st.column_config.Column(name) for at, name in names.items()},
        disabled=[at for at, name in names.items() if name in locked],
        alt=table.replace("_", " ").capitalize(), **bound(key, store),
    )  # fmt: skip


def column_config(
    table: str, frame: pd.DataFrame, units: Units, choices: Callable[[str], Sequence[str]]
) -> Config:
    """No limits are set here: the grid would quietly change a figure to fit, where the checks explain."""
    measures = {"quantity": units.quantity, "price": units.price, "price per quantity": units.slope}

    def config(column: Column) -> Any:
        kinds, title = st.column_config, with_unit(column.label, measures.get(column.unit, ""))
        help = plain(f"{column.meaning} If blank: {column.if_blank}.")
        if options := column.choices or choices(column.name):
            return kinds.SelectboxColumn(title, help=help, options=options)
        if column.kind == "text":
            return kinds.TextColumn(title, help=help, pinned=column.name == "name")
        title = with_unit(title, "0.1 is 10%") if column.kind == "rate" else title
        return kinds.NumberColumn(title, help=help, format=figure_format(frame[column.name]))

    known = [column for column in SCHEMA[table].columns if column.name in frame]
    return {c.name: config(c) for c in known if c.kind == "text" or frame[c.name].dtype.kind == "f"}


def figure_format(values: pd.Series) -> str:
    """Six digits, or every whole digit of a larger figure. A cell shows the rest when it is opened."""
    sizes = values[np.isfinite(values) & (values != 0)].abs()
    if sizes.min() >= 1e5:
        return "%,.0f"
    return "%,.10g" if sizes.empty or sizes.max() >= 1e5 else "%,.6g"
