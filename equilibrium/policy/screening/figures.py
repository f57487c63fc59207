"""What the screening reads, and what it finds."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from equilibrium.tables.field_log import FieldLog
from solvers.arrays import Array, Indices, Mask

ERRORS = 3.0  # Standard errors, within which noisy figures agree.
WHOLE_ROUND = -1  # In place of a region, for a suspect that is the number of a round.


class Totals(NamedTuple):
    """All that was supplied and delivered of one good in one round."""

    supply: float
    deliveries: float


class Suspect(NamedTuple):
    """A figure of the log that looks wrong: the `value` in `column`, for a region in the round at `at`.

    An outlier's `reference` is the region's figure in the round at `like`, or else another region's. Any
    other suspect's is the quantity that would balance its round. `totals` are given where they disagree.
    A policy is doubted because the figures of its `witness` column did not answer it. A `new_target`
    refers to the target before it, and its `at` is one past the last if it starts in the next round.
    """

    column: Literal["quantity", "price", "policy", "new_target", "round"]
    at: int
    region: int
    value: float
    reference: float
    like: int | None = None
    totals: Totals | None = None
    is_outlier: bool = True
    witness: Literal["quantity", "price"] = "quantity"


@dataclass(frozen=True, eq=False)
class Figures:
    """A log's figures, with a row for each observed round and NaN for a blank.

    Each has a column for each source and market, and `policy` one for each group too. `stretch` is the
    factor by which a curve is stated to have shifted. `noise` is the standard error of a figure, as a share.
    """

    quantity: Array
    price: Array
    policy: Array
    stretch: Array
    is_source: Mask
    target: Array
    good: Indices
    weights: Array
    noise: float
    moving: bool

    @classmethod
    def of(cls, log: FieldLog, noise: float, moving: bool) -> Self:
        count = log.count
        stretch = np.ones((len(log.observed), count))
        for at, number in enumerate(log.observed if "shift" in log.rounds else ()):
            stretch[at] = log.stretch_in(number)[:count]
        targets = log.targets
        return cls(
            log.quantity[:, :count], log.price[:, :count], log.policy, stretch, log.is_cap[:count],
            targets.bounds[:count], targets.good, log.weights.toarray(), noise, moving,
        )  # fmt: skip

    @cached_property
    def level(self) -> Array:
        """The quantities as they would be without the stated shifts."""
        return self.quantity / self.stretch

    @property
    def regional_policy(self) -> Array:
        """The policy of each source and market, without the groups' columns."""
        return self.policy[:, : len(self.good)]

    @property
    def noise_of_change(self) -> float:
        """The share by which noise alone can make two rounds' figures differ."""
        return float(ERRORS * np.sqrt(2) * self.noise)

    def without(self, suspects: Iterable[Suspect]) -> Self:
        """Return the same figures with these quantities and prices blank."""
        columns = {"quantity": self.quantity.copy(), "price": self.price.copy()}
        for suspect in suspects:
            columns[suspect.column][suspect.at, suspect.region] = np.nan
        return replace(self, quantity=columns["quantity"], price=columns["price"])
