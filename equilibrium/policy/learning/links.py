"""How far one bloc's price can rise above another's before trade opens between them.

Freight is never seen, but the rounds reveal it. A market's price has never exceeded a source's by more
than the freight between them. If the two were in one bloc when the difference was widest, that is taken
as the freight. If they were not, the freight is more, by a guess that grows as the search goes on.
"""

import numpy as np

from equilibrium.policy.learning.blocs import common_groups
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.fit import Fit
from equilibrium.policy.learning.position import Positions, stride
from solvers.arrays import Array

FIRST_GUESS = 0.15  # Of the market's unit of price.
PRICE_ERROR = 0.02  # Of how far a region has moved along its curve since.


def headroom(evidence: Evidence, fit: Fit, positions: Positions) -> Array:
    """Entry (a, b) is how much more bloc b's price may rise than bloc a's before a starts to sell to b."""
    now = evidence.blocs[-1]
    room = np.full((now.max() + 1,) * 2, np.inf)
    if len(room) == 1:
        return room
    # Regions on one side that have always been together share one price history: one stands for all.
    group = common_groups(np.vstack([evidence.blocs, evidence.sign > 0]))
    leaders = np.unique(group, return_index=True)[1]
    sellers, buyers = leaders[evidence.sign[leaders] < 0], leaders[evidence.sign[leaders] > 0]

    def pairs(by_round: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return by_round[:, sellers, None], by_round[:, None, buyers]

    at_seller, at_buyer = pairs(positions.price - positions.price[-1])
    margin = at_buyer - at_seller
    error = PRICE_ERROR * np.add(*pairs(np.abs(positions.push - positions.push[-1])))
    may_be_widest = margin + error >= (margin - error).max(axis=0)
    revealed = np.where(np.equal(*pairs(evidence.blocs)) & may_be_widest, margin, -np.inf).max(axis=0)
    widest = margin.max(axis=0)
    guess = np.maximum(FIRST_GUESS * fit.price, stride(widest - margin[0], fit.price))
    freight = np.where(np.isfinite(revealed), np.maximum(revealed, 0.0), widest + guess)
    # A link that the last step should have opened, and did not, was misjudged: lengthen the stride.
    apart = np.not_equal(*pairs(evidence.blocs[-3:])).all(axis=0)
    freight = np.where(apart, np.maximum(freight, -1.5 * margin[-2]), freight)
    np.minimum.at(room, np.ix_(now[sellers], now[buyers]), freight)
    np.fill_diagonal(room, np.inf)
    return room
