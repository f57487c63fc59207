"""A shock: a setting tied to the rows of one scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.model import Model
from equilibrium.studies.shocks.parser import Setting, read_setting
from equilibrium.studies.shocks.rows import parameter_labels, vocabulary
from equilibrium.studies.shocks.values import read_values
from equilibrium.wording import listing
from solvers.arrays import Array, Indices, Mask

if TYPE_CHECKING:  # Workers import this module, and should not wait for pandas.
    from equilibrium.model.scenario import Scenario

NOTHING_TO_MULTIPLY = {
    "caps": "no such target is set there",
    "floors": "no such target is set there",
    "ceilings": "no ceiling is set there",
    "freight": "freight is free there",
    "tariffs": "there is no tariff there",
    "supply": "the curves there are flat",
    "demand": "the curves there are flat",
    "supply_response": "the curves there are flat or fixed",
    "demand_response": "the curves there are flat or fixed",
    "cross_response": "there are no cross elasticities there",
}


@dataclass(frozen=True, eq=False)
class Shock:
    """`rows` has, for each table, the positions among the economy's arrays that the setting changes."""

    setting: Setting
    rows: Mapping[str, Indices]

    def __str__(self) -> str:
        return str(self.setting)

    @property
    def width(self) -> int:
        """How many values it takes at a time."""
        return sum(map(len, self.rows.values())) if self.setting.each else 1

    def by_table(self, values: Array) -> Iterator[tuple[str, Indices, Array]]:
        """Each table's rows, and its part of `width` values."""
        start = 0
        for table, rows in self.rows.items():
            yield table, rows, values[..., start : start + len(rows)] if self.setting.each else values
            start += len(rows)

    def parts(self, scenario: "Scenario") -> list[Setting]:
        """A setting for each value that it takes."""
        setting, parts = self.setting, []
        if not setting.each:
            return [setting]
        for table, rows in self.rows.items():
            words = parameter_labels(scenario, setting.parameter, table)
            for row in rows:
                names = {word: (name,) for word, of in words.items() if (name := of.names[of.at[row]])}
                parts.append(Setting.at(setting.kind, names, relative=setting.relative))
        return parts


def read_shocks(scenario: "Scenario", given: Any, *, each: bool = False) -> dict[Shock, list[float]]:
    """`given` has a list of values for each setting."""
    if not isinstance(given, Mapping):
        raise InputError(f"Give the settings as a dict whose keys are such as 'caps', not as {given!r}.")
    shocks: dict[Shock, list[float]] = {}
    for written, values in given.items():
        text, numbers = read_values(written, values)
        shock = read_shock(scenario, text)
        if shock.setting.each and not each:
            raise InputError(f"'{shock}' draws a value for each place, which only an uncertainty study does.")
        if shock.setting.each and {"sources", "markets"} <= shock.rows.keys():
            level = shock.setting.parameter.level
            cure = f"Use 'each' with {level}." if level else "Leave out 'each'."
            raise InputError(f"'{shock}' covers sources and markets. {cure}")
        if any(shock.setting == earlier.setting for earlier in shocks):
            raise InputError(f"'{shock}' is given twice. Give each setting once.")
        if any(numbers):
            _check_units(scenario, shock)
        shocks[shock] = numbers
    return shocks


def read_shock(scenario: "Scenario", text: str) -> Shock:
    setting = read_setting(text, partial(vocabulary, scenario))
    parameter, model = setting.parameter, Model.of(scenario)
    if parameter.effect == "recalibration" and not scenario.calibrated:
        raise InputError(
            f"'{setting}' sets the attachment that calibration fits, and this scenario has none. Calibrate "
            "it first."
        )
    chosen = {table: _named_rows(scenario, model, setting, table) for table in parameter.tables}
    if not any(rows.any() for rows in chosen.values()):
        table = parameter.tables[0]
        what = "no open route" if table == "routes" else f"none of the {table}"
        raise InputError(f"'{setting}' matches {what}. Choose what the {table} table lists.")
    if setting.is_factor:
        chosen = {table: rows & _has_a_figure(model, setting, table) for table, rows in chosen.items()}
        if not any(rows.any() for rows in chosen.values()):
            raise InputError(f"'{setting}' would change nothing: {_why_nothing(setting)}")
    elif parameter.columns[0].endswith(".elasticity"):
        _check_elasticities(model, setting, *chosen.items())
    return Shock(setting, {table: np.flatnonzero(rows) for table, rows in chosen.items() if rows.any()})


