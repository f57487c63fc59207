"""One good's part of a study. Where there is only one, nothing here shows."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports.facts import Side
from equilibrium.reports.labels import Units
from solvers.arrays import Array, Indices
from solvers.names import unknown


@dataclass(frozen=True)
class Good:
    """`name` is blank where there is no other good to tell it from."""

    name: str
    units: Units

    @classmethod
    def all_of(cls, *scenarios: Scenario) -> list["Good"]:
        found = {name: Units.of(each, name) for each in scenarios[::-1] for name in each.good_names}
        names = dict.fromkeys(name for each in scenarios for name in each.good_names)
        return [cls(name if len(names) > 1 else "", found[name]) for name in names]

    def title(self, title: str) -> str:
        return f"{title}: {self.name}" if self.name else title

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """Its rows of a table that may have a `good` column, without that column."""
        if "good" not in table:
            return table
        several = self.name or table["good"].nunique() > 1
        return (table[table["good"] == self.name] if several else table).drop(columns="good")

    def curves(self, scenario: Scenario, side: Side) -> Indices:
        """Its positions among the sources or the markets."""
        economy = scenario.economy
        goods = economy.nodes.good[getattr(economy, f"{side.noun}_node")]
        return np.flatnonzero(goods == (scenario.good_names.index(self.name) if self.name else 0))

    def columns(self, scenario: Scenario, side: Side, table: pd.DataFrame) -> pd.DataFrame:
        """Its columns of a table with one to each source or market, under the regions' names."""
        curves, names = self.curves(scenario, side), getattr(scenario, f"{side.noun}_names")
        return table.iloc[:, curves].set_axis([names[at] for at in curves], axis="columns")


def check_good(name: str | None, scenarios: Iterable[Scenario]) -> None:
    names = dict.fromkeys(good for scenario in scenarios for good in scenario.good_names)
    if name is not None and name not in names:
        only = "This scenario has one good, with no name. Leave the good out."
        raise InputError(unknown("good", name, names) if any(names) else only)


def summed_by_good(scenario: Scenario, money: Array) -> dict[str, float]:
    """From a figure for each source and then each market."""
    goods = scenario.economy.nodes.good[scenario.economy.curve_node]
    sums = np.bincount(goods, np.nan_to_num(money, posinf=0.0), len(scenario.good_names))
    return dict(zip(scenario.good_names, sums.tolist(), strict=True))
