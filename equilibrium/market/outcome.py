"""What the traders do under one policy."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from equilibrium.model.economy import Economy
from solvers.arrays import Array, Indices
from solvers.result import Status


class Breakdown(NamedTuple):
    """Where a solve failed. `curve` is a position in `Economy.curves`.

    "zero_price": the market clears with its price at 0 or less, though an isoelastic curve answers to that
    price. The rest only describe the last iterate. "near_zero": such a price had all but vanished. "shortage"
    and "glut": its price had risen or fallen out of all range. "unsettled": it was furthest from clearing.
    """

    cause: Literal["zero_price", "near_zero", "shortage", "glut", "unsettled"]
    curve: int


@dataclass(frozen=True, eq=False)
class Outcome:
    """An equilibrium, if `status` is converged.

    `tax` and `subsidy` are each region's whole, of which the groups' instruments `group_policy` are a part.
    `supply_price` and `demand_price` are the curves', before tax or subsidy, and `node_price` is what traders
    pay. `source_rent` is what a unit of each source's capacity earns, and `level` is each process's. `flow`
    is given for the routes in `used` alone. `residual` is the worst breach of a condition, as a share of its
    own good's prices or quantities. `steps` counts Newton steps. `maybe_not_least` says that a lower policy
    may bring about the same trade, since the programme that looks for one failed.
    """

    tax: Array
    subsidy: Array
    supply: Array
    demand: Array
    supply_price: Array
    demand_price: Array
    source_rent: Array
    node_price: Array
    level: Array
    quota_rent: Array
    used: Indices
    flow: Array
    status: Status
    reason: str
    residual: float
    steps: int
    group_policy: Array = field(default_factory=lambda: np.empty(0))
    breakdown: Breakdown | None = None
    maybe_not_least: bool = False

    @classmethod
    def missing(cls, economy: Economy, status: Status, reason: str) -> Self:
        """Stands where there is no equilibrium. Every figure is NaN."""
        parts = (*(economy.supply, economy.demand) * 3, economy.supply, economy.nodes, economy.processes)
        names = "tax subsidy supply demand supply_price demand_price source_rent node_price level quota_rent"
        blanks = (np.full(len(part), np.nan) for part in (*parts, economy.quotas))
        figures: dict[str, Any] = dict(zip(names.split(), blanks, strict=True))
        return cls(
            **figures, used=np.empty(0, np.intp), flow=np.empty(0),
            status=status, reason=reason, residual=np.inf, steps=0,
        )  # fmt: skip

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def policy(self) -> Array:
        return np.concatenate([self.tax, self.subsidy])

    @property
    def price(self) -> Array:
        """The price on each curve: the sources' and then the markets'."""
        return np.concatenate([self.supply_price, self.demand_price])

    def flow_on_all(self, routes: int) -> Array:
        flow = np.zeros(routes)
        flow[self.used] = self.flow
        return flow
