"""A straight line: price = intercept ± slope · quantity."""

import numpy as np

from equilibrium.model.shapes.shape import Figures
from solvers.arrays import Array


class Linear:
    """Kept as a slope through an anchor point, so that a very steep calibrated line loses no digits."""

    def __init__(self, given: Figures) -> None:
        calibrated = ~np.isnan(given.elasticity)
        steepness = given.base_price / (given.base_quantity * given.elasticity)
        self.slope = given.sign * np.where(calibrated, steepness, given.slope)
        self.anchor_price = np.where(calibrated, given.base_price, given.intercept)
        self.anchor_quantity = np.where(calibrated, given.base_quantity, 0.0)

    def price(self, quantity: Array) -> Array:
        return self.anchor_price + self.slope * (quantity - self.anchor_quantity)

    def quantity(self, price: Array) -> Array:
        # fmax settles the 0/0 of a flat curve at its own price.
        return np.fmax(self.anchor_quantity + (price - self.anchor_price) / self.slope, 0.0)

    def response(self, price: Array, quantity: Array) -> Array:
        return np.where(quantity > 0, 1 / np.abs(self.slope), 0.0)

    def area(self, start: Array, end: Array) -> Array:
        return (end - start) * self.price((start + end) / 2)
