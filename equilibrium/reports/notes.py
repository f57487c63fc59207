"""What a reader should be told about a solution, beyond its figures."""

from collections.abc import Iterator

import numpy as np

from equilibrium.market.blocs import trading_blocs
from equilibrium.market.outcome import Outcome
from equilibrium.model.scenario import Scenario
from equilibrium.results.solution import GIVEN, Solution
from equilibrium.wording import listed
from solvers.methods.variational import NEED_A_GRADIENT
from solvers.result import Status

CALIBRATION_GAP = 0.25


def notes(solution: Solution) -> Iterator[str]:
    scenario, method, rtol = solution.scenario, solution.method, solution.rtol
    baseline, outcome = solution.baseline, solution.outcome
    searched = solution.status is Status.CONVERGED and method != GIVEN
    if method in NEED_A_GRADIENT and scenario.economy.routes.tariff_rate.any():
        yield (
            f"With a tariff_rate the market's response is not a gradient, so {method} is not sure to "
            "converge. The learning and direct methods do not rely on one."
        )
    if searched:
        yield from _free_constant(scenario, outcome, rtol)
    yield from _odd_prices(scenario, outcome)
    if baseline.status is Status.UNBOUNDED:
        yield (
            "Flat curves leave this market with no baseline. Give them a slope, or give the routes a "
            "capacity, to see who gains and loses."
        )
    else:
        yield from _poor_calibration(scenario, baseline)


def _free_constant(scenario: Scenario, outcome: Outcome, rtol: float) -> Iterator[str]:
    targets = scenario.targets
    held = np.abs(targets.margins(outcome.supply, outcome.demand)) <= rtol
    held &= (targets.bounds > 0) & (outcome.policy < targets.ceilings)
    if not held[: len(outcome.supply)].any():
        return
    bloc = trading_blocs(scenario.economy, outcome)
    free = ~np.isin(bloc, bloc[~held]) & (np.bincount(bloc)[bloc] > 1)
    if free.any():
        names = scenario.source_names + scenario.market_names
        where = "" if free.all() else f" of {listed(names, np.flatnonzero(free))}"
        yield (
            f"Every cap and floor{where} binds, so the same amount could be added to all these taxes and "
            "subsidies without changing trade. This is the smallest such policy."
        )


def _odd_prices(scenario: Scenario, outcome: Outcome) -> Iterator[str]:
    names = scenario.source_names + scenario.market_names
    price = np.concatenate([outcome.supply_price, outcome.demand_price])
    trading = np.concatenate([outcome.supply, outcome.demand]) > 0
    if len(negative := np.flatnonzero(trading & (price < 0))):
        yield (
            f"The price is negative in {listed(names, negative)}. A straight curve has been followed far "
            "from its data: check the targets and the units there, or make the curve isoelastic."
        )
    if len(unserved := np.flatnonzero(np.isinf(price))):
        yield (
            f"Nothing reaches {listed(names, unserved)}, and isoelastic demand has no finite price for "
            "nothing. Add a route there."
        )


def _poor_calibration(scenario: Scenario, baseline: Outcome) -> Iterator[str]:
    price = np.concatenate([baseline.supply_price, baseline.demand_price])
    gap = np.abs(price / scenario.economy.curves.base_price - 1)
    if len(far := np.flatnonzero(np.isfinite(gap) & (gap > CALIBRATION_GAP))):
        yield (
            f"With no policy, the price in {listed(scenario.source_names + scenario.market_names, far)} is "
            f"over {CALIBRATION_GAP:.0%} away from its base price. Check the freight and the base figures."
        )
