"""Where a true equilibrium is unlikely to be the answer to the user's question."""

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices, Mask

# A price, tax or subsidy of more than this many times its reference price is far outside the data.
MANY = 4
# A charge of this many times any price quoted for its good can only stand for a closed route.
PROHIBITIVE = 10
NINES = 10.0 ** np.arange(3, 16) - 1


def reference_prices(economy: Economy, baseline: Outcome) -> Array:
    """Each curve's base price, or else its baseline price, and at least its good's median. NaN if none."""
    curves = economy.curves
    fetched = np.abs(baseline.node_price[economy.curve_node])
    own = np.where(np.isnan(curves.base_price), fetched, curves.base_price)
    own = np.where((own > 0) & (own < np.inf), own, np.nan)
    good = economy.nodes.good[economy.curve_node]
    for each in np.unique(good[~np.isnan(own)]):
        rows = good == each
        own[rows] = np.fmax(own[rows], np.nanmedian(own[rows]))
    return own


def negative_prices(economy: Economy, outcome: Outcome, references: Array) -> Indices:
    """The nodes where goods change hands, and a curve's price or a hub's is below 0 by more than rounding."""
    price = np.concatenate([outcome.supply_price + outcome.source_rent, outcome.demand_price])
    trading = np.concatenate([outcome.supply, outcome.demand]) > 0
    dust = 1e-7 * np.nan_to_num(references)
    found = economy.curve_node[trading & (price < -dust)]
    if not len(economy.processes):
        return np.unique(found)
    made = economy.processes.recipes.maximum(0).T @ outcome.level > 0
    hub_dust = 1e-7 * np.abs(outcome.node_price[made]).max(initial=0.0)
    return np.union1d(found, np.flatnonzero(made & (outcome.node_price < -hub_dust)))


def can_glut(economy: Economy) -> Mask:
    """The nodes whose good may be made whatever it fetches: as a by-product, or in a fixed quantity."""
    recipes, good = economy.processes.recipes, economy.nodes.good
    process = np.repeat(np.arange(recipes.shape[0]), np.diff(recipes.indptr))
    outputs = recipes.data > 0
    joint = outputs & (np.bincount(process, outputs)[process] > 1)
    return np.isin(
        good, good[np.concatenate([recipes.indices[joint], economy.source_node[economy.supply.fixed]])]
    )


def prohibitive(economy: Economy, charges: Array, rows: Indices) -> Indices:
    """Those of the routes `rows` whose charge, such as 1e9 or 9999, looks like a code for closed."""
    curves, good = economy.curves, economy.nodes.good
    quoted = np.nan_to_num(np.fmax(curves.base_price, np.abs(curves.intercept)))
    highest, valued = np.zeros((2, good.max() + 1))
    np.maximum.at(highest, good[economy.curve_node], quoted)
    np.maximum.at(valued, good[economy.market_node], quoted[len(economy.supply) :])
    if not valued.all() and (charges > 0).any():  # With no buyer's price to go by, other routes must serve.
        highest = np.where(
            valued > 0, highest, np.maximum(highest, 100 * np.quantile(charges[charges > 0], 0.25))
        )
    charge, price = charges[rows], highest[good[economy.routes.origin[rows]]]
    return rows[charge > price * np.where(np.isin(charge, NINES), 1, PROHIBITIVE)]


def base_gaps(economy: Economy, baseline: Outcome) -> tuple[Array, Array]:
    """The shares by which each baseline price and quantity miss its base ones. NaN if it has none."""
    curves = economy.curves
    price = baseline.price
    quantity = np.concatenate([baseline.supply, baseline.demand])
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.abs(np.array([price / curves.base_price, quantity / curves.base_quantity]) - 1)
    gaps[~np.isfinite(gaps)] = np.nan
    return gaps[0], gaps[1]


def misplaced_trade(economy: Economy, baseline: Outcome, observed: Array) -> float:
    """The share of observed flows that the baseline does not carry, for the good where that is largest.

    Home sales count apart, since they would hide the trade between regions.
    """
    nodes, routes = economy.nodes, economy.routes
    kind = 2 * nodes.good[routes.origin] + (nodes.place[routes.origin] == nodes.place[routes.destination])
    missing = np.maximum(observed - baseline.flow_on_all(len(observed)), 0.0)
    total = np.bincount(kind, observed)
    return float((np.bincount(kind, missing)[total > 0] / total[total > 0]).max(initial=0.0))
