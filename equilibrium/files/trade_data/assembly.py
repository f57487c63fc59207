"""From countries' accounts and the user's assumptions to the tables of a scenario."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.files.trade_data.accounts import Accounts
from equilibrium.model.errors import InputError
from equilibrium.model.freight import great_circle_km
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.gazetteer import locate
from equilibrium.wording import listing
from solvers.arrays import Array


def scenario_tables(
    accounts: Accounts, settled: Mapping[str, Any], faults: Faults
) -> dict[str, pd.DataFrame]:
    """Every producer is joined to every user, so that a policy can open a route that is idle today."""
    countries = accounts.countries.rename_axis(index="name", columns=None).reset_index()
    sells, buys = (countries[side].to_numpy() > 0 for side in ("production", "use"))
    if not (sells.any() and buys.any()):
        raise InputError("No country both produces and uses this item in this year. Choose another.")
    found = pd.DataFrame(dict(zip(("lat", "lon"), locate(countries["name"]), strict=True)))
    countries = countries.fillna(found)
    freight = settled["freight_fixed"] + settled["freight_per_km"] * _distances(
        countries, sells | buys, faults
    )
    np.fill_diagonal(freight, 0)

    price = countries["price"].fillna(settled.get("price", np.nan)).to_numpy()
    price = countries["price"].fillna(pd.Series(_delivered(price, freight, accounts))).to_numpy()

    def regions(rows: Array, quantity: str, elasticity: float) -> pd.DataFrame:
        curve = {"base_price": price, "base_quantity": countries[quantity], "elasticity": elasticity}
        return countries[["name", "lat", "lon"]].assign(**curve)[rows]

    source, market = np.nonzero(np.outer(sells, buys))
    names = countries["name"].to_numpy()
    routes = pd.DataFrame({"source": names[source], "market": names[market], "cost": freight[source, market]})
    if accounts.flows is not None:
        routes["base_flow"] = np.where(accounts.flows > 0, accounts.flows, np.nan)[source, market]
    return {
        "sources": regions(sells, "production", settled["supply_elasticity"]),
        "markets": regions(buys, "use", -abs(settled["demand_elasticity"])),
        "routes": routes,
    }


def _distances(countries: pd.DataFrame, in_use: Array, faults: Faults) -> Array:
    lat, lon = countries["lat"].to_numpy(), countries["lon"].to_numpy()
    with np.errstate(invalid="ignore"):
        km = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    if (unmatched := in_use & np.isnan(lat + lon)).any():
        typical = float(np.median(km[km > 0])) if (km > 0).any() else 0.0
        faults.warn(
            f"No country was found for {listing(map(quoted, countries['name'][unmatched]), most=40)}, so "
            f"freight there is for a typical {typical:,.0f} km. Write its name or ISO code, or give the "
            "balances lat and lon."
        )
        km[np.isnan(km)] = typical
    return km


def _delivered(price: Array, freight: Array, accounts: Accounts) -> Array:
    """What each net importer pays on average for its imports, freight included. Others keep their price."""
    delivered = price[:, None] + freight
    production, use = (accounts.countries[side].to_numpy() for side in ("production", "use"))
    if (flows := accounts.flows) is None:
        flows = np.outer(np.maximum(production - use, 0), np.maximum(use - production, 0))
    imports = flows * ~np.eye(len(price), dtype=bool)
    arrivals = imports.sum(axis=0)
    buys = (arrivals > 0) & (use > production)
    return np.divide((imports * delivered).sum(axis=0), arrivals, out=price.copy(), where=buys)
