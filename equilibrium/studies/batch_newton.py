"""The primal-dual active-set method, on many draws of one small market at once.

Hintermüller, Ito and Kunisch, SIAM J. Optim. 13 (2002). From a nearby answer, each step frees the routes that
are inside their bounds or would gain by leaving one, and solves  (A D Bᵀ + curves' response) Δπ = −excess
for the prices. D is one over a route's slope or over a larger proximal weight, which shrinks with the largest
profit still to be had, as in Levenberg and Marquardt's method. There is no line search: a draw counts as
solved only once its conditions hold, and the general solver takes any other.

Every operation keeps the draws apart, so that no bit of an answer depends on the other draws in its batch.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.studies.shocks.model import Columns
from solvers.arrays import Array, Indices, Mask

TOLERANCE = 1e-9  # As a share of a node's own price or trade.
MOST_STEPS = 50
FLATTEST = 1e-6  # The slope lent to a flat route, in relative terms.
PROXIMAL = 1.5
DAMPING = 0.05
DEGENERATE = 1e-7  # A flow or a slack under this share of its size does not pin a price.


class Instruments(NamedTuple):
    """A curve's tax or subsidy is the least from `low` to `high` that holds its net supply to `limit`."""

    low: Array
    high: Array
    limit: Array


class Equilibria(NamedTuple):
    """A row to a draw. Only the rows that are `solved` hold an equilibrium."""

    solved: Mask
    node_price: Array
    quantity: Array
    price: Array
    policy: Array
    flow: Array

    @classmethod
    def repeated(cls, outcome: Outcome, routes: int, count: int) -> "Equilibria":
        """Return one equilibrium as that of `count` draws."""
        figures = (
            outcome.node_price, np.concatenate([outcome.supply, outcome.demand]), outcome.price,
            outcome.policy, outcome.flow_on_all(routes),
        )  # fmt: skip
        return cls(np.ones(count, bool), *(np.broadcast_to(row, (count, len(row))) for row in figures))

    def only(self, draws: Mask) -> "Equilibria":
        """Return these equilibria with zeros for every other draw."""
        if draws.all():
            return self
        return Equilibria(draws, *(np.where(draws[:, np.newaxis], figures, 0.0) for figures in self[1:]))


class _Routes(NamedTuple):
    """The profit on a unit is  kept·π_to − markup·π_from − cost − slope·flow."""

    markup: Array
    kept: Array
    cost: Array
    slope: Array
    lower: Array
    upper: Array