def _named_rows(scenario: "Scenario", model: Model, setting: Setting, table: str) -> Mask:
    parameter, names = setting.parameter, setting.names
    words = parameter_labels(scenario, parameter, table)
    chosen = np.full(len(model[parameter.columns_of(table)[0]]), names.keys() <= words.keys())
    for word in names.keys() & words.keys():
        chosen &= words[word].among(names[word])
    if table == "groups" and len(parameter.tables) > 1:
        is_cap = model.targets.groups.is_cap
        chosen &= np.where(is_cap, "sources" in parameter.tables, "markets" in parameter.tables)
    home_alone = len(setting.sources) == 1 and setting.sources == setting.markets
    if table == "routes" and not parameter.is_factor and not home_alone:
        # A tariff or a blockade stops at the border: it leaves alone what a region sells to itself.
        chosen &= words["from"].at != words["to"].at
    return chosen


def _has_a_figure(model: Model, setting: Setting, table: str) -> Mask:
    """Where a factor finds something to multiply."""
    parameter, economy = setting.parameter, model.economy
    curves = economy.supply if table == "sources" else economy.demand
    if parameter.effect == "quantity":
        return ~curves.flat | (np.isfinite(economy.capacity) if table == "sources" else False)
    if parameter.effect == "response":
        return ~curves.flat & ~curves.fixed
    if parameter.effect == "recalibration":
        return np.ones(1, bool)
    if setting.kind == "cross_response":
        return np.zeros(len(curves), bool) if curves.cross is None else abs(curves.cross).sum(axis=1) > 0
    figures = [model[column] for column in parameter.columns_of(table)]
    return np.any([np.isfinite(values) & (values != 0) for values in figures], axis=0)


def _why_nothing(setting: Setting) -> str:
    if setting.relative and setting.parameter.unit == "ratio":
        return f"no elasticity is given there. Use the factor {_response_of(setting)}."
    if setting.relative:
        return f"no {setting.kind} is set there to take a percentage of. Give an amount."
    level = setting.parameter.level
    cure = f"Set a level with {level}." if level else "Choose another setting or place."
    return f"{NOTHING_TO_MULTIPLY[setting.kind]}. {cure}"


def _response_of(setting: Setting) -> str:
    return setting.kind.replace("elasticity", "response")


def _check_elasticities(model: Model, setting: Setting, chosen: tuple[str, Mask]) -> None:
    table, rows = chosen
    if not (model.economy.supply if table == "sources" else model.economy.demand).calibrated[rows].all():
        raise InputError(
            f"'{setting}' includes a curve that is fixed or given by its slope, and has no elasticity to "
            f"replace. Use the factor {_response_of(setting)}."
        )


def _check_units(scenario: "Scenario", shock: Shock) -> None:
    """One amount cannot stand for tonnes of one good and litres of another."""
    setting = shock.setting
    if (
        setting.is_factor
        or setting.parameter.unit not in ("quantity", "price")
        or not any(scenario.good_names)
    ):
        return
    for table in shock.rows.keys() & {"sources", "markets", "routes"}:
        goods = parameter_labels(scenario, setting.parameter, table)["of"].at[shock.rows[table]]
        if len(units := dict.fromkeys(scenario.good_units[good] for good in np.unique(goods))) > 1:
            example = f"{setting.kind} of {scenario.good_names[goods[0]]}"
            raise InputError(
                f"'{setting}' gives one amount to goods in different units: {listing(units)}. Name the good, "
                f"as in '{example}', or give a percentage."
            )
