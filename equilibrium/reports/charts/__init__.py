"""Charts of a solution. Each function returns a `Chart`: a title, a note, a figure and the data behind it.

One that takes a `good` shows the most affected by default. A chart with nothing to show has no traces, and
says why.
"""

from equilibrium.reports.charts.flows import flow_matrix, sankey
from equilibrium.reports.charts.gaps import calibration
from equilibrium.reports.charts.instruments import policy, subsidies, taxes
from equilibrium.reports.charts.kinds import main
from equilibrium.reports.charts.limits import groups, quotas
from equilibrium.reports.charts.maps import MAP_VIEWS, flow_map, has_map
from equilibrium.reports.charts.prices import goods, market_prices, source_prices
from equilibrium.reports.charts.processes import processing
from equilibrium.reports.charts.quantities import deliveries, supplies
from equilibrium.reports.charts.welfare import winners

__all__ = [
    "MAP_VIEWS", "calibration", "deliveries", "flow_map", "flow_matrix", "goods", "groups", "has_map", "main",
    "market_prices", "policy", "processing", "quotas", "sankey", "source_prices", "subsidies", "supplies",
    "taxes", "winners",
]  # fmt: skip
