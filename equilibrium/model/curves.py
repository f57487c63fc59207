"""Supply and demand curves, and their inverses.

A shape gives the formulas of one kind of curve, for many regions at once. `Curves` holds the figures of
regions that may differ in shape. A new shape is a file in `shapes/` and a line in `SHAPES`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from equilibrium.model.curve_system import CurveSystem
from equilibrium.model.shapes import SHAPES, Figures, Shape
from solvers.arrays import Array, Indices, Mask

SUPPLY, DEMAND = 1, -1
_COLUMNS = ("shape", *Figures._fields)


@dataclass(frozen=True, eq=False)
class Curves:
    """The curves of sources (`sign` is SUPPLY) or of markets (DEMAND), one entry to a region.

    A region gives either `intercept` and `slope` or the three calibration figures, and has NaN in the
    others. `elasticity` is an absolute value, and `shape` a key of `SHAPES`. A fixed curve needs only its
    base quantity. `cross` has the signed elasticity of each row's quantity to each column's price.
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
        columns = {name: np.concatenate([self._column(name), other._column(name)]) for name in _COLUMNS}
        if self.cross is None and other.cross is None:
            return Curves(**columns)
        blocks = [
            sparse.csr_array((len(side),) * 2) if side.cross is None else side.cross for side in (self, other)
        ]
        return Curves(**columns, cross=sparse.block_diag(blocks, "csr"))

    @property
    def calibrated(self) -> Mask:
        return ~np.isnan(self.elasticity) & ~self.fixed

    @property
    def flat(self) -> Mask:
        return (self.slope == 0) & ~self.fixed

    @cached_property
    def fixed(self) -> Mask:
        return self.shape == "fixed"

    @cached_property
    def system(self) -> CurveSystem | None:
        """The curves that cross elasticities link, if any."""
        if self.cross is None or not len(rows := np.union1d(*self.cross.nonzero())):
            return None
        cross = self.cross[rows][:, rows]
        cross.eliminate_zeros()
        return CurveSystem(
            rows, self.shape[rows] == "isoelastic", self.base_price[rows], self.base_quantity[rows],
            (self.sign * self.elasticity)[rows], cross,
        )  # fmt: skip

    @cached_property
    def straight(self) -> bool:
        return bool((self.shape == "linear").all())

    def take(self, rows: Indices) -> "Curves":
        columns = {name: self._column(name)[rows] for name in _COLUMNS}
        return Curves(**columns, cross=None if self.cross is None else self.cross[rows][:, rows])

    def with_others_held(self, shift: Array) -> "Curves":
        """Independent curves, each moved by the `CurveSystem.shift` of the other goods' prices."""
        system = self.system
        assert system
        columns = {name: self._column(name).copy() for name in Figures._fields if name != "sign"}
        bent, straight = system.rows[system.isoelastic], system.rows[~system.isoelastic]
        columns["base_quantity"][bent] *= np.exp(shift[system.isoelastic])
        # A line may be moved past a quantity of 0 at its base price, so it is given by intercept and slope.
        intercept = system.base_price * (1 - (1 + shift) / system.own)
        slope = system.base_price / (system.base_quantity * np.abs(system.own))
        columns["intercept"][straight] = intercept[~system.isoelastic]
        columns["slope"][straight], columns["elasticity"][straight] = slope[~system.isoelastic], np.nan
        return replace(self, **columns, cross=None)

    def price(self, quantity: Array, prices: Array | None = None) -> Array:
        """The prices at these quantities, and NaN on a fixed curve.

        Given `prices`, a curve with cross elasticities holds the others' there. Otherwise all move together.
        """
        price = self._by_shape(lambda shape, rows: shape.price(quantity[rows]))
        if system := self.system:
            linked = quantity[system.rows]
            price[system.rows] = (
                system.price(linked) if prices is None else system.own_price(linked, prices[system.rows])
            )
        return price

    def quantity(self, price: Array) -> Array:
        """What is offered or wanted at these prices: 0 past the choke price, and possibly infinite."""
        quantity = self._by_shape(lambda shape, rows: shape.quantity(price[rows]))
        if system := self.system:
            quantity[system.rows] = np.maximum(system.quantity(price[system.rows]), 0.0)
        return quantity

    def response(self, price: Array, quantity: Array) -> Array:
        """How fast the quantity moves with its own price at a point of the curve, in absolute value."""
        return self._by_shape(lambda shape, rows: shape.response(price[rows], quantity[rows]))

    def area(self, start: Array, end: Array) -> Array:
        """The integral of the price between two quantities, with other curves' prices at their base."""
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
