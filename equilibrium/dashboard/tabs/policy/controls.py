"""The targets and ceilings of all regions at once, and the method."""

from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from equilibrium.dashboard.editing.draft import MOST_PERCENT, Draft
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.policy import steps
from equilibrium.dashboard.tabs.policy.binding import bound, key_for
from equilibrium.dashboard.tabs.policy.more_policy import show_more_policy
from equilibrium.dashboard.tabs.policy.results import GOOD, chosen_good
from equilibrium.dashboard.widgets import plain
from equilibrium.model.schema import LARGEST, MARKETS, SOURCES, Column
from equilibrium.policy.solve import METHOD_NAMES
from equilibrium.reports.labels import Units, label
from solvers.arrays import Array

METHOD_HELP = (
    "Direct works from the curves. The others find the same policy by trial, as a government would, seeing "
    "only quantities. Automatic takes the one that needs the fewest policy rounds."
)


def show_controls(workspace: Workspace) -> None:
    base = workspace.draft.start
    with st.container():
        if base.good_names[1:]:
            goods = list(base.good_names)
            st.session_state[GOOD] = chosen_good(goods)
            st.selectbox("Good", goods, None, key=GOOD, placeholder="All goods", persist_state="session")
    with st.container(key="policy-targets"):
        _show_target_switch(workspace)
        # The scenario's own figures, since a slider at 0 leaves none to see in what is solved.
        given = [base.targets, workspace.scenario.targets]
        caps = any((t.max_supply < np.inf).any() or t.groups.is_cap.any() for t in given)
        floors = any((t.min_demand > 0).any() or not t.groups.is_cap.all() for t in given)
        _show_percent(workspace, "caps", SOURCES["max_supply"], caps)
        _show_percent(workspace, "floors", MARKETS["min_demand"], floors)
        _show_ceiling(workspace, SOURCES["max_tax"], base.targets.max_tax)
        _show_ceiling(workspace, MARKETS["max_subsidy"], base.targets.max_subsidy)
    show_more_policy(workspace)
    st.selectbox(
        "Method", METHOD_NAMES, METHOD_NAMES.index(workspace.method), title_of, help=METHOD_HELP,
        **bound("policy.method", partial(setattr, workspace, "method")),
    )  # fmt: skip
    editing = steps.current() == steps.TARGETS
    st.button(
        "Edit regions and routes", icon=":material/edit:", width="stretch", on_click=steps.go_to,
        args=[None if editing else steps.TARGETS],
    )  # fmt: skip
    st.button(
        "Undo all changes", icon=":material/undo:", type="tertiary", disabled=not workspace.draft.changed,
        on_click=lambda: workspace.start_over(Draft(workspace.draft.original)),
    )  # fmt: skip


def _show_target_switch(workspace: Workspace) -> None:
    def store(kept: bool) -> None:  # The editors must start afresh, since their cells change.
        workspace.start_over(workspace.draft.adjusted(targets=kept))

    if workspace.draft.base.has_targets:
        st.toggle(
            "Scenario's targets", workspace.draft.adjustments.targets,
            help="Turn this off to leave out the caps, floors, price ceilings, groups and budget that came "
            "with the scenario, here and in the other tabs. Targets that you type still count.",
            **bound(key_for(workspace, "own targets"), store),
        )  # fmt: skip


def _show_percent(workspace: Workspace, name: str, target: Column, any_set: bool) -> None:
    words, where = target.label.lower(), "under Edit regions and routes"
    percent = getattr(workspace.draft.adjustments, name)
    st.slider(
        f"{target.label}s", 0, MOST_PERCENT, percent, format="%d%%", disabled=percent == 100 and not any_set,
        help=f"Scales every {words}. 100% is the figure given {where}." if any_set
        else f"No {words} is set yet. Give some {where}.",
        **_adjusting(workspace, name),
    )  # fmt: skip


def _show_ceiling(workspace: Workspace, ceiling: Column, own: Array) -> None:
    st.number_input(
        plain(label(ceiling.name, Units.of(workspace.draft.base))), 0.0, LARGEST, None,
        step=1.0, format="%g",
        placeholder="As in the table" if (own < np.inf).any() else "No limit",
        help=f"{ceiling.meaning} It holds in every region but those for which you type another.",
        **_adjusting(workspace, ceiling.name, keep_clearable=True),
    )  # fmt: skip


def _adjusting(workspace: Workspace, name: str, keep_clearable: bool = False) -> dict[str, Any]:
    def store(value: Any) -> None:
        workspace.draft = workspace.draft.adjusted(**{name: value})

    key = key_for(workspace, name)
    if keep_clearable:  # A number box can be emptied only if its default is None, so its value goes in here.
        st.session_state.setdefault(key, getattr(workspace.draft.adjustments, name))
    return bound(key, store)
