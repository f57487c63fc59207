"""All that the method knows: the targets, the policies tried and the quantities seen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from equilibrium.model.targets import Targets
from equilibrium.policy.learning.blocs import find_blocs
from solvers.arrays import Array, Indices, Mask

MEMORY = 24


@dataclass(frozen=True, eq=False)
class Evidence:
    """A row for each round, the last being in force, and a column for each region, sources first.

    A quantity that was not observed is NaN. `noise` is the standard error of an observation, as a share.
    """

    targets: Targets
    noise: float
    policy: Array
    quantity: Array
    blocs: Indices

    @classmethod
    def empty(cls, targets: Targets, noise: float) -> "Evidence":
        nothing = np.empty((0, len(targets.bounds)))
        return cls(targets, noise, nothing, nothing, nothing.astype(np.intp))

    @classmethod
    def of(cls, targets: Targets, noise: float, policy: Array, quantity: Array) -> "Evidence":
        evidence = cls.empty(targets, noise)
        for row in range(len(policy)):
            if row < 2 or row >= len(policy) - (MEMORY - 2):
                evidence = evidence.after(policy[row], quantity[row])
        return evidence

    def __len__(self) -> int:
        return len(self.policy)

    def after(self, policy: Array, quantity: Array) -> "Evidence":
        """This and one more round. Past `MEMORY` rounds, the oldest but the opening pair is forgotten."""
        more = replace(
            self,
            policy=np.vstack([self.policy, policy]),
            quantity=np.vstack([self.quantity, quantity]),
            blocs=np.vstack([self.blocs, find_blocs(self.sign * quantity, self.blocs)]),
        )
        return more.take(np.delete(np.arange(len(more)), 2)) if len(more) > MEMORY else more

    def take(self, rows: Indices) -> "Evidence":
        return replace(self, policy=self.policy[rows], quantity=self.quantity[rows], blocs=self.blocs[rows])

    @cached_property
    def sign(self) -> Array:
        """Which way a region's quantity goes when its own instrument rises."""
        return np.repeat([-1.0, 1.0], [len(self.targets.max_supply), len(self.targets.min_demand)])

    @cached_property
    def has_target(self) -> Mask:
        return self.targets.has_target

    @cached_property
    def free(self) -> Mask:
        return self.targets.room > 0

    @cached_property
    def ceiling(self) -> Array:
        return self.targets.room

    @cached_property
    def size(self) -> Array:
        """The quantity against which each region's changes are measured."""
        seen = np.abs(self.quantity)
        typical = np.ma.median(np.ma.masked_invalid(seen), axis=0).filled(0.0)
        bounds = np.where(self.free, self.targets.bounds, 0.0)
        size = np.fmax(np.maximum(typical, np.where(self.sign > 0, bounds, 0.0)), seen[-1])
        dust = 1e-10 * (size.sum() or 1.0)
        # A region that is mostly idle takes its size from when it was not, or else from its cap.
        for fallback in (np.nan_to_num(seen).max(axis=0), np.minimum(bounds, size.sum()), 1e4 * dust):
            size = np.where(size > dust, size, fallback)
        return size

    @cached_property
    def level(self) -> Array:
        """The quantities, as shares of `size`."""
        return self.quantity / self.size

    @cached_property
    def goal(self) -> Array:
        """The targets, as shares of `size`; 0 where there is no instrument."""
        return np.where(self.free, self.targets.bounds, 0.0) / self.size

    @cached_property
    def slack(self) -> Array:
        """F in each round; 0 where there is no instrument or no observation."""
        return np.nan_to_num(self.free * self.sign * (self.level - self.goal) * self.size)

    @cached_property
    def idle(self) -> Mask:
        return np.abs(self.quantity) <= 1e-12 * self.size.sum()

    @cached_property
    def trading(self) -> Mask:
        return ~self.idle & ~np.isnan(self.quantity)

    @cached_property
    def parents(self) -> Indices:
        """For each round after the first, the earlier one whose policy is nearest. The pair is a step."""
        gaps = (np.abs(self.policy[:row] - self.policy[row]).max(axis=1) for row in range(1, len(self)))
        return np.array([len(gap) - 1 - np.argmin(gap[::-1]) for gap in gaps], dtype=np.intp)

    @cached_property
    def unmoved(self) -> Mask:
        """For each step, the regions whose quantity did not change at all, though their instrument did."""
        return (np.abs(self.steps(self.level)) < 1e-12) & (self.steps(self.policy) != 0)

    def steps(self, by_round: Array) -> Array:
        return by_round[1:] - by_round[self.parents]
