"""The targets and ceilings of all regions at once, and the method."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from equilibrium.dashboard.editing.draft import BOUNDS, MOST_PERCENT, Draft
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.widgets import plain
from equilibrium.model.schema import LARGEST, TABLES
from equilibrium.policy.solve import METHOD_NAMES
from equilibrium.reports.labels import Units, label

METHOD_HELP = (
    "Direct works from the curves. The others find the same policy by trial, as a government would, seeing "
    "only quantities. Automatic takes the one that needs the fewest policy rounds."
)


def show_controls(workspace: Workspace) -> None:
    _show_percent(workspace, "sources", "caps", "Supply caps")
    _show_percent(workspace, "markets", "floors", "Demand floors")
    for table in BOUNDS:
        _show_ceiling(workspace, table)
    st.selectbox(
        "Method", METHOD_NAMES, METHOD_NAMES.index(workspace.method), title_of, help=METHOD_HELP,
        **bound("policy.method", partial(setattr, workspace, "method")),
    )  # fmt: skip
    st.button(
        "Undo all changes", icon=":material/undo:", type="tertiary", disabled=not workspace.draft.changed,
        on_click=lambda: workspace.start_over(Draft(workspace.draft.base)),
    )  # fmt: skip


def _show_percent(workspace: Workspace, table: str, name: str, title: str) -> None:
    draft, target = workspace.draft, TABLES[table][BOUNDS[table][0]]
    words = target.label.lower()
    none_set = not (draft.table(table)[target.name] > 0).any()
    where = "under Edit regions and routes"
    st.slider(
        title, 0, MOST_PERCENT, getattr(draft.adjustments, name), format="%d%%", disabled=none_set,
        help=f"No {words} is set yet. Give some {where}." if none_set
        else f"Scales every {words}. 100% is the figure given {where}.",
        **_adjusting(workspace, name),
    )  # fmt: skip


def _show_ceiling(workspace: Workspace, table: str) -> None:
    draft, ceiling = workspace.draft, TABLES[table][BOUNDS[table][1]]
    has_own = np.isfinite(draft.table(table)[ceiling.name]).any()
    st.number_input(
        plain(label(ceiling.name, Units.of(draft.base))), 0.0, LARGEST, None, step=1.0, format="%g",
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
