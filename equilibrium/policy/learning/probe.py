"""The opening rounds, which make the market move a little: a bracketing search for a step size.

Nothing is known of a good's price level at first, so a probe may be too small to show or far too large. It is
resized until the market answers clearly and mildly.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from solvers.arrays import Array, Mask

FIRST_STEP = 0.1
FAINT = 1e-7  # An exact simulator's answer below this may be its rounding.
STILL_FAINT = 6.5  # Standard errors, for the largest of many changes.


def first_step(evidence: Evidence) -> float:
    """The user's choice, or else a small one, which must be larger to be seen through noise."""
    assumed = evidence.assumed
    if assumed.first_step is not None:
        return assumed.first_step
    prices = evidence.price[:1][evidence.price[:1] > 0]
    default = 0.1 * np.median(prices) if len(prices) else FIRST_STEP * (1 if assumed.exact else 10)
    default = max(default, 0.1 * evidence.policy.max(initial=0.0))
    return float(min(default, 0.25 * evidence.ceiling.max(initial=0.0)))


def probe(evidence: Evidence) -> Array | None:
    """The next probe, or None once the rounds are enough to fit."""
    row = np.flatnonzero(~too_wild(evidence))[-1]
    miss = np.clip(-evidence.slack[row] / evidence.target_size, -1, 1)
    miss[np.where(miss > 0, evidence.policy[0] >= evidence.ceiling, evidence.policy[0] <= 0)] = 0.0
    # The root keeps small misses' probes clear of the price shift that the large ones cause.
    direction = (
        np.sign(miss) * np.sqrt(np.abs(miss)) / np.append(np.ones(len(evidence.sign)), _heaviest(evidence))
    )
    policy, ready = evidence.policy[0].copy(), []
    for members in evidence.goods:
        own = _instruments(evidence, members)
        longest = np.abs(evidence.whole(direction * own)[members]).max()
        size = _size(evidence, members)
        if longest or _lengths(evidence, members).any():
            ready.append(size is None or (not longest and len(evidence.goods) > 1))
            moved = policy + (size or 0.0) * direction / (longest or 1.0)
            policy[own] = (evidence.policy[-1] if size is None else moved)[own]
    return None if ready and all(ready) else policy


def too_wild(evidence: Evidence) -> Mask:
    """Which rounds overshot many times over, or shut the market down."""
    return np.concatenate([[False], np.any([_wild(evidence, members) for members in evidence.goods], axis=0)])


def _size(evidence: Evidence, members: Mask) -> float | None:
    """How far to probe one good from the first round, or None if it has answered."""
    length, change = _lengths(evidence, members), _changes(evidence, members)
    if not length.any():
        prices = evidence.price[0, members & (evidence.price[0] > 0)]
        by_price = len(prices) and len(evidence.goods) > 1
        return min(first_step(evidence), 0.1 * float(np.median(prices))) if by_price else first_step(evidence)
    wild = _wild(evidence, members)
    # A gentle search does not enlarge a probe that the user sized, unless that too shows nothing.
    patient = evidence.assumed.gentle and evidence.assumed.first_step
    faint = ~wild & (
        (change <= max(FAINT, (2.5 if patient else STILL_FAINT) * evidence.noise)) | (length == 0)
    )
    if not (wild | faint).all():
        return None
    longest = length[faint].max(initial=0.0)
    if wild.any():
        nearest = np.flatnonzero(wild)[length[wild].argmin()]
        if longest:
            return float(np.sqrt(longest * length[nearest])) if length[nearest] > 30 * longest else None
        return float(length[nearest] * max(0.01, 10 * evidence.noise) / max(change[nearest], 1.0))
    if patient:
        return float(2 * longest)
    if evidence.noise:
        return float(longest * np.clip(0.1 / evidence.noise, 2, 10))
    if change.max() > 1e-13:
        return float(longest * min(1e-3 / change.max(), 1e5))
    return float(longest * 10)


def _wild(evidence: Evidence, members: Mask) -> Mask:
    move = (evidence.policy[1:] - evidence.policy[0]) * _instruments(evidence, members)
    before, after = move @ evidence.slack[0], (move * evidence.slack[1:]).sum(axis=1)
    moved = (evidence.whole(move) != 0) & members
    shut = (evidence.idle[1:] & evidence.trading[0] & moved).sum(axis=1) > moved.sum(axis=1) / 2
    return (before < 0) & (_changes(evidence, members) > 0.9) & ((after > -3 * before) | shut & (after > 0))


def _instruments(evidence: Evidence, members: Mask) -> Mask:
    """A group goes with the good of its largest member."""
    return np.concatenate([members, members[(evidence.weights * evidence.size).argmax(axis=1)]])


def _heaviest(evidence: Evidence) -> Array:
    return np.maximum(evidence.weights.max(axis=1, initial=0.0), 1e-300)


def _lengths(evidence: Evidence, members: Mask) -> Array:
    return np.abs(evidence.applied[1:] - evidence.applied[0])[:, members].max(axis=1)


def _changes(evidence: Evidence, members: Mask) -> Array:
    """The largest change of any quantity since it was first seen, as a share of that or of its floor."""
    quantity, regions = evidence.quantity, len(members)
    first = quantity[np.argmax(~np.isnan(quantity), axis=0), np.arange(regions)]
    floors = (evidence.sign > 0) & evidence.free[:regions]
    size = np.fmax(np.abs(first), np.where(floors, evidence.targets.bounds[:regions], 0.0))
    size = np.where(size > 1e-10 * evidence.total(evidence.size), size, evidence.size)
    return np.nan_to_num(np.abs(quantity[1:] - first) / size)[:, members].max(axis=1)
