"""The network as arrays: nodes, and the activities that take goods from some nodes and give them to others.

This is activity analysis (Koopmans, Activity Analysis of Production and Allocation, 1951) on the spatial
market of Samuelson (Amer. Econ. Rev. 42, 1952).
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from solvers.arrays import Array, Indices, Mask

NO_QUOTA = -1


@dataclass(frozen=True, eq=False)
class Nodes:
    """A node is a place and a good, and has one price. `place` and `good` are positions among their names.

    A hub's nodes may hold any curves and activities. Any other node belongs to one source or one market.
    """

    place: Indices
    good: Indices
    hub: Mask

    def __len__(self) -> int:
        return len(self.place)


@dataclass(frozen=True, eq=False)
class Routes:
    """The open routes, one for each good, from the node `origin` to the node `destination`.

    `capacity` is infinite where not given, and `quota` is a position among the quotas or `NO_QUOTA`.
    `slope` is congestion, which is freight and so bears duty. `margin` and `attachment` bear none.
    """

    origin: Indices
    destination: Indices
    cost: Array
    slope: Array
    capacity: Array
    tariff: Array
    tariff_rate: Array
    loss: Array
    min_flow: Array
    margin: Array
    quota: Indices
    attachment: Array

    @classmethod
    def between(cls, origin: Indices, destination: Indices, cost: Array, **figures: np.ndarray) -> Self:
        """Routes whose figures are blank unless given. A blank column takes no memory."""
        blank = {field.name: 0.0 for field in fields(cls)[3:]} | {"capacity": np.inf, "quota": NO_QUOTA}
        columns = {name: np.broadcast_to(value, len(cost)) for name, value in blank.items()}
        return cls(origin, destination, cost, **(columns | figures))

    def __len__(self) -> int:
        return len(self.cost)

    @cached_property
    def markup(self) -> Array:
        return 1 + self.tariff_rate

    @cached_property
    def steepness(self) -> Array:
        """How far the profit on a unit falls with each further unit shipped."""
        return self.markup * self.slope + self.attachment

    def take(self, rows: Indices) -> "Routes":
        return Routes(*(getattr(self, field.name)[rows] for field in fields(self)))

    def border_price(self, prices: Array, flow: Array | float) -> Array:
        """The value of one more unit at the border, on which a tariff rate is charged."""
        return prices[self.origin] + self.cost + self.slope * flow

    def duty(self, prices: Array, flow: Array | float) -> Array:
        return self.tariff + self.tariff_rate * self.border_price(prices, flow)

    def profit(self, prices: Array, flow: Array | float) -> Array:
        """What one more unit shipped earns at these node prices, before any quota rent."""
        paid = self.markup * self.border_price(prices, flow) + self.tariff
        paid += self.margin + self.attachment * flow
        return (1 - self.loss) * prices[self.destination] - paid


@dataclass(frozen=True, eq=False)
class Processes:
    """`recipes` has a row for each process and a column for each node: outputs positive, inputs negative."""

    recipes: sparse.csr_array
    cost: Array
    slope: Array
    capacity: Array
    margin: Array

    @classmethod
    def none(cls, nodes: int) -> Self:
        return cls(sparse.csr_array((0, nodes)), *np.empty((4, 0)))

    def __len__(self) -> int:
        return len(self.cost)

    def profit(self, prices: Array, level: Array | float) -> Array:
        """What one more unit of each process earns at these node prices."""
        return self.recipes @ prices - self.cost - self.margin - self.slope * level


@dataclass(frozen=True, eq=False)
class Quotas:
    """Limits that routes share. `holder` gets the rent: "importer", "exporter" or "government"."""

    quantity: Array
    holder: NDArray[np.str_]

    @classmethod
    def none(cls) -> Self:
        return cls(np.empty(0), np.empty(0, str))

    def __len__(self) -> int:
        return len(self.quantity)
