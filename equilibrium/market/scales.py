"""The price and the quantities that count as large in a market, so that its units do not matter."""

from typing import NamedTuple

import numpy as np

from equilibrium.market.regions import Levers
from equilibrium.model.economy import Economy
from solvers.arrays import Array

SAMPLE = 1000


class Scales(NamedTuple):
    price: float
    sizes: Array


def typical(*candidates: Array) -> float:
    """The median size of the finite, non-zero entries in the first candidate that has any, or else 1."""
    for values in candidates:
        sizes = np.abs(values[:: 1 + len(values) // SAMPLE])
        sizes = np.sort(sizes[np.isfinite(sizes) & (sizes > 0)])
        if len(sizes):
            return float(sizes[len(sizes) // 2])
    return 1.0


def guess_scales(economy: Economy, levers: Levers) -> Scales:
    curves, routes, sources = economy.curves, economy.routes, len(economy.supply)
    quoted = np.where(curves.calibrated, curves.base_price, curves.intercept)
    price = typical(curves.base_price, quoted, routes.cost, routes.tariff, levers.low)
    with np.errstate(divide="ignore", invalid="ignore"):
        reach = np.maximum(np.abs(quoted), price) / curves.slope / 3
        sizes = np.where(curves.calibrated, curves.base_quantity, reach)
        known = np.isfinite(sizes)
        if not known.all():
            aims = np.abs(levers.limit)
            sizes = np.where(known, sizes, np.where(aims > 0, aims, np.inf))
            fallback = typical(sizes, routes.capacity, price / routes.slope)
            sizes = np.where(np.isfinite(sizes), sizes, fallback)
    return Scales(price, sizes)
