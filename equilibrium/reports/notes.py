"""What a reader should be told about a solution, though it casts no doubt on the figures."""

from collections.abc import Iterator

import numpy as np

from equilibrium.market.blocs import trading_blocs
from equilibrium.reports.numbers import count
from equilibrium.results.solution import GIVEN, Solution
from equilibrium.results.surplus import depends_on_path
from equilibrium.wording import listed


def notes(solution: Solution) -> Iterator[str]:
    if solution.fallback:
        yield why_direct(solution)
    if solution.converged and solution.method != GIVEN:
        yield from _free_constant(solution)
    economy = solution.scenario.economy
    if depends_on_path(economy.supply) or depends_on_path(economy.demand):
        yield (
            "The cross effects are not symmetric, so a change in surplus depends on the path that prices "
            "take. It is measured along the straight one from the baseline."
        )
    yield from solution.scenario.notes


def why_direct(solution: Solution) -> str:
    """When and why `auto` turned to the curves, or nothing if it did not."""
    if not (fallback := solution.fallback):
        return ""
    if fallback.cause == "multivalued":
        return (
            f"The curve is flat in {listed(solution.scenario.curve_labels, fallback.curves)}, so one "
            "policy can lead to many quantities. Auto therefore used the direct method, with no rounds."
        )
    if fallback.cause == "floors":
        return (
            "The floors or price ceilings cannot be met in full at any cost. Auto therefore used the direct "
            "method, with no rounds, to find the share of them that is possible within the budget."
        )
    what = "stalled after" if fallback.cause == "stalled" else "had no answer after"
    return (
        f"The search by observation {what} {count(fallback.rounds, 'policy round')}, so auto finished with "
        "the direct method, which uses the curves."
    )


def _free_constant(solution: Solution) -> Iterator[str]:
    scenario, outcome = solution.scenario, solution.outcome
    targets, regions = scenario.targets, len(outcome.policy)
    held = (np.abs(targets.margins(outcome.supply, outcome.demand)) <= solution.rtol) & (targets.bounds > 0)
    held = held[:regions] & (outcome.policy < targets.ceilings[:regions])
    if not held[: len(outcome.supply)].any():
        return
    bloc = trading_blocs(scenario.economy, outcome)
    free = ~np.isin(bloc, bloc[~held]) & (np.bincount(bloc)[bloc] > 1)
    if free.any():
        where = "" if free.all() else f" of {listed(scenario.curve_labels, np.flatnonzero(free))}"
        yield (
            f"Every cap and floor{where} binds, so the same amount could be added to all these taxes and "
            "subsidies without changing trade. This is the smallest such policy."
        )
