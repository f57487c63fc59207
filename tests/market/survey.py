"""The verdict on one random network, and on many: python -m tests.market.survey 10000 [FIRST_SEED]"""

import sys
from collections import Counter

import numpy as np

from equilibrium.market.clearing import clear, clear_directly
from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from solvers import Status
from tests.market.audit import faults
from tests.market.random_networks import random_network


def verdict(seed, **features):
    """One of solved, impossible, unbounded and unsolved, or else what is wrong with an answer."""
    economy, targets = random_network(seed, **features)
    impossible = find_infeasibility(economy, targets)
    if impossible and seed % 5:  # A solve that cannot end takes long, so a fifth of the proofs are tried.
        return "impossible"
    baseline = clear(economy, targets.base_tax, targets.base_subsidy)
    policy = clear_directly(economy, targets, baseline)
    for outcome, aimed in ((baseline, None), (policy, targets)):
        if outcome.converged and (wrong := faults(economy, outcome, aimed)):
            return f"wrongly converged: {wrong[0]}"
    if impossible:
        contradicted = policy.converged or (baseline.converged and impossible.physical)
        return "wrongly called impossible" if contradicted else "impossible"
    if policy.status is Status.UNBOUNDED:
        return "unbounded"
    return (
        "solved"
        if policy.converged and baseline.status in (Status.CONVERGED, Status.UNBOUNDED)
        else "unsolved"
    )


def survey(count, first=0):
    tally = Counter()
    for seed in range(first, first + count):
        try:
            found = verdict(seed, largest=(5, 5, 5, 12)[seed % 4])
        except ArithmeticError as error:
            found = f"NumPy warning: {error}"
        tally[found.partition(":")[0]] += 1
        if found not in ("solved", "impossible", "unbounded"):
            print(seed, found, flush=True)
    return tally


if __name__ == "__main__":
    np.seterr(all="raise", under="ignore")
    print(dict(survey(*map(int, sys.argv[1:]))))
