"""Clear the fitted market: the policy that meets the targets there, and the quantities it would bring.

Given the shift π in its node's price and its groups' instruments g, a region's own instrument and quantity
follow at once. Excess supply at each node and each group's slack are then the gradient of a convex function
of (π, g), which is minimised within the trade thresholds and the bounds on g: the dual of Samuelson's net
social payoff (Amer. Econ. Rev. 42, 1952).
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from equilibrium.policy.learning.anderson import Start
from equilibrium.policy.learning.augmented_lagrangian import Differences, minimise
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.position import Positions
from equilibrium.policy.learning.trade_thresholds import Network
from solvers.arrays import Array


class Cleared(NamedTuple):
    """Every instrument, and each region's push, level and shift in price."""

    policy: Array
    push: Array
    level: Array
    shift: Array


class Backoff(NamedTuple):
    """No region is pushed past `safe`, even if the share `doubt` of its price's rise fails to come.

    The first `spared` of that shortfall does no harm.
    """

    safe: Array | float = np.inf
    doubt: Array | float = 0.0
    spared: Array | float = 0.0

    def most(self, shift: Array) -> Array:
        return self.safe - np.maximum(self.doubt * shift - self.spared, 0.0)


@dataclass(frozen=True, eq=False)
class Plan:
    """From `start`, bring each target's quantity to its `aim`, as far as `low` and `high` allow."""

    evidence: Evidence
    fit: Fit
    positions: Positions
    network: Network
    start: Start
    aim: Array
    low: Array
    high: Array
    backoff: Backoff = field(default_factory=Backoff)

    def clear(self) -> Cleared:
        evidence, (node, room), regions = self.evidence, self.network, len(self.start.own)
        nodes, slope = len(room), evidence.size * self.fit.response.rate
        unit = evidence.per_instrument(self.fit.price)
        scale = np.concatenate([np.bincount(node, self.fit.price) / np.bincount(node), unit[regions:]])
        curvature = np.concatenate([np.bincount(node, slope), evidence.weights**2 @ slope + 1e-300])
        # No price is trusted to move much further than it has, or than the instruments do.
        moved = np.maximum(3 * np.abs(self.fit.shift[-1:]).max(axis=0, initial=0.0), evidence.applied[-1] / 2)
        reach = scale[:nodes] * max(1.0, (moved / self.fit.price).max())
        now = evidence.policy[-1, regions:]
        each, zero = np.arange(len(scale)), np.full(len(scale), len(scale))
        sellers, buyers = np.nonzero(room < 2 * reach)
        ahead, behind = np.concatenate([buyers, each, zero]), np.concatenate([sellers, zero, each])
        up, down = self.high[regions:] - now, now - self.low[regions:]
        most = np.concatenate([room[sellers, buyers], reach, up, reach, down])
        limits = Differences(ahead[finite := np.isfinite(most)], behind[finite], most[finite])
        stride = np.append(reach, np.maximum(scale[nodes:], now))
        z = minimise(self._gradient, self._hessian, limits, stride, curvature.astype(float))
        own, push, level = self._at(z)
        joint, low, high, near = (
            now + z[nodes:],
            self.low[regions:],
            self.high[regions:],
            1e-9 * unit[regions:],
        )
        joint = np.where(joint < low + near, low, np.where(joint > high - near, high, joint))
        return Cleared(np.concatenate([own, joint]), push, level, self._start_shift + z[node])

    def _at(self, z: Array) -> tuple[Array, Array, Array]:
        """Each region's own instrument, push and level."""
        nodes = len(self.network.room)
        outside = self._idle_push + z[nodes:] @ self.evidence.weights - z[self.network.node]
        wanted = np.minimum(self.positions.wanted, self._most(z))
        own = np.minimum(np.maximum(wanted - outside, self._box[0]), self._box[1])
        level = self.fit.response.level(own + outside)
        least, most = self._level_limits
        return own, own + outside, np.minimum(np.maximum(level, least), most)

    def _most(self, z: Array) -> Array:
        return self.backoff.most(self._start_shift + z[self.network.node])

    def _gradient(self, z: Array) -> Array:
        evidence, node = self.evidence, self.network.node
        net = self._signed_scale * self._at(z)[2]
        excess = np.bincount(node, self._lasting_net - net + self._outside * z[node])
        return np.concatenate([excess, evidence.weights @ net - self._signed_aim])

    def _hessian(self, z: Array) -> Array:
        node, weights = self.network.node, self.evidence.weights
        own, _, level = self._at(z)
        least, most = self._level_limits
        bound = (own <= self._box[0]) | (own >= self._box[1])
        held = ~bound & (self._most(z) < np.minimum(self.positions.wanted, self.backoff.safe))
        slope = ((level > least) & (level < most)) * self.positions.scale * self.fit.response.slope(level)
        slope, by_backoff = bound * slope, held * self.backoff.doubt * slope
        across = np.reshape(
            [-np.bincount(node, row * slope) for row in weights], (len(weights), node.max() + 1)
        )
        diagonal = np.diag(np.bincount(node, slope + by_backoff + self._outside).astype(float))
        return (
            np.block([[diagonal, across.T], [across, weights * slope @ weights.T]])
            if len(weights)
            else diagonal
        )

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        return self.low[: len(self.start.own)], self.high[: len(self.start.own)]

    @cached_property
    def _idle_push(self) -> Array:
        """Each region's push if its own instrument were lifted, and prices and groups stayed as they are."""
        start, evidence = self.start, self.evidence
        joint = evidence.applied[-1] - evidence.policy[-1, : len(start.own)]
        return start.push - start.own + joint - start.joint

    @cached_property
    def _start_shift(self) -> Array:
        """How far the prices of a pooled start lie above the last round's."""
        start = self.start
        return start.own + start.joint - start.push - self.evidence.applied[-1] + self.positions.push[-1]

    @cached_property
    def _signed_scale(self) -> Array:
        return self.evidence.sign * self.positions.scale

    @cached_property
    def _signed_aim(self) -> Array:
        groups, aim = self.evidence.targets.groups, self.aim[len(self.start.own) :]
        # A cap of zero is met only past the threshold, so aim a little beyond it.
        aim = np.where(aim > 0, aim, -1e-3 * self.evidence.weights @ self.evidence.size)
        return np.where(groups.is_cap, -1, 1) * np.where(np.isfinite(aim), aim, 0.0)

    @cached_property
    def _lasting_net(self) -> Array:
        """The net purchases that need no seller. A closed good has only what the mixing adds."""
        evidence = self.evidence
        now = np.where(evidence.idle[-1], 0.0, self.fit.response.level(self.positions.push[-1]))
        return (
            evidence.sign * evidence.size * evidence.stretch[-1] * (self.start.level - evidence.closed * now)
        )

    @cached_property
    def _level_limits(self) -> tuple[Array, Array]:
        """No level goes below zero, unless one was seen to. A stuck region at best reaches its target."""
        evidence, stuck = self.evidence, self.positions.stuck
        least = np.where(((evidence.level < 0) & ~evidence.idle).any(axis=0), -np.inf, 0.0)
        low, high = np.sort([self.start.level, self.positions.goal], axis=0)
        return np.where(stuck, low, least), np.where(stuck, high, np.inf)

    @cached_property
    def _outside(self) -> Array:
        """What processing and the world outside supply per unit of price shift, shared among the regions.

        It is next to nothing where sales equal purchases, but enough to keep the price level still when
        every target binds. Otherwise it is read from how much less prices shifted than they would if closed.
        """
        evidence = self.evidence
        slope = evidence.size * self.fit.response.rate
        outside, moves = 1e-7 * slope, evidence.steps(evidence.applied)
        for members in (good for good in evidence.goods if not evidence.closed[good].all()):
            change = (evidence.steps(evidence.quantity) * evidence.sign)[:, members]
            doubt = 5 * (evidence.noise + 1e-9) * np.linalg.norm(evidence.size[members])
            leaks = np.abs(change.sum(axis=1)) > 1e-3 * np.abs(change).sum(axis=1) + doubt
            if leaks.any():
                move, shift = moves[np.ix_(leaks, members)], self.fit.shift[np.ix_(leaks, members)]
                length = np.abs(move).max(axis=1) + np.abs(shift).max(axis=1) + 1e-300
                closed, fitted = move @ slope[members] / length, shift @ slope[members] / length
                kept = np.clip(closed @ fitted / (closed @ closed + 1e-300), 1e-3, 1 - 1e-7)
                outside[members] = slope[members] * (1 - kept) / kept
        return outside
