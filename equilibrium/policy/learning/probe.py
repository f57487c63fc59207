"""The opening rounds, whose only job is to make the market move a little.

Nothing is known of the price level at first, so a probe may be too small to show or far too large. It is
resized until the market answers clearly and mildly.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from solvers.arrays import Array, Mask

FIRST_STEP = 0.1
FAINT = 1e-7  # An exact simulator's answer below this may be its rounding.


def first_step(evidence: Evidence, given: float | None) -> float:
    """The user's choice, or else a small one, which must be larger to be seen through noise."""
    if given is not None:
        return given
    default = max(FIRST_STEP * (10 if evidence.noise else 1), 0.1 * evidence.policy.max(initial=0.0))
    ceilings = evidence.ceiling[evidence.free]
    return float(min(default, 0.25 * ceilings.max(initial=0.0)))


def probe_size(evidence: Evidence, first: float) -> float | None:
    """How far to probe from the first round, or None once the rounds are enough to fit."""
    length, change = _lengths(evidence), _changes(evidence)
    if not length.any():
        return first
    wild = too_wild(evidence)
    faint = ~wild & ((change <= max(FAINT, 6.5 * evidence.noise)) | (length == 0))
    if not (wild | faint).all():
        return None
    longest = length[faint].max(initial=0.0)
    if wild.any():
        nearest = np.flatnonzero(wild)[length[wild].argmin()]
        if longest:
            return float(np.sqrt(longest * length[nearest])) if length[nearest] > 30 * longest else None
        return float(length[nearest] * max(0.01, 10 * evidence.noise) / max(change[nearest], 1.0))
    if evidence.noise:
        return float(longest * np.clip(0.1 / evidence.noise, 2, 10))
    if change.max() > 1e-13:
        return float(longest * min(1e-3 / change.max(), 1e5))
    return float(longest * 10)


def too_wild(evidence: Evidence) -> Mask:
    """Which rounds after the first overshot many times over, or shut the market down."""
    move = evidence.policy[1:] - evidence.policy[0]
    before, after = move @ evidence.slack[0], (move * evidence.slack[1:]).sum(axis=1)
    shut = (evidence.idle[1:] & evidence.trading[0] & (move != 0)).sum(axis=1) > (move != 0).sum(axis=1) / 2
    return (before < 0) & (_changes(evidence) > 0.9) & ((after > -3 * before) | shut & (after > 0))


def probe_direction(evidence: Evidence) -> Array:
    """Toward each target by the root of its miss in the last round that was not wild, 1 at most."""
    row = np.flatnonzero(np.concatenate([[True], ~too_wild(evidence)]))[-1]
    miss = np.clip(-evidence.slack[row] / evidence.size, -1, 1)
    miss[np.where(miss > 0, evidence.policy[0] >= evidence.ceiling, evidence.policy[0] <= 0)] = 0.0
    # The root keeps small misses' probes clear of the price shift that the large ones cause.
    return np.sign(miss) * np.sqrt(np.abs(miss) / (np.abs(miss).max() or 1.0))


def _lengths(evidence: Evidence) -> Array:
    return np.abs(evidence.policy[1:] - evidence.policy[0]).max(axis=1)


def _changes(evidence: Evidence) -> Array:
    """The largest change of any quantity since it was first seen, as a share of that or of its floor."""
    quantity = evidence.quantity
    first = quantity[np.argmax(~np.isnan(quantity), axis=0), np.arange(quantity.shape[1])]
    size = np.fmax(np.abs(first), np.where(evidence.sign > 0, evidence.goal * evidence.size, 0.0))
    size = np.where(size > 1e-10 * evidence.size.sum(), size, evidence.size)
    return np.nan_to_num(np.abs(quantity[1:] - first) / size).max(axis=1)
