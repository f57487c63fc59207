"""Which charts answer which request."""

from collections.abc import Callable

from equilibrium.model.errors import InputError
from equilibrium.reports import facts
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.flows import sankey
from equilibrium.reports.charts.instruments import policy
from equilibrium.reports.charts.maps import flow_map
from equilibrium.reports.charts.prices import goods, market_prices, source_prices
from equilibrium.reports.charts.processes import processing
from equilibrium.reports.charts.quantities import deliveries, supplies
from equilibrium.reports.charts.rows import MOST_ROWS
from equilibrium.reports.charts.welfare import winners
from equilibrium.results.solution import Solution
from solvers.names import unknown

KINDS: dict[str, tuple[Callable[..., Chart], ...]] = {
    "policy": (policy,),
    "quantities": (supplies, deliveries),
    "prices": (source_prices, market_prices),
    "flows": (sankey,),
    "map": (flow_map,),
    "welfare": (winners,),
    "processing": (lambda solution, good: processing(solution),),
}


def charts_of(solution: Solution, kind: str, good: str | None = None) -> list[Chart]:
    if kind not in KINDS:
        raise InputError(unknown("chart", kind, KINDS))
    return [draw(solution, good=facts.known_good(solution, good)) for draw in KINDS[kind]]


def main(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    """The one chart to show first: the policy, or its effect on each good, or else the market as it is."""
    if not facts.has_policy(solution):
        market = deliveries(solution, most, good=good)
        return market if market.spec["data"] else supplies(solution, most, good=good)
    if good is None and facts.goods(solution) and (effects := goods(solution, most)).spec["data"]:
        return effects
    chart = policy(solution, most, good=good)
    return chart if chart.spec["data"] else market_prices(solution, most, good=good)
