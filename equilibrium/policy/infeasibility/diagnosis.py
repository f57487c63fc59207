"""Whether a scenario's targets can be met at all, from its network: the cheapest test that can decide."""

from dataclasses import dataclass, field, replace

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.certificate import Shortfall, crossed_bounds, phase_one, shortfalls
from equilibrium.policy.infeasibility.fair_shares import fair_shares_suffice
from equilibrium.policy.infeasibility.maximum_flow import is_pure_network, minimum_cut
from equilibrium.policy.infeasibility.requirements import Requirements
from equilibrium.results.plausibility import prohibitive
from solvers.arrays import Indices


@dataclass(frozen=True, eq=False)
class Infeasibility:
    """Proof that the targets cannot be met or, if `physical`, that no policy has an equilibrium at all.

    The proof leaves out the routes in `closed`, whose charges are so high that they seem to mean just that.
    """

    shortfalls: tuple[Shortfall, ...]
    physical: bool
    closed: Indices = field(default_factory=lambda: np.empty(0, np.intp))


def find_infeasibility(economy: Economy, targets: Targets, quick: bool = False) -> Infeasibility | None:
    """What cannot be met, if anything. With `quick`, None is also the answer where only a linear programme
    could tell.
    """
    if not (of_targets := _shortfalls(Requirements(economy, targets), quick)):
        return None
    physical = _shortfalls(Requirements(economy, None), quick=False)
    return Infeasibility(tuple(physical or of_targets), physical=bool(physical))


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


def _shortfalls(required: Requirements, quick: bool) -> list[Shortfall]:
    if crossed := crossed_bounds(required):
        return crossed
    pure = is_pure_network(required)
    if (quick and not pure) or fair_shares_suffice(required):
        return []
    multipliers = minimum_cut(required) if pure else phase_one(required)
    return shortfalls(required, multipliers) if multipliers is not None and multipliers.any() else []
