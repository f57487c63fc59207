"""The learning method as a generator of rounds, with its safeguard.

The model leads for as long as it keeps halving the least residual so far. When it fails to, He's
projection-contraction method takes a turn, twice as long each time. That method's sequence is resumed, not
restarted, until the model halves the residual again. So either the residual halves without end or one
contraction sequence runs without end, and both converge on any monotone Lipschitz market with a solution.
"""

from collections.abc import Generator, Iterator

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.probe import first_step
from equilibrium.policy.learning.proposal import Proposal, propose
from equilibrium.policy.learning.trust import best_policy
from equilibrium.policy.learning.verdict import miss_bounds
from equilibrium.policy.trials import Round, Trials
from solvers.arrays import Array
from solvers.methods.variational.contraction import contraction_d2
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Point
from solvers.sets import Box

MODEL_TURN = 10  # Rounds that the model may take to halve the residual.
FIRST_CONTRACTION_TURN = 3  # Iterations, of two rounds or more each.


def learning(trials: Trials, first: float | None, max_step: float | None) -> Iterator[Round]:
    evidence = Evidence.empty(trials.targets, 0.0)
    trials(np.zeros(trials.free.sum()))
    yield trials.rounds[0]
    evidence = _after(evidence, trials, trials.rounds[0])
    contraction, turn = None, FIRST_CONTRACTION_TURN
    while True:
        least = trials.best.residual
        evidence = yield from _follow_model(trials, evidence, first, max_step)
        if contraction is None or trials.best.residual <= least / 2:
            contraction, turn = _contraction(trials, evidence, first), FIRST_CONTRACTION_TURN
        begun = len(trials.rounds)
        for _ in range(turn):
            judged = len(trials.rounds)
            next(contraction)
            yield trials.best_since(judged)
        turn *= 2
        for tried in [*trials.rounds[begun:][-4:], trials.best_since(begun)]:
            evidence = _after(evidence, trials, tried)


def learning_under_noise(
    trials: Trials, noise: float, first: float | None, max_step: float | None
) -> Iterator[Round]:
    """Each round's residual is a bound on its true miss. Contraction needs exact values, and is not used."""
    evidence = Evidence.empty(trials.targets, noise)
    policy, judged = np.zeros(len(trials.free)), 0
    while True:
        trials(policy[trials.free])
        for tried in trials.rounds[judged:]:
            evidence = evidence.after(trials.seen_in(tried).policy, tried.quantity)
        judged = len(trials.rounds)
        proposal = propose(evidence, first, max_step)
        bounds = miss_bounds(evidence, proposal)
        yield trials.rounds[-1]._replace(residual=float(bounds.max()))
        policy = _untried(trials, evidence, proposal, int(bounds.argmax()))


def _follow_model(
    trials: Trials, evidence: Evidence, first: float | None, max_step: float | None
) -> Generator[Round, None, Evidence]:
    least, highest, spent = trials.best.residual, max(tried.policy.max() for tried in trials.rounds), 0.0
    while spent < MODEL_TURN:
        policy = propose(evidence, first, max_step).policy
        if trials.tried(policy[trials.free]) or not np.isfinite(policy).all():
            break
        trials(policy[trials.free])
        yield trials.rounds[-1]
        evidence = _after(evidence, trials, trials.rounds[-1])
        move = policy - evidence.policy[-2]
        downhill = evidence.slack[-1] @ move < 0
        # On the way to a distant threshold the residual stands still, though the model is right to go on.
        steady = trials.rounds[-1].residual <= 1.5 * trials.rounds[0].residual
        climbing = downhill and steady and 1.5 * highest < policy.max() < 1e30
        if trials.best.residual <= least / 2 or climbing:
            least, highest, spent = trials.best.residual, max(highest, policy.max()), 0.0
        else:
            held_back = downhill and np.abs(move).max() > 0.99 * (max_step or np.inf)
            spent += 0.01 if held_back else 1.0
    return evidence


def _contraction(trials: Trials, evidence: Evidence, first: float | None) -> Iterator[Point]:
    """From the best round, with each target weighed by its size and steps sized by the policy there."""
    free, start = trials.free, best_policy(evidence)
    price = start.max() or first_step(evidence, first)
    vi = Inequality(trials, Box(0.0, evidence.ceiling[free]), evidence.size[free] / price)
    iterates = contraction_d2(vi, start[free])
    next(iterates)
    return iterates


def _after(evidence: Evidence, trials: Trials, tried: Round) -> Evidence:
    """An exact round is evidence only once: if it is there already, it becomes the one in force."""
    others = np.flatnonzero((evidence.policy != trials.seen_in(tried).policy).any(axis=1))
    return evidence.take(others).after(trials.seen_in(tried).policy, tried.quantity)


def _untried(trials: Trials, evidence: Evidence, proposal: Proposal, doubtful: int) -> Array:
    """The proposal, nudged in the region most in doubt if it has been tried: a second look is needed."""
    policy = proposal.policy.copy()
    nudge = 1e-9 * (evidence.policy.max() or first_step(evidence, None))
    nudge *= 1 if policy[doubtful] < evidence.ceiling[doubtful] / 2 else -1
    while trials.tried(policy[trials.free]):
        policy[doubtful] += nudge
    return policy
