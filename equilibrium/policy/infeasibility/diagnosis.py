"""Whether a scenario's targets can be met at all, from its network: the cheapest test that can decide."""

from dataclasses import dataclass, field, replace

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.certificate import Shortfall, crossed_bounds, phase_one, shortfalls
from equilibrium.policy.infeasibility.fair_shares import fair_shares_suffice
from equilibrium.policy.infeasibility.linked_ceilings import prices_out_of_reach
from equilibrium.policy.infeasibility.maximum_flow import is_pure_network, minimum_cut
from equilibrium.policy.infeasibility.requirements import Requirements
from equilibrium.results.plausibility import prohibitive
from solvers.arrays import Indices


@dataclass(frozen=True, eq=False)
class Infeasibility:
    """Proof that the targets cannot be met or, if `physical`, that no policy has an equilibrium at all.

    The proof leaves out the routes in `closed`, whose charges are so high that they seem to mean just that.
    If `linked`, it takes the prices of other goods to be those that a very large subsidy leads to.
    """

    shortfalls: tuple[Shortfall, ...]
    physical: bool
    closed: Indices = field(default_factory=lambda: np.empty(0, np.intp))
    linked: bool = False


def find_infeasibility(economy: Economy, targets: Targets, quick: bool = False) -> Infeasibility | None:
    """What cannot be met, if anything. With `quick`, None is also the answer where only a linear programme
    or a solve could tell.
    """
    if of_targets := find_shortfalls(Requirements(economy, targets), quick):
        return find_physical_infeasibility(economy) or Infeasibility(tuple(of_targets), physical=False)
    if quick or (prices := prices_out_of_reach(economy, targets)) is None:
        return None
    at_those_prices = find_shortfalls(Requirements(economy, targets, prices))
    return Infeasibility(tuple(at_those_prices), physical=False, linked=True) if at_those_prices else None


def find_physical_infeasibility(economy: Economy) -> Infeasibility | None:
    """What cannot balance under any policy, if anything."""
    found = find_shortfalls(Requirements(economy, None))
    return Infeasibility(tuple(found), physical=True) if found else None


def without_closed_routes(economy: Economy, targets: Targets) -> Infeasibility | None:
    """What can be met only over routes with a prohibitive charge, such as 1e9, if anything."""
    routes = economy.routes
    closed = prohibitive(
        economy, np.maximum(routes.cost, routes.tariff), np.flatnonzero(routes.min_flow == 0)
    )
    if not len(closed):
        return None
    capacity = routes.capacity.copy()
    capacity[closed] = 0.0
    found = find_infeasibility(replace(economy, routes=replace(routes, capacity=capacity)), targets)
    return replace(found, closed=closed) if found and not found.physical else None


def find_shortfalls(required: Requirements, quick: bool = False) -> list[Shortfall]:
    """The bounds that are proved not to hold together."""
    if crossed := crossed_bounds(required):
        return crossed
    pure = is_pure_network(required)
    if (quick and not pure) or fair_shares_suffice(required):
        return []
    multipliers = minimum_cut(required) if pure else phase_one(required)
    return shortfalls(required, multipliers) if multipliers is not None and multipliers.any() else []
