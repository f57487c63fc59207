"""The figures that sum up a solution, as baseline, policy and change."""

import math
from typing import NamedTuple

import numpy as np

from equilibrium.reports import budget, facts, names
from equilibrium.reports.blocks import Card
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import about, count, rounded, without_dust
from equilibrium.results.solution import Solution

MOST_CARDS = 4
MARKET_FIGURES = {
    "produced": ("Quantity produced", "quantity"),
    "demand": ("Quantity delivered", "quantity"),
    "producer_price": ("Average producer price", "price"),
    "consumer_price": ("Average consumer price", "price"),
}
# The parts of the account that are shown only where there are any.
OCCASIONAL = ("tariff_revenue", "route_rents", "quota_rents", "quota_revenue", "process_rents")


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


def key_figures(solution: Solution, good: str | None = None) -> list[KeyFigure]:
    """One good's volume and prices, and the welfare account of all goods together."""
    account, money = facts.welfare(solution), solution.scenario.currency
    return list(market_figures(solution, good).values()) + [
        KeyFigure(words_for(key), money, *row.tolist())
        for key, row in zip(account.index, account.to_numpy(), strict=True)
        if key not in OCCASIONAL or np.nan_to_num(row).any()
    ]


def market_figures(solution: Solution, good: str | None = None) -> dict[str, KeyFigure]:
    """By the keys of `MARKET_FIGURES`. Of several goods, one that only processes use has no deliveries."""
    good = facts.one_good(solution, good)
    units = Units.of(solution.scenario, good)
    totals, at = facts.good_totals(solution), facts.goods(solution).index(good) if good else 0
    figures = {}
    for key, (words, unit) in MARKET_FIGURES.items():
        before, after = float(totals[f"baseline_{key}"][at]), float(totals[key][at])
        wanted = (
            good is not None if key == "produced" else good is None or np.nan_to_num([before, after]).any()
        )
        if wanted:
            change = float(without_dust(after - before, abs(after)))
            figures[key] = KeyFigure(names.titled(words, good), getattr(units, unit), before, after, change)
    return figures


def cards(solution: Solution, good: str | None = None) -> list[Card]:
    """The three or four figures to read first, rounded to what the model can support."""
    good = facts.one_good(solution, good)
    market = market_figures(solution, good)
    order = ("consumer_price", "demand", "producer_price", "produced")
    found = [
        *_floor_share(solution),
        *_joint(solution)[:1],
        *(card for side in SIDES for card in _highest(solution, side, good)),
        *(
            _card(solution, market[key])
            for key in order
            if key in market and not math.isnan(market[key].policy)
        ),
    ]
    if not (facts.has_policy(solution) and facts.has_baseline(solution)):
        return found[: MOST_CARDS - 1]
    return [*found[: MOST_CARDS - 1], _net_cost(solution)]


def _floor_share(solution: Solution) -> list[Card]:
    if solution.floor_share == 1:
        return []
    label, detail = f"Share of the {budget.rationed(solution)}", budget.unaided_share(solution)
    return [Card(label, budget.share_bought(solution), "", detail or "within the budget")]


def _joint(solution: Solution) -> list[Card]:
    return [
        Card(
            f"Joint {side.instrument}",
            rounded(level, ""),
            Units.of_group(solution.scenario, name).price,
            name,
        )
        for side, name, level in facts.joint_instruments(solution)
    ]


def _highest(solution: Solution, side: Side, good: str | None) -> list[Card]:
    moved, regions = side.moved(solution, good), len(side.columns(solution, good)["name"])
    if not len(moved["name"]):
        return []
    top = {name: values[moved[side.instrument].argmax()] for name, values in moved.items()}
    detail = f"in {top['name']}"
    if top[side.in_force]:
        detail += f", from {rounded(top[side.in_force], '')} in force"
    elif regions > 1:
        detail += f"; {len(moved['name']):,} of {count(regions, side.noun)}"
    label = names.titled(f"Highest {side.instrument}", good)
    return [Card(label, rounded(top[side.instrument], ""), Units.of(solution.scenario, good).price, detail)]


def _card(solution: Solution, figure: KeyFigure) -> Card:
    baseline = facts.without_policy(solution.scenario)
    if math.isnan(figure.change):
        detail = (
            "no baseline" if math.isnan(figure.baseline) else f"{rounded(figure.baseline, '')} {baseline}"
        )
    elif figure.change == 0:
        detail = f"as {baseline}"
    elif rounded(figure.baseline, "") == rounded(figure.policy, ""):
        detail = f"much as {baseline}"
    else:
        detail = f"{rounded(figure.baseline, '')} {baseline}"
    return Card(figure.label, rounded(figure.policy, ""), figure.unit, detail)


def _net_cost(solution: Solution) -> Card:
    cost = facts.net_cost(solution)
    label = "Net gain from the policy" if cost < 0 else words_for("net_cost")
    return Card(label, about(abs(cost), ""), solution.scenario.currency, "all parties together")
