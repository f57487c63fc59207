"""Excess supply functions: what each curve puts into its node, as the price that it faces moves.

Excess supply is a supply or minus a demand, so it rises with the price. In a proximal iteration with weight t
and centre z₀, it is  z(p) = the median of z₀, the curve's own z, and z₀ + (p − P(z₀)) / t.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from equilibrium.market.instruments import InstrumentBounds
from equilibrium.model.curves import Curves
from solvers.arrays import Array, Mask


class Response(NamedTuple):
    """Excess supplies, and their derivatives with respect to price."""

    amount: Array
    rate: Array


# The response after the prices that the curves face have moved by so much.
ExcessSupply = Callable[[Array], Response]


def regularised(curves: Curves, prices: Array, centre: Array, max_rate: Array) -> ExcessSupply:
    """The curves' excess supply, held so that none leaves `centre` faster than `max_rate`.

    That is a proximal term. It gives a flat curve a slope through the last answer, and leaves a steep one
    alone.
    """
    gap = prices - curves.price(np.abs(centre))

    def curved(shift: Array) -> Response:
        quantity = curves.quantity(prices + shift)
        own = Response(
            curves.sign * quantity, np.minimum(curves.response(prices + shift, quantity), max_rate)
        )
        most = (gap + shift) * max_rate
        return _pick(np.abs(own.amount - centre) > np.abs(most), Response(centre + most, max_rate), own)

    if not curves.straight:
        return curved

    # The same for straight curves, in a fifth of the time.
    ones = np.ones(len(curves))
    rate = np.minimum(curves.response(ones, ones), max_rate)
    start = centre + gap * rate

    def straight(shift: Array) -> Response:
        amount = start + shift * rate
        trading = amount * curves.sign > 0
        return Response(amount * trading, rate * trading)

    return straight


def bounded(excess_supply: ExcessSupply, least: Array, most: Array) -> ExcessSupply:
    """Held within physical bounds: a source's capacity, or the quantity of a fixed curve."""

    def clipped(shift: Array) -> Response:
        amount, rate = excess_supply(shift)
        return Response(
            np.minimum(np.maximum(amount, least), most), rate * ((least < amount) & (amount < most))
        )

    return clipped


def with_instruments(under: Callable[[Array], ExcessSupply], bounds: InstrumentBounds) -> ExcessSupply:
    """Excess supply once each instrument rises from its lowest setting as far as it must, and may.

    `under` gives the excess supply under fixed instruments.
    """
    at_lowest, aimed = under(bounds.low), np.isfinite(bounds.limit)
    if not aimed.any():
        return at_lowest
    capped = aimed & np.isfinite(bounds.high)
    at_highest = under(np.where(capped, bounds.high, bounds.low)) if capped.any() else None
    at_limit = Response(bounds.limit, np.zeros(len(aimed)))

    def limited(shift: Array) -> Response:
        free, held = at_lowest(shift), at_limit
        if at_highest:
            utmost = at_highest(shift)
            held = _pick(capped & (utmost.amount > bounds.limit), utmost, at_limit)
        return _pick(free.amount > held.amount, held, free)

    return limited


def _pick(where: Mask, first: Response, second: Response) -> Response:
    return Response(np.where(where, first.amount, second.amount), np.where(where, first.rate, second.rate))
