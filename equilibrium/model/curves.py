"""Supply and demand curves.

A shape gives the formulas of one kind of curve, for many regions at once. `Curves` holds the figures of
regions that may differ in shape. A new shape is a file in `shapes/` and a line in `SHAPES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from equilibrium.model.shapes import SHAPES, Figures, Shape
from solvers.arrays import Array, Indices, Mask

SUPPLY, DEMAND = 1, -1


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves of sources (`sign` is SUPPLY) or of markets (DEMAND), one entry to a region.

    A region gives either `intercept` and `slope` or the three calibration figures, and has NaN in the
    others. `elasticity` is an absolute value, and `shape` a key of `SHAPES`.
    """

    sign: int | Array
    shape: NDArray[np.str_]
    intercept: Array
    slope: Array
    base_price: Array
    base_quantity: Array
    elasticity: Array
    cross: sparse.csr_array | None = None

    def __len__(self) -> int:
        return len(self.shape)

    def __add__(self, other: "Curves") -> "Curves":
        """These regions followed by the other's."""
        names = (field.name for field in fields(self)[:-1])
        return Curves(*(np.concatenate([self._column(name), other._column(name)]) for name in names))

    @property
    def calibrated(self) -> Mask:
        return ~np.isnan(self.elasticity)

    @property
    def flat(self) -> Mask:
        return self.slope == 0

    @cached_property
    def straight(self) -> bool:
        return bool((self.shape == "linear").all())

    def take(self, rows: Indices) -> "Curves":
        return Curves(self.sign, *(getattr(self, field.name)[rows] for field in fields(self)[1:-1]))

    def price(self, quantity: Array) -> Array:
        return self._by_shape(lambda shape, rows: shape.price(quantity[rows]))

    def quantity(self, price: Array) -> Array:
        """What is offered or wanted at a price: 0 past the choke price, and possibly infinite."""
        return self._by_shape(lambda shape, rows: shape.quantity(price[rows]))

    def response(self, price: Array, quantity: Array) -> Array:
        """How fast the quantity moves with the price at a point of the curve, in absolute value."""
        return self._by_shape(lambda shape, rows: shape.response(price[rows], quantity[rows]))

    def area(self, start: Array, end: Array) -> Array:
        """The integral of the price between two quantities."""
        return self._by_shape(lambda shape, rows: shape.area(start[rows], end[rows]))

    def _column(self, name: str) -> np.ndarray:
        return np.full(len(self), self.sign, float) if name == "sign" else getattr(self, name)

    @cached_property
    def _shapes(self) -> list[tuple[Shape, Indices | slice]]:
        groups: list[tuple[Shape, Indices | slice]] = []
        for name, build in SHAPES.items():
            found = np.flatnonzero(self.shape == name)
            rows = slice(None) if len(found) == len(self) else found
            if len(found):
                groups.append((build(Figures(*(self._column(f)[rows] for f in Figures._fields))), rows))
        return groups

    def _by_shape(self, formula: Callable[[Shape, Indices | slice], Array]) -> Array:
        values = np.empty(len(self))
        # Infinity is a true value here: the price of none of an isoelastic good, the reach of a flat curve.
        with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
            for shape, rows in self._shapes:
                values[rows] = formula(shape, rows)
        return values
