"""The targets and ceilings of all regions at once, and the method."""

from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from equilibrium.dashboard.editing.draft import BOUNDS, MOST_PERCENT, Draft
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.widgets import plain
from equilibrium.model.schema import LARGEST, MARKETS, SOURCES, Column
from equilibrium.policy.solve import METHOD_NAMES
from equilibrium.reports.labels import Units, label

METHOD_HELP = (
    "Direct works from the curves. The others find the same policy by trial, as a government would, seeing "
    "only quantities. Automatic takes the one that needs the fewest policy rounds."
)


def show_controls(workspace: Workspace) -> None:
    sources, markets = map(workspace.draft.table, BOUNDS)
    _show_percent(workspace, "caps", SOURCES["max_supply"], sources)
    _show_percent(workspace, "floors", MARKETS["min_demand"], markets)
    _show_ceiling(workspace, SOURCES["max_tax"], sources)
    _show_ceiling(workspace, MARKETS["max_subsidy"], markets)
    st.selectbox(
        "Method", METHOD_NAMES, METHOD_NAMES.index(workspace.method), title_of, help=METHOD_HELP,
        **bound("policy.method", partial(setattr, workspace, "method")),
    )  # fmt: skip
    st.button(
        "Undo all changes", icon=":material/undo:", type="tertiary", disabled=not workspace.draft.changed,
        on_click=lambda: workspace.start_over(Draft(workspace.draft.base)),
    )  # fmt: skip


def _show_percent(workspace: Workspace, name: str, target: Column, table: pd.DataFrame) -> None:
    words = target.label.lower()
    none_set = not (table[target.name] > 0).any()
    where = "under Edit regions and routes"
    st.slider(
        f"{target.label}s", 0, MOST_PERCENT, getattr(workspace.draft.adjustments, name),
        format="%d%%", disabled=none_set,
        help=f"No {words} is set yet. Give some {where}." if none_set
        else f"Scales every {words}. 100% is the figure given {where}.",
        **_adjusting(workspace, name),
    )  # fmt: skip


def _show_ceiling(workspace: Workspace, ceiling: Column, table: pd.DataFrame) -> None:
    has_own = table[ceiling.name].notna().any()
    st.number_input(
        plain(label(ceiling.name, Units.of(workspace.draft.base))), 0.0, LARGEST, None,
        step=1.0, format="%g",
        placeholder="As in the table" if has_own else "No limit",
        help=f"{ceiling.meaning} It holds in every region but those for which you type another.",
        **_adjusting(workspace, ceiling.name, keep_clearable=True),
    )  # fmt: skip


def _adjusting(workspace: Workspace, name: str, keep_clearable: bool = False) -> dict[str, Any]:
    def store(value: Any) -> None:
        adjustments = replace(workspace.draft.adjustments, **{name: value})
        workspace.draft = replace(workspace.draft, adjustments=adjustments)

    key = f"policy.{name}.{workspace.choice}.{workspace.turn}"
    if keep_clearable:  # A number box can be emptied only if its default is None, so its value goes in here.
        st.session_state.setdefault(key, getattr(workspace.draft.adjustments, name))
    return bound(key, store)
