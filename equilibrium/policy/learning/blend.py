"""Pool the rounds into one starting point, bloc by bloc.

An affine combination of rounds is itself nearly a round, and the model errs least from the one that is
nearest the answer. With exact observations this is Anderson acceleration with the model as preconditioner:
it supplies what the model lacks, such as a bloc that was not found. With noise it is also an average.
"""

from dataclasses import dataclass

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.position import Positions
from solvers.arrays import Array, Indices

STRAYS = 0.2  # The share of a bloc that may differ in a round that is blended with it.


@dataclass(frozen=True, eq=False)
class Start:
    """A round, real or pooled. `doubt` is the standard error of each region's level in it."""

    policy: Array
    push: Array
    level: Array
    doubt: Array


def last_round(evidence: Evidence, fit: Fit, positions: Positions) -> Start:
    push = positions.push[-1]
    level = np.where(evidence.idle[-1], 0.0, fit.response.level(push))
    return Start(evidence.policy[-1], push, level, evidence.noise * np.abs(level))


def blend(evidence: Evidence, fit: Fit, positions: Positions, policy: Array, *, solving: bool) -> Start:
    """The best start from which to predict the market at `policy`, or, if `solving`, at an answer near it."""
    last = last_round(evidence, fit, positions)
    away = policy - evidence.policy
    if solving and not evidence.noise:
        steered = (policy > 0) & (policy < evidence.ceiling)
        away = np.where(steered, positions.wanted - positions.push, away)
    levels = fit.response.level(positions.push)
    weights = np.zeros(evidence.policy.shape)
    doubt = last.doubt.copy()
    for bloc in range(evidence.blocs[-1].max() + 1):
        members = np.flatnonzero((evidence.blocs[-1] == bloc) & ~evidence.idle[-1])
        rows = _comparable(evidence, members)
        members = members[~positions.stuck[members]]
        if len(rows) and len(members):
            block = np.ix_(rows, members)
            theta, spread = _weigh(evidence, fit, away, rows, members)
            weights[block] = theta[:, None]
            averaged = doubt[members] ** 2 * (theta @ theta + (1 - theta.sum()) ** 2)
            doubt[members] = np.sqrt(averaged + (spread * fit.response.rate[members]) ** 2)

    def pooled(now: Array, by_round: Array) -> Array:
        return now + (weights * (by_round - now)).sum(axis=0)

    return Start(
        pooled(last.policy, evidence.policy),
        pooled(last.push, positions.push),
        pooled(last.level, levels),
        doubt,
    )


def _comparable(evidence: Evidence, members: Indices) -> Indices:
    """The earlier rounds in which `members` were a bloc too, give or take a few regions."""
    if not len(members):
        return members
    most = np.array([np.bincount(blocs[members]).argmax() for blocs in evidence.blocs])
    together = (evidence.blocs == most[:, None]) & ~evidence.idle
    same = (together != together[-1]).sum(axis=1) <= STRAYS * len(members)
    same &= ~evidence.idle[:, members].any(axis=1)
    if not evidence.noise:
        same &= (evidence.policy[:, members] != evidence.policy[-1, members]).any(axis=1)
    return np.flatnonzero(same[:-1])


def _weigh(evidence: Evidence, fit: Fit, away: Array, rows: Indices, members: Indices) -> tuple[Array, float]:
    """The weights of `rows`, the rest being the last round's, and the model's error from there as a price.

    They minimise the variance of a prediction, which has three parts: the model's misfit over the distance
    still to go, the kinks that may lie between the last round and a far one, and the noise.
    """
    rate = fit.response.rate[members]
    weight = np.sqrt(evidence.size[members] * rate)
    root = np.sqrt(weight / weight.sum()) / fit.price
    ahead = root * away[-1, members]
    others = root * away[np.ix_(rows, members)] - ahead
    distance = np.linalg.norm(root * (evidence.policy[rows] - evidence.policy[-1])[:, members], axis=1)
    kinks = np.diag(np.sqrt(distance**3 + 1e-6 * distance**2))
    misfit = max(fit.error[-1], 0.2 if evidence.noise else 0.02)
    noise = evidence.noise * np.linalg.norm(root / rate) / misfit
    design = np.vstack([others.T, kinks, noise * np.eye(len(rows)), np.full(len(rows), noise)])
    aim = np.concatenate([-ahead, np.zeros(2 * len(rows)), [noise]])
    scale = np.linalg.norm(design, axis=0) + 1e-300
    theta = np.linalg.lstsq(design / scale, aim, rcond=1e-10)[0] / scale
    left = (design @ theta - aim)[: len(members) + len(rows)]
    return theta, float(misfit * np.linalg.norm(left) * fit.price)
