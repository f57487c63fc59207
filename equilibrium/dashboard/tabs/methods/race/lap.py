"""One method's run on a scenario, measured as lecture 10 measures it."""

from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from typing import Literal, NamedTuple

import numpy as np

from equilibrium.market.traders import Traders
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.policy.search import Search, Settings, search
from equilibrium.policy.trials import Round
from equilibrium.results.solution import Solution
from solvers.arrays import Array
from solvers.driver import Progress

Measure = Literal["absolute", "relative"]
ACCURACIES: dict[Measure, tuple[float, ...]] = {
    "absolute": (1.0, 0.1, 0.01, 0.001),
    "relative": (1e-2, 1e-3, 1e-4, 1e-6),
}
# Below this share of a target, a method would be chasing rounding error in the traders' equilibrium.
FINEST = 1e-11


class Cost(NamedTuple):
    iterations: int
    calls: int


@dataclass(frozen=True, eq=False)
class Lap:
    targets: Targets
    found: Search

    def residuals(self, measure: Measure) -> Array:
        """The residual at each call of F."""
        residual = (
            partial(natural_residual, self.targets) if measure == "absolute" else attrgetter("residual")
        )
        return np.array(list(map(residual, self.found.rounds)))

    def cost_of(self, accuracy: float, measure: Measure) -> Cost | None:
        """What was spent by the first call that was this accurate, or None if none was."""
        within = np.flatnonzero(self.residuals(measure) <= accuracy)
        if not len(within):
            return None
        calls = int(within[0]) + 1
        return Cost(sum(record.calls < calls for record in self.found.history), calls)


def in_one_unit(scenario: Scenario) -> bool:
    """Whether every entry of F is a region's quantity in one unit, as in the lecture's residual."""
    targets = scenario.targets
    return len(set(scenario.good_units)) == 1 and not (
        len(targets.groups) or np.isfinite(targets.max_price).any()
    )


def natural_residual(targets: Targets, tried: Round) -> float:
    """‖u − P[u − F(u)]‖∞ on the box of policies, which is ‖min(u, F(u))‖∞ where there is no ceiling."""
    u = np.concatenate([tried.tax, tried.subsidy])
    slack = targets.slack(tried.supply, tried.demand)
    return float(np.abs(np.clip(slack, u - targets.ceilings, u - targets.lower)).max())


def tolerance(targets: Targets) -> float:
    """A share of each target that is small enough to fill the last column of both tables."""
    largest = targets.bounds[np.isfinite(targets.bounds)].max(initial=1.0)
    return float(np.clip(ACCURACIES["absolute"][-1] / largest, FINEST, ACCURACIES["relative"][-1]))


def run_lap(
    direct: Solution, method: str, *, scaled: bool, max_calls: int, progress: Progress | None = None
) -> Lap:
    """Run `method` from the policy in force, to the targets that the direct method has met."""
    scenario = direct.scenario
    targets = scenario.targets.at_floor_share(direct.floor_share)
    traders = Traders(scenario.economy, direct.baseline, prices=bool(np.isfinite(targets.max_price).any()))
    settings = Settings(method, tolerance(targets), scaled, max_calls=max_calls, feasible=True)
    return Lap(targets, search(traders, targets, settings, progress))
