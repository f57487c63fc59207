"""The proximal method of multipliers for a spatial market: Rockafellar, Math. Oper. Res. 1 (1976).

A route or curve with no slope has no one quantity at a price. Each iteration therefore tilts those that are
flatter than σ, in relative terms, about the last answer, and clears that market by Newton's method. The tilt
vanishes as the answers settle, so idle routes carry exactly nothing and the limit is the true equilibrium.
σ falls as fast as the Newton steps can follow.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from equilibrium.market.balance import Balance, Subproblem
from equilibrium.market.levers import Levers
from equilibrium.market.offers import held_offers, steered
from equilibrium.market.scales import Scales
from equilibrium.market.shortlist import Shortlist
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices

COLD, WARM = 4e-3, 3e-4  # The first σ.
LEAST = 1e-8  # Below this σ the Newton system loses too many digits.


class Trade(NamedTuple):
    """The traders' prices and the offers of all regions, and the flows on the routes in `used`."""

    prices: Array
    offer: Array
    used: Indices
    flow: Array
    steps: int = 0


def proximal_trades(economy: Economy, levers: Levers, start: Trade | None) -> Iterator[Trade]:
    curves, sources = economy.curves, len(economy.supply)
    guessed, shortlist = Scales.guess(economy, levers), Shortlist(economy)
    prices, offer, used, flow, steps = start or Trade(
        guessed.prices, curves.sign * guessed.sizes, np.empty(0, np.intp), np.empty(0)
    )
    aim = WARM if start else COLD
    while True:
        sigma = max(aim, LEAST)
        levels, sizes = guessed.near(prices, offer)
        tilt = sigma * levels / sizes
        rows, routes = shortlist.choose(prices, used)
        last = np.zeros(len(rows))
        last[np.searchsorted(rows, used)] = flow
        margin = prices[sources:][routes.market] - routes.delivered_price(prices, last)
        slope = np.maximum(tilt[routes.source], tilt[sources:][routes.market])
        give = 1 / np.maximum(routes.markup * routes.slope, slope)
        # With no trade to go by, every route that is not hopeless helps to predict the prices.
        moving = (last > 0 if len(used) or steps else margin > -levels[routes.source]) & (
            last < routes.capacity
        )

        offers = steered(held_offers(curves, prices - levers.low, offer, 1 / tilt), levers)
        problem = Subproblem(offers, routes, sources, give, drag=sigma * sizes / levels, reach=sigma * levels)
        balance = problem.solve(last + margin * give, last, moving, sizes * max(math.sqrt(aim), 1e-12))

        prices, offer, steps = prices + balance.shift, balance.offer, steps + balance.steps
        # What is left on a route to an idle region is rounding.
        real = (balance.flow > 0) & (offer[routes.source] != 0) & (offer[sources:][routes.market] != 0)
        used, flow = rows[real], balance.flow[real]
        yield Trade(prices, offer, used, flow, steps)
        aim = _next_aim(aim, balance)


def _next_aim(aim: float, balance: Balance) -> float:
    """The aim is σ until that is least, and goes on to tighten the tolerance of the Newton steps."""
    if not balance.settled:
        return min(3 * max(aim, LEAST), 1.0)
    return aim / (100 if balance.steps == 1 else 20 if balance.steps <= 3 else 7)
