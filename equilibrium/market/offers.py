"""How much each region offers at the price that traders face there: its curve's, plus its lever.

An offer is a supply or minus a demand, so every offer rises with its price.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from equilibrium.market.levers import Levers
from equilibrium.model.curves import Curves
from solvers.arrays import Array, Mask


class Offer(NamedTuple):
    amount: Array
    response: Array


# The offers after the traders' prices have moved by so much.
Offers = Callable[[Array], Offer]


def held_offers(curves: Curves, prices: Array, centre: Array, give: Array) -> Offers:
    """The curves' offers, held so that none leaves `centre` faster than `give` for each unit of price.

    The hold is a proximal term. It tilts a flat curve about the last answer, and leaves a steep one alone.
    """
    gap = prices - curves.price(np.abs(centre))

    def offers(shift: Array) -> Offer:
        quantity = curves.quantity(prices + shift)
        own = Offer(curves.sign * quantity, np.minimum(curves.response(prices + shift, quantity), give))
        reach = (gap + shift) * give
        return _pick(np.abs(own.amount - centre) > np.abs(reach), Offer(centre + reach, give), own)

    if not curves.straight:
        return offers

    # The same for straight curves, in a fifth of the time.
    ones = np.ones(len(curves))
    rate = np.minimum(curves.response(ones, ones), give)
    start = centre + gap * rate

    def straight_offers(shift: Array) -> Offer:
        amount = start + shift * rate
        trading = amount * curves.sign > 0
        return Offer(amount * trading, rate * trading)

    return straight_offers


def steered(offers: Offers, levers: Levers) -> Offers:
    """The offers once each lever rises from its lowest setting as far as it must, and may."""
    aimed = np.isfinite(levers.limit)
    if not aimed.any():
        return offers
    capped = aimed & np.isfinite(levers.high)
    room = np.where(capped, levers.high - levers.low, 0.0) if capped.any() else None
    at_limit = Offer(levers.limit, np.zeros(len(aimed)))

    def steered_offers(shift: Array) -> Offer:
        free, held = offers(shift), at_limit
        if room is not None:
            utmost = offers(shift - room)
            held = _pick(capped & (utmost.amount > levers.limit), utmost, at_limit)
        return _pick(free.amount > held.amount, held, free)

    return steered_offers


def _pick(where: Mask, first: Offer, second: Offer) -> Offer:
    amount = np.where(where, first.amount, second.amount)
    return Offer(amount, np.where(where, first.response, second.response))
