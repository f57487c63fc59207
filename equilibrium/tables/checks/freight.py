"""Where the routes come from: a table, or the places' coordinates and the freight rates."""

from collections.abc import Mapping

import numpy as np

from equilibrium.model.freight import coordinates, routes_by_distance
from equilibrium.model.schema import Columns
from equilibrium.model.sets import SIDES, Sets, positions
from equilibrium.tables.checks.routes import check_size
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import quoted

NO_ROUTES = (
    "The scenario has no routes. List them in a table called routes, with the columns source, market and "
    "cost; or give every region lat and lon, and put freight_fixed and freight_per_km in the about table."
)
NO_GOOD_IN_COMMON = (
    "No route joins a source and a market of the same good. Spell each good alike in both tables, or add the "
    "hubs, processes and recipes that turn one good into another."
)


def require_coordinates(read: Mapping[str, Rows], sets: Sets) -> None:
    """One row of a place is enough to give them."""
    check_size("Joining every source to every market", len(sets.ends["source"]) * len(sets.ends["market"]))
    tables = ("hubs", *SIDES.values())
    unknown = np.isnan(coordinates(sets, tables, sets.places)[0])
    for name in tables:
        if rows := read.get(name):
            rows.refuse(
                unknown[positions(rows["name"], sets.places)],
                "lat",
                lambda row, rows=rows: (  # type: ignore[misc]
                    f"{quoted(rows['name'][row])} has no coordinates, so its freight cannot be worked out. "
                    "Give its lat and lon, or add a routes table."
                ),
            )


def follow_rates(routes: Columns, sets: Sets, about: Mapping[str, str]) -> bool:
    """Whether these are the very routes that the rates give, as when an editor hands them back unchanged."""
    pairs = len(sets.ends["source"]) * len(sets.ends["market"])
    if set(routes) != {"source", "market", "cost"} or pairs > 100 * len(routes["cost"]):
        return False
    built = routes_by_distance(sets, about)
    return all(np.array_equal(routes[name], built[name]) for name in built)
