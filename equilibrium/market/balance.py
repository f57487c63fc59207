"""One proximal subproblem: the prices at which every region's offer equals its shipments.

Every route and curve here has a slope, so flows are functions of the prices, and a semismooth Newton method
finds them. Without tariff rates it minimises the convex dual of Samuelson's program.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from equilibrium.market.newton_system import Ties
from equilibrium.market.offers import Offer, Offers
from equilibrium.model.network import Routes
from solvers.arrays import Array, Mask

DAMPING = 0.02


class Guess(NamedTuple):
    """Prices moved by `shift`, the offers there, and what each route would carry if it had no bounds.

    A wish is carried from step to step, not recomputed, so the rounding of a price never reaches a flow.
    """

    shift: Array
    offer: Offer
    wish: Array


class Balance(NamedTuple):
    shift: Array
    offer: Array
    flow: Array
    steps: int
    settled: bool


@dataclass(frozen=True, eq=False)
class Subproblem:
    """A route's flow grows by its `give` for each unit of margin gained, between 0 and its capacity.

    `drag` is the proximal term on the prices, which settles one that nothing else does. `reach` is how far
    each price may be expected to move.
    """

    offers: Offers
    routes: Routes
    sources: int
    give: Array
    drag: Array
    reach: Array
    tolerance: Array

    def solve(self, wish: Array, last: Array, moving: Mask, max_steps: int) -> Balance:
        """Take Newton steps until no region's excess is over its tolerance.

        The first step predicts: the routes that are `moving` have no bounds and the others keep their `last`
        flow. That follows the path of earlier answers, where a plain step would first fall off it.
        """
        nothing = np.zeros(len(self.drag))
        guess = Guess(nothing, self.offers(nothing), wish)
        lower, upper = np.where(moving, -np.inf, last), np.where(moving, np.inf, last)
        flow = np.where(moving, wish, last)
        guess, _ = self._step(guess, flow, self._excess(guess, flow), nothing, lower, upper)

        lower, upper, damping = np.zeros(len(wish)), self.routes.capacity, DAMPING
        for steps in range(1, max_steps + 1):
            flow = np.minimum(np.maximum(guess.wish, 0.0), upper)
            excess = self._excess(guess, flow)
            size = np.abs(excess)
            settled = bool((size <= self.tolerance).all())
            if settled or steps == max_steps:
                break
            # Undamped, a few regions that trade only with each other would leap, and cut short every step.
            guess, length = self._step(guess, flow, excess, damping * size / self.reach, lower, upper)
            damping = damping / 4 if length == 1 else min(4 * damping, DAMPING) if length < 0.3 else damping
        return Balance(guess.shift, guess.offer.amount, flow, steps, settled)

    def _excess(self, guess: Guess, flow: Array) -> Array:
        excess = guess.offer.amount + self.drag * guess.shift
        excess[: self.sources] -= np.bincount(self.routes.origin, flow, self.sources)
        excess[self.sources :] += np.bincount(
            self.routes.destination - self.sources, flow, len(excess) - self.sources
        )
        return excess

    def _step(
        self, guess: Guess, flow: Array, excess: Array, damping: Array, lower: Array, upper: Array
    ) -> tuple[Guess, float]:
        """Go along the Newton direction until the market has responded as much as its linear model promised.

        Each part of that response grows with the length. Without tariff rates this is an exact line search;
        with them there is no objective to search on, and the rule still holds good.
        """
        routes, (shift, offer, wish) = self.routes, guess
        free = (flow == wish).nonzero()[0]
        own = offer.response + self.drag + damping
        ties = Ties(
            routes.origin[free],
            (routes.destination - self.sources)[free],
            self.give[free],
            routes.markup[free],
        )
        move = ties.solve(own, -excess, self.sources)
        gain = move[routes.destination] - routes.markup * move[routes.origin]
        pull, squares = gain * self.give, move * move
        stiffness = gain * pull
        promised, dragged = own @ squares + stiffness[free].sum(), self.drag @ squares
        if not promised > 0:
            return guess, 1.0

        short, long, length = 0.0, 1.0, 1.0
        for _ in range(60):
            ahead = Guess(shift + length * move, self.offers(shift + length * move), wish + length * pull)
            carried = np.minimum(np.maximum(ahead.wish, lower), upper)
            response = move @ (ahead.offer.amount - offer.amount) + length * dragged + gain @ (carried - flow)
            if response <= 1.1 * promised and (length == 1 or response >= 0.7 * promised):
                break
            short, long = (length, long) if response < promised else (short, length)
            rate = ahead.offer.response @ squares + dragged + stiffness @ (carried == ahead.wish)
            length += (promised - response) / rate
            if not short < length < long:
                length = (short + long) / 2
        return ahead, length
