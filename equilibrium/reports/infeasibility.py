"""Why no policy can meet the targets, in words."""

from equilibrium.model.scenario import Scenario
from equilibrium.policy.infeasibility.diagnosis import Infeasibility


def explanation(scenario: Scenario, found: Infeasibility) -> str:
    return found.explain(scenario.source_names, scenario.market_names, scenario.quantity_unit)
