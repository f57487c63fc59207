"""The welfare account by region and good. A source, a market and a hub of one name are one region."""

import numpy as np
import pandas as pd

from equilibrium.market.outcome import Outcome
from equilibrium.model.scenario import Scenario
from equilibrium.results.surplus import Point, surplus, surplus_change
from equilibrium.results.welfare import PARTS, Account, transfers, with_sums
from solvers.arrays import Array, Indices


def by_region(scenario: Scenario, account: Account) -> pd.DataFrame:
    """A row for each (name, good), and a column for each key of `Account.totals`."""
    nodes = scenario.economy.nodes
    _, first, row = np.unique(
        nodes.place * len(scenario.good_names) + nodes.good, return_index=True, return_inverse=True
    )
    return pd.DataFrame(summed(account, row, len(first)), _keys(scenario, first))


def summed(account: Account, row: Indices, rows: int) -> dict[str, np.ndarray]:
    """The parts and their sums, with each node's money in its `row`."""
    with np.errstate(invalid="ignore"):  # One infinite surplus may come while another goes.
        return with_sums({part: np.bincount(row, getattr(account, part), rows) for part in PARTS})


def difference(first: Scenario, before: Outcome, second: Scenario, after: Outcome) -> pd.DataFrame:
    """Like `by_region`, for the second less the first. What one scenario lacks has no trade there."""
    earlier, later = (
        by_region(scenario, transfers(scenario.economy, outcome))
        for scenario, outcome in ((first, before), (second, after))
    )
    regions = earlier.index.union(later.index, sort=False)
    moved = later.reindex(regions, fill_value=0.0) - earlier.reindex(regions, fill_value=0.0)
    parts = {part: moved[part].to_numpy(copy=True) for part in PARTS}
    sides = ("producer_surplus", "source_node"), ("consumer_surplus", "market_node")
    points = Point.of(first.economy, before), Point.of(second.economy, after)
    with np.errstate(invalid="ignore"):
        for (part, nodes), start, end in zip(sides, *points, strict=True):
            old, new = (
                regions.get_indexer(_keys(one, getattr(one.economy, nodes))) for one in (first, second)
            )
            parts[part] += _surplus_gained(start, end, old, new, len(regions))
        return pd.DataFrame(with_sums(parts), regions)


def _surplus_gained(start: Point, end: Point, start_rows: Indices, end_rows: Indices, size: int) -> Array:
    gained: np.ndarray = np.bincount(end_rows, surplus(end), size) - np.bincount(
        start_rows, surplus(start), size
    )
    shared, earlier, later = np.intersect1d(start_rows, end_rows, return_indices=True)
    # A curve that is linked to one which the other side lacks is not the same curve on both.
    whole = _keeps_its_links(start, earlier) & _keeps_its_links(end, later)
    gained[shared[whole]] = surplus_change(start.take(earlier), end.take(later))[whole]
    return gained


def _keeps_its_links(point: Point, rows: Indices) -> np.ndarray:
    if point.curves.cross is None:
        return np.ones(len(rows), bool)
    dropped = ~np.isin(np.arange(len(point.curves)), rows)
    return (abs(point.curves.cross) @ dropped.astype(float) == 0)[rows]


def _keys(scenario: Scenario, at: Indices) -> pd.MultiIndex:
    nodes = scenario.economy.nodes
    levels = [scenario.place_names, scenario.good_names]
    return pd.MultiIndex(levels, [nodes.place[at], nodes.good[at]], names=["name", "good"])
