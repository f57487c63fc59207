"""Controls for a budget, price ceilings, the taxes in force and joint targets. They type into the tables."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from equilibrium.dashboard.editing import groups
from equilibrium.dashboard.editing.draft import BOUNDS, Draft
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy.binding import bound, key_for
from equilibrium.dashboard.widgets import caption, plain
from equilibrium.model.schema import ABOUT_NUMBERS, SCHEMA
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.names import with_good
from equilibrium.reports.numbers import amount
from equilibrium.wording import listing

NEW_GROUPS = {"New joint cap": "sources", "New joint floor": "markets"}


def show_more_policy(workspace: Workspace) -> None:
    panel = st.expander("Budget, prices, groups", key="policy.more", on_change="rerun")
    if panel.open:
        with panel, st.container(gap="xsmall"):
            kind = st.pills(
                "Kind of policy", list(KINDS), default="Budget", required=True, key="policy.kind",
                persist_state="session", label_visibility="collapsed",
            )  # fmt: skip
            KINDS[kind](workspace)


def _show_budget(workspace: Workspace) -> None:
    about = workspace.draft.table("about").set_index("key")["value"]
    for name in ("max_subsidy_cost", "max_deficit"):
        column, given = ABOUT_NUMBERS[name], pd.to_numeric(about[about.index.isin([name])], errors="coerce")
        _show_figure(
            workspace, name, with_unit(column.label, workspace.scenario.currency), column.meaning, given,
            lambda draft, value, name=name: draft.with_about(name, value),  # type: ignore[misc]
        )  # fmt: skip


def _show_by_region(table: str, name: str, workspace: Workspace) -> None:
    """One figure, for one region or for all those of a good."""
    draft, column, noun = workspace.draft, SCHEMA[table][name], SCHEMA[table].noun
    if draft.is_own(table, name):
        caption(f"The {table} have a column of your own called {name}. Rename it in your file to use this.")
        return
    regions = draft.table(table).dropna(subset="name")
    goods = regions["good"].fillna("") if draft.base.format > 1 else pd.Series("", regions.index)
    choices = {
        with_good(draft.base, f"Every {noun}", good): rows.index
        for good, rows in regions.groupby(goods, sort=False)
    }
    for row, region, good in zip(regions.index, regions["name"], goods, strict=True):
        choices[with_good(draft.base, region, good)] = pd.Index([row])
    where = st.selectbox(f"{column.label} for", list(choices), key=f"policy.{name}.where")
    if where is None:
        return
    rows = choices[where]
    good = goods[rows[0]]
    unit = Units.of(draft.base, good if good in draft.base.good_names else None).price
    _show_figure(
        workspace, f"{name}.{where}", with_unit(column.label, unit), column.meaning, regions[name][rows],
        lambda draft, value: draft.with_figures(table, name, dict.fromkeys(rows.tolist(), value)),
    )  # fmt: skip


def _show_in_force(workspace: Workspace) -> None:
    caption("These belong to the baseline. The policy comes on top.")
    _show_by_region("sources", "base_tax", workspace)
    _show_by_region("markets", "base_subsidy", workspace)


def _show_groups(workspace: Workspace) -> None:
    draft = workspace.draft
    table = draft.table("groups").dropna(subset="name")
    choices = [*table.index.tolist(), *NEW_GROUPS]
    choice = st.selectbox(
        "Group", choices, max(len(table) - 1, 0), lambda at: table["name"].get(at, at),
        key_for(workspace, f"group.{len(table)}"),
    )  # fmt: skip
    if isinstance(choice, str):
        _show_new_group(workspace, NEW_GROUPS[choice])
        return
    name, members = table["name"][choice], draft.table("members")
    caption(f"Members: {listing(members['name'][members['group'].isin([name])].dropna(), most=6) or 'none'}.")
    is_floor = pd.notna(table.loc[choice, list(BOUNDS["markets"])]).any()
    known = name in workspace.scenario.group_names
    units = Units.of_group(workspace.scenario, name) if known else Units()
    for figure, unit in zip(
        BOUNDS["markets" if is_floor else "sources"], (units.quantity, units.price), strict=True
    ):
        column = SCHEMA["groups"][figure]
        _show_figure(
            workspace, f"group.{choice}.{figure}", with_unit(f"Joint {column.label.lower()}", unit),
            column.meaning, table[figure][[choice]],
            lambda draft, value, figure=figure: draft.with_figures("groups", figure, {choice: value}),  # type: ignore[misc]
        )  # fmt: skip
    st.button(
        "Remove the group", type="tertiary", icon=":material/delete:",
        on_click=lambda: workspace.start_over(groups.without_group(workspace.draft, choice)),
    )  # fmt: skip


def _show_new_group(workspace: Workspace, side: str) -> None:
    scenario, key = workspace.scenario, partial(key_for, workspace)
    regions = scenario.table(side)
    regions = regions if scenario.format > 1 else regions.assign(good=None)
    every = groups.members_of(regions)
    rows = st.multiselect(
        "Members", range(len(every)), None, lambda at: with_good(scenario, *every[at]), key(f"members.{side}")
    )
    members, target = [every[at] for at in rows], SCHEMA["groups"][BOUNDS[side][0]]
    unit = Units.of(scenario, members[0][1] if members else None).quantity
    figure = st.number_input(
        plain(with_unit(f"Joint {target.label.lower()}", unit)), 0.0, value=None, format="%.15g",
        key=key(f"new target.{side}"),
    )  # fmt: skip
    if members and (total := regions["base_quantity"][rows].sum(skipna=False)) > 0:
        caption(f"Their base quantities add up to {amount(total, unit)}.")
    usual = listing(dict.fromkeys(name for name, _ in members), most=3)
    name = st.text_input("Name", placeholder=usual, key=key(f"new name.{side}")).strip() or usual

    def add() -> None:
        workspace.start_over(groups.with_group(workspace.draft, name, side, members, figure or 0.0))

    help = "Each member counts alike. For weights, edit the Members table."
    st.button("Add the group", help=help, on_click=add, disabled=not members or figure is None)


def _show_figure(
    workspace: Workspace,
    name: str,
    label: str,
    meaning: str,
    cells: pd.Series,
    typed: Callable[[Draft, float | None], Draft],
) -> None:
    """A box for one or more cells, which shows their figure if they all have the same."""

    def store(value: float | None) -> None:
        workspace.draft = typed(workspace.draft, value)

    key, alike = key_for(workspace, name), cells.nunique(dropna=False) <= 1
    st.session_state[key] = float(cells.iloc[0]) if alike and cells.notna().any() else None
    st.number_input(
        plain(label), value=None, step=1.0, format="%.15g", help=plain(meaning),
        placeholder="None" if alike else "As in the table", **bound(key, store),
    )  # fmt: skip


KINDS: dict[str, Callable[[Workspace], None]] = {
    "Budget": _show_budget,
    "Price ceiling": partial(_show_by_region, "markets", "max_price"),
    "In force": _show_in_force,
    "Groups": _show_groups,
}