class Markets:
    """`count` draws of a market with no hubs, whose nodes are its curves. `curves` has each draw's in turn.

    `prices` are the usual ones, and `columns` the routes' figures that differ from the economy's.
    """

    def __init__(self, economy: Economy, columns: Columns, curves: Curves, prices: Array) -> None:
        routes = economy.routes
        self._origin, self._destination, self._sources = (
            routes.origin,
            routes.destination,
            len(economy.supply),
        )
        self._curves, self._prices = curves, prices
        self._shape = len(curves) // len(prices), len(prices)
        self._sign = np.broadcast_to(curves.sign, len(curves)).reshape(self._shape)

        def figure(name: str) -> Array:
            return columns.get(f"routes.{name}", getattr(routes, name))

        markup = 1 + figure("tariff_rate")
        self._routes = _Routes(
            markup, 1 - figure("loss"), markup * figure("cost") + figure("tariff") + figure("margin"),
            markup * figure("slope") + figure("attachment"), figure("min_flow"), figure("capacity"),
        )  # fmt: skip
        self._plain = not (figure("tariff_rate").any() or figure("loss").any())

    def solve(self, instruments: Instruments, start: Outcome) -> Equilibria:
        count, routes = self._shape[0], len(self._origin)
        traded = np.concatenate([start.supply, start.demand])
        sizes = np.where(traded > 0, traded, np.median(traded[traded > 0]))
        carried = np.minimum(sizes[self._origin], sizes[self._destination])
        prices, flows = np.tile(start.node_price, (count, 1)), np.empty((count, routes))
        flows[:] = np.clip(start.flow_on_all(routes), self._routes.lower, self._routes.upper)

        solved, live = np.zeros(count, bool), np.arange(count)
        for step in range(MOST_STEPS + 1):
            amount, response = self._excess_supply(prices, instruments)
            at = prices[live]
            # The first step keeps the start's routes, and so predicts the prices by which to choose others.
            working = (flows > 0)[live]
            if step:
                working |= self._pays(at, live)
            draw, route = _nonzero(working)
            cell = live[draw] * routes + route
            markup, kept, cost, slope, lower, upper = (
                figure.take(cell if figure.ndim > 1 else route) for figure in self._routes
            )
            network = _Network.of(draw, self._origin[route], self._destination[route], kept, at.shape)
            flow = flows.take(cell)
            profit = network.gain(at, markup) - cost - slope * flow
            above, below = flow > lower, flow < upper
            free = (above | (profit > 0)) & (below | (profit < 0)) if step else above & below

            scale = np.maximum(np.abs(at), 0.01 * self._prices).take(network.destination)
            breach = np.zeros(len(live))
            np.maximum.at(breach, draw, np.abs(profit) / scale * free)
            balanced = np.abs(amount[live] - network.shipped(flow)) <= TOLERANCE * np.abs(amount[live])
            done = balanced.all(axis=1) & (breach <= TOLERANCE) & (step > 0)
            solved[live[done]] = True
            going = ~done & np.isfinite(breach)
            if not going.any() or step == MOST_STEPS:
                break

            lent = np.maximum(FLATTEST, PROXIMAL * (step > 0) * breach)[draw] * scale / carried[route]
            weight = free / np.maximum(slope, lent)
            excess = amount[live] - network.shipped(flow + weight * profit)
            # Undamped, a few regions that are held at their targets and trade only together would leap.
            held = (response[live] == 0) * DAMPING * (step > 0)
            damping = (1e-11 * sizes + held * np.minimum(np.abs(excess), sizes)) / self._prices
            move = network.newton_step(weight, markup, response[live] + damping, excess, self._sources, going)
            moved = np.minimum(
                np.maximum(flow + weight * (profit + network.gain(move, markup)), lower), upper
            )
            flows.put(cell, np.where(going[draw], moved, flow))
            prices[live] += move
            live = live[going]
        return self._equilibria(solved, prices, flows, amount, response, instruments, sizes)

    def _pays(self, prices: Array, draws: Indices) -> Mask:
        """The routes on which a first unit earns a profit."""
        markup, kept, cost = (figure[draws] if figure.ndim > 1 else figure for figure in self._routes[:3])
        sold, bought = prices.take(self._destination, 1), prices.take(self._origin, 1)
        return (sold - bought if self._plain else kept * sold - markup * bought) > cost

    def _excess_supply(self, prices: Array, instruments: Instruments) -> tuple[Array, Array]:
        """Supply, or minus demand, at the traders' prices, and how fast it rises with them."""

        def under(policy: Array) -> tuple[Array, Array]:
            own = (prices - policy).ravel()
            quantity = self._curves.quantity(own)
            response = self._curves.response(own, quantity)
            return self._sign * quantity.reshape(self._shape), response.reshape(self._shape)

        low, high, limit = instruments
        amount, response = under(low)
        held = amount > limit
        amount, response = np.where(held, limit, amount), np.where(held, 0.0, response)
        if (bounded := held & np.isfinite(high)).any():
            utmost, rate = under(np.where(bounded, high, low))
            missed = bounded & (utmost > limit)
            amount, response = np.where(missed, utmost, amount), np.where(missed, rate, response)
        return amount, response

    def _equilibria(
        self, solved: Mask, prices: Array, flows: Array, amount: Array, response: Array,
        instruments: Instruments, sizes: Array,
    ) -> Equilibria:  # fmt: skip
        """Where regions that are all held trade only together, their policy is not unique."""
        low, high, limit = instruments
        quantity = np.abs(amount)
        price = self._curves.price(quantity.ravel()).reshape(self._shape)
        wedge = np.where(prices - price - low < TOLERANCE * np.abs(prices), low, prices - price)
        policy = np.where(amount < limit, low, np.where(amount > limit, high, np.clip(wedge, low, high)))

        solved = solved & np.isfinite(price).all(axis=1)
        if high is low:
            return Equilibria(solved, price + low, quantity, price, low, flows)

        sliver = DEGENERATE * sizes[self._destination]
        inside = (flows > self._routes.lower + sliver) & (flows < self._routes.upper - sliver)
        draw, route = _nonzero(inside)
        ends = [draw * len(sizes) + end[route] for end in (self._origin, self._destination)]
        links = sparse.coo_array((np.ones(len(ends[0])), ends), (prices.size, prices.size))
        bloc = connected_components(links, directed=False)[1]
        responds = (response > 0) & (np.minimum(np.abs(amount - limit), quantity) > DEGENERATE * sizes)
        pinned = (np.bincount(bloc, responds.ravel()) > 0)[bloc].reshape(self._shape)
        unique = (pinned | (policy == low)).all(axis=1)
        return Equilibria(solved & unique, price + policy, quantity, price, policy, flows)


