"""All that the method knows: the targets, the policies tried, and the quantities and prices seen."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from equilibrium.model.targets import Targets
from equilibrium.policy.learning.blocs import blocs_by_good
from equilibrium.policy.trials import Observation
from solvers.arrays import Array, Indices, Mask

MEMORY = 24


class Prior(NamedTuple):
    """A rough model, at its own baseline: each curve's price and elasticity, and whether it is isoelastic.

    `node_price` is what traders pay there. `freight` has a row for each source and a column for each market.
    """

    price: Array
    elasticity: Array
    isoelastic: Mask
    node_price: Array
    freight: Array


@dataclass(frozen=True)
class Assumptions:
    """What the user says of the market and of the rounds, as `find_policy` describes it."""

    noise: float = 0.0
    first_step: float | None = None
    max_step: float | None = None
    gentle: bool = False
    moving: bool = False
    prior: Prior | None = None

    @property
    def exact(self) -> bool:
        """Whether one policy always shows the same quantities."""
        return not (self.noise or self.moving)


@dataclass(frozen=True, eq=False)
class Evidence:
    """Arrays have a row for each round, the last being in force.

    `policy`, `slack`, `free` and `ceiling` have a column for each instrument: the regions' own, sources
    first, and then the groups'. The others have one for each region. `targets` are the next round's, and
    `next_stretch` is how its curves are known to differ from the first round's.
    """

    targets: Targets
    assumed: Assumptions
    rounds: tuple[Observation, ...] = ()
    found_blocs: tuple[Indices, ...] = ()
    next_stretch: Array | float = 1.0

    @classmethod
    def of(cls, targets: Targets, assumed: Assumptions, rounds: list[Observation]) -> Self:
        evidence = cls(targets, assumed)
        for seen in rounds if len(rounds) <= MEMORY else rounds[:2] + rounds[2 - MEMORY :]:
            evidence = evidence.after(seen)
        return evidence

    def __len__(self) -> int:
        return len(self.rounds)

    def after(self, seen: Observation) -> Self:
        """This and one more round. Past `MEMORY` rounds, the oldest but the opening pair is forgotten."""
        more = replace(self, rounds=(*self.rounds, seen))
        net = self.sign * seen.quantity
        blocs = blocs_by_good(net, self.good, self.blocs, more.node_price)
        more = replace(more, found_blocs=(*self.found_blocs, blocs))
        return more.take(np.delete(np.arange(len(more)), 2)) if len(more) > MEMORY else more

    def take(self, rows: Indices) -> Self:
        rounds, blocs = (tuple(part[row] for row in rows) for part in (self.rounds, self.found_blocs))
        return replace(self, rounds=rounds, found_blocs=blocs)

    @property
    def noise(self) -> float:
        return self.assumed.noise

    @property
    def good(self) -> Indices:
        return self.targets.good

    @cached_property
    def goods(self) -> list[Mask]:
        """The regions of each good."""
        return [self.good == good for good in np.unique(self.good)]

    @cached_property
    def sign(self) -> Array:
        """Which way a region's quantity goes when its own instrument rises."""
        return np.repeat([-1.0, 1.0], [len(self.targets.max_supply), len(self.targets.min_demand)])

    @cached_property
    def weights(self) -> Array:
        return self.targets.groups.weights.toarray()

    @cached_property
    def free(self) -> Mask:
        return self.ceiling > 0

    @property
    def ceiling(self) -> Array:
        return self.targets.room

    @cached_property
    def policy(self) -> Array:
        return np.reshape([seen.policy for seen in self.rounds], (-1, len(self.ceiling)))

    @cached_property
    def applied(self) -> Array:
        """The rise in each region's whole tax or subsidy."""
        return self.whole(self.policy)

    @cached_property
    def quantity(self) -> Array:
        return self._by_round([seen.quantity for seen in self.rounds])

    @cached_property
    def price(self) -> Array:
        return self._by_round([seen.price for seen in self.rounds])

    @cached_property
    def stretch(self) -> Array:
        return self._by_round([seen.stretch * np.ones(len(self.sign)) for seen in self.rounds])

    @cached_property
    def blocs(self) -> Indices:
        return np.reshape(self.found_blocs, (-1, len(self.sign))).astype(np.intp)

    @cached_property
    def node_price(self) -> Array:
        """What traders paid. An idle region's curve price says nothing of that."""
        paid = self.price + self.whole(self.targets.lower + self.policy)
        return np.where(self.quantity == 0, np.nan, paid)

    @cached_property
    def size(self) -> Array:
        """The quantity against which each region's changes are measured."""
        seen = np.abs(self.quantity / self.stretch)
        typical = np.ma.median(np.ma.masked_invalid(seen), axis=0).filled(0.0)
        floor = np.where(self.sign > 0, self._own_bounds, 0.0)
        overshot = (floor > 0) & (self.applied[-1] > 0) & self.assumed.gentle
        size = np.fmax(np.maximum(typical, floor), np.where(overshot, 0.0, seen[-1]))
        total = self.total(size)
        dust = 1e-10 * np.where(total > 0, total, 1.0)
        # A region that is mostly idle takes its size from when it was not, or else from its cap.
        for fallback in (np.nan_to_num(seen).max(axis=0), np.minimum(self._own_bounds, total), 1e4 * dust):
            size = np.where(size > dust, size, fallback)
        return size

    @cached_property
    def target_size(self) -> Array:
        return np.concatenate([self.size, self.weights @ self.size])

    @cached_property
    def level(self) -> Array:
        """The quantities as shares of `size`, without the shifts that were known beforehand."""
        return self.quantity / self.stretch / self.size

    @cached_property
    def slack(self) -> Array:
        """F in each round; 0 where there is no instrument or no observation."""
        return self.slack_at(self.quantity, self.price)

    @cached_property
    def idle(self) -> Mask:
        return np.abs(self.quantity) <= 1e-12 * self.total(self.size)

    @cached_property
    def trading(self) -> Mask:
        return ~self.idle & ~np.isnan(self.quantity)

    @cached_property
    def closed(self) -> Mask:
        """The regions of the goods whose sales equal their purchases: none is processed, lost or unlisted."""
        net = self.sign * self.quantity
        blur = 4 * self.noise * np.sqrt(self.total(net**2)) + 1e-7 * self.total(np.abs(net))
        whole = ~np.isnan(blur)
        return np.logical_and(whole.any(axis=0), ((np.abs(self.total(net)) <= blur) | ~whole).all(axis=0))

    @cached_property
    def parents(self) -> Indices:
        """For each round after the first, the earlier one that is nearest. The pair is a step."""
        if self.assumed.moving:
            return np.arange(len(self) - 1)
        largest = self.by_good(np.abs(self.applied).max(axis=0), np.max)
        policy = self.applied / np.where(largest > 0, largest, 1.0)
        gaps = (np.abs(policy[:row] - policy[row]).max(axis=1) for row in range(1, len(self)))
        return np.array([len(gap) - 1 - np.argmin(gap[::-1]) for gap in gaps], dtype=np.intp)

    @cached_property
    def unmoved(self) -> Mask:
        """For each step, the regions whose quantity did not change at all, though their instrument did."""
        return (np.abs(self.steps(self.level)) < 1e-12) & (self.steps(self.applied) != 0)

    def steps(self, by_round: Array) -> Array:
        return by_round[1:] - by_round[self.parents]

    def whole(self, instruments: Array) -> Array:
        """Each region's own instrument plus its groups', by weight."""
        regions = len(self.sign)
        return instruments[..., :regions] + instruments[..., regions:] @ self.weights

    def with_groups(self, quantity: Array) -> Array:
        """The regions' quantities and then the groups', which are NaN where a member's is."""
        joint = np.nan_to_num(quantity) @ self.weights.T
        return np.concatenate(
            [quantity, np.where(np.isnan(quantity) @ self.weights.T, np.nan, joint)], axis=-1
        )

    def slack_at(self, quantity: Array, price: Array) -> Array:
        """F at these figures. A price ceiling's slack, as a share of it, counts as that share of the size."""
        targets = self.targets
        gap = self.with_groups(quantity) - np.where(targets.has_bound, targets.bounds, np.nan)
        slack = np.where(targets.is_cap, -gap, gap)
        limited = np.flatnonzero(np.isfinite(targets.price_limits))
        by_price = (1 - price[..., limited] / targets.price_limits[limited]) * self.size[limited]
        slack[..., limited] = np.fmin(slack[..., limited], by_price)
        return np.where(self.free, np.nan_to_num(slack), 0.0)

    def total(self, values: Array) -> Array:
        """For each region, the sum of `values` over its good."""
        return self.by_good(values, np.sum)

    def by_good(self, values: Array, reduce: Callable[..., Array]) -> Array:
        reduced = np.empty(values.shape)
        for members in self.goods:
            reduced[..., members] = reduce(values[..., members], axis=-1, keepdims=True)
        return reduced

    def per_instrument(self, price: Array) -> Array:
        """A price for each region, and then what moves each group's members as far, on average."""
        joint = self.weights @ self.size / np.maximum(self.weights**2 @ (self.size / price), 1e-300)
        return np.concatenate([price, np.where(joint > 0, joint, 1.0)])

    @cached_property
    def _own_bounds(self) -> Array:
        return np.where(self.free & self.targets.has_bound, self.targets.bounds, 0.0)[: len(self.sign)]

    def _by_round(self, rows: list[Array]) -> Array:
        return np.reshape(rows, (-1, len(self.sign)))
