"""The tables that can be typed into: each region's targets, and then every table of the scenario."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.editing.draft import BOUNDS, Draft
from equilibrium.dashboard.editing.references import REFERENCES
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.tabs.policy.binding import key_for, open_tab
from equilibrium.dashboard.tabs.policy.grid import Config, column_config, figure_format, show_grid
from equilibrium.dashboard.tabs.policy.results import chosen_good
from equilibrium.dashboard.widgets import caption, showing_faults
from equilibrium.model.schema import ABOUT, SCHEMA
from equilibrium.reports.labels import Units, label, with_unit, words_for
from equilibrium.reports.numbers import count, decimals
from equilibrium.results.solution import Solution

MOST_ROWS = 5000
TARGETS = {"Supply caps": "sources", "Demand floors": "markets"}
TABLES = {"Supply curves": "sources", "Demand curves": "markets"} | {
    name.replace("_", " ").capitalize(): name for name in (*list(SCHEMA)[2:], "about")
}
POLICY = {"sources": ["base_tax"], "markets": ["base_subsidy", "max_price"]}
_CURVES = (
    "Give a curve by its base price, base quantity and elasticity, or by its intercept and slope. "
    "A region's routes follow it when it is renamed or deleted."
)
HINTS = {
    "sources": _CURVES,
    "markets": _CURVES,
    "routes": "To close a route, delete its row or give it a capacity of 0.",
    "about": "The title, the units, and figures that hold for the whole scenario.",
}


def show_editors(workspace: Workspace, solution: Solution | None) -> None:
    draft, place = workspace.draft, st.container()
    everything = st.toggle(
        "Show every table and column", key="policy.everything", persist_state="session",
        help="Several goods, hubs, processes, quotas, groups and observed flows.",
    )  # fmt: skip
    in_use = {*BOUNDS, "routes", "about", *(name for name in SCHEMA if draft.has_rows(name))}
    with place:
        titles = [title for title, name in TABLES.items() if everything or name in in_use]
        title, tab = open_tab([*TARGETS, *titles], "policy.editor")
        with tab, showing_faults():
            if title in TARGETS:
                _show_targets(workspace, TARGETS[title], None if workspace.fault else solution, everything)
            else:
                _show_table(workspace, TABLES[title], everything)


def _show_targets(workspace: Workspace, table: str, solution: Solution | None, everything: bool) -> None:
    draft, (target, ceiling), noun = workspace.draft, BOUNDS[table], SCHEMA[table].noun
    good, typed, in_force = _good(draft), draft.table(table).dropna(how="all"), draft.in_force(table)
    units = Units.of(draft.base, good)
    quantity, instrument = ("supply", "tax") if table == "sources" else ("demand", "subsidy")
    solved = getattr(solution, table).set_axis(typed.index) if solution else pd.DataFrame()
    results = solved.reindex(typed.index, columns=[f"baseline_{quantity}", quantity, instrument]).astype(
        float
    )
    figure = st.column_config.NumberColumn
    columns = {name: figure(label(name, units), format=f"%,.{decimals(results[name])}f") for name in results}
    if getattr(draft.adjustments, "caps" if table == "sources" else "floors") != 100:
        results.insert(0, "slid", in_force[target])
        columns["slid"] = figure(
            with_unit("After the slider", units.quantity), format=figure_format(results["slid"])
        )
    later = [name for name in ["good", *POLICY[table]] if not draft.is_own(table, name)]
    later = [name for name in later if typed[name].notna().any() or (everything and name != "good")]
    order = sorted(["name", target, ceiling, *later], key=lambda name: (name != "name", name != "good"))
    shown = _of_good(typed[order].assign(**{ceiling: in_force[ceiling]}), good)
    results = results.loc[shown.index]

    words = words_for(target).lower()
    caption(f"Type a {words} or a {words_for(ceiling).lower()} for any {noun}. Blank is none.")
    key = key_for(workspace, f"{table}.targets.{good}")
    show_grid(
        workspace, table, shown, key, {**_config(draft, table, shown), **columns}, results, ["name", "good"]
    )
    if solution and np.isfinite(baseline := results[f"baseline_{quantity}"]).all():
        st.button(
            f"Set every {words} to the baseline", help="The baseline is the market with no new tax or "
            "subsidy.",
            on_click=lambda: workspace.start_over(workspace.draft.with_targets_at(table, baseline.to_dict())),
        )  # fmt: skip


def _show_table(workspace: Workspace, table: str, everything: bool) -> None:
    draft, good = workspace.draft, _good(workspace.draft)
    frame, filters = _of_good(draft.table(table), good), {"good": good}
    if table == "routes":
        for place, (end, title) in zip(
            st.columns(2), {"source": "From", "market": "To"}.items(), strict=True
        ):
            names, key = _choices(draft, table, end), key_for(workspace, f"routes.{end}")
            filters[end] = place.selectbox(title, names, None, key=key, placeholder=f"Every {end}")
            if filters[end] is not None:
                frame = frame[frame[end].isin([filters[end]]) | (frame.index < 0)]
    cut = f" These are {MOST_ROWS:,} of {count(len(frame), 'route')}: choose a region to see the rest."
    caption(
        (HINTS.get(table) or SCHEMA[table].meaning) + cut * (table == "routes" and len(frame) > MOST_ROWS)
    )
    if table == "routes":
        frame = frame[(np.arange(len(frame)) < MOST_ROWS) | (frame.index < 0)]
    if table == "about":
        keys = list(dict.fromkeys([*frame["key"].dropna(), *list(ABOUT)[:-3]]))
        kinds = st.column_config
        columns: Config = {
            "key": kinds.SelectboxColumn("Key", options=keys),
            "value": kinds.TextColumn("Value"),
        }
    else:
        frame = frame[_columns(draft, table, everything)]
        columns = _config(draft, table, frame)
    show_grid(workspace, table, frame, key_for(workspace, f"{table}.{filters}.{everything}"), columns)


def _columns(draft: Draft, table: str, everything: bool) -> list[str]:
    """Those that were given come first. Calibration's records are not for editing."""
    frame, schema = draft.table(table), SCHEMA[table]
    filled = [name for name in frame if frame[name].notna().any()]
    hidden = [column.name for column in schema.columns if column.record] + [*BOUNDS.get(table, ())]
    spare = [c.name for c in schema.columns if everything or c.since <= schema.since]
    return [name for name in dict.fromkeys([*(filled or spare), *spare]) if name not in hidden]


def _config(draft: Draft, table: str, frame: pd.DataFrame) -> Config:
    units = Units.of(draft.base, _good(draft)) if table in (*BOUNDS, "routes", "quotas") else Units()
    return column_config(table, frame, units, partial(_choices, draft, table))


def _choices(draft: Draft, table: str, column: str) -> list[str]:
    """The names that a column may take from other tables. A region's own name, or a good, may be new."""
    if table in BOUNDS or column in ("good", "price_of"):
        return []
    parents = [name for one in REFERENCES.get(table, ()) if one.column == column for name in one.parents]
    return list(dict.fromkeys(name for parent in parents for name in draft.table(parent)["name"].dropna()))


def _good(draft: Draft) -> str | None:
    return chosen_good(draft.base.good_names) if draft.base.good_names[1:] else None


def _of_good(frame: pd.DataFrame, good: str | None) -> pd.DataFrame:
    if good is None or "good" not in frame:
        return frame
    return frame[frame["good"].isin([good]) | frame["good"].isna() | (frame.index < 0)]
