"""Whether the targets are met, when each observation is blurred by noise."""

import numpy as np
from scipy.special import ndtri

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.proposal import Proposal
from solvers.arrays import Array

NOISES = 2  # A target counts as met within this many standard errors of one observation.
RISK = 0.02  # That some target is missed by more than `miss_bounds` says.


def miss_bounds(evidence: Evidence, proposal: Proposal) -> Array:
    """For each region, a share of its target that the true miss in the last round is unlikely to exceed."""
    margin = -ndtri(RISK / 2 / max(evidence.free.sum(), 1)) * proposal.doubt
    sources = len(evidence.targets.max_supply)
    ends = (np.split(np.nan_to_num(proposal.present + side * margin), [sources]) for side in (-1, 1))
    bounds = np.maximum(*(evidence.targets.misses(evidence.policy[-1], *end) for end in ends))
    return np.where(evidence.free, np.where(np.isnan(proposal.present), np.inf, bounds), 0.0)
