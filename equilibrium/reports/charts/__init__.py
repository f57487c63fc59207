"""Charts of a solution. Each function returns a `Chart`: a title, a note, a figure and the data behind it."""

from equilibrium.reports.charts.flows import flow_matrix, sankey
from equilibrium.reports.charts.gaps import calibration
from equilibrium.reports.charts.instruments import subsidies, taxes
from equilibrium.reports.charts.maps import MAP_VIEWS, flow_map, has_map
from equilibrium.reports.charts.prices import market_prices, source_prices
from equilibrium.reports.charts.quantities import deliveries, supplies
from equilibrium.reports.charts.welfare import winners

__all__ = [
    "MAP_VIEWS",
    "calibration",
    "deliveries",
    "flow_map",
    "flow_matrix",
    "has_map",
    "market_prices",
    "sankey",
    "source_prices",
    "subsidies",
    "supplies",
    "taxes",
    "winners",
]
