"""Clear the fitted market: the policy that meets the targets there, and the quantities it would bring.

Given its bloc's price shift, a region's instrument and quantity follow at once. So a bloc clears at the
root of one falling function, and blocs whose prices draw far enough apart to trade are joined.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from equilibrium.policy.learning.blend import Start
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from solvers.arrays import Array, Indices, Mask

CUTS = 8


@dataclass(frozen=True, eq=False)
class Plan:
    """From `start`, push each region by `need`, as far as a policy from `low` to `high` can."""

    evidence: Evidence
    fit: Fit
    start: Start
    need: Array
    low: Array
    high: Array
    stuck: Mask

    def clear(self, room: Array) -> tuple[Array, Array]:
        """The policy and the levels. `room` is the blocs' headroom, as `links` gives it."""
        blocs = self.evidence.blocs[-1]
        union, shift = np.arange(len(room)), np.zeros(len(room))
        while True:
            ahead = self._roots(union[blocs], shift[blocs])[union]
            closing = ahead - ahead[:, None]
            left = np.maximum(room - (shift - shift[:, None]), 0.0)
            blocked = closing > left
            if not blocked.any():
                return self._at((shift + ahead)[blocs])
            when = np.divide(left, closing, out=np.full(room.shape, np.inf), where=blocked)
            # Links that open at nearly the same point are taken together, which saves passes.
            opening = when <= when.min() * 1.1 + 0.02 * (len(room) > 30)
            shift += when.min() * ahead
            first, second = np.nonzero(opening)
            joined = coo_array((np.ones(len(first)), (union[first], union[second])), shape=room.shape)
            labels = connected_components(joined, directed=False)[1][union]
            union = np.unique(labels, return_inverse=True)[1]

    def _at(self, shift: Array) -> tuple[Array, Array]:
        policy = np.clip(self.start.policy + shift + self.need, self.low, self.high)
        level = self.fit.response.level(self.start.push + policy - self.start.policy - shift)
        return policy, np.clip(level, *self._level_limits)

    def _roots(self, union: Indices, shift: Array) -> Array:
        """The further shift at which each union of blocs buys what it sells, or the most that is trusted."""
        evidence = self.evidence
        weight = evidence.sign * evidence.size
        reach = max(self.fit.price, 3 * np.abs(self.fit.shift[-1]).max(), evidence.policy[-1].max() / 2)
        unions = np.arange(union.max() + 1)
        # Bisection, with many cuts at a time: a pass costs little more for them.
        cuts = np.arange(1, CUTS)[:, None]
        bins = (union + len(unions) * (cuts - 1)).ravel()
        low, width = np.full(len(unions), -reach), 2 * reach
        while width > 1e-15 * reach:
            width /= CUTS
            total = shift + low[union] + width * cuts
            change = weight * (self._at(total)[1] - self.start.level) - self._outside * total
            low += width * (np.bincount(bins, change.ravel()).reshape(CUTS - 1, -1) > 0).sum(axis=0)
        return low

    @cached_property
    def _level_limits(self) -> tuple[Array, Array]:
        """No level goes below zero, unless one was seen to. A stuck region at best reaches its target."""
        evidence = self.evidence
        least = np.where(((evidence.level < 0) & ~evidence.idle).any(axis=0), -np.inf, 0.0)
        low, high = np.sort([self.start.level, evidence.goal], axis=0)
        return np.where(self.stuck, low, least), np.where(self.stuck, high, np.inf)

    @cached_property
    def _outside(self) -> Array:
        """What the world outside supplies for each unit of price shift, shared out among the regions.

        It is next to nothing where sales equal purchases, but enough to keep the price level still when
        every target binds. Otherwise it is read from how much less prices shifted than they would if closed.
        """
        evidence = self.evidence
        slope = evidence.size * self.fit.response.rate
        change = np.nan_to_num(evidence.steps(evidence.level)) * evidence.size * evidence.sign
        doubt = 5 * (evidence.noise + 1e-9) * np.linalg.norm(evidence.size)
        leaks = np.abs(change.sum(axis=1)) > 1e-3 * np.abs(change).sum(axis=1) + doubt
        leaks &= ~np.isnan(evidence.steps(evidence.level)).any(axis=1)
        if not leaks.any():
            return 1e-7 * slope
        move = evidence.steps(evidence.policy)[leaks]
        length = np.abs(move).max(axis=1) + 1e-300
        closed, fitted = move @ slope / length, self.fit.shift[leaks] @ slope / length
        kept = np.clip(closed @ fitted / (closed @ closed + 1e-300), 1e-3, 1 - 1e-7)
        return slope * (1 - kept) / kept
