"""What readers call a region, a node or a route. A good is named only where the scenario has several."""

from equilibrium.model.scenario import Scenario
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
    nodes, ends, places = scenario.economy.nodes, scenario.economy.routes, scenario.place_names
    return [
        with_good(
            scenario,
            f"from {places[nodes.place[start]]} to {places[nodes.place[end]]}{via and f' via {via}'}",
            scenario.good_names[nodes.good[start]],
        )
        for start, end, via in zip(
            ends.origin[rows], ends.destination[rows], scenario.route_via[rows], strict=True
        )
    ]
