"""Caps and floors that look mistyped. Any may be set, so only the quantities can cast doubt on one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from equilibrium.policy.screening.figures import Suspect
from equilibrium.tables.field_log import FieldLog
from solvers.arrays import Array

TENFOLD = 7.0  # The least ratio that is taken for a misplaced point or a doubled digit.
FAR = 4.0  # The ratio to every observed quantity from which a target has no bearing on them.


class FarTarget(NamedTuple):
    """The next round's cap or floor for a region or group, and the observed quantity nearest to it."""

    region: int
    target: float
    nearest: float


def target_leaps(log: FieldLog) -> Iterator[Suspect]:
    """Yield the targets that have just leapt about tenfold or more, and away from every quantity.

    One that was already in force before the last round is taken to be meant, so that a doubt can end.
    """
    if not len(log.observed):
        return
    last = len(log.observed) - 1
    older, served, coming = (log.bounds_in(each) for each in (_before(log), log.observed[-1], log.next_round))
    for region, target, _ in far_targets(log, FAR):
        at, before = (last, older[region]) if served[region] == coming[region] else (last + 1, served[region])
        quantity = log.quantity[:, region]
        is_further = _ratios(quantity, before).min() < _ratios(quantity, target).min()
        if before > 0 and max(target / before, before / target) >= TENFOLD and is_further:
            yield Suspect("new_target", at, region, target, before)


def far_targets(log: FieldLog, factor: float = TENFOLD) -> Iterator[FarTarget]:
    """Yield the targets that are this many times above or below every quantity observed."""
    bounds = log.bounds_in(log.next_round)
    for region in np.flatnonzero(np.isfinite(bounds) & (bounds > 0) & (log.quantity > 0).any(axis=0)):
        quantity = log.quantity[:, region]
        ratios = _ratios(quantity, bounds[region])
        # A target between two of the quantities is within reach, however far from both.
        if ratios.min() >= factor and not np.nanmin(quantity) < bounds[region] < np.nanmax(quantity):
            yield FarTarget(int(region), bounds[region], quantity[ratios.argmin()])


def _before(log: FieldLog) -> int:
    """Return the number of the round before the last."""
    return int(log.observed[-2] if len(log.observed) > 1 else log.observed[-1] - 1)


def _ratios(quantity: Array, target: float) -> Array:
    """Return the larger over the smaller, or infinity unless both are positive."""
    low, high = np.minimum(quantity, target), np.maximum(quantity, target)
    return np.divide(high, low, out=np.full(len(quantity), np.inf), where=low > 0)
