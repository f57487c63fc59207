"""Perfectly inelastic: the quantity is base_quantity, and the price is whatever clears the node."""

import numpy as np

from equilibrium.model.shapes.shape import Figures
from solvers.arrays import Array


class Fixed:
    def __init__(self, given: Figures) -> None:
        self.base_quantity = given.base_quantity

    def price(self, quantity: Array) -> Array:
        return np.full(len(quantity), np.nan)

    def quantity(self, price: Array) -> Array:
        return self.base_quantity

    def response(self, price: Array, quantity: Array) -> Array:
        return np.zeros(len(price))

    def area(self, start: Array, end: Array) -> Array:
        return np.where(start == end, 0.0, np.nan)
