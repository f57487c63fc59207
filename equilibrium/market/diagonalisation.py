"""The diagonalisation method for linked curves, as in PIES: Ahn and Hogan, Oper. Res. 30 (1982).

Each iteration holds the other goods' prices in every curve, and clears the market of independent curves that
is left. That converges only linearly, but it never follows the tangent of a power of a price, which leads
Newton's method astray as that price nears 0. Nor need the prices that it finds be positive, so it shows
which one cannot be: a price counts as 0 only once the iteration has come to rest, with the isoelastic curves
seeing the least price that is not 0, and the market still clearing under it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from equilibrium.market.breakdown import BrokeDown
from equilibrium.market.outcome import Breakdown, Outcome
from equilibrium.model.economy import Economy
from solvers.driver import Halt

# The share of its base price under which a price counts as 0. On a straight curve, less is lost in rounding.
LEAST_STRAIGHT, LEAST_ISOELASTIC = 1e-12, 1e-20
AT_REST = 1e-4  # The most that an iteration may still move a curve, as a share of its quantity.

Clear = Callable[[Economy, Outcome | None], Outcome]


def diagonalised_outcomes(economy: Economy, clear: Clear, start: Outcome | None) -> Iterator[Outcome]:
    """Yield the outcome of each iteration. `clear` solves an economy from an earlier outcome."""
    system, sources = economy.curves.system, len(economy.supply)
    assert system
    outcome = start if start and start.converged else None
    prices = outcome.price[system.rows] if outcome else system.base_price
    positive = np.where(prices > 0, prices, system.base_price)
    least = np.where(system.isoelastic, LEAST_ISOELASTIC, LEAST_STRAIGHT) * system.base_price
    shift = system.shift(prices, positive)
    while True:
        curves = economy.curves.with_others_held(shift)
        supply, demand = (curves.take(rows) for rows in np.split(np.arange(len(curves)), [sources]))
        supply, demand = replace(supply, sign=economy.supply.sign), replace(demand, sign=economy.demand.sign)
        outcome = clear(replace(economy, supply=supply, demand=demand), outcome)
        if not outcome.converged:
            raise Halt(outcome.status, outcome.reason)
        yield outcome
        prices, ratio = outcome.price[system.rows], positive / system.base_price
        if not np.isfinite(prices).all():
            return
        vanished = system.in_a_power & (prices <= least) & (positive <= least)
        # A price on its way to 0 is followed in steps, in case the other curves' answer stops it.
        lowest = np.maximum(system.base_price * np.minimum(ratio, 0.25) ** 2, least)
        positive = np.maximum(prices, lowest)
        earlier, shift = shift, system.shift(prices, positive)
        if vanished.any() and np.allclose(shift, earlier, AT_REST, AT_REST):
            traded = np.concatenate([outcome.supply, outcome.demand])[system.rows]
            if not system.undefined(traded, np.where(vanished, 0.0, positive)):
                return  # Only idle curves answer to that price, so there may well be an equilibrium.
            curve = system.rows[np.where(vanished, prices / system.base_price, np.inf).argmin()]
            raise BrokeDown("A price that must be positive stays at 0.", Breakdown("zero_price", int(curve)))
