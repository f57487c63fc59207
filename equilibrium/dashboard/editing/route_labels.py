"""A route's label comes from the labels of its ends, so it holds however the other tables are edited.

An end is the first row of that name among its side's regions, or else a hub. Routes with the same ends are
told apart by their order.
"""

import numpy as np
import pandas as pd

from equilibrium.model.schema import MAX_REGIONS
from solvers.arrays import Indices

_SPAN = 4 * MAX_REGIONS
_HUB = 2 * MAX_REGIONS


def ends(regions: pd.Series, hubs: pd.Series) -> pd.Series:
    """The label of each name that a route may start at, or end at, from the two columns of names."""
    labels = pd.Series([*regions.index, *(hubs.index + _HUB)], [*regions, *hubs], np.int64)
    return labels[~labels.index.duplicated() & labels.index.notna()]


def labelled(routes: pd.DataFrame, starts: pd.Series, finishes: pd.Series) -> pd.DataFrame:
    source, market = (
        labels.to_numpy()[labels.index.get_indexer(routes[side])]
        for side, labels in (("source", starts), ("market", finishes))
    )
    pairs = pd.Series(route_label(source, market))
    order = 0 if pairs.is_unique else pairs.groupby(pairs).cumcount().to_numpy()
    return routes.set_axis(route_label(source, market, order))


def route_label(source: Indices, market: Indices, order: Indices | int = 0) -> Indices:
    return (order * _SPAN + source.astype(np.int64) % _SPAN) * _SPAN + market % _SPAN


def route_parts(label: int) -> tuple[int, int, int]:
    """The two ends and the order."""
    order, pair = divmod(label, _SPAN**2)
    source, market = (end - _SPAN if end >= _SPAN - MAX_REGIONS else end for end in divmod(pair, _SPAN))
    return source, market, order
