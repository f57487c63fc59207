"""The figures that sum up a solution, as baseline, policy and change."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.policy.solution import Solution
from equilibrium.reports import facts
from equilibrium.reports.blocks import Card
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import count, number, without_dust


class KeyFigure(NamedTuple):
    label: str
    unit: str
    baseline: float
    policy: float
    change: float

    @property
    def share(self) -> float:
        """The change as a share of the baseline, or NaN where that has no meaning."""
        return self.change / self.baseline if 0 < self.baseline < math.inf else math.nan


def key_figures(solution: Solution) -> list[KeyFigure]:
    """Volume, prices and the welfare account. Tariffs and rents appear only where there are any."""
    units = Units.of(solution.scenario)
    markets = solution.markets
    volume = markets["baseline_demand"].sum(skipna=False), markets["demand"].sum(skipna=False)
    figures = [_compared("Quantity delivered", units.quantity, *volume)]
    for side in SIDES:
        table = side.table(solution)
        before, after = (
            _mean(table[f"{when}price"], table[when + side.quantity]) for when in ("baseline_", "")
        )
        figures.append(_compared(f"Average {side.people.lower()} price", units.price, before, after))
    return figures + [
        KeyFigure(words_for(key), units.money, row["baseline"], row["policy"], row["change"])
        for key, row in facts.welfare(solution).iterrows()
        if key not in ("tariff_revenue", "route_rents") or row.abs().sum() > 0
    ]


def _compared(label: str, unit: str, before: float, after: float) -> KeyFigure:
    return KeyFigure(
        label, unit, float(before), float(after), float(without_dust(after - before, abs(after)))
    )


def _mean(prices: pd.Series, quantities: pd.Series) -> float:
    traded = quantities > 0
    return float(np.average(prices[traded], weights=quantities[traded])) if traded.any() else math.nan


def cards(solution: Solution) -> list[Card]:
    """The six figures to read first."""
    units = Units.of(solution.scenario)
    figures = {figure.label: figure for figure in key_figures(solution)}
    payoff = figures[words_for("net_social_payoff")]
    cost = "all parties together" if math.isfinite(payoff.change) else "no baseline to compare with"
    return [
        *(_highest(solution, side, units) for side in SIDES),
        *(_card(figures[label]) for label in ("Quantity delivered", "Average consumer price", "Net budget")),
        Card(words_for("net_cost"), number(-payoff.change), units.money, cost),
    ]


def _highest(solution: Solution, side: Side, units: Units) -> Card:
    levels = side.table(solution)[side.instrument]
    detail = f"{int((levels > 0).sum()):,} of {count(len(levels), side.noun)}"
    return Card(f"Highest {side.instrument}", number(levels.max()), units.price, detail)


def _card(figure: KeyFigure) -> Card:
    if math.isnan(figure.change):
        detail = "no baseline"
    elif figure.change == 0:
        detail = "as without policy"
    else:
        detail = f"{number(figure.baseline)} without policy"
    return Card(figure.label, number(figure.policy), figure.unit, detail)
