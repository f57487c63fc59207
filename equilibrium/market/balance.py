"""One proximal subproblem: the prices at which every region's offer equals its shipments.

Every route and curve here has a slope, so flows are functions of the prices, and a semismooth Newton
method with a line search finds them. Without tariff rates this minimises the convex dual of Samuelson's
program.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from equilibrium.market.newton_system import solve_prices
from equilibrium.market.regions import Offer, Regions
from equilibrium.model.economy import Routes
from solvers.arrays import Array

MAX_STEPS = int(os.environ.get("MS", 40))
LS = float(os.environ.get("LS", 0.3))
TRACE = os.environ.get("TR")


@dataclass(frozen=True, eq=False)
class Balance:
    shift: Array
    offer: Array
    flow: Array
    steps: int
    settled: bool


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A route carries its `wish`, plus `give` for each unit of margin gained, between 0 and its capacity.

    `drag` is the proximal term on the prices. It settles the price of a region that nothing else does.
    """

    regions: Regions
    routes: Routes
    wish: Array
    give: Array
    drag: Array
    sources: int

    def solve(self, tolerance: Array) -> Balance:
        """Take Newton steps until no region's excess is over its tolerance."""
        source, market, capacity = self.routes.source, self.routes.market, self.routes.capacity
        markup, sources, count = 1 + self.routes.tariff_rate, self.sources, len(self.drag)
        shift, wish = np.zeros(count), self.wish
        offer = self.regions.offer(shift)
        for steps in range(MAX_STEPS + 1):
            flow = np.minimum(np.maximum(wish, 0.0), capacity)
            shipped = np.concatenate(
                [np.bincount(source, flow, sources), -np.bincount(market, flow, count - sources)]
            )
            excess = offer.amount + self.drag * shift - shipped
            settled = steps > 0 and bool((np.abs(excess) <= tolerance).all())
            if settled or steps == MAX_STEPS:
                break
            free = np.flatnonzero(flow == wish)
            own = offer.response + self.drag
            move = solve_prices(
                source[free], market[free], self.give[free], markup[free], own, -excess, sources
            )
            gain = move[sources:][market] - markup * move[source]
            pull = gain * self.give
            promised = own @ move**2 + gain[free] @ pull[free]
            if not promised > 0:
                settled = True
                break
            length, offer = self._search(shift, offer, wish, flow, move, gain, pull, promised)
            if TRACE:
                print(
                    "   ",
                    steps,
                    len(free),
                    f"{length:.3g}",
                    f"{np.max(np.abs(excess) / tolerance):.3g}",
                    (np.abs(excess) > tolerance).sum(),
                )
            # The wishes are carried forward, not recomputed, so a price's rounding never reaches a flow.
            shift, wish = shift + length * move, wish + length * pull
        return Balance(shift, offer.amount, flow, steps, settled)

    def _search(self, shift, offer, wish, flow, move, gain, pull, promised):
        live = np.flatnonzero(np.maximum(wish, wish + pull) > 0)
        wish, flow, gain, pull, capacity = (
            wish[live],
            flow[live],
            gain[live],
            pull[live],
            self.routes.capacity[live],
        )
        dragged = self.drag @ move**2
        low, high = 0.0, 1.0
        flo, fhi = 0.0, 0.0
        length = 1.0
        for _ in range(40):
            there = self.regions.offer(shift + length * move)
            wanted = wish + length * pull
            carried = np.minimum(np.maximum(wanted, 0.0), capacity)
            share = (
                move @ (there.amount - offer.amount) + length * dragged + gain @ (carried - flow)
            ) / promised
            if share <= 1 + LS / 3 and (length == 1 or share >= 1 - LS):
                break
            low, high = (length, high) if share < 1 else (low, length)
            rate = (there.response @ move**2 + dragged + (gain * pull) @ (carried == wanted)) / promised
            guess = length + (1 - share) / rate
            length = guess if low < guess < high else (low + high) / 2
        else:
            there = self.regions.offer(shift + length * move)
        return length, there
