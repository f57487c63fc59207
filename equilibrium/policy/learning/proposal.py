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
        return Proposal(np.clip(probe, *_limits(evidence, max_step)), None, *_average(evidence))
    evidence = _without_wild_probes(evidence)
    evidence, fit = _fitted(evidence)
    positions = locate(evidence, fit)
    room = headroom(evidence, fit, positions)
    low, high = _limits(evidence, min(max_step or np.inf, _trusted_step(evidence)))
    low, high = (np.clip(end, low, high) for end in _retreat(evidence))
    # A source under a cap of zero that has stopped selling gives no sign of how much less tax would do.
    low = np.where(evidence.idle[-1] & (evidence.goal == 0), np.clip(evidence.policy[-1], low, high), low)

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


def _limits(evidence: Evidence, step: float | None) -> tuple[Array, Array]:
    """The box of policies within `step` of the one in force, even after rounding.

    A region that has never been observed stays as it is.
    """
    now, reach = evidence.policy[-1], (step or np.inf) * (1 - 1e-9)
    reach = np.where(evidence.free & np.isnan(evidence.quantity).all(axis=0), 0.0, reach)
    low = np.maximum(now - reach, 0.0)
    return low, np.clip(evidence.ceiling, low, now + reach)


def _without_wild_probes(evidence: Evidence) -> Evidence:
    """Drop opening probes that were far longer than the one that the market answered."""
    wild = np.concatenate([[False], too_wild(evidence)])
    opening = np.logical_and.accumulate(wild[1:])
    kept = evidence.take(np.flatnonzero(~np.concatenate([[False], opening])))
    return kept if not opening[-1] and probe_size(kept, 1.0) is None else evidence


def _trusted_step(evidence: Evidence) -> float:
    """After a step that overshot by half or more, take a shorter one, so that rounds cannot see-saw."""
    move = evidence.policy[-1] - evidence.policy[-2]
    before, after = evidence.slack[-2] @ move, evidence.slack[-1] @ move
    blur = 3 * evidence.noise * np.linalg.norm(move * evidence.size)
    overshot = before < 0 and after > -0.5 * before + blur
    return 0.8 * float(np.abs(move).max()) if overshot else np.inf


def _retreat(evidence: Evidence) -> tuple[Array, Array]:
    """After two rounds that did worse than the first, go halfway back to the best, or further."""
    slack, policy = evidence.slack, evidence.policy
    short, spare = -slack * (policy < evidence.ceiling), slack * (policy > 0)
    miss = np.linalg.norm(np.maximum(short, spare) / np.sqrt(evidence.size), axis=1)
    best = policy[miss.argmin()]
    lost = len(evidence) > 3 and miss[-2:].min() > 1.5 * miss[0]
    radius = np.abs(policy[-1] - best).max() / 2 if lost else np.inf
    return best - radius, best + radius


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
