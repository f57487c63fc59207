"""The methods a step at a time, on a problem in two unknowns."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from equilibrium.dashboard import current, theory
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.methods.applicability import cleared_to_start, direct_solution, why_no_oracle
from equilibrium.dashboard.tabs.methods.stepping import drawing, planes
from equilibrium.dashboard.tabs.methods.stepping.paths import HAVE_GAMMA, Path, Tuning, trace
from equilibrium.dashboard.widgets import caption, heading, message, paragraph, show_chart, show_table
from equilibrium.policy.search import BLACK_BOX_METHODS
from equilibrium.reports.numbers import number
from solvers.driver import Halt

KEPT: dict[str, Any] = {"persist_state": "session"}
BETAS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0, 1.2, 1.5, 1.8, 2.0, 2.5, 3.0, 5.0)
PROBES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
OPENING_METHODS, OPENING_MOMENT = ("projected-gradient", "extragradient"), 4
MOMENT = "methods.moment"
RULES_HEIGHT = 640  # Pixels. A longer list scrolls, so that the picture stays in sight.
ADAPT = (
    "The lecture's self-adaptive rule, which starts from this β. It shortens a step that changes F too much."
)
FROM_ZERO = "This method always starts from the policy in force."


class Lesson(NamedTuple):
    """`identity` is all that decides the plane. The methods set out from `start`, in percent of the box."""

    identity: Hashable
    plane: planes.Plane
    start: tuple[int, int]
    hint: str


class Places(NamedTuple):
    """On a phone they follow each other in this order, so a method's controls come next to its picture."""

    picture: DeltaGenerator
    rules: DeltaGenerator
    figures: DeltaGenerator


def show() -> None:
    choices, picture, rules = st.columns([3, 6, 4], gap="medium")
    places = Places(picture, rules, st.container())
    with choices:
        name = st.radio("The field F", list(LESSONS), key="methods.field", **KEPT)
        try:
            if lesson := LESSONS[name](places):
                _show_lesson(name, lesson, places)
        except Halt as halt:
            with picture:
                cure = "Choose other instruments, or give them a ceiling."
                message("warning", f"F cannot be drawn here. {halt.reason} {cure}")


def _show_lesson(name: str, lesson: Lesson, places: Places) -> None:
    plane, paths = lesson.plane, {}
    chosen = st.pills(
        "Methods", BLACK_BOX_METHODS, selection_mode="multi", default=OPENING_METHODS, format_func=title_of,
        key="methods.drawn", wrap=True, **KEPT,
    )  # fmt: skip
    with st.expander("Starting point"):
        shares = tuple(
            st.slider(way, 0, 100, usual, 5, "%d%%", f"methods.start.{name}.{way}", **KEPT)
            for way, usual in zip(("Across the box", "Up the box"), lesson.start, strict=True)
        )
    caption(lesson.hint)
    caption(f"P projects onto the box. L, the fastest that F changes, is {number(plane.lipschitz, 3)}.")
    with places.rules, st.container(height=RULES_HEIGHT if len(chosen) > 2 else "content", border=False):
        if not chosen:
            message("info", "Choose at least one method.")
        methods = [method for method in BLACK_BOX_METHODS if method in chosen]
        for method in methods:
            with st.container(border=True, gap="xsmall"):
                heading(title_of(method), level=4)
                if method == "learning" and not plane.learn:
                    paragraph("It fits a market to what it sees, and a rotation is no market.")
                else:
                    tuning, start = _tuning(method), plane.upper * np.array(shares) / 100
                    run = partial(trace, plane, method, tuning, start)
                    key = lesson.identity, method, tuning, shares
                    paths[method] = remember("methods.paths", key, run, keep=3 * len(BLACK_BOX_METHODS))
                    paragraph(drawing.fate(paths[method]))
                theory.show_rule(method)
    _show_paths(plane, paths, places)


