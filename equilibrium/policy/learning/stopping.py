"""The stopping rule under noise: simultaneous confidence bounds on the misses, by Bonferroni's inequality."""

import numpy as np
from scipy.special import ndtri

from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.proposal import Proposal
from solvers.arrays import Array, Mask

NOISES = 2  # A target counts as met within this many standard errors of one observation.
RISK = 0.02  # That some target is missed by more than `miss_bounds` says.


def miss_bounds(evidence: Evidence, proposal: Proposal) -> Array:
    """For each instrument, a share of its target that the last round's true miss is unlikely to exceed."""
    policy, (margins, blur) = evidence.policy[-1], _margins(evidence, proposal)
    missed = np.where(policy < evidence.ceiling, blur - margins, 0.0)
    bounds = np.maximum(np.maximum(missed, np.where(policy > 0, blur + margins, 0.0)), 0.0)
    unknown = evidence.free & np.isnan(margins + evidence.with_groups(evidence.quantity[-1]))
    misplaced = (policy > evidence.ceiling) | (policy < 0)
    return np.where(unknown | misplaced, np.inf, np.where(evidence.free, bounds, 0.0))


def within_noise(evidence: Evidence, proposal: Proposal, rtol: float) -> Mask:
    """Which targets are met in the last round, or missed by less than the noise could account for."""
    margins, blur = _margins(evidence, proposal)
    return ~evidence.targets.has_target | (margins >= -rtol - np.maximum(NOISES * evidence.noise, blur))


def present_margins(evidence: Evidence, proposal: Proposal) -> Array:
    """Each target's slack in the last round as a share of it, and NaN where that is unknown."""
    targets, sources = evidence.targets, len(evidence.targets.max_supply)
    supply, demand = np.split(np.nan_to_num(proposal.present), [sources])
    margins = targets.margins(supply, demand, present_prices(evidence, proposal)[sources:])
    return np.where(np.isnan(evidence.with_groups(proposal.present)), np.nan, margins)


def present_prices(evidence: Evidence, proposal: Proposal) -> Array:
    """The curves' prices in the last round. Under noise, each round's is carried along its curve to now."""
    if not (evidence.noise and proposal.plan) or evidence.assumed.moving:
        return evidence.price[-1]
    plan = proposal.plan
    carried = np.ma.masked_invalid(plan.evidence.price + plan.positions.push - plan.positions.push[-1])
    return carried.mean(axis=0).filled(np.nan)


def _margins(evidence: Evidence, proposal: Proposal) -> tuple[Array, Array]:
    """The present margins, and how far each may be from the truth."""
    targets, doubt = evidence.targets, np.nan_to_num(proposal.doubt)
    sizes = targets.sizes(np.nan_to_num(proposal.present[: len(targets.max_supply)]))
    share = np.concatenate([doubt, np.sqrt(evidence.weights**2 @ doubt**2)]) / sizes
    share = np.where(targets.has_bound, share, 0.0)
    share = np.where(
        np.isfinite(targets.price_limits), np.maximum(share, evidence.noise / np.sqrt(len(evidence))), share
    )
    return present_margins(evidence, proposal), -ndtri(RISK / 2 / max(int(evidence.free.sum()), 1)) * share
