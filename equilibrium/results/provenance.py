"""Facts on how a solution was reached, for the reports to put into words."""

import math
from dataclasses import dataclass
from typing import Literal

from solvers.arrays import Indices


@dataclass(frozen=True, eq=False)
class Fallback:
    """Why `auto` took the direct method, after `rounds` policy rounds.

    "multivalued": one policy can lead to many quantities at `curves` (positions in `Economy.curves`), which
    are flat. "stalled": the search stopped making progress. "rounds": it had spent its allowance.
    "floors": they are impossible in full, so a budget may lead to the very edge, where a search crawls.
    """

    cause: Literal["multivalued", "stalled", "rounds", "floors"]
    rounds: int
    curves: Indices


@dataclass(frozen=True)
class Rationing:
    """What a budget does to the floors, as changes from the baseline.

    `full_subsidy_cost` and `full_deficit` are what meeting the floors in full would take, and NaN if that is
    impossible at any cost, or if no equilibrium was found there, which `full_unsolved` tells. The overruns
    are 0 unless not even a `floor_share` of 0 fits. `free_share` is the share that is reached with no new
    subsidy, and NaN if the budget does not bind.
    """

    floor_share: float
    full_subsidy_cost: float
    full_deficit: float
    subsidy_overrun: float = 0.0
    deficit_overrun: float = 0.0
    free_share: float = math.nan
    full_unsolved: bool = False
