"""Grids whose typing survives a change of tab, and the editors of the log's two tables."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from equilibrium.dashboard.widgets import plain
from equilibrium.files.field_log import Parts
from equilibrium.tables.checks.field_log import COLUMNS, TEXT

Edit = Callable[[str, pd.DataFrame], None]
TITLES = {"targets": "Edit the targets", "rounds": "Edit past rounds"}


class Grid:
    """The rows of one round. The cells typed over `fresh` are laid over it again whenever it changes."""

    def __init__(self, key: str, fresh: pd.DataFrame) -> None:
        self._fresh = fresh.set_index(list(TEXT))
        self._typed = f"{key}.typed"
        self.key = f"{key}.{pd.util.hash_pandas_object(fresh).sum()}"
        # While a grid is on the page it holds its own edits, and must be given the same rows each time.
        if self.key not in st.session_state:
            rows = self._fresh.copy()
            rows.update(st.session_state.get(self._typed, rows))
            st.session_state[f"{key}.rows"] = rows.reset_index()
        self.rows: pd.DataFrame = st.session_state[f"{key}.rows"]

    def keep(self, edited: pd.DataFrame) -> pd.DataFrame:
        cells = edited.set_index(list(TEXT)).astype(float)
        st.session_state[self._typed] = cells.where(cells != self._fresh)
        return edited


def show_table_editors(parts: Parts, edit: Edit, turn: int) -> None:
    for table, frame in (("targets", parts.targets), ("rounds", parts.rounds)):
        with st.expander(TITLES[table], expanded=table == "targets" and parts.rounds is None):
            _show_editor(table, frame, edit, f"field.{table}.{turn}")


def _show_editor(table: str, frame: pd.DataFrame | None, edit: Edit, key: str) -> None:
    state, meanings = st.session_state, COLUMNS[table]
    if key not in state:
        blank = pd.DataFrame({name: pd.Series(dtype="str" if name in TEXT else float) for name in meanings})
        rows = blank if frame is None else pd.concat([blank, frame], ignore_index=True)
        state[f"field.{table}.rows"] = state[f"field.{table}.edited"] = rows
    columns = {
        name: st.column_config.Column(name.capitalize(), help=plain(meaning))
        for name, meaning in meanings.items()
    }
    columns["side"] = st.column_config.SelectboxColumn("Side", options=["source", "market"])
    edited = st.data_editor(
        state[f"field.{table}.rows"], key=key, num_rows="dynamic", hide_index=True, column_config=columns,
        placeholder="",
    )  # fmt: skip
    if not edited.equals(state[f"field.{table}.edited"]):
        state[f"field.{table}.edited"] = edited
        edit(table, edited)
        st.rerun()
