"""Anderson mixing (J. ACM 12, 1965): pool exact rounds into one starting point, bloc by bloc.

An affine combination  Σ θ_t · round_t,  Σ θ_t = 1,  is itself nearly a round, and the model errs least from
the one that is nearest the answer. The model is then a preconditioner, and the mixing supplies what it lacks:
a bloc that was not found, or the effect of one good's price on another.
"""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.position import Positions
from solvers.arrays import Array, Indices

STRAYS = 0.2  # The share of a bloc that may differ in a round that is mixed with it.


@dataclass(frozen=True, eq=False)
class Start:
    """A round, real or pooled: each region's own instrument, what its groups add, its push and its level."""

    own: Array
    joint: Array
    push: Array
    level: Array


def last_round(evidence: Evidence, fit: Fit, positions: Positions) -> Start:
    push, own = positions.push[-1], evidence.policy[-1, : len(evidence.sign)]
    level = np.where(evidence.idle[-1], 0.0, fit.response.level(push))
    return Start(own, evidence.applied[-1] - own, push, level)


def mixed(evidence: Evidence, fit: Fit, positions: Positions, policy: Array, push: Array) -> Start:
    """The best start from which to reach an answer near `policy`, under which regions are at `push`."""
    last, regions = last_round(evidence, fit, positions), len(push)
    own = evidence.policy[:, :regions]
    inside = (policy > 0) & (policy < evidence.ceiling)
    away = np.where(
        inside[:regions], positions.wanted - positions.push, evidence.whole(policy) - evidence.applied
    )
    away = np.where(
        ~inside[:regions] & (inside[regions:] @ evidence.weights > 0), push - positions.push, away
    )
    weights = np.zeros(own.shape)
    # One good's price moves another's quantities, so several goods are mixed as a whole.
    blocs = evidence.blocs * (len(evidence.goods) == 1)
    for bloc in range(blocs[-1].max() + 1):
        members = np.flatnonzero((blocs[-1] == bloc) & ~evidence.idle[-1])
        rows = _comparable(evidence, blocs, members)
        members = members[~positions.stuck[members]]
        if len(rows) and len(members):
            weights[np.ix_(rows, members)] = _weigh(evidence, fit, away, rows, members)[:, None]

    def pooled(now: Array, by_round: Array) -> Array:
        return now + (weights * (by_round - now)).sum(axis=0)

    return Start(
        pooled(last.own, own),
        pooled(last.joint, evidence.applied - own),
        pooled(last.push, positions.push),
        pooled(last.level, fit.response.level(positions.push)),
    )


def _comparable(evidence: Evidence, blocs: Indices, members: Indices) -> Indices:
    """The earlier rounds in which `members` were a bloc too, give or take a few regions."""
    if not len(members):
        return members
    most = np.array([np.bincount(row[members]).argmax() for row in blocs])
    together = (blocs == most[:, None]) & ~evidence.idle
    same = (together != together[-1]).sum(axis=1) <= STRAYS * len(members)
    same &= ~evidence.idle[:, members].any(axis=1)
    same &= (evidence.applied[:, members] != evidence.applied[-1, members]).any(axis=1)
    return np.flatnonzero(same[:-1])


def _weigh(evidence: Evidence, fit: Fit, away: Array, rows: Indices, members: Indices) -> Array:
    """The weights of `rows`, the rest being the last round's.

    They minimise the variance of a prediction, which has two parts: the model's misfit over the distance
    still to go, and the kinks that may lie between the last round and a far one.
    """
    weight = np.sqrt(evidence.size * fit.response.rate)
    weight = (weight / evidence.total(weight))[members]
    root = np.sqrt(weight / weight.sum()) / fit.price[members]
    ahead = root * away[-1, members]
    others = root * away[np.ix_(rows, members)] - ahead
    distance = np.linalg.norm(root * (evidence.applied[rows] - evidence.applied[-1])[:, members], axis=1)
    # A round that stood elsewhere under the same policy was trading outside the bloc, and is left out.
    others *= (np.linalg.norm(others, axis=1) < 5 * distance)[:, None]
    design = np.vstack([others.T, np.diag(np.sqrt(distance**3 + 1e-6 * distance**2))])
    scale = np.linalg.norm(design, axis=0) + 1e-300
    aim = np.concatenate([-ahead, np.zeros(len(rows))])
    return np.linalg.lstsq(design / scale, aim, rcond=1e-10)[0] / scale