class _Network(NamedTuple):
    """The routes that matter in each draw, of which the share `kept` arrives.

    `origin` and `destination` are flat positions in an array of `shape`, which is draws by nodes.
    """

    origin: Indices
    destination: Indices
    kept: Array
    shape: tuple[int, ...]

    @classmethod
    def of(
        cls, draw: Indices, origin: Indices, destination: Indices, kept: Array, shape: tuple[int, ...]
    ) -> "_Network":
        return cls(draw * shape[1] + origin, draw * shape[1] + destination, kept, shape)

    def gain(self, prices: Array, markup: Array) -> Array:
        return self.kept * prices.take(self.destination) - markup * prices.take(self.origin)

    def shipped(self, flow: Array) -> Array:
        """What leaves each node, less what arrives."""
        return self._at(self.origin, flow) - self._at(self.destination, self.kept * flow)

    def newton_step(
        self, weight: Array, markup: Array, own: Array, excess: Array, sources: int, wanted: Mask
    ) -> Array:
        """Each side's block is diagonal, so only the Schur complement on the smaller side is solved."""
        count, nodes = self.shape
        both = weight * self.kept
        diagonal = own + self._at(self.origin, weight * markup) + self._at(self.destination, both * self.kept)
        # Each side as its nodes, its end of each route, and the entries of its rows.
        sides = [
            (slice(0, sources), self.origin, both),
            (slice(sources, nodes), self.destination, both * markup),
        ]
        (small, near, upper), (large, far, lower) = sides if 2 * sources <= nodes else sides[::-1]
        upper = upper / diagonal.take(far)
        rows, columns, draw = small.stop - small.start, large.stop - large.start, near // nodes
        row, column = near - draw * nodes - small.start, far - draw * nodes - large.start
        size = count * rows * columns
        left = np.bincount((draw * rows + row) * columns + column, -upper, size).reshape(count, rows, columns)
        right = np.bincount((draw * columns + column) * rows + row, lower, size).reshape(count, columns, rows)
        schur = (left @ right).astype(float, copy=False)
        np.einsum("dii->di", schur)[:] += diagonal[:, small]
        reduced = -(excess + self._at(near, upper * excess.take(far)))[:, small, np.newaxis]
        move = np.zeros(self.shape)
        # A matrix that is dominant by columns is never singular, unless rounding or overflow has spoilt it.
        move[wanted, small] = _solve_each(schur[wanted], reduced[wanted])[..., 0]
        move[:, large] = ((self._at(far, lower * move.take(near)) - excess) / diagonal)[:, large]
        return np.where(wanted[:, np.newaxis], move, 0.0)

    def _at(self, node: Indices, values: Array) -> Array:
        return (
            np.bincount(node, values, self.shape[0] * self.shape[1])
            .astype(float, copy=False)
            .reshape(self.shape)
        )


def _nonzero(chosen: Mask) -> tuple[Indices, Indices]:
    """Like `np.nonzero`, and several times as fast on a matrix."""
    flat = np.flatnonzero(chosen)
    row = flat // chosen.shape[1]
    return row, flat - row * chosen.shape[1]


def _solve_each(matrices: Array, right: Array) -> Array:
    """A singular matrix gives NaN for its own draw alone."""
    try:
        return np.asarray(np.linalg.solve(matrices, right), float)
    except np.linalg.LinAlgError:
        if len(matrices) == 1:
            return np.full(right.shape, np.nan)
        return np.concatenate(
            [_solve_each(matrices[at : at + 1], right[at : at + 1]) for at in range(len(right))]
        )
