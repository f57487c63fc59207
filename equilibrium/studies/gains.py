"""Each region's change in welfare and in its budget, from the unchanged scenario to a point of a study."""

from typing import NamedTuple

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.results.welfare import PARTS, change, with_sums
from solvers.arrays import Array

# The names of the two changes, and the part of the welfare account that each is the change in.
CHANGES = {"welfare_change": "net_social_payoff", "budget_change": "net_budget"}


class State(NamedTuple):
    """An economy and its equilibrium."""

    economy: Economy
    outcome: Outcome


def regional_changes(before: State, after: State, places: int) -> dict[str, Array]:
    """Return each of `CHANGES` for every place. The two economies have the same nodes."""
    with np.errstate(invalid="ignore"):  # One infinite surplus may come while another goes.
        moved = change(before.economy, before.outcome, after.outcome, after.economy)
        place = after.economy.nodes.place
        sums = with_sums({part: np.bincount(place, getattr(moved, part), places) for part in PARTS})
    return {name: sums[part] for name, part in CHANGES.items()}
