"""Where the routes come from: a table, or the places' coordinates and the freight rates."""

from collections.abc import Mapping

import numpy as np

from equilibrium.model.content import index_sets
from equilibrium.model.freight import coordinates, routes_by_distance
from equilibrium.model.schema import Columns
from equilibrium.model.sets import ABSENT, SIDES, Sets, positions
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import MOST_OF_A_KIND, Faults, quoted
from equilibrium.tables.gazetteer import locate
from equilibrium.wording import listing

NO_ROUTES = (
    "The scenario has no routes. List them in a table called routes, with the columns source, market and "
    "cost; or give every region lat and lon, and put freight_fixed and freight_per_km in the about table."
)
NO_GOOD_IN_COMMON = (
    "No route joins a source and a market of the same good. Spell each good alike in both tables, or add the "
    "hubs, processes and recipes that turn one good into another."
)


def fill_coordinates(read: Mapping[str, Rows], tables: dict[str, Columns], faults: Faults) -> Sets:
    """Give each place that has no coordinates those of the country of its name. One row of it will do."""
    sets, having = index_sets(tables), [name for name in ("hubs", *SIDES.values()) if name in tables]
    places = np.array(sets.places, object)
    unknown = places[np.isnan(coordinates(sets, having, sets.places)[0])]
    if not len(unknown):
        return sets
    points = dict(zip(("lat", "lon"), locate(unknown), strict=True))
    for name in having:
        rows, at = read[name], positions(read[name]["name"], list(unknown))
        rows.refuse(
            (at != ABSENT) & np.isnan(points["lat"][at]),
            "lat",
            lambda row, rows=rows: (  # type: ignore[misc]
                f"{quoted(rows['name'][row])} has no coordinates, so its freight cannot be worked out. Give "
                "its lat and lon, a country's name or ISO code, or a table of routes with their costs."
            ),
        )
        for column, found in points.items() if (at != ABSENT).any() else ():
            tables[name][column] = np.where(at != ABSENT, found[at], rows[column])
    if len(unmatched := unknown[np.isnan(points["lat"])]) > MOST_OF_A_KIND:
        faults.add(f"No country was found for {listing(map(quoted, unmatched), most=100)}.")
    faults.stop()
    faults.note(
        f"The coordinates of {listing(map(quoted, unknown))} are a point in the country of that name."
    )
    return index_sets(tables)


def follow_rates(routes: Columns, sets: Sets, about: Mapping[str, str]) -> bool:
    """Whether these are the very routes that the rates give, as when an editor hands them back unchanged."""
    pairs = len(sets.ends["source"]) * len(sets.ends["market"])
    if set(routes) != {"source", "market", "cost"} or pairs > 100 * len(routes["cost"]):
        return False
    built = routes_by_distance(sets, about)
    return all(np.array_equal(routes[name], built[name]) for name in built)
