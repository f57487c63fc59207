"""The methods race on the current scenario, and any run can be replayed."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.methods.applicability import cleared_to_start, direct_solution, why_no_oracle
from equilibrium.dashboard.tabs.methods.race.lap import Lap, Measure, in_one_unit, run_lap
from equilibrium.dashboard.tabs.methods.race.replay import round_charts
from equilibrium.dashboard.tabs.methods.race.standings import MEASURES, lecture_table, race_chart
from equilibrium.dashboard.widgets import (
    caption,
    heading,
    message,
    paragraph,
    progress_bar,
    show_blocks,
    show_chart,
    show_table,
)
from equilibrium.files.examples import EXAMPLES
from equilibrium.model.scenario import Scenario
from equilibrium.policy.search import BLACK_BOX_METHODS
from equilibrium.reports.numbers import percent
from equilibrium.results.surplus import depends_on_path
from equilibrium.wording import listing
from solvers.methods.variational import NEED_A_GRADIENT
from solvers.result import Record, Status

CALL_LIMITS = (25, 50, 100, 200, 500, 1000, 2000)


def show() -> None:
    current.show_banner()
    scenario = _track()
    if scenario is None:
        return
    methods, scaled, max_calls = _show_controls()
    if not methods:
        message("info", "Choose at least one method.")
    elif cleared_to_start(scenario, "a race", "Start the race") and (
        laps := _race(scenario, methods, scaled, max_calls)
    ):
        _show_standings(scenario, laps)
        _show_replay(scenario, laps)


def _track() -> Scenario | None:
    """The scenario to race on: the current one, unless the methods cannot run on it."""
    scenario = current.scenario()
    if reason := why_no_oracle(scenario):
        message("info", reason)
        wanted = st.toggle(
            "Race on the lecture's market instead", key="methods.lecture", persist_state="session"
        )
        return EXAMPLES["lecture"].scenario if wanted else None
    return scenario


def _show_controls() -> tuple[list[str], bool, int]:
    entrants, limit, scaling = st.columns([7, 2, 2], gap="medium", vertical_alignment="bottom")
    methods = entrants.pills(
        "Methods", BLACK_BOX_METHODS, selection_mode="multi", default=BLACK_BOX_METHODS, format_func=title_of,
        key="methods.entrants", persist_state="session", wrap=True,
    )  # fmt: skip
    max_calls = limit.selectbox(
        "Most calls of F", CALL_LIMITS, 3, key="methods.limit", persist_state="session"
    )
    scaled = scaling.toggle(
        "Scale by target", key="methods.scaled", persist_state="session",
        help="This weighs each tax and subsidy of the lecture's methods by the size of its "
        "target, which saves many calls where regions differ in size.",
    )  # fmt: skip
    return [method for method in BLACK_BOX_METHODS if method in methods], scaled, max_calls


def _race(scenario: Scenario, methods: list[str], scaled: bool, max_calls: int) -> dict[str, Lap]:
    if not (direct := direct_solution(scenario)):
        return {}
    if direct.floor_share < 1:
        caption(
            f"The budget allows {percent(direct.floor_share)} of each floor, so that is what they race for."
        )
    laps: dict[str, Lap] = {}
    with progress_bar("Racing") as advance:

        def progress(record: Record) -> None:
            share = (len(laps) + record.calls / max_calls) / len(methods)
            advance(share, f"{title_of(methods[len(laps)])}, call {record.calls:,}")

        for method in methods:
            key = scenario.fingerprint, method, scaled, max_calls
            run = partial(run_lap, direct, method, scaled=scaled, max_calls=max_calls, progress=progress)
            laps[method] = remember("methods.laps", key, run, keep=2 * len(BLACK_BOX_METHODS))
    return laps


def _show_standings(scenario: Scenario, laps: Mapping[str, Lap]) -> None:
    if all(lap.found.status is Status.CONVERGED and lap.found.oracle_calls == 1 for lap in laps.values()):
        message(
            "info", "No tax or subsidy is needed, so one call settles it. Tighten a target in the Policy tab."
        )
    unsure = [title_of(method) for method in laps if method in NEED_A_GRADIENT]
    if unsure and (cause := _no_gradient(scenario)):
        message(
            "warning",
            f"With {cause} F is not a gradient, so convergence is not assured for {listing(unsure)}.",
        )
    measure: Measure = "relative"
    if in_one_unit(scenario):
        measure = st.radio(
            "Residual", list(MEASURES), format_func=MEASURES.__getitem__, horizontal=True,
            key="methods.measure", persist_state="session",
        )  # fmt: skip
    else:
        caption("These targets are not all in one unit, so each miss is measured as a share of its own.")
    show_chart(race_chart(laps, measure))
    show_table(lecture_table(laps, measure))
    for method, lap in laps.items():
        if lap.found.status not in (Status.CONVERGED, Status.CALL_LIMIT):
            caption(f"{title_of(method)}: {lap.found.reason}")


def _no_gradient(scenario: Scenario) -> str:
    economy = scenario.economy
    causes = {
        "tariff rates": economy.routes.tariff_rate.any(),
        "uneven cross effects": depends_on_path(economy.supply) or depends_on_path(economy.demand),
        "price ceilings": np.isfinite(scenario.targets.max_price).any(),
    }
    return listing(cause for cause, present in causes.items() if present)


@st.fragment
def _show_replay(scenario: Scenario, laps: Mapping[str, Lap]) -> None:
    heading("Replay, round by round")
    which, when = st.columns([1, 3], gap="medium")
    method = which.selectbox(
        "Method to replay", list(laps), format_func=title_of, key="methods.replayed", persist_state="session"
    )
    found = laps[method].found
    if not (last := len(found.rounds)):
        return
    number = 1
    if last > 1:
        number = when.slider("Round", 1, last, 2, key=f"methods.round.{method}.{last}")
    miss = percent(found.rounds[number - 1].residual)
    paragraph(f"In round {number:,} of {last:,}, the worst miss is {miss} of its target.")
    show_blocks(round_charts(scenario, laps[method], number))
