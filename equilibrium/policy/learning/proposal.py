"""The next policy, from the rounds so far and nothing else."""

from dataclasses import dataclass, replace

import numpy as np

from equilibrium.policy.learning.blend import Start, blend, last_round
from equilibrium.policy.learning.blocs import split_blocs
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit, fit_market
from equilibrium.policy.learning.links import headroom
from equilibrium.policy.learning.plan import Plan
from equilibrium.policy.learning.position import Positions, locate
from equilibrium.policy.learning.probe import first_step, probe_direction, probe_size, too_wild
from equilibrium.policy.learning.trust import allowed_box, trusted_box
from solvers.arrays import Array


@dataclass(frozen=True, eq=False)
class Proposal:
    """The policy to try and the quantities expected from it, which a probe cannot foresee.

    `present` is the best estimate of the true quantities in the last round, and `doubt` its standard error.
    """

    policy: Array
    expected: Array | None
    present: Array
    doubt: Array


def propose(evidence: Evidence, first: float | None = None, max_step: float | None = None) -> Proposal:
    size = probe_size(evidence, first_step(evidence, first))
    if size is not None:
        probe = evidence.policy[0] + size * probe_direction(evidence)
        return Proposal(np.clip(probe, *allowed_box(evidence, max_step)), None, *_average(evidence))
    evidence = _without_wild_probes(evidence)
    evidence, fit = _fitted(evidence)
    positions = locate(evidence, fit)
    room = headroom(evidence, fit, positions)
    low, high = trusted_box(evidence, max_step)

    def solve_from(start: Start) -> tuple[Array, Array]:
        return Plan(evidence, fit, start, positions.wanted - start.push, low, high, positions.stuck).clear(
            room
        )

    policy, level = solve_from(last_round(evidence, fit, positions))
    if len(evidence) > 2:
        policy, level = solve_from(blend(evidence, fit, positions, policy, solving=True))
    return Proposal(policy, level * evidence.size, *_present(evidence, fit, positions, room))


def _fitted(evidence: Evidence) -> tuple[Evidence, Fit]:
    """Fit, and fit again if the price moves that the fit implies give away more blocs."""
    fit = fit_market(evidence)
    if evidence.noise:
        return evidence, fit
    moves = np.nan_to_num(evidence.steps(evidence.policy - fit.response.push(evidence.level)))
    blocs = evidence.blocs.copy()
    for row in reversed(range(max(len(evidence) - 8, 0), len(evidence))):
        steps = np.flatnonzero((evidence.parents == row) | (np.arange(1, len(evidence)) == row))
        hints = np.vstack([moves[steps[:2]], blocs[row + 1 : row + 2], blocs[row - 1 : row]])
        blocs[row] = split_blocs(evidence.sign * evidence.quantity[row], blocs[row], hints)
    if np.array_equal(blocs, evidence.blocs):
        return evidence, fit
    evidence = replace(evidence, blocs=blocs)
    return evidence, fit_market(evidence)


def _without_wild_probes(evidence: Evidence) -> Evidence:
    """Drop opening probes that were far longer than the one that the market answered."""
    wild = np.concatenate([[False], too_wild(evidence)])
    opening = np.logical_and.accumulate(wild[1:])
    kept = evidence.take(np.flatnonzero(~np.concatenate([[False], opening])))
    return kept if not opening[-1] and probe_size(kept, 1.0) is None else evidence


def _present(evidence: Evidence, fit: Fit, positions: Positions, room: Array) -> tuple[Array, Array]:
    if not evidence.noise and not np.isnan(evidence.quantity[-1]).any():
        return evidence.quantity[-1], np.zeros(len(evidence.size))
    now = evidence.policy[-1]
    start = blend(evidence, fit, positions, now, solving=False)
    level = Plan(evidence, fit, start, np.zeros(len(now)), now, now, positions.stuck).clear(room)[1]
    present = np.where(np.isnan(evidence.quantity).all(axis=0), np.nan, level * evidence.size)
    if not evidence.noise:
        present = np.where(np.isnan(evidence.quantity[-1]), present, evidence.quantity[-1])
    return present, start.doubt * evidence.size * (evidence.noise > 0)


def _average(evidence: Evidence) -> tuple[Array, Array]:
    """With no model yet, only rounds under the very policy in force say anything about it."""
    repeats = np.ma.masked_invalid(evidence.quantity[(evidence.policy == evidence.policy[-1]).all(axis=1)])
    mean = repeats.mean(axis=0).filled(np.nan)
    return mean, evidence.noise * np.abs(mean) / np.sqrt(np.maximum(repeats.count(axis=0), 1))
