"""Targets that no policy can meet, found before the first round.

A target whose tax or subsidy has a ceiling can be missed, so only the others can conflict. They do when
the routes cannot carry the floors out of the caps, and the minimum cut names the regions at fault.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from equilibrium.market.blocs import groups
from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.minimum_cut import starved_nodes
from equilibrium.wording import listed, plural
from solvers.arrays import Array, Indices, Mask

ROUNDING = 1e-11
SLIVER = 1e-6  # Of its base quantity: what a market must get if no price is high enough to shut it.


@dataclass(frozen=True, eq=False)
class Conflict:
    """`markets` need more than the caps of `sources` and the full routes from elsewhere can bring them.

    `unshuttable` are those of the markets that have no floor, but buy something at any price, and
    `slivers` is their part of the need.
    """

    sources: Indices
    markets: Indices
    unshuttable: Indices
    need: float
    slivers: float
    caps: float
    capacity: float

    @property
    def amount(self) -> float:
        return self.need - self.caps - self.capacity

    def explain(self, source_names: Sequence[str], market_names: Sequence[str], unit: str = "") -> str:
        sources = listed(source_names, self.sources)
        if self.amount <= self.slivers * (1 + 1e-3):
            return (
                f"No policy can meet these targets. The caps of {sources} leave nothing for "
                f"{listed(market_names, self.unshuttable)}, where buyers pay any price for a first unit. "
                "Raise a cap, lower a floor, or give the taxes a ceiling."
            )
        floors = listed(market_names, np.setdiff1d(self.markets, self.unshuttable))
        need = self.need - self.slivers
        short = need - self.caps - self.capacity
        # Enough digits to tell the two sides apart, however close they are.
        digits = int(np.clip(np.log10(need / short) + 3, 6, 15))
        wanted, caps, capacity, missing = (
            f"{float(f'{value:.{digits}g}'):,.15g} {plural(unit)}".strip()
            for value in (need, self.caps, self.capacity, short)
        )
        if not sources:
            limit = f"the routes there carry {capacity} at most" if self.capacity else "no route leads there"
        elif self.capacity:
            limit = f"the caps of {sources} allow {caps} and the routes from elsewhere carry {capacity}"
        else:
            limit = f"the sources that can ship there, {sources}, are capped at {caps} in all"
        return (
            f"No policy can meet these targets. The floors of {floors} call for {wanted}, but {limit}: "
            f"{missing} short. Lower those floors, raise the caps, or open or widen a route. To see how near "
            "a policy can come, give the subsidies a ceiling."
        )


def find_conflict(economy: Economy, targets: Targets) -> Conflict | None:
    routes = economy.routes
    caps = np.where(np.isinf(targets.max_tax), targets.max_supply, np.inf)
    floors = np.where(np.isinf(targets.max_subsidy), targets.min_demand, 0.0)
    unshuttable = np.isinf(economy.demand.price(np.zeros(len(floors)))) & (floors == 0)
    if unshuttable.any():
        unshuttable &= np.bincount(routes.destination - len(caps), routes.capacity > 0, len(floors)) > 0
    needs = np.where(unshuttable, SLIVER * economy.demand.base_quantity, floors)
    if not needs.any() or _fair_shares_suffice(routes, caps, needs):
        return None

    routes = routes.take(np.flatnonzero((routes.capacity > 0) & (needs[routes.destination - len(caps)] > 0)))
    starved = _starved_regions(routes, caps, needs)
    starved &= _in_a_short_group(routes, caps, needs, starved)
    if not starved.any():
        return None
    sources, markets = starved[: len(caps)], starved[len(caps) :]
    inward = ~sources[routes.origin] & markets[routes.destination - len(caps)]
    return Conflict(
        np.flatnonzero(sources), np.flatnonzero(markets), np.flatnonzero(markets & unshuttable),
        float(needs[markets].sum()), float(needs[markets & unshuttable].sum()),
        float(caps[sources].sum()), float(routes.capacity[inward].sum()),
    )  # fmt: skip


def _fair_shares_suffice(routes: Routes, caps: Array, needs: Array) -> bool:
    """Whether splitting each cap in proportion to the needs meets them. That spares most maximum flows."""
    asked = needs[routes.destination - len(caps)]
    ratio = np.minimum(caps, needs.sum()) / np.maximum(
        np.bincount(routes.origin, asked, len(caps)), needs[needs > 0].min()
    )
    shares = np.minimum(asked * ratio[routes.origin], routes.capacity)
    return bool((np.bincount(routes.destination - len(caps), shares, len(needs)) >= needs).all())


def _starved_regions(routes: Routes, caps: Array, needs: Array) -> Mask:
    sources, regions = len(caps), len(caps) + len(needs)
    needy = np.flatnonzero(needs)
    tail = np.concatenate([np.full(sources, regions), routes.origin, needy + sources])
    head = np.concatenate([np.arange(sources), routes.destination, np.full(len(needy), regions + 1)])
    capacity = np.concatenate([caps, routes.capacity, needs[needy]])
    return starved_nodes(tail, head, capacity, regions + 2)[:regions]


def _in_a_short_group(routes: Routes, caps: Array, needs: Array, starved: Mask) -> Mask:
    """Add up each connected group of starved regions anew, so that the verdict rests on no rounded flow."""
    market = routes.destination
    inside, inward = starved[routes.origin] & starved[market], ~starved[routes.origin] & starved[market]
    group = groups(routes.origin[inside], market[inside], len(starved))
    need = np.bincount(group[len(caps) :], needs, len(starved))
    reach = np.bincount(group[: len(caps)], caps, len(starved))
    reach += np.bincount(group[market[inward]], routes.capacity[inward], len(starved))
    return (reach < need * (1 - ROUNDING))[group]
