"""Routes from coordinates: a fixed charge, and a charge for each kilometre of great circle."""

from collections.abc import Mapping

import numpy as np

from equilibrium.model.schema import FREIGHT, ROUTES, Columns
from solvers.arrays import Array

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(lat: Array, lon: Array, to_lat: Array, to_lon: Array) -> Array:
    lat, lon, to_lat, to_lon = map(np.radians, (lat, lon, to_lat, to_lon))
    haversine = (
        np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def routes_by_distance(sources: Columns, markets: Columns, about: Mapping[str, str]) -> Columns:
    """A route for every pair. A region that supplies itself pays no fixed charge."""
    fixed, per_km = (float(about.get(name, 0)) for name in FREIGHT)
    km = great_circle_km(sources["lat"][:, None], sources["lon"][:, None], markets["lat"], markets["lon"])
    abroad = sources["name"][:, None] != markets["name"]
    source, market = np.indices(km.shape).reshape(2, -1)
    blank = np.broadcast_to(np.nan, km.size)
    given = {"source": source, "market": market, "cost": (fixed * abroad + per_km * km).ravel()}
    return {name: given.get(name, blank) for name in ROUTES.names}
