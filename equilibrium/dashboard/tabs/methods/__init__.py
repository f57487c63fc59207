"""The Methods tab: the methods race on the current scenario, and any run can be replayed."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.methods.race import Lap, run_lap
from equilibrium.dashboard.tabs.methods.replay import round_charts
from equilibrium.dashboard.tabs.methods.standings import MEASURES, lecture_table, race_chart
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
from equilibrium.files.scenarios import load
from equilibrium.model.scenario import Scenario
from equilibrium.policy.search import BLACK_BOX_METHODS
from equilibrium.policy.solve import solve
from equilibrium.reports.numbers import count, percent
from equilibrium.wording import listing
from solvers.methods.variational import NEED_A_GRADIENT
from solvers.result import Record, Status

CALL_LIMITS = (25, 50, 100, 200, 500, 1000, 2000)
# With more routes than this a race takes minutes, so it waits to be asked for.
LARGE = 20_000


def show() -> None:
    paragraph(
        "A government sees only F(u): by how much each target is met under the policy u. One call of F is "
        "one real change of policy, so the best method is the one that needs the fewest."
    )
    current.show_banner()
    scenario = _track()
    if scenario is None:
        return
    methods, scaled, max_calls = _show_controls()
    if not methods:
        message("info", "Choose at least one method.")
    elif _cleared_to_start(scenario) and (laps := _race(scenario, methods, scaled, max_calls)):
        _show_standings(scenario, laps)
        _show_replay(scenario, laps)


def _track() -> Scenario | None:
    """The scenario to race on: the current one, unless the methods cannot run on it."""
    scenario = current.scenario()
    if scenario.economy.curves.flat.any():
        names = scenario.source_names + scenario.market_names
        flat = [name for name, flat in zip(names, scenario.economy.curves.flat, strict=True) if flat]
        message(
            "info",
            f"The curve is flat in {listing(flat, 3)}, so one policy can lead to many quantities and F has "
            "no one value. Only the direct method applies. Give those curves a slope to race the others.",
        )
        wanted = st.toggle(
            "Race on the lecture's market instead", key="methods.lecture", persist_state="session"
        )
        return remember("methods.lecture", None, partial(load, "lecture")) if wanted else None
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
        help="The lecture's methods run as printed. This weighs each tax and subsidy by the size of its "
        "target, which saves many calls where regions differ in size.",
    )  # fmt: skip
    return [method for method in BLACK_BOX_METHODS if method in methods], scaled, max_calls


def _cleared_to_start(scenario: Scenario) -> bool:
    routes = len(scenario.economy.routes)
    if routes <= LARGE or st.session_state.get("methods.started") == scenario.fingerprint:
        return True
    message(
        "info", f"With {count(routes, 'route')} a race can take minutes. Fewer methods or calls are quicker."
    )
    start = {"methods.started": scenario.fingerprint}
    st.button("Start the race", type="primary", on_click=st.session_state.update, args=[start])
    return False


def _race(scenario: Scenario, methods: list[str], scaled: bool, max_calls: int) -> dict[str, Lap]:
    direct = remember("methods.direct", scenario.fingerprint, partial(solve, scenario, "direct"), keep=1)
    if direct.status is Status.INFEASIBLE:
        message(
            "bad", f"There is nothing to race for, since no policy can meet these targets. {direct.reason}"
        )
        return {}
    laps: dict[str, Lap] = {}
    with progress_bar("Racing") as advance:

        def progress(record: Record) -> None:
            share = (len(laps) + record.calls / max_calls) / len(methods)
            advance(share, f"{title_of(methods[len(laps)])}, call {record.calls:,}")

        for method in methods:
            key = scenario.fingerprint, method, scaled, max_calls
            run = partial(
                run_lap,
                scenario,
                direct.baseline,
                method,
                scaled=scaled,
                max_calls=max_calls,
                progress=progress,
            )
            laps[method] = remember("methods.laps", key, run, keep=2 * len(BLACK_BOX_METHODS))
    return laps


def _show_standings(scenario: Scenario, laps: Mapping[str, Lap]) -> None:
    if all(lap.found.status is Status.CONVERGED and lap.found.oracle_calls == 1 for lap in laps.values()):
        message(
            "info", "No tax or subsidy is needed, so one call settles it. Tighten a target in the Policy tab."
        )
    unsure = [title_of(method) for method in laps if method in NEED_A_GRADIENT]
    if unsure and scenario.economy.routes.tariff_rate.any():
        message(
            "warning",
            f"With tariff rates F is not a gradient, so convergence is not assured for {listing(unsure)}.",
        )
    measure = st.radio(
        "Residual", list(MEASURES), format_func=MEASURES.__getitem__, horizontal=True,
        key="methods.measure", persist_state="session",
    )  # fmt: skip
    show_chart(race_chart(laps, measure))
    show_table(lecture_table(laps, measure))
    for method, lap in laps.items():
        if lap.found.status not in (Status.CONVERGED, Status.CALL_LIMIT):
            caption(f"{title_of(method)}: {lap.found.reason}")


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
    show_blocks(round_charts(scenario, found, number))
