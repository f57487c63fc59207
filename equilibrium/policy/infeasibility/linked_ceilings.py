"""Price ceilings on markets whose demand answers to other goods' prices.

Such a ceiling is no bound on quantities alone, since a cheaper substitute would meet it too. What the other
prices can be is found by the big-M method: the market is solved with those subsidies limited to a vast sum.
That problem has an answer where the first has none, and it shows how far a subsidy can bring each price down.
"""

from dataclasses import replace

import numpy as np

from equilibrium.market.clearing import TOLERANCE, clear_directly
from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.requirements import Requirements
from solvers.arrays import Array

LARGE, VAST = 1e3, 1e6  # Subsidies, in multiples of the base price. The explanation quotes the first.


def prices_out_of_reach(economy: Economy, targets: Targets) -> Array | None:
    """Each market's price where a large subsidy leaves some ceiling missed, and a vast one does not meet it.

    A price that is over its ceiling is put at it. None means that no ceiling is known to be out of reach.
    """
    required = Requirements(economy, targets)
    if not required.linked_ceilings.any():
        return None
    large = _with_subsidies_up_to(LARGE, required, None)
    if not _miss(required, large):
        return None
    vast = _with_subsidies_up_to(VAST, required, large)
    if not (_miss(required, vast) or _has_zero_price(vast)):
        return None
    return np.minimum(large.demand_price, targets.max_price)


class CeilingMiss:
    """Measures by what share a vast subsidy misses these ceilings. Each solve starts from the last."""

    def __init__(self, economy: Economy) -> None:
        self._economy = economy
        self._outcome: Outcome | None = None

    def __call__(self, targets: Targets) -> float:
        required = Requirements(self._economy, targets)
        if not required.linked_ceilings.any():
            return 0.0
        outcome = _with_subsidies_up_to(VAST, required, self._outcome)
        if _has_zero_price(outcome):
            outcome = _with_subsidies_up_to(LARGE, required, self._outcome)
        self._outcome = outcome if outcome.converged else self._outcome
        return _miss(required, outcome)


def _has_zero_price(outcome: Outcome) -> bool:
    """Whether the subsidy leaves no equilibrium, by driving to 0 a price that must be positive."""
    return outcome.breakdown is not None and outcome.breakdown.cause == "zero_price"


def _with_subsidies_up_to(times: float, required: Requirements, start: Outcome | None) -> Outcome:
    economy, targets = required.economy, required.targets
    assert targets
    most = targets.base_subsidy + times * economy.demand.base_price
    limited = replace(targets, max_subsidy=np.where(required.linked_ceilings, most, targets.max_subsidy))
    return clear_directly(economy, limited, start)


def _miss(required: Requirements, outcome: Outcome) -> float:
    """The largest share by which a price is over its ceiling. A solve that failed shows none."""
    assert required.targets
    rows = required.linked_ceilings
    miss = float((outcome.demand_price[rows] / required.targets.max_price[rows]).max()) - 1
    return miss if outcome.converged and miss > TOLERANCE else 0.0