def _tuning(method: str) -> Tuning:
    key = f"methods.tuning.{method}"
    if method == "learning":
        words = "First probe, as a share of the box"
        return Tuning(
            st.select_slider(words, PROBES, 0.1, "{:.0%}".format, f"{key}.probe", help=FROM_ZERO, **KEPT)
        )
    step, rule = st.columns([3, 2], vertical_alignment="center")
    beta = step.select_slider("Step β, times 1/L", BETAS, 0.5, "{:g}".format, f"{key}.beta", **KEPT)
    adaptive = rule.toggle("Adapt β", key=f"{key}.adaptive", help=ADAPT, **KEPT)
    if method not in HAVE_GAMMA:
        return Tuning(beta, adaptive)
    return Tuning(
        beta, adaptive, st.slider("Relaxation γ", 0.1, 2.5, 1.8, 0.1, "%.1f", f"{key}.gamma", **KEPT)
    )


def _show_paths(plane: planes.Plane, paths: Mapping[str, Path], places: Places) -> None:
    last = 2 * max((len(path.steps) for path in paths.values()), default=0)
    with places.picture:
        moment = _choose_moment(last) if last else 0
        show_chart(drawing.plane_chart(plane, paths, moment))
    if last:
        left, right = places.figures.columns(2, gap="medium")
        with left:
            show_table(drawing.step_table(paths, moment))
        with right:
            show_chart(drawing.distance_chart(paths))


def _choose_moment(last: int) -> int:
    """The moment is kept apart from its slider, whose range changes with the paths."""
    moment, slider = min(kept(MOMENT, OPENING_MOMENT), last), f"{MOMENT}.{last}"

    def go_to(wanted: Callable[[], int]) -> None:
        st.session_state[MOMENT] = wanted()

    def words(at: int) -> str:
        return f"{(at + 1) // 2}: {'predict' if at % 2 else 'correct'}" if at else "Start"

    st.session_state[slider] = moment
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        st.button("Back", on_click=go_to, args=[lambda: moment - 1], disabled=not moment)
        st.select_slider(
            "Step", range(last + 1), format_func=words, key=slider, label_visibility="collapsed",
            on_change=go_to, args=[lambda: st.session_state[slider]],
        )  # fmt: skip
        st.button("Next", on_click=go_to, args=[lambda: moment + 1], disabled=moment == last, type="primary")
    return moment


def _small_market(places: Places) -> Lesson:
    ceiling = st.slider("Ceiling on the subsidy", 4, 16, 16, 2, key="methods.ceiling", **KEPT)
    hint = (
        "A mine with a cap sells to two towns, and North has a floor. F is the room under the cap and over "
        "the floor. Try a step over 2/L, or a ceiling under 10."
    )
    return Lesson(("market", ceiling), planes.small_market(ceiling), (0, 90), hint)


def _rotation(places: Places) -> Lesson:
    angle = st.slider("Angle of the rotation", 0, 90, 90, 5, "%d°", "methods.angle", **KEPT)
    hint = (
        "At 90° F is monotone but no gradient. The projected gradient then circles whatever its step, "
        "while the extragradient looks ahead and turns inward. At a smaller angle, a step under "
        "2·cos(angle) converges."
    )
    return Lesson(("rotation", angle), planes.rotation(angle), (70, 50), hint)


def _own_market(places: Places) -> Lesson | None:
    scenario = current.scenario()
    with places.picture:
        current.show_banner()
        if reason := why_no_oracle(scenario):
            message("info", reason)
            return None
        if not cleared_to_start(scenario, "drawing F", "Draw it") or not (
            solution := direct_solution(scenario)
        ):
            return None
        if len(names := planes.instruments(solution)) < 2:
            message(
                "info",
                "A plane takes two instruments that have a target and room to move. Add a target in the "
                "Policy tab.",
            )
            return None
    key = f"methods.instruments.{hash(frozenset(names.items())):x}"
    first = st.selectbox("One instrument", list(names), 0, names.__getitem__, f"{key}.first", **KEPT)
    others = [at for at in names if at != first]
    second = st.selectbox("Another", others, 0, names.__getitem__, f"{key}.second", **KEPT)
    identity = scenario.fingerprint, frozenset((first, second))
    plane = remember("methods.planes", identity, partial(planes.market_plane, solution, (first, second)))
    hint = (
        "Every other tax and subsidy stays at its answer. The box ends at the ceilings, or at twice the "
        "answer if that is less. Where the two targets differ much in size, no one step suits both."
    )
    return Lesson(identity, plane, (0, 0), hint)


LESSONS: dict[str, Callable[[Places], Lesson | None]] = {
    "A small market": _small_market,
    "A rotation": _rotation,
    "Your scenario": _own_market,
}
