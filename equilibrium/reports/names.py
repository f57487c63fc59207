"""What readers call a region, a node or a route. A good is named only where the scenario has several."""

from equilibrium.model.scenario import Scenario
from equilibrium.policy.infeasibility.names import route_name
from equilibrium.wording import listing
from solvers.arrays import Indices


def has_goods(scenario: Scenario) -> bool:
    return len(scenario.good_names) > 1


def with_good(scenario: Scenario, name: str, good: str | None) -> str:
    return f"{name} ({good})" if isinstance(good, str) and good and has_goods(scenario) else name


def titled(title: str, good: str | None) -> str:
    return f"{title}: {good}" if good else title


def nodes_listed(scenario: Scenario, at: Indices) -> str:
    nodes = scenario.economy.nodes
    labels = (
        with_good(scenario, scenario.place_names[place], scenario.good_names[good])
        for place, good in zip(nodes.place[at].tolist(), nodes.good[at].tolist(), strict=True)
    )
    return listing(dict.fromkeys(labels), most=8)


def routes(scenario: Scenario, rows: Indices) -> list[str]:
    """Each as it follows a verb: "from Brazil to China via Santos (beans)"."""
    return [route_name(scenario, row) for row in rows]
