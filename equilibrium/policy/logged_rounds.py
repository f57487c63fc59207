"""A field log as the learning method takes it: each round's instruments, one for each region and group."""

import numpy as np
from scipy.optimize import linprog

from equilibrium.model.errors import InputError
from equilibrium.model.targets import Targets
from equilibrium.policy.trials import Observation
from equilibrium.tables.field_log import FieldLog
from solvers.arrays import Array

ROUNDING = 5e-3  # Of what its groups add to a region's tax. An own part under that is taken for rounding.
LONGEST_GAP = 5  # Rounds. No trend is carried further across a gap in the log.


def logged_rounds(log: FieldLog) -> list[Observation]:
    targets, count = log.targets, log.count
    gaps = np.diff(log.observed)
    times = np.cumsum([0.0, *np.minimum(gaps / gaps.min(initial=np.iinfo(int).max), LONGEST_GAP)])
    rows = zip(log.observed, log.policy, log.quantity[:, :count], log.price[:, :count], times, strict=False)
    return [
        Observation(
            _rises(log, targets, number, policy), quantity, price, time, log.stretch_in(number)[:count]
        )
        for number, policy, quantity, price, time in rows
    ]


def _rises(log: FieldLog, targets: Targets, number: int, logged: Array) -> Array:
    """Split each whole tax into the region's own and its groups', and take off what is in force."""
    whole, joint = np.split(logged - targets.lower, [log.count])
    if not len(joint):
        return np.where(logged == targets.ceilings, targets.room, np.nan_to_num(whole))
    weights = targets.groups.weights.toarray()
    if np.isnan(joint).any():
        joint = _implied(weights, whole, joint, targets.has_target[: log.count])
    shared = joint @ weights
    own = np.nan_to_num(whole - shared)
    for bound in (0.0, targets.room[: log.count]):
        own = np.where(np.abs(own - bound) <= ROUNDING * shared, bound, own)
    for at in np.flatnonzero((own < 0) & (shared > 0))[:1]:
        raise InputError(
            f"In round {number}, the policy at {log.names[at]!r} is {logged[at]:g}, but its groups "
            "alone bring "
            f"it to {targets.lower[at] + shared[at]:g}. Log each region's whole tax or subsidy, or "
            "leave it blank."
        )
    return np.concatenate([own, joint])


def _implied(weights: Array, whole: Array, joint: Array, has_own: np.ndarray) -> Array:
    """The groups' instruments that were not logged: as much as their members' wholes leave room for."""
    blank, known = np.isnan(joint), ~np.isnan(whole)
    room = np.maximum(whole - np.nan_to_num(joint) @ weights, 0.0)[known]
    shares = weights[np.ix_(blank, known)]
    # A member with no target of its own has no other reason to be taxed.
    gain = shares @ np.where(has_own[known], 1.0, 100.0)
    found = (
        linprog(-gain, shares.T, room, bounds=[(0, None if each else 0) for each in gain])
        if known.any()
        else None
    )
    joint = joint.copy()
    joint[blank] = found.x if found and found.success else 0.0
    return joint
