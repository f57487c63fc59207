"""Whether a scenario's targets can be met at all, from its network."""

from typing import TypeAlias

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.maximum_flow import Conflict, find_conflict

Infeasibility: TypeAlias = Conflict


def find_infeasibility(economy: Economy, targets: Targets) -> Infeasibility | None:
    return find_conflict(economy, targets)
