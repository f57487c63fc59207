"""What a kind of curve is given, and what it must answer."""

from typing import NamedTuple, Protocol

from solvers.arrays import Array


class Figures(NamedTuple):
    """The columns of `Curves`, for the regions of one shape. `sign` is 1 for supply and −1 for demand."""

    sign: Array
    intercept: Array
    slope: Array
    base_price: Array
    base_quantity: Array
    elasticity: Array


class Shape(Protocol):
    """The formulas behind the methods of `Curves` that bear the same names."""

    def price(self, quantity: Array) -> Array: ...

    def quantity(self, price: Array) -> Array: ...

    def response(self, price: Array, quantity: Array) -> Array: ...

    def area(self, start: Array, end: Array) -> Array: ...
