"""What a study measures at a point."""

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.targets import Targets
from equilibrium.results.plausibility import MANY
from solvers.arrays import Array

MISSED = 1e-6  # A target counts as missed beyond this share of its size.
MONEY = ("net_budget", "tax_revenue", "subsidy_cost", "tariff_revenue")
TOTALS = ("net_cost", *MONEY)
RATIONING = ("floor_share", "spending", "deficit", "overrun")


def slack_shares(targets: Targets, outcome: Outcome) -> Array:
    """By what share each instrument's target or price ceiling is met. It is infinite where there is none."""
    margins = targets.margins(outcome.supply, outcome.demand, outcome.demand_price)
    return np.where(targets.has_target, margins, np.inf)


def shortfalls(targets: Targets, supply: Array, demand: Array) -> Array:
    """By what quantity each cap and floor is missed."""
    return np.where(targets.margins(supply, demand) < -MISSED, -targets.slack(supply, demand), 0.0)


def price_excess(targets: Targets, price: Array) -> Array:
    """By how much each market's price is over its ceiling."""
    with np.errstate(invalid="ignore"):
        return np.where(price > (1 + MISSED) * targets.max_price, price - targets.max_price, 0.0)


def odd_prices(usual: Array, quantity: Array, price: Array, policy: Array) -> Array:
    """The first curve with a negative price, and the first with a price or policy of many times the usual.

    Each is −1 where there is none. The figures may have a leading axis of draws.
    """
    trading = quantity > 0
    extreme = (trading & (np.abs(price) > MANY * usual)) | (np.abs(policy) > MANY * usual)
    odd = np.stack([trading & (price < -MISSED * usual), extreme], axis=-2)
    return np.where(odd.any(axis=-1), odd.argmax(axis=-1), -1)
