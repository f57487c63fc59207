"""The figures that sum up a solution, as baseline, policy and change."""

import math
from typing import NamedTuple

import numpy as np

from equilibrium.reports import facts
from equilibrium.reports.blocks import Card
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import count, number, without_dust
from equilibrium.results.solution import Solution
from solvers.arrays import Array


class KeyFigure(NamedTuple):
    label: str
    unit: str
    baseline: float
    policy: float
    change: float

    @property
    def share(self) -> float:
        """The change as a share of the baseline, or NaN where the sign turns or the baseline is tiny."""
        comparable = 0 < self.baseline < math.inf and -1 <= self.change / self.baseline < 10
        return self.change / self.baseline if comparable else math.nan


def key_figures(solution: Solution) -> list[KeyFigure]:
    """Volume, prices and the welfare account. Tariffs and rents appear only where there are any."""
    units = Units.of(solution.scenario)
    before, after = solution.baseline, solution.outcome
    producers = (_mean(outcome.supply_price, outcome.supply) for outcome in (before, after))
    consumers = (_mean(outcome.demand_price, outcome.demand) for outcome in (before, after))
    figures = [
        _compared("Quantity delivered", units.quantity, before.demand.sum(), after.demand.sum()),
        _compared("Average producer price", units.price, *producers),
        _compared("Average consumer price", units.price, *consumers),
    ]
    account = facts.welfare(solution)
    return figures + [
        KeyFigure(words_for(key), units.money, *row.tolist())
        for key, row in zip(account.index, account.to_numpy(), strict=True)
        if key not in ("tariff_revenue", "route_rents") or np.nan_to_num(row).any()
    ]


def _compared(label: str, unit: str, before: float, after: float) -> KeyFigure:
    return KeyFigure(
        label, unit, float(before), float(after), float(without_dust(after - before, abs(after)))
    )


def _mean(prices: Array, quantities: Array) -> float:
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
    levels = side.levels(solution)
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
