"""Constant elasticity: quantity = base_quantity · (price / base_price) ^ ±elasticity."""

import numpy as np
from scipy.special import exprel

from equilibrium.model.shapes.shape import Figures
from solvers.arrays import Array


class Isoelastic:
    def __init__(self, given: Figures) -> None:
        self.base_price = given.base_price
        self.base_quantity = given.base_quantity
        self.elasticity = given.sign * given.elasticity

    def price(self, quantity: Array) -> Array:
        return self.base_price * (quantity / self.base_quantity) ** (1 / self.elasticity)

    def quantity(self, price: Array) -> Array:
        return self.base_quantity * (np.maximum(price, 0.0) / self.base_price) ** self.elasticity

    def response(self, price: Array, quantity: Array) -> Array:
        return np.where(price > 0, np.abs(self.elasticity) * quantity / price, 0.0)

    def area(self, start: Array, end: Array) -> Array:
        low, high = np.minimum(start, end), np.maximum(start, end)
        power = 1 + 1 / self.elasticity
        span = np.log(high / low)
        # Measured from the end where spending is greater, and through exprel, this neither overflows nor
        # cancels, and passes smoothly through the logarithm at a demand elasticity of 1.
        anchor = np.where(power >= 0, high, low)
        between = anchor * self.price(anchor) * span * exprel(-np.abs(power) * span)
        from_nothing = np.where(power > 0, high * self.price(high) / power, np.inf)
        return np.where(start == end, 0.0, np.sign(end - start) * np.where(low > 0, between, from_nothing))
