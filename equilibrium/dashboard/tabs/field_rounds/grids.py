"""Grids whose typing survives a change of tab, and the editors of the log's tables."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from equilibrium.dashboard.widgets import plain
from equilibrium.files.field_log import Parts
from equilibrium.tables.checks.log_schema import columns_of
from equilibrium.tables.checks.log_table import WORDS

Edit = Callable[[str, pd.DataFrame], None]
TITLES = {
    "targets": "Edit the targets",
    "rounds": "Edit past rounds, new targets and known shifts",
    "members": "Edit the groups' members",
}


class Grid:
    """The rows of one round. The cells typed over `fresh` are laid over it again whenever it changes."""

    def __init__(self, key: str, fresh: pd.DataFrame) -> None:
        self._key = [name for name in fresh if name in WORDS]
        self._fresh = fresh.set_index(self._key)
        self._typed = f"{key}.typed"
        self.key = f"{key}.{pd.util.hash_pandas_object(fresh).sum()}"
        # While a grid is on the page it holds its own edits, and must be given the same rows each time.
        if self.key not in st.session_state:
            rows = self._fresh.copy()
            rows.update(st.session_state.get(self._typed, rows))
            st.session_state[f"{key}.rows"] = rows.reset_index()
        self.rows: pd.DataFrame = st.session_state[f"{key}.rows"]

    def keep(self, edited: pd.DataFrame) -> pd.DataFrame:
        cells = edited.set_index(self._key).astype(float)
        st.session_state[self._typed] = cells.where(cells != self._fresh)
        return edited


def show_table_editors(parts: Parts, edit: Edit, turn: int) -> None:
    for table, frame in (("targets", parts.targets), ("rounds", parts.rounds), ("members", parts.members)):
        with st.expander(TITLES[table], expanded=table == "targets" and parts.rounds is None):
            _show_editor(table, frame, edit, f"field.{table}.{turn}")


def _show_editor(table: str, frame: pd.DataFrame | None, edit: Edit, key: str) -> None:
    state, known = st.session_state, columns_of(table)
    if key not in state:
        blank = pd.DataFrame({name: pd.Series(dtype="str" if name in WORDS else float) for name in known})
        rows = blank if frame is None else pd.concat([blank, frame], ignore_index=True)
        state[f"field.{table}.rows"] = state[f"field.{table}.edited"] = rows
    columns = {
        name: st.column_config.Column(name.replace("_", " ").capitalize(), help=plain(column.meaning))
        for name, column in known.items()
    }
    sides = ["source", "market", *["group"] * (table != "members")]
    columns["side"] = st.column_config.SelectboxColumn("Side", options=sides)
    edited = st.data_editor(
        state[f"field.{table}.rows"], key=key, num_rows="dynamic", hide_index=True, column_config=columns,
        placeholder="",
    )  # fmt: skip
    if not edited.equals(state[f"field.{table}.edited"]):
        state[f"field.{table}.edited"] = edited
        unused = [
            name for name, of in known.items() if of.optional and of.since > 1 and edited[name].isna().all()
        ]
        edit(table, edited.drop(columns=unused))
        st.rerun()
