"""How far one price can rise above another before trade opens between them.

Freight is never seen, but the rounds reveal it, by the law of one price: a market's price has never exceeded
a source's by more than the freight between them. If the two were in one bloc when the gap was widest, that is
taken as the freight. If they were not, the freight is more: the prior's, or a guess that grows as the search
goes on.
"""

from typing import NamedTuple

import numpy as np

from equilibrium.policy.learning.blocs import alike, common_groups, price_tolerance
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.pattern import USUAL_ELASTICITY, typical_prices
from equilibrium.policy.learning.position import Positions, stride
from solvers.arrays import Array, Indices

FIRST_GUESS, GENTLE_GUESS = 0.22, 0.13  # Of the good's unit of price.
CLEAR = 2.0  # Standard errors, for a gap between noisy prices to count as having changed.
ONWARD = 0.8  # Of its last widening, by which a gap may widen again.
SAME_PLACE = 3.0  # The mean square, in standard errors, of the gap between two reports of one price.
PRICE_ERROR = 0.02  # Of how far a region has moved along its curve since, where its price was not seen.


class Network(NamedTuple):
    """Each region's `node`, and how much more node b's price may rise than node a's before a sells to b."""

    node: Indices
    room: Array


def between_blocs(evidence: Evidence, fit: Fit, positions: Positions) -> Network:
    """Each bloc is a node. Blocs can join, but only the rounds can show that one has split."""
    return _network(evidence, fit, positions, evidence.blocs[-1], evidence.blocs)


def between_prices(evidence: Evidence, fit: Fit, positions: Positions) -> Network | None:
    """Given every price of one good, each price is a node, and the model can foresee a bloc's split."""
    prices = evidence.node_price
    if not (np.isfinite(evidence.price).all() and evidence.closed.all() and len(evidence.goods) == 1):
        return None
    if evidence.noise:
        return _through_noise(evidence) if len(evidence) > 1 and np.isfinite(prices).all() else None
    node = common_groups(np.array([alike(row, price_tolerance(row)) for row in prices]))
    return _network(evidence, fit, positions, node, node[None])


def _through_noise(evidence: Evidence) -> Network:
    """Noise hides the blocs. Freight is the widest gap seen either way, and more if that still widens."""
    variance = (evidence.noise * evidence.price) ** 2 + 1e-300
    sellers, buyers = np.flatnonzero(evidence.sign < 0), np.flatnonzero(evidence.sign > 0)
    node = _one_place(evidence.node_price, variance, sellers, buyers)
    weight = np.array([np.bincount(node, row) for row in 1 / variance])
    prices = np.array([np.bincount(node, row) for row in evidence.node_price / variance]) / weight
    gaps, blur = (
        prices[:, None] - prices[:, :, None],
        CLEAR * np.sqrt(1 / weight[-1] + 1 / weight[-1, :, None]),
    )
    spare = np.maximum(np.abs(gaps).max(axis=0) - gaps[-1] - blur, 0.0)
    widening = np.maximum(gaps[-1] - gaps[-2] - blur, 0.0)
    room, ends = np.full(spare.shape, np.inf), np.ix_(node[sellers], node[buyers])
    room[ends] = (spare + ONWARD * widening)[ends]
    np.fill_diagonal(room, np.inf)
    return Network(node, room)


def _one_place(prices: Array, variance: Array, sellers: Indices, buyers: Indices) -> Indices:
    """Number the nodes. A seller and a buyer share one if their prices agree, and best with each other."""
    gaps = prices[:, None, buyers] - prices[:, sellers, None]
    apart = (gaps**2 / (variance[:, None, buyers] + variance[:, sellers, None])).mean(axis=0)
    nearest = apart.argmin(axis=1)
    paired = (apart.argmin(axis=0)[nearest] == np.arange(len(sellers))) & (apart.min(axis=1) < SAME_PLACE)
    node = np.arange(prices.shape[1])
    node[buyers[nearest[paired]]] = sellers[paired]
    return np.unique(node, return_inverse=True)[1]


def _network(evidence: Evidence, fit: Fit, positions: Positions, node: Indices, history: Indices) -> Network:
    room = np.full((node.max() + 1,) * 2, np.inf)
    if len(room) > len(evidence.goods):
        # Regions on one side that share one price history are alike: one stands for all.
        group = common_groups(np.vstack([history, evidence.sign > 0]))
        leaders = np.arange(len(node)) if evidence.assumed.prior else np.unique(group, return_index=True)[1]
        sellers, buyers = leaders[evidence.sign[leaders] < 0], leaders[evidence.sign[leaders] > 0]
        np.minimum.at(
            room, np.ix_(node[sellers], node[buyers]), _room(evidence, fit, positions, sellers, buyers)
        )
        np.fill_diagonal(room, np.inf)
    return Network(node, room)


def _room(evidence: Evidence, fit: Fit, positions: Positions, sellers: Indices, buyers: Indices) -> Array:
    """The freight from each seller to each buyer, less the gap between their prices now."""

    def pairs(by_round: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return by_round[..., sellers, None], by_round[..., None, buyers]

    def gap(prices: Array) -> Array:
        return -np.subtract(*pairs(prices))

    seen, unit = np.isfinite(evidence.node_price).all(axis=0), fit.price[buyers]
    unit = np.fmin(unit, typical_prices(evidence)[buyers] / USUAL_ELASTICITY)
    margin = gap(positions.price - positions.price[-1])
    travelled = np.abs(positions.push - positions.push[-1])
    error = np.add(
        *pairs(
            np.where(
                seen, 1e-8 * fit.price + evidence.noise * np.abs(evidence.price[-1]), PRICE_ERROR * travelled
            )
        )
    )
    may_be_widest = margin + error >= (margin - error).max(axis=0)
    revealed = np.where(np.equal(*pairs(evidence.blocs)) & may_be_widest, margin, -np.inf).max(axis=0)
    widest = margin.max(axis=0)
    guess = np.maximum(
        (GENTLE_GUESS if evidence.assumed.gentle else FIRST_GUESS) * unit, stride(widest - margin[0], unit)
    )
    gap_now = gap(evidence.node_price[-1])
    if prior := evidence.assumed.prior:
        believed = prior.freight[np.ix_(sellers, buyers - len(prior.freight))]
        believed = believed - np.where(np.isnan(gap_now), gap(prior.node_price) - margin[0], gap_now)
        guess = np.where(believed > widest, believed - widest, guess / 2)
    room = np.where(np.isfinite(revealed), np.maximum(revealed, 0.0), widest + guess)
    if len(evidence) > 1:  # A route that the last step should have opened, and did not, was misjudged.
        apart = np.not_equal(*pairs(evidence.blocs[-3:])).all(axis=0)
        room = np.where(apart, np.maximum(room, -1.5 * margin[-2]), room)
    # No freight is negative.
    return np.where(np.equal(*pairs(evidence.good)), np.fmax(room, -gap_now), np.inf)
