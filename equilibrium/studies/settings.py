"""A setting: a phrase tied to the rows of one scenario, and the values that it accepts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.studies.kinds import KINDS, Kind
from equilibrium.studies.phrases import Phrase, read_phrase
from solvers.arrays import Indices, Mask

if TYPE_CHECKING:  # Workers import this module, and should not wait for pandas.
    from equilibrium.model.scenario import Scenario

NOTHING_TO_CHANGE = {
    "bounds": "no such target is set there",
    "ceilings": "no ceiling is set there",
    "freight": "freight is free there",
    "tariffs": "there is no tariff there",
    "quantity": "the curves there are flat",
    "response": "the curves there are flat",
}


@dataclass(frozen=True, eq=False)
class Setting:
    """`rows` are the places that it changes: routes, or regions with sources before markets."""

    phrase: Phrase
    rows: Indices

    def __str__(self) -> str:
        return str(self.phrase)

    @property
    def kind(self) -> Kind:
        return KINDS[self.phrase.kind]

    @property
    def width(self) -> int:
        """How many values it takes at a time."""
        return len(self.rows) if self.phrase.each else 1

    def check(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
            raise InputError(f"The value {value!r} for '{self}' is not a finite number.")
        # Tables take a demand elasticity with either sign.
        number = abs(float(value)) if self.phrase.kind == "demand_elasticity" else float(value)
        if number < 0 or (number == 0 and self.kind.positive):
            least = "more than 0" if self.kind.positive else "0 or more"
            hint = ": it is a factor, so 0.8 is a fall of 20%" if self.kind.is_factor else ""
            raise InputError(f"The value for '{self}' is {number:g}. Give {least}{hint}.")
        return number

    def check_all(self, values: Any) -> list[float]:
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"'{self}' was given {values!r}. Give a list of numbers, such as [0.8, 1.2].")
        return [self.check(value) for value in values]

    def parts(self, scenario: "Scenario") -> list[Phrase]:
        """A phrase for each value that it takes."""
        if not self.phrase.each:
            return [self.phrase]
        sources, markets, routes = scenario.source_names, scenario.market_names, scenario.economy.routes
        if self.kind.place != "routes":
            names = sources + markets
            return [Phrase(self.phrase.kind, (names[row],)) for row in self.rows]
        ends = zip(routes.origin[self.rows], routes.destination[self.rows] - len(sources), strict=True)
        return [Phrase(self.phrase.kind, sources=(sources[i],), markets=(markets[j],)) for i, j in ends]


def read_settings(scenario: "Scenario", given: Any, *, each: bool = False) -> list[tuple[Setting, Any]]:
    """The settings that are the keys of `given`, with their unchecked values."""
    if not isinstance(given, Mapping):
        raise InputError(f"Give the settings as a dict whose keys are such as 'caps', not as {given!r}.")
    settings = [read_setting(scenario, text) for text in given]
    for at, setting in enumerate(settings):
        if setting.phrase.each and not each:
            raise InputError(
                f"'{setting}' draws a value for each place, which only an uncertainty study does."
            )
        if setting.phrase.each and setting.kind.place == "regions":
            raise InputError(f"'{setting}' covers sources and markets. Use 'each' with {setting.kind.level}.")
        if any(setting.phrase == earlier.phrase for earlier in settings[:at]):
            raise InputError(f"'{setting}' is given twice. Give each setting once.")
    return list(zip(settings, given.values(), strict=True))


def read_setting(scenario: "Scenario", text: str) -> Setting:
    phrase = read_phrase(text, scenario.source_names, scenario.market_names)
    kind = KINDS[phrase.kind]
    chosen = _routes(scenario, phrase) if kind.place == "routes" else _regions(scenario, phrase)
    setting = Setting(phrase, np.flatnonzero(chosen))
    if not chosen.any():
        raise InputError(f"'{setting}' matches no open route. Choose a pair that the routes table lists.")
    if kind.figure == "elasticity" and not scenario.economy.curves.calibrated[chosen].all():
        factor = phrase.kind.replace("elasticity", "response")
        raise InputError(
            f"'{setting}' includes a curve that is given by its slope, and has no elasticity to replace. "
            f"Use the factor {factor}."
        )
    if not kind.is_factor:
        return setting
    chosen &= _open_to_a_factor(scenario, kind.figure)
    if not chosen.any():
        cure = f"Set a level with {kind.level}." if kind.level else "Choose another setting or place."
        raise InputError(f"'{setting}' would change nothing: {NOTHING_TO_CHANGE[kind.figure]}. {cure}")
    return replace(setting, rows=np.flatnonzero(chosen))


def _among(names: Sequence[str], chosen: Sequence[str]) -> Mask:
    wanted = set(chosen or names)
    return np.array([name in wanted for name in names])


def _regions(scenario: "Scenario", phrase: Phrase) -> Mask:
    place = KINDS[phrase.kind].place
    sources = _among(scenario.source_names, phrase.regions) & (place != "markets")
    markets = _among(scenario.market_names, phrase.regions) & (place != "sources")
    return np.concatenate([sources, markets])


def _routes(scenario: "Scenario", phrase: Phrase) -> Mask:
    routes, sources, markets = scenario.economy.routes, scenario.source_names, scenario.market_names
    chosen = (
        _among(sources, phrase.sources)[routes.origin]
        & _among(markets, phrase.markets)[routes.destination - len(sources)]
    )
    if KINDS[phrase.kind].is_factor or (len(phrase.sources) == 1 and phrase.sources == phrase.markets):
        return chosen
    # A tariff or a blockade stops at the border: it leaves alone what a region sells to itself.
    positions = {name: position for position, name in enumerate(markets)}
    home = np.array([positions.get(name, -1) for name in sources])
    return chosen & (home[routes.origin] != routes.destination - len(sources))


def _open_to_a_factor(scenario: "Scenario", figure: str) -> Mask:
    routes, targets = scenario.economy.routes, scenario.targets
    match figure:
        case "bounds" | "ceilings":
            limits = getattr(targets, figure)
            return np.isfinite(limits) & (limits > 0)
        case "freight":
            return (routes.cost != 0) | (routes.slope != 0)
        case "tariffs":
            return (routes.tariff != 0) | (routes.tariff_rate != 0)
    return ~scenario.economy.curves.flat
