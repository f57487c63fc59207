"""The controls that choose a setting, its places and its values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import plain
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import solve
from equilibrium.reports.labels import with_unit
from equilibrium.reports.studies.words import heading, unit_of
from equilibrium.results.solution import Solution
from equilibrium.studies.shocks.model import Model
from equilibrium.studies.shocks.parameters import PARAMETERS
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.shocks.rows import vocabulary
from equilibrium.studies.shocks.shock import read_shock

Value = TypeVar("Value")
KEPT: dict[str, Any] = {"persist_state": "session"}
SOLVES, SOLVES_UNDER_A_BUDGET = 3, 15  # For one point.


def scope(scenario: Scenario, study: str) -> str:
    """The start of a study's keys. Choices outlast an edit of the figures, but not a change of regions."""
    return f"what_if.{study}.{hash((scenario.curve_labels, scenario.place_names, scenario.group_names)):x}"


def today(scenario: Scenario) -> Solution:
    return remember("what_if.today", scenario.fingerprint, lambda: solve(scenario, "direct"), keep=1)


def usable_kinds(scenario: Scenario) -> list[str]:
    """The kinds of setting that would change something in this scenario."""

    def usable(kind: str) -> bool:
        try:
            return bool(read_shock(scenario, kind))
        except InputError:
            is_elasticity = PARAMETERS[kind].columns[0].endswith(".elasticity")
            return is_elasticity and bool(scenario.economy.curves.calibrated.any())

    return remember("what_if.kinds", scenario.fingerprint, lambda: list(filter(usable, PARAMETERS)), keep=1)


def solves_for(scenario: Scenario, settings: Sequence[Setting]) -> int:
    has_budget = scenario.targets.has_budget or any(setting.parameter.unit == "money" for setting in settings)
    return SOLVES_UNDER_A_BUDGET if has_budget else SOLVES


def usable_among(scenario: Scenario, wishes: Sequence[str]) -> list[str]:
    kinds = usable_kinds(scenario)
    return [kind for kind in wishes if kind in kinds] or kinds


def rows(
    key: str, defaults: Sequence[str], noun: str, *, start: int = 1, most: int = 8
) -> Iterator[tuple[str, str]]:
    """A key and a first choice for each row of a list that the user can lengthen and shorten.

    The caller draws a row's controls inside the container that is open while it has the row.
    """
    listed: list[int] = kept(f"{key}.rows", list(range(start)))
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


def setting(scenario: Scenario, key: str, default: str) -> Setting:
    kinds = usable_kinds(scenario)
    kind = st.selectbox(
        "Setting", kinds, kinds.index(default), lambda kind: heading(Setting(kind), scenario), f"{key}.kind",
        width=270, **KEPT,
    )  # fmt: skip
    return placed(scenario, kind, key)


def placed(scenario: Scenario, kind: str, key: str, first: Mapping[str, list[str]] | None = None) -> Setting:
    """The setting of this kind, with a list to choose from for each word that it takes, such as `in`."""
    names = {}
    for word, choices in vocabulary(scenario, PARAMETERS[kind]).items():
        if word == "of" and choices.noun == "goods" and len(choices.names) == 1:
            continue
        usual = [name for name in (first or {}).get(word, ()) if name in choices.names]
        chosen = st.multiselect(
            word.capitalize(), list(dict.fromkeys(choices.names)), usual,
            key=f"{key}.{word}.{choices.noun}", placeholder=f"All {choices.noun}", width=200, **KEPT,
        )  # fmt: skip
        names[word] = tuple(chosen)
    return Setting.at(kind, names)


def distinct(chosen: Sequence[tuple[Setting, Value]]) -> dict[str, Value]:
    """The settings as the studies take them."""
    settings = {str(setting): values for setting, values in chosen}
    if len(settings) < len(chosen):
        raise InputError("Two rows have the same setting in the same places. Change one, or remove it.")
    return settings


def value(label: str, scenario: Scenario, chosen: Setting, default: float, key: str) -> float:
    unit = "" if chosen.is_factor else unit_of(chosen, scenario)
    step = 0.1 if chosen.is_factor else step_for(usual_span(scenario, chosen)[1])
    least = None if chosen.parameter.signed else 0.0
    # The scale of a level differs by good, so another good starts afresh.
    key = f"{key}.{chosen.kind}.{() if chosen.is_factor else chosen.of}.{label}"
    return st.number_input(
        plain(with_unit(label, unit)), least, None, float(default), step, "%g", key, width=150, **KEPT
    )


def usual_span(scenario: Scenario, chosen: Setting) -> tuple[float, float]:
    """A first range for a setting, on the scale of the scenario's own figures."""
    parameter, solution = chosen.parameter, today(scenario)
    outcome, table = solution.outcome, parameter.tables[0]
    if parameter.is_factor:
        return (0.0, 2.0) if chosen.kind in ("tariffs", "ceilings") else (0.5, 1.5)
    if parameter.unit == "share":
        return 0.0, 0.5
    if parameter.unit == "ratio":
        return (2.0, 10.0) if parameter.effect == "recalibration" else (0.2, 1.5)
    if parameter.unit == "money":
        spent = solution.accounts[2].totals()["subsidy_cost"]
        needed = np.fmax(spent, solution.rationing.full_subsidy_cost if solution.rationing else 0.0)
        return 0.0, typical(np.array([1.2 * needed]), digits=2)
    if table in ("groups", "quotas", "processes") and np.isfinite(given := _given(scenario, chosen)).any():
        return 0.5 * typical(given, digits=2), 1.5 * typical(given, digits=2)
    if chosen.kind == "max_price":
        return typical(0.8 * outcome.demand_price, digits=2), typical(1.2 * outcome.demand_price, digits=2)
    if parameter.unit == "price":
        return 0.0, typical(outcome.supply_price / 4)
    quantities = {"sources": outcome.supply, "markets": outcome.demand, "processes": outcome.level}
    return 0.0, typical(1.5 * quantities.get(table, outcome.flow))


def _given(scenario: Scenario, chosen: Setting) -> np.ndarray:
    """The figures that a level would replace."""
    (column,), rows = chosen.parameter.columns, read_shock(scenario, str(chosen)).rows
    return Model.of(scenario)[column][rows[chosen.parameter.tables[0]]]


def typical(figures: np.ndarray, digits: int = 1) -> float:
    """A round figure of their size."""
    sizes = np.abs(figures[np.isfinite(figures) & (figures != 0)])
    return float(f"{np.median(sizes):.{digits}g}") if len(sizes) else 1.0


def step_for(size: float) -> float:
    return float(10 ** np.floor(np.log10(size / 5)))
