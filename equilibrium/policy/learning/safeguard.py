"""A safeguard that needs nothing but the log: the forward-reflected-backward method of Malitsky and Tam
(SIAM J. Optim. 30, 2020).

    u ← P(u − β·(2F(u) − F(u_before)))

It takes one round a step, never tries a policy only to measure, and converges on any monotone Lipschitz
market if β is under half the reciprocal of the Lipschitz constant, which is read off the rounds. It leads
whenever the model has failed to halve the miss for several rounds, until the miss is halved.
"""

import numpy as np

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.proposal import Proposal
from equilibrium.policy.learning.trust_region import allowed_box, shortfalls
from solvers.arrays import Array

MODEL_TURN = 8  # Rounds that the model may take to halve the miss.


def safeguarded(evidence: Evidence, proposal: Proposal) -> Array | None:
    """The safeguard's policy, or None while the model may lead."""
    if proposal.plan is None or len(evidence) <= MODEL_TURN + 1:
        return None
    fit, unit = proposal.plan.fit, evidence.per_instrument(proposal.plan.fit.price)
    blur = evidence.noise + fit.unrest
    miss, highest = shortfalls(evidence).max(axis=1), (evidence.policy / unit).max(axis=1)
    # On the way to a distant threshold the miss stands still, though the model is right to go on.
    climbing = highest[-1] > 1.1 * highest[:-3].max() and miss[-1] <= 1.5 * miss[0]
    since = max(len(evidence) - MODEL_TURN, 1)
    recent = miss[since:]
    if climbing or recent.min() <= 5 * blur or recent.min() <= miss[:since].min() / 2:
        return None
    metric = evidence.target_size / unit
    moves = np.linalg.norm(np.diff(evidence.policy, axis=0) * np.sqrt(metric), axis=1)
    answers = np.linalg.norm(np.diff(evidence.slack, axis=0) / np.sqrt(metric), axis=1)
    answers = answers - 2 * blur * np.linalg.norm((evidence.target_size / np.sqrt(metric))[evidence.free])
    clear = (answers > 0) & (moves > 0)
    beta = 0.45 * (moves[clear] / answers[clear]).min() if clear.any() else 0.45
    best = since + int(recent.argmin())
    if miss[-1] > 2 * miss[best]:
        start, field = evidence.policy[best], evidence.slack[best]
    else:
        start, field = evidence.policy[-1], 2 * evidence.slack[-1] - evidence.slack[-2]
    low, high = allowed_box(evidence)
    safe, now = (
        np.maximum(proposal.plan.backoff.safe - proposal.plan.positions.push[-1], 0.0),
        evidence.policy[-1],
    )
    high[: len(safe)] = np.clip(now[: len(safe)] + safe, low[: len(safe)], high[: len(safe)])
    return np.clip(start - beta * field / metric, low, high)
