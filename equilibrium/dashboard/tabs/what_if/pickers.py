"""The controls that choose a setting, its places and its values."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import plain
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import solve
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.studies.words import heading, unit_of
from equilibrium.results.solution import Solution
from equilibrium.studies.kinds import KINDS
from equilibrium.studies.phrases import Phrase
from equilibrium.studies.settings import read_setting

Value = TypeVar("Value")
KEPT: dict[str, Any] = {"persist_state": "session"}


def scope(scenario: Scenario, study: str) -> str:
    """The start of a study's keys. Choices outlast an edit of the figures, but not a change of regions."""
    return f"what_if.{study}.{hash((scenario.source_names, scenario.market_names)):x}"


def today(scenario: Scenario) -> Solution:
    return remember("what_if.today", scenario.fingerprint, lambda: solve(scenario, "direct"), keep=1)


def usable_kinds(scenario: Scenario) -> list[str]:
    """The kinds of setting that would change something in this scenario."""

    def usable(kind: str) -> bool:
        try:
            return bool(read_setting(scenario, kind))
        except InputError:
            return KINDS[kind].figure == "elasticity" and bool(scenario.economy.curves.calibrated.any())

    return remember("what_if.kinds", scenario.fingerprint, lambda: list(filter(usable, KINDS)), keep=1)


def usable_among(scenario: Scenario, wishes: Sequence[str]) -> list[str]:
    kinds = usable_kinds(scenario)
    return [kind for kind in wishes if kind in kinds] or kinds


def rows(
    key: str, defaults: Sequence[str], noun: str, *, start: int = 1, most: int = 8
) -> Iterator[tuple[str, str]]:
    """A key and a first choice for each row of a list that the user can lengthen and shorten.

    The caller draws a row's controls inside the container that is open while it has the row.
    """
    listed: list[int] = st.session_state.setdefault(f"{key}.rows", list(range(start)))
    for row in tuple(listed):
        with st.container(horizontal=True, vertical_alignment="bottom", border=True):
            yield f"{key}.{row}", defaults[row % len(defaults)]
            if len(listed) > 1:
                st.button(
                    "Remove", f"{key}.{row}.remove", on_click=listed.remove, args=[row], type="tertiary"
                )
    if len(listed) < most:
        st.button(
            f"Add {noun}",
            f"{key}.add",
            on_click=listed.append,
            args=[max(listed) + 1],
            icon=":material/add:",
            type="tertiary",
        )


def phrase(scenario: Scenario, key: str, default: str) -> Phrase:
    kinds, units = usable_kinds(scenario), Units.of(scenario)
    kind = st.selectbox(
        "Setting", kinds, kinds.index(default), lambda kind: heading(Phrase(kind), units), f"{key}.kind",
        width=270, **KEPT,
    )  # fmt: skip
    sources, markets, place = scenario.source_names, scenario.market_names, KINDS[kind].place
    if place == "routes":
        return Phrase(kind, (), _places("From", sources, f"{key}.from"), _places("To", markets, f"{key}.to"))
    names = {"sources": sources, "markets": markets}.get(place, tuple(dict.fromkeys(sources + markets)))
    return Phrase(kind, _places("In", names, f"{key}.{place}"))


def distinct(chosen: Sequence[tuple[Phrase, Value]]) -> dict[str, Value]:
    """The settings as the studies take them."""
    settings = {str(setting): values for setting, values in chosen}
    if len(settings) < len(chosen):
        raise InputError("Two rows have the same setting in the same places. Change one, or remove it.")
    return settings


def value(label: str, scenario: Scenario, chosen: Phrase, default: float, key: str) -> float:
    unit = "" if KINDS[chosen.kind].is_factor else unit_of(chosen, Units.of(scenario))
    step = (
        0.1 if KINDS[chosen.kind].unit in ("factor", "ratio") else step_for(usual_span(scenario, chosen)[1])
    )
    return st.number_input(
        plain(with_unit(label, unit)), 0.0, None, float(default), step, "%g", f"{key}.{chosen.kind}.{label}",
        width=140, **KEPT,
    )  # fmt: skip


def usual_span(scenario: Scenario, chosen: Phrase) -> tuple[float, float]:
    """A first range for a setting, on the scale of the scenario's own figures."""
    kind, outcome = KINDS[chosen.kind], today(scenario).outcome
    if kind.is_factor:
        return (0.0, 2.0) if kind.figure in ("tariffs", "ceilings") else (0.5, 1.5)
    if kind.unit == "ratio":
        return (0.2, 1.5) if kind.positive else (0.0, 0.5)
    if kind.unit == "price":
        return 0.0, typical(outcome.supply_price / 4)
    quantities = {"sources": outcome.supply, "markets": outcome.demand}.get(kind.place, outcome.flow)
    return 0.0, typical(1.5 * quantities)


def typical(figures: np.ndarray) -> float:
    """A round figure of their size."""
    sizes = np.abs(figures[np.isfinite(figures) & (figures != 0)])
    return float(f"{np.median(sizes):.1g}") if len(sizes) else 1.0


def step_for(size: float) -> float:
    return float(10 ** np.floor(np.log10(size / 5)))


def _places(label: str, names: Sequence[str], key: str) -> tuple[str, ...]:
    return tuple(st.multiselect(label, names, key=key, placeholder="Everywhere", width=200, **KEPT))
