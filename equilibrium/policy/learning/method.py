"""The learning method as a generator of rounds, with its safeguards.

On an exact market where wild trials do no harm, the model leads for as long as it keeps halving the least
residual so far. When it fails to, He's projection-contraction method takes a turn, twice as long each time.
That method's sequence is resumed, not restarted, until the model halves the residual again. So either the
residual halves without end or one contraction sequence runs without end, and both converge on any monotone
Lipschitz market with a solution. Real rounds have the milder safeguard of `safeguard`.
"""

from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from equilibrium.policy.infeasibility.observations import ObservedConflict, Watch, halt_for
from equilibrium.policy.learning.evidence import Assumptions, Evidence
from equilibrium.policy.learning.pattern import typical_prices
from equilibrium.policy.learning.probe import first_step
from equilibrium.policy.learning.proposal import Proposal, propose
from equilibrium.policy.learning.safeguard import safeguarded
from equilibrium.policy.learning.stopping import miss_bounds
from equilibrium.policy.learning.trust_region import best_round
from equilibrium.policy.trials import Observation, Round, Trials
from solvers.arrays import Array
from solvers.methods.variational.contraction import contraction_d2
from solvers.methods.variational.inequality import Inequality
from solvers.oracle import Point
from solvers.sets import Box

MODEL_TURN = 10  # Rounds that the model may take to halve the residual.
FIRST_CONTRACTION_TURN = 3  # Iterations, of two rounds or more each.


def learning(trials: Trials, assumed: Assumptions) -> Iterator[Round]:
    evidence = Evidence(trials.targets, assumed)
    trials(np.zeros(trials.free.sum()))
    yield from (_freely if assumed.exact and not assumed.gentle else _by_advice)(trials, evidence)


def advised(evidence: Evidence) -> tuple[Proposal, bool]:
    """The next real round, and whether the safeguard chose it."""
    proposal = propose(evidence)
    policy = safeguarded(evidence, proposal)
    return (proposal, False) if policy is None else (replace(proposal, policy=policy), True)


def out_of_reach(evidence: Evidence, proposal: Proposal) -> ObservedConflict | None:
    """The targets that a gentle search gives up on, rather than try absurd policies."""
    price, blur = typical_prices(evidence), evidence.noise
    if proposal.plan:
        price, blur = np.fmax(price, proposal.plan.fit.price), blur + proposal.plan.fit.unrest
    whole = [seen for seen in evidence.rounds if not np.isnan(seen.quantity).any()]
    if not evidence.assumed.gentle or np.isnan(price).any() or not whole:
        return None
    watch = Watch(evidence.targets, first_step(evidence), blur)
    return watch.out_of_reach(whole, evidence.per_instrument(price))


def _by_advice(trials: Trials, evidence: Evidence) -> Iterator[Round]:
    """Each round follows from the log alone. Under noise its residual is a bound on its true miss."""
    judged, schedule = 0, trials.schedule
    while True:
        for seen in trials.seen[judged:]:
            evidence = evidence.after(seen)
        judged, tried, served = len(trials.seen), trials.rounds[-1], evidence
        if not evidence.noise:
            yield tried
        evidence = replace(evidence, targets=schedule.targets(judged), next_stretch=schedule.stretch(judged))
        proposal = advised(evidence)[0]
        bounds = miss_bounds(served, proposal)
        if evidence.noise:
            yield tried._replace(residual=float(bounds.max()))
        if conflict := out_of_reach(served, proposal):
            raise halt_for(conflict, served.targets)
        if evidence.assumed.moving:
            trials.afresh(proposal.policy[trials.free])
        elif evidence.noise or not trials.tried(proposal.policy[trials.free]):
            trials(_untried(trials, evidence, proposal.policy, int(bounds.argmax())))
        else:
            return


def _freely(trials: Trials, evidence: Evidence) -> Iterator[Round]:
    yield trials.rounds[0]
    evidence = evidence.after(trials.seen[0])
    contraction, turn, unit = None, FIRST_CONTRACTION_TURN, np.ones(len(trials.free))
    while True:
        least = trials.best.residual
        evidence, unit = yield from _follow_model(trials, evidence, unit)
        if contraction is None or trials.best.residual <= least / 2:
            contraction, turn = _contraction(trials, evidence, unit), FIRST_CONTRACTION_TURN
        begun = len(trials.rounds)
        for _ in range(turn):
            judged = len(trials.rounds)
            next(contraction)
            yield trials.best_since(judged)
        turn *= 2
        for seen in [*trials.seen[begun:][-4:], trials.seen_in(trials.best_since(begun))]:
            evidence = _after(evidence, seen)


def _follow_model(
    trials: Trials, evidence: Evidence, unit: Array
) -> Generator[Round, None, tuple[Evidence, Array]]:
    least, highest, spent = trials.best.residual, max(seen.policy.max() for seen in trials.seen), 0.0
    while spent < MODEL_TURN:
        proposal = propose(evidence)
        policy = proposal.policy
        if trials.tried(policy[trials.free]) or not np.isfinite(policy).all():
            break
        unit = evidence.per_instrument(proposal.plan.fit.price) if proposal.plan else unit
        trials(policy[trials.free])
        yield trials.rounds[-1]
        evidence = _after(evidence, trials.seen[-1])
        move = policy - evidence.policy[-2]
        downhill = evidence.slack[-1] @ move < 0
        # On the way to a distant threshold the residual stands still, though the model is right to go on.
        steady = trials.rounds[-1].residual <= 1.5 * trials.rounds[0].residual
        climbing = downhill and steady and 1.5 * highest < policy.max() < 1e30
        if trials.best.residual <= least / 2 or climbing:
            least, highest, spent = trials.best.residual, max(highest, policy.max()), 0.0
        else:
            held_back = downhill and np.abs(move).max() > 0.99 * (evidence.assumed.max_step or np.inf)
            spent += 0.01 if held_back else 1.0
    return evidence, unit


def _contraction(trials: Trials, evidence: Evidence, unit: Array) -> Iterator[Point]:
    """From the best round, with each target weighed by its size and steps sized by the policy there."""
    free, start = trials.free, evidence.policy[best_round(evidence, unit)]
    price = unit * ((start / unit).max() or first_step(evidence) / unit.max())
    vi = Inequality(trials, Box(0.0, evidence.ceiling[free]), (evidence.target_size / price)[free])
    iterates = contraction_d2(vi, start[free])
    next(iterates)
    return iterates


def _after(evidence: Evidence, seen: Observation) -> Evidence:
    """An exact round is evidence only once: if it is there already, it becomes the one in force."""
    return evidence.take(np.flatnonzero((evidence.policy != seen.policy).any(axis=1))).after(seen)


def _untried(trials: Trials, evidence: Evidence, policy: Array, doubtful: int) -> Array:
    """The policy, nudged in the instrument most in doubt if it has been tried: a second look is needed."""
    policy = policy.copy()
    nudge = 1e-9 * (evidence.policy.max() or first_step(evidence))
    nudge *= 1 if policy[doubtful] < evidence.ceiling[doubtful] / 2 else -1
    while trials.tried(policy[trials.free]):
        policy[doubtful] += nudge
    return policy[trials.free]
