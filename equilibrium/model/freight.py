"""Routes from coordinates: a fixed charge, and a charge for each kilometre of great circle."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from equilibrium.model.schema import FREIGHT, Columns
from equilibrium.model.sets import ABSENT, SIDES, Sets, positions
from solvers.arrays import Array, Indices, Mask

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat: Array, lon: Array, to_lat: Array, to_lon: Array) -> Array:
    lat, lon, to_lat, to_lon = map(np.radians, (lat, lon, to_lat, to_lon))
    haversine = (
        np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def coordinates(sets: Sets, tables: Iterable[str], names: Sequence[str]) -> tuple[Array, Array]:
    """The latitude and longitude of each name, from the first row of these tables that has them, or NaN."""
    lat, lon = np.full((2, len(names)), np.nan)
    for table in reversed([sets.tables[name] for name in tables]):
        at = positions(table["name"], names)
        rows = np.flatnonzero((at != ABSENT) & ~np.isnan(table["lat"]))[::-1]
        lat[at[rows]], lon[at[rows]] = table["lat"][rows], table["lon"][rows]
    return lat, lon


def cost_by_distance(sets: Sets, about: Mapping[str, str], source: Indices, market: Indices) -> Array:
    """The freight between these positions among the ends. Home sales pay no fixed charge."""
    fixed, per_km = (float(about.get(name, 0)) for name in FREIGHT)
    (lat, lon), (to_lat, to_lon) = (
        coordinates(sets, ("hubs", SIDES[side], *SIDES.values()), sets.ends[side]) for side in SIDES
    )
    km = great_circle_km(lat[source], lon[source], to_lat[market], to_lon[market])
    return fixed * _abroad(sets, source, market) + per_km * km


def _abroad(sets: Sets, source: Indices, market: Indices) -> Mask:
    starts, ends = (positions(np.array(sets.ends[side], object), sets.places) for side in SIDES)
    return starts[source] != ends[market]


def routes_by_distance(sets: Sets, about: Mapping[str, str]) -> Columns:
    """A route for every pair with a good in common."""
    pairs = np.ix_(*(np.arange(len(sets.ends[side])) for side in SIDES))
    cost = cost_by_distance(sets, about, *pairs)
    joined = _abroad(sets, *pairs) | (sets.hub_of["market"] == ABSENT)  # Trade within a hub needs no route.
    if len(sets.goods) > 1:
        joined &= sets.has("source").astype(np.float32) @ sets.has("market").T.astype(np.float32) > 0
    source, market = map(np.ascontiguousarray, np.nonzero(joined))
    return {"source": source, "market": market, "cost": cost[joined]}
