"""Scaling: the prices and quantities that count as large at each node, so that units do not matter."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from equilibrium.market.standard_form import Iterate, StandardForm
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA
from solvers.arrays import Array, Indices

SAMPLE = 1000
SPAN = 30  # How far a size may stray from what is traded.
IDLE = 1e-7  # A hub that turns over less than this share of its guessed size has no size of its own yet.


class GoodScales(NamedTuple):
    """The price and the quantity of each good, and the size of each curve, as the scenario suggests them."""

    price: Array
    size: Array
    curve_size: Array


_KNOWN: WeakKeyDictionary[Economy, GoodScales] = WeakKeyDictionary()


def good_scales(economy: Economy) -> GoodScales:
    if economy not in _KNOWN:
        with np.errstate(divide="ignore", invalid="ignore"):
            _KNOWN[economy] = _good_scales(economy)
    return _KNOWN[economy]


def _good_scales(economy: Economy) -> GoodScales:
    curves, routes, good = economy.curves, economy.routes, economy.nodes.good
    goods, of_curve = good.max() + 1, good[economy.curve_node]
    price = typical(goods, of_curve, curves.base_price, curves.intercept)
    if np.isnan(price).any():
        freight = typical(goods, good[routes.origin], routes.cost, routes.tariff)
        price = _filled(_through_recipes(economy, price, prices=True), freight, 1.0)

    along_line = np.maximum(np.abs(curves.intercept), price[of_curve]) / curves.slope / 3
    curve_size = np.where(curves.calibrated | curves.fixed, curves.base_quantity, along_line)
    curve_size[: len(economy.supply)] = np.where(
        economy.capacity > 0, np.minimum(curve_size[: len(economy.supply)], economy.capacity), np.inf
    )
    size = typical(goods, of_curve, curve_size)
    if np.isnan(size).any():
        of_route = good[routes.origin]
        along_route = price[of_route] / (routes.slope + routes.attachment)
        shipped = typical(goods, of_route, routes.capacity, routes.min_flow, along_route)
        size = _through_recipes(economy, _filled(_through_recipes(economy, size), shipped))
        size = _filled(size, typical(1, good, size * price) / price, 1.0)
    return GoodScales(price, size, curve_size)


def _through_recipes(economy: Economy, known: Array, prices: bool = False) -> Array:
    """Fill in a good from the processes that use or make it: their turnover, or their likely level."""
    processes, recipes = economy.processes, economy.processes.recipes.tocoo()
    good, amount = economy.nodes.good[recipes.col], np.abs(recipes.data)
    while np.isnan(known).any() and recipes.nnz:
        level = np.full(len(processes), np.nan)
        if prices:
            np.fmax.at(level, recipes.row, amount * known[good])
            found = np.fmax(level, np.abs(processes.cost))[recipes.row] / amount
        else:
            np.fmin.at(level, recipes.row, known[good] / amount)
            found = level[recipes.row] * amount
        more = _filled(known, typical(len(known), good, found))
        if np.array_equal(more, known, equal_nan=True):
            break
        known = more
    return known


def typical(goods: int, good: Indices, *candidates: Array) -> Array:
    """Each good's median of the finite, non-zero sizes in the first candidate that has any, or else NaN."""
    found = np.full(goods, np.nan)
    for values in candidates:
        sizes = np.abs(values[:: 1 + len(values) // SAMPLE] if goods == 1 else values)
        usable = (sizes > 0) & (sizes < np.inf)
        sizes = sizes[usable]
        if not len(sizes):
            continue
        if goods == 1:
            sizes.sort()
            return sizes[len(sizes) // 2 :][:1]
        count = np.bincount(good[usable], minlength=goods)
        middle = np.minimum(count.cumsum() - (count + 1) // 2, len(sizes) - 1)
        found = _filled(found, np.where(count, sizes[np.lexsort([sizes, good[usable]])][middle], np.nan))
    return found


def _filled(values: Array, *fallbacks: Array | float) -> Array:
    for fallback in fallbacks:
        values = np.where(np.isnan(values), fallback, values)
    return values


class Scales(NamedTuple):
    """A price and a quantity for each unknown of the standard form, and a quantity for each curve."""

    prices: Array
    sizes: Array
    curve_sizes: Array

    @classmethod
    def guess(cls, form: StandardForm) -> "Scales":
        economy, limit = form.economy, form.bounds.limit
        goods, good, node = good_scales(economy), economy.nodes.good, economy.curve_node
        own, usual = goods.curve_size, goods.size[good]
        if not (known := (own > 0) & (own < np.inf)).all():
            own = np.where(known, own, np.where((limit != 0) & (limit < np.inf), np.abs(limit), usual[node]))
        prices, sizes = np.zeros((2, form.size))
        nodes, quotas, groups, linked = form.parts
        np.maximum.at(sizes, node, own)
        prices[nodes], sizes[nodes] = goods.price[good], np.where(sizes[nodes] > 0, sizes[nodes], usual)
        if economy.quotas:
            routes = economy.routes.take(np.flatnonzero(economy.routes.quota != NO_QUOTA))
            count, quantity = len(economy.quotas), economy.quotas.quantity
            prices[quotas] = _filled(typical(count, routes.quota, prices[routes.origin]), 1.0)
            shipped = typical(
                count, routes.quota, np.minimum(sizes[routes.origin], sizes[routes.destination])
            )
            sizes[quotas] = np.where(quantity > 0, quantity, _filled(shipped, 1.0))
        if form.bounds.groups:
            weights = form.groups.weights
            sizes[groups] = weights @ own
            prices[groups] = (weights != 0) @ (own * prices[node]) / sizes[groups]
        if system := economy.curves.system:
            prices[linked], sizes[linked] = system.base_price, system.base_quantity
        return cls(prices, sizes, own)

    def near(self, form: StandardForm, iterate: Iterate) -> "Scales":
        """These guesses, corrected where trade has turned out far from them."""
        economy, traded = form.economy, np.abs(iterate.excess_supply)
        curve_sizes = _near(self.curve_sizes, np.where(traded == 0, self.curve_sizes, traded))
        sizes = self.sizes.copy()
        sizes[economy.curve_node] = curve_sizes
        if len(shared := form.shared):
            turnover, guess = form.turnover(iterate)[shared], self.sizes[shared]
            idle = (turnover < IDLE * guess) & (
                np.bincount(economy.curve_node, traded, form.size)[shared] == 0
            )
            sizes[shared] = _near(guess, np.where(idle, guess, turnover))
        if system := economy.curves.system:
            sizes[form.parts[3]] = curve_sizes[system.rows]
        return Scales(np.maximum(np.abs(iterate.prices), self.prices), sizes, curve_sizes)


def _near(guess: Array, traded: Array) -> Array:
    traded = np.maximum(traded, 1e-12 * guess)
    return np.minimum(np.maximum(guess, traded / SPAN), traded * SPAN)
