"""The proximal method of multipliers for a spatial market: Rockafellar, Math. Oper. Res. 1 (1976).

A route or curve with no slope has no one quantity at a price. Each iteration therefore tilts those that are
flatter than σ, in relative terms, about the last answer, and clears that market by Newton's method. The tilt
vanishes as the answers settle, so idle routes carry exactly nothing and the limit is the true equilibrium.
σ falls as fast as the Newton steps can follow.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from equilibrium.market.balance import Balance, Subproblem
from equilibrium.market.levers import Levers
from equilibrium.market.offers import held_offers, steered
from equilibrium.market.scales import Scales
from equilibrium.market.shortlist import Shortlist
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices

COLD, WARM = 4e-3, 3e-4  # The first σ, which is bold. If it proves too bold, the start is made again.
BOLD_STEPS, STEPS = 10, 50
LEAST = 1e-8  # Below this σ the Newton system loses too many digits.


class Trade(NamedTuple):
    """The traders' prices and the offers of all regions, and the flows on the routes in `used`."""

    prices: Array
    offer: Array
    used: Indices
    flow: Array
    steps: int = 0


def proximal_trades(economy: Economy, levers: Levers, start: Trade | None) -> Iterator[Trade]:
    """The iterates worth measuring: those that came easily, as the last always does, and every fifth."""
    market = _TiltedMarket(economy, levers)
    trade, aim = start or market.first_guess(), WARM if start else COLD
    bold_steps = min(BOLD_STEPS + len(trade.prices) // 500, STEPS)
    for iteration in count():
        ahead, balance, aim = market.clear(trade, aim, STEPS if iteration else bold_steps)
        if iteration == 0 and not balance.settled:
            trade, aim = trade._replace(steps=ahead.steps), 20 * aim
            continue
        trade, aim = ahead, _next_aim(aim, balance)
        if balance.steps == 1 or iteration % 5 == 4:
            yield trade


def _next_aim(aim: float, balance: Balance) -> float:
    """The aim is σ until that is least, and goes on to tighten the tolerance of the Newton steps."""
    if not balance.settled:
        return min(3 * max(aim, LEAST), 1.0)
    return aim / (100 if balance.steps == 1 else 20 if balance.steps <= 3 else 7)


class _TiltedMarket:
    def __init__(self, economy: Economy, levers: Levers) -> None:
        self._curves, self._sources, self._levers = economy.curves, len(economy.supply), levers
        self._scales, self._shortlist = Scales.guess(economy, levers), Shortlist(economy)
        self._unseen = np.ones(len(economy.routes), bool)

    def first_guess(self) -> Trade:
        prices, sizes = self._scales
        return Trade(prices, self._curves.sign * sizes, np.empty(0, np.intp), np.empty(0))

    def clear(self, trade: Trade, aim: float, max_steps: int) -> tuple[Trade, Balance, float]:
        """One iteration from `trade`: the next one, how it was found, and the aim that was used."""
        levels, sizes = self._scales.near(trade.prices, trade.offer)
        rows, routes = self._shortlist.choose(trade.prices, trade.used)
        source, market = routes.origin, routes.destination
        last = np.zeros(len(rows))
        last[np.searchsorted(rows, trade.used)] = trade.flow
        margin = trade.prices[market] - (
            routes.markup * routes.border_price(trade.prices, last) + routes.tariff
        )
        roomy = last < routes.capacity
        if len(trade.used):
            moving = roomy & (last > 0)
            # A large profit on a route not seen before means that prices still have far to go.
            missed = (margin / levels[market] * ((roomy ^ moving) & self._unseen[rows])).max()
            aim = max(aim, min(missed, 1.0) / 10)
        else:  # With no trade to go by, every route that is not hopeless helps to predict the prices.
            moving = roomy & (margin > -levels[source])
        self._unseen[rows] = False

        sigma = max(aim, LEAST)
        tilt = sigma * levels / sizes
        give = 1 / np.maximum(routes.markup * routes.slope, np.maximum(tilt[source], tilt[market]))
        offers = held_offers(self._curves, trade.prices - self._levers.low, trade.offer, 1 / tilt)
        problem = Subproblem(
            steered(offers, self._levers), routes, self._sources, give,
            drag=sigma * sizes / levels, reach=sigma * levels, tolerance=sizes * max(math.sqrt(aim), 1e-12),
        )  # fmt: skip
        balance = problem.solve(last + margin * give, last, moving, max_steps)

        # What is left on a route to an idle region is rounding.
        real = (balance.flow > 0) & (balance.offer[source] != 0) & (balance.offer[market] != 0)
        prices, steps = trade.prices + balance.shift, trade.steps + balance.steps
        return Trade(prices, balance.offer, rows[real], balance.flow[real], steps), balance, aim
