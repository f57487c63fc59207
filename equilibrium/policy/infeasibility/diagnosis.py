"""Whether a scenario's targets can be met at all, from its network: the cheapest test that can decide."""

from dataclasses import dataclass

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.certificate import Shortfall, crossed_bounds, phase_one, shortfalls
from equilibrium.policy.infeasibility.fair_shares import fair_shares_suffice
from equilibrium.policy.infeasibility.maximum_flow import is_pure_network, minimum_cut
from equilibrium.policy.infeasibility.requirements import Requirements


@dataclass(frozen=True, eq=False)
class Infeasibility:
    """Proof that the targets cannot be met or, if `physical`, that no policy has an equilibrium at all."""

    shortfalls: tuple[Shortfall, ...]
    physical: bool


def find_infeasibility(economy: Economy, targets: Targets, quick: bool = False) -> Infeasibility | None:
    """What cannot be met, if anything. With `quick`, None is also the answer where only a linear programme
    could tell.
    """
    if not (of_targets := _shortfalls(Requirements(economy, targets), quick)):
        return None
    physical = _shortfalls(Requirements(economy, None), quick=False)
    return Infeasibility(tuple(physical or of_targets), physical=bool(physical))


def _shortfalls(required: Requirements, quick: bool) -> list[Shortfall]:
    if crossed := crossed_bounds(required):
        return crossed
    pure = is_pure_network(required)
    if (quick and not pure) or fair_shares_suffice(required):
        return []
    multipliers = minimum_cut(required) if pure else phase_one(required)
    return shortfalls(required, multipliers) if multipliers is not None and multipliers.any() else []
