"""Marshallian surplus, and its change as a line integral over prices (Hotelling, Econometrica 6, 1938).

A producer's surplus changes by ∫ s(p)·dp and a consumer's by −∫ d(q)·dq. Unless cross effects are symmetric
the integral depends on the path, and ours is the straight line between the two sets of prices.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import SUPPLY, Curves
from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices, Mask

GAUSS_POINTS = 64


class Point(NamedTuple):
    """Where one side of the market stands on its curves. A capacity's `rent` is earned on top of `price`."""

    curves: Curves
    quantity: Array
    price: Array
    rent: Array

    @classmethod
    def of(cls, economy: Economy, outcome: Outcome) -> tuple["Point", "Point"]:
        """The sources' and the markets'."""
        return (
            cls(economy.supply, outcome.supply, outcome.supply_price, outcome.source_rent),
            cls(economy.demand, outcome.demand, outcome.demand_price, np.zeros(len(outcome.demand))),
        )

    @property
    def value(self) -> Array:
        """What producers keep or consumers pay, which is 0 for nothing even at an infinite price."""
        return self.quantity * np.where(self.quantity == 0, 0.0, self.price + self.rent)

    def take(self, rows: Indices) -> "Point":
        return Point(self.curves.take(rows), *(column[rows] for column in self[1:]))


def surplus(point: Point) -> Array:
    """It is infinite for fixed demand, and for isoelastic demand with an elasticity up to 1."""
    curves, quantity = point.curves, point.quantity
    area = curves.area(np.zeros(len(curves)), quantity)
    if curves.system:
        area[curves.system.rows] = _area_along_ray(point.take(curves.system.rows))
    fixed_area = np.where((curves.sign == SUPPLY) | (quantity == 0), 0.0, np.inf)
    return curves.sign * (point.value - np.where(curves.fixed, fixed_area, area)) + 0.0


def surplus_below_zero(point: Point) -> Array:
    """Return the part of each source's surplus that lies below a price of 0.

    A straight supply curve with an elasticity under 1 offers something even for nothing, and so gives its
    first units a negative cost. That cancels along one curve, but not when the curve shifts.
    """
    curves, none = point.curves, np.zeros(len(point.curves))
    starts_below = ~curves.fixed & (curves.price(none) < 0)
    offered_free = np.where(curves.flat, np.inf, curves.quantity(none))
    free = np.where(starts_below, np.minimum(offered_free, point.quantity), 0.0)
    return np.where(starts_below, -curves.area(none, free), 0.0)


def surplus_change(before: Point, after: Point) -> Array:
    """An infinite surplus has a finite change along its curve, and none (NaN) if the curve has moved."""
    curves = before.curves
    area = np.where(curves.fixed, 0.0, curves.area(before.quantity, after.quantity))
    along = curves.sign * (after.value - before.value - area) + 0.0
    if curves.system:
        rows = curves.system.rows
        along[rows] = _line_integral(before.take(rows), after.take(rows))
    if after.curves is curves:
        return along
    with np.errstate(invalid="ignore"):
        return np.where(same_curves(curves, after.curves), along, surplus(after) - surplus(before))


def depends_on_path(curves: Curves) -> bool:
    """Whether ∂qᵢ/∂pⱼ ≠ ∂qⱼ/∂pᵢ at the base prices, as it is elsewhere if a linked curve bends."""
    if not (system := curves.system):
        return False
    slopes = system.jacobian(system.base_price)
    uneven = abs(slopes - slopes.T) - 1e-6 * abs(slopes)
    return bool(system.isoelastic.any() or uneven.max() > 0)


def _line_integral(before: Point, after: Point) -> Array:
    curves = before.curves
    with np.errstate(invalid="ignore"):
        step = after.price - before.price
        mean = (before.quantity + after.quantity) / 2
        if not curves.straight:
            points, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
            mean = weights / 2 @ [curves.quantity(before.price + share * step) for share in (points + 1) / 2]
        return curves.sign * mean * step + after.rent * after.quantity - before.rent * before.quantity


def _area_along_ray(point: Point) -> Array:
    """∫ p·dq as linked quantities grow from 0 in proportion. It is exact where they have one shape."""
    halfway = point.curves.price(point.quantity / 2)
    with np.errstate(divide="ignore", invalid="ignore"):
        power = np.log2(point.price / halfway)
        curved = np.where(power > 1e-9 - 1, point.price / (1 + power), np.inf)
        mean = np.where(point.curves.shape == "isoelastic", curved, halfway)
        return np.where(point.quantity == 0, 0.0, mean * point.quantity)


def same_curves(first: Curves, second: Curves) -> Mask:
    """Where neither a curve nor any that is linked to it has moved."""
    same = first.shape == second.shape
    for name in ("intercept", "slope", "base_price", "base_quantity", "elasticity"):
        a, b = getattr(first, name), getattr(second, name)
        same &= (a == b) | (np.isnan(a) & np.isnan(b))
    links = [cross for cross in (first.cross, second.cross) if cross is not None]
    if not links:
        return same
    same[(links[0] - links[1] if len(links) == 2 else links[0]).nonzero()[0]] = False
    system = connected_components(abs(links[0]) + abs(links[-1]), directed=False)[1]
    return ~np.isin(system, system[~same])
