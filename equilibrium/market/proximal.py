"""The proximal method of multipliers for a spatial market: Rockafellar, Math. Oper. Res. 1 (1976)."""

import os
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from equilibrium.market.balance import Subproblem
from equilibrium.market.regions import Levers, Regions
from equilibrium.market.scales import guess_scales
from equilibrium.market.shortlist import Shortlist
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices

P = lambda k, v: float(os.environ.get(k, v))
COLD, WARM, LEAST, CUT, ETA, DRAG = (
    P("COLD", 0.03),
    P("WARM", 1e-3),
    P("LEAST", 1e-8),
    P("CUT", 5),
    P("ETA", 0.3),
    P("DRAG", 1),
)
TRACE = os.environ.get("TR")


class Trade(NamedTuple):
    """The traders' prices and the offers of all regions, and the flows on the routes in `used`."""

    prices: Array
    offer: Array
    used: Indices
    flow: Array
    steps: int = 0


def proximal_trades(economy: Economy, levers: Levers, start: Trade | None) -> Iterator[Trade]:
    curves, sources = economy.curves, len(economy.supply)
    price, sizes = guess_scales(economy, levers)
    shortlist = Shortlist(economy)
    trade = start or Trade(np.full(len(sizes), price), curves.sign * sizes, np.empty(0, np.intp), np.empty(0))
    sigma = WARM if start else COLD
    while True:
        rows = shortlist.choose(trade.prices, trade.used)
        routes = economy.routes.take(rows)
        flow = np.zeros(len(rows))
        flow[np.searchsorted(rows, trade.used)] = trade.flow
        hold = sigma * price / np.minimum(sizes[routes.source], sizes[sources:][routes.market])
        give = 1 / np.maximum((1 + routes.tariff_rate) * routes.slope, hold)
        margin = trade.prices[sources:][routes.market] - routes.delivered_price(trade.prices, flow)
        regions = Regions(curves, levers, trade.offer, sizes / (sigma * price), trade.prices)
        problem = Subproblem(
            regions, routes, flow + margin * give, give, DRAG * sigma * sizes / price, sources
        )
        balance = problem.solve(sizes * max(ETA * sigma, 1e-12))
        idle = balance.offer == 0
        used = np.flatnonzero((balance.flow > 0) & ~idle[routes.source] & ~idle[sources:][routes.market])
        if TRACE:
            print(f"sigma {sigma:.1e} rows {len(rows)} used {len(used)} steps {balance.steps}")
        trade = Trade(
            trade.prices + balance.shift,
            balance.offer,
            rows[used],
            balance.flow[used],
            trade.steps + balance.steps,
        )
        yield trade
        sigma = (
            max(sigma / (100 if balance.steps <= 1 else 20 if balance.steps <= 3 else CUT), LEAST)
            if balance.settled
            else min(sigma * 3, 1)
        )
