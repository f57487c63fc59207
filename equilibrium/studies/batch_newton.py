"""The primal-dual active-set method, on many draws of one small market at once.

Hintermüller, Ito and Kunisch, SIAM J. Optim. 13 (2002). From a nearby answer, each step frees the routes that
are inside their bounds or would gain by leaving one, and solves  (A D Bᵀ + curves' response) Δπ = −excess
for the prices. D is one over a route's slope, or a proximal weight on a flat one. There is no line search: a
draw counts as solved only once its conditions hold, and the general solver takes any other.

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

TOLERANCE = 1e-10  # As a share of a node's own price or trade.
MOST_STEPS = 16
PROXIMAL = 1e-4  # The slope lent to a flat route, in relative terms.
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

        self._markup, self._kept = 1 + figure("tariff_rate"), 1 - figure("loss")
        self._cost = self._markup * figure("cost") + figure("tariff") + figure("margin")
        self._slope = self._markup * figure("slope")
        self._lower, self._upper = figure("min_flow"), figure("capacity")

    def solve(self, instruments: Instruments, start: Outcome) -> Equilibria:
        count = self._shape[0]
        traded = np.concatenate([start.supply, start.demand])
        sizes = np.where(traded > 0, traded, np.median(traded[traded > 0]))
        ends = np.minimum(sizes[self._origin], sizes[self._destination])
        weight = 1 / np.maximum(self._slope, PROXIMAL * self._prices[self._destination] / ends)
        prices = np.tile(start.node_price, (count, 1))
        flows = np.clip(np.tile(start.flow_on_all(len(ends)), (count, 1)), self._lower, self._upper)

        solved, live = np.zeros(count, bool), np.arange(count)
        for step in range(MOST_STEPS + 1):
            amount, response = self._excess_supply(prices, instruments)
            at, flow = prices[live], flows[live]
            markup, kept, cost, slope, lower, upper, give = (
                figure[live] if figure.ndim > 1 else figure
                for figure in (
                    self._markup,
                    self._kept,
                    self._cost,
                    self._slope,
                    self._lower,
                    self._upper,
                    weight,
                )
            )
            profit = (
                kept * at.take(self._destination, 1) - markup * at.take(self._origin, 1) - cost - slope * flow
            )
            above, below = flow > lower, flow < upper
            # The first step keeps the start's routes, and so predicts the prices by which to choose others.
            free = (above | (profit > 0)) & (below | (profit < 0)) if step else above & below
            draw, route = np.nonzero(free | (flow > 0))
            figures: tuple[np.ndarray, ...] = (markup, kept, lower, upper, give, profit, flow, free)
            markup, kept, lower, upper, give, profit, flow, free = (
                figure[draw, route] if figure.ndim > 1 else figure[route] for figure in figures
            )
            network = _Network(draw, self._origin[route], self._destination[route], kept, at.shape)

            trade = np.abs(amount[live])
            unbalanced = ~(np.abs(amount[live] - network.shipped(flow)) <= TOLERANCE * trade)
            scale = np.maximum(np.abs(at), 0.01 * self._prices)[draw, network.destination]
            unsettled = np.bincount(draw, free & ~(np.abs(profit) <= TOLERANCE * scale), len(live))
            done = ~unbalanced.any(axis=1) & (unsettled == 0) & (step > 0)
            solved[live[done]] = True
            if done.all() or step == MOST_STEPS:
                break

            give = give * free
            excess = amount[live] - network.shipped(flow + give * profit)
            # Undamped, a few regions that are held at their targets and trade only together would leap.
            drag = (1e-11 * sizes + DAMPING * (step > 0) * np.minimum(np.abs(excess), sizes)) / self._prices
            move = network.newton_step(give, markup, response[live] + drag, excess, self._sources, ~done)
            gain = kept * move[draw, network.destination] - markup * move[draw, network.origin]
            going = ~done[draw]
            flows[live[draw[going]], route[going]] = np.clip(flow + give * (profit + gain), lower, upper)[
                going
            ]
            prices[live] += move
            live = live[~done]
        return self._equilibria(solved, prices, flows, amount, response, instruments, sizes)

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

        draw, route = np.nonzero(flows > self._lower + DEGENERATE * sizes[self._destination])
        room = np.broadcast_to(self._upper, flows.shape)[draw, route] - flows[draw, route]
        inside = room > DEGENERATE * sizes[self._destination[route]]
        ends = [(draw * len(sizes) + end[route])[inside] for end in (self._origin, self._destination)]
        links = sparse.coo_array((np.ones(len(ends[0])), ends), (prices.size, prices.size))
        bloc = connected_components(links, directed=False)[1]
        responds = (response > 0) & (np.minimum(np.abs(amount - limit), quantity) > DEGENERATE * sizes)
        pinned = (np.bincount(bloc, responds.ravel()) > 0)[bloc].reshape(self._shape)
        unique = (pinned | (policy == low)).all(axis=1) & np.isfinite(price).all(axis=1)
        return Equilibria(solved & unique, price + policy, quantity, price, policy, flows)


class _Network(NamedTuple):
    """The routes that matter in each draw, of which the share `kept` arrives. `shape` is draws by nodes."""

    draw: Indices
    origin: Indices
    destination: Indices
    kept: Array
    shape: tuple[int, ...]

    def shipped(self, flow: Array) -> Array:
        """What leaves each node, less what arrives."""
        return self._at(self.origin, flow) - self._at(self.destination, self.kept * flow)

    def newton_step(
        self, give: Array, markup: Array, own: Array, excess: Array, sources: int, wanted: Mask
    ) -> Array:
        """Each side's block is diagonal, so only the Schur complement on the smaller side is solved."""
        count, nodes = self.shape
        diagonal = (
            own + self._at(self.origin, give * markup) + self._at(self.destination, give * self.kept**2)
        )
        cell = (self.draw * sources + self.origin) * (nodes - sources) + self.destination - sources
        by_source, by_market = (
            np.bincount(cell, weights, count * sources * (nodes - sources)).reshape(count, sources, -1)
            for weights in (give * self.kept, give * self.kept * markup)
        )
        sides = [(slice(sources), by_source), (slice(sources, None), by_market.transpose(0, 2, 1))]
        (small, upper), (large, lower) = sides if 2 * sources <= nodes else sides[::-1]
        scaled = upper / diagonal[:, np.newaxis, large]
        schur = -(scaled @ lower)
        np.einsum("dii->di", schur)[:] += diagonal[:, small]
        right = -excess[:, small, np.newaxis] - scaled @ excess[:, large, np.newaxis]
        move = np.zeros(self.shape)
        # A matrix that is dominant by columns is never singular, unless rounding or overflow has spoilt it.
        wanted = wanted & np.isfinite(schur).all(axis=(1, 2))
        move[wanted, small] = _solve_each(schur[wanted], right[wanted])[..., 0]
        move[:, large] = ((lower @ move[:, small, np.newaxis])[..., 0] - excess[:, large]) / diagonal[
            :, large
        ]
        return np.where(wanted[:, np.newaxis], move, 0.0)

    def _at(self, node: Indices, values: Array) -> Array:
        count, nodes = self.shape
        return (
            np.bincount(self.draw * nodes + node, values, count * nodes)
            .astype(float, copy=False)
            .reshape(self.shape)
        )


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
