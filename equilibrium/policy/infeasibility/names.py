"""Routes and processes, as a message names them."""

from equilibrium.model.scenario import Scenario


def route_name(scenario: Scenario, route: int) -> str:
    """Such as 'from Brazil to China via Santos (beans)'. `route` is a position in `economy.routes`."""
    nodes, routes = scenario.economy.nodes, scenario.economy.routes
    origin, destination = routes.origin[route], routes.destination[route]
    via, good = scenario.route_via[route], scenario.good_names[nodes.good[origin]]
    start, end = (scenario.place_names[nodes.place[node]] for node in (origin, destination))
    return (
        f"from {start} to {end}"
        + (f" via {via}" if via else "")
        + (f" ({good})" if len(scenario.good_names) > 1 else "")
    )


def process_name(scenario: Scenario, process: int) -> str:
    return f"{scenario.process_names[process]} at {scenario.process_hubs[process]}"
