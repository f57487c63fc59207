"""The error that trade without limit raises."""

from typing import TYPE_CHECKING

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.infeasibility.names import process_name, route_name
from equilibrium.wording import listing

if TYPE_CHECKING:
    from equilibrium.market.arbitrage import Arbitrage


def refusal(scenario: Scenario, found: "Arbitrage") -> InputError:
    """Name every member of the loop or path, and the cure."""
    processes = _every("process", "processes", [process_name(scenario, row) for row in found.processes])
    routes = _every("route", "routes", [route_name(scenario, row) for row in found.routes])
    members = ", with ".join(filter(None, [processes, routes]))
    members = members[:1].upper() + members[1:] + ("," if processes and routes else "")
    several = len(found.processes) + len(found.routes) > 1
    one = "one of them" if several else "the process" if processes else "the route"
    if len(found.made):
        goods = listing([scenario.good_names[good] for good in found.made], most=len(found.made))
        return InputError(
            f"{members} form a loop that makes {goods} from nothing, without limit. Check the amounts in the "
            f"recipes, where inputs are negative, or give {one} a capacity or a slope."
        )
    sources = listing(scenario.curve_labels[row] for row in found.sources)
    markets = listing(scenario.curve_labels[len(scenario.source_names) + row] for row in found.markets)
    curves = f"{sources} a slope, or a cap with no tax ceiling" if sources else ""
    if not members:
        return InputError(
            f"The market {markets} pays more than its source asks however much is sold, so there is no "
            f"equilibrium. Give {curves}."
        )
    pays = "pay" if several else "pays"
    extent = "however much is made" if processes else "however much is shipped"
    if not (sources or markets):
        return InputError(
            f"{members} {'form' if several else 'forms'} a loop that pays {extent}, so there is no "
            f"equilibrium. Check for a negative cost, tariff or margin, or give {one} a capacity or a slope."
        )
    ends = listing([f"buying from {sources}"] * bool(sources) + [f"selling to {markets}"] * bool(markets))
    between = f", {ends}" if several or processes else ""
    return InputError(
        f"{members} {pays} {extent}{between}, so there is no equilibrium. Give {one} a capacity or a slope"
        + (f", or give {curves}." if curves else ".")
    )


def _every(one: str, many: str, names: list[str]) -> str:
    return f"the {many if len(names) > 1 else one} {listing(names, most=len(names))}" if names else ""
