"""Whether the targets are met, when each observation is blurred by noise."""

import numpy as np
from scipy.special import ndtri

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.proposal import Proposal
from solvers.arrays import Array, Mask

NOISES = 2  # A target counts as met within this many standard errors of one observation.
RISK = 0.02  # That some target is missed by more than `miss_bounds` says.


def miss_bounds(evidence: Evidence, proposal: Proposal) -> Array:
    """For each region, a share of its target that the true miss in the last round is unlikely to exceed."""
    policy, margin = evidence.policy[-1], _margin(evidence, proposal)
    sources = len(evidence.targets.max_supply)
    ends = (np.split(np.nan_to_num(proposal.present + side * margin), [sources]) for side in (-1, 1))
    bounds = np.maximum(*(evidence.targets.misses(policy, *end) for end in ends))
    unknown = evidence.free & (np.isnan(proposal.present) | np.isnan(evidence.quantity[-1]))
    return np.where(unknown | (policy > evidence.ceiling), np.inf, bounds)


def within_noise(evidence: Evidence, proposal: Proposal, rtol: float) -> Mask:
    """Which targets are met in the last round, or missed by less than the noise could account for."""
    targets = evidence.targets
    supply, demand = np.split(proposal.present, [len(targets.max_supply)])
    sizes = targets.sizes(np.nan_to_num(supply))
    allowed = rtol * sizes + np.maximum(NOISES * evidence.noise * sizes, _margin(evidence, proposal))
    return ~evidence.has_target | (targets.slack(supply, demand) >= -allowed)


def _margin(evidence: Evidence, proposal: Proposal) -> Array:
    return -ndtri(RISK / 2 / max(int(evidence.free.sum()), 1)) * proposal.doubt
