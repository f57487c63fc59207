"""A demand or supply system: curves whose quantities answer each other's prices.

With r the prices over their base prices and E the signed elasticities, own ones on the diagonal,

    linear       quantity / base_quantity = 1 + Σ E·(r − 1)
    isoelastic   quantity / base_quantity = Π r^E

These are the linear and double-log systems of Deaton and Muellbauer, Economics and Consumer Behavior (1980).
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from solvers.arrays import Array, Indices, Mask


@dataclass(frozen=True, eq=False)
class CurveSystem:
    """Every array has an entry for each of `rows`, the positions of the linked curves among all curves."""

    rows: Indices
    isoelastic: Mask
    base_price: Array
    base_quantity: Array
    own: Array
    cross: sparse.csr_array

    @cached_property
    def logarithmic(self) -> Mask:
        """The prices that some curve takes the logarithm of, and which must therefore be positive."""
        return self.isoelastic | self.in_a_power

    @cached_property
    def in_a_power(self) -> Mask:
        """The prices that another, isoelastic curve answers to. At 0, that curve is 0 or infinite."""
        return self.isoelastic @ abs(self.cross) > 0

    def undefined(self, quantity: Array, prices: Array) -> bool:
        """Whether an isoelastic curve trades though a price that it answers to is not positive."""
        lost = self.in_a_power & (prices <= 0)
        return bool(lost.any() and (self.isoelastic & (quantity > 0) & (abs(self.cross) @ lost > 0)).any())

    def shift(self, prices: Array, positive: Array | None = None) -> Array:
        """What the others' prices add to each curve's index. Isoelastic curves see `positive`, if given."""
        logs = _log((prices if positive is None else positive) / self.base_price)
        return np.where(self.isoelastic, self.cross @ logs, self.cross @ (prices / self.base_price - 1))

    def quantity(self, prices: Array, own_price: Array | None = None) -> Array:
        """Negative past a choke price. Given `own_price`, each curve takes only the others' from `prices`."""
        ratio = (prices if own_price is None else own_price) / self.base_price
        with np.errstate(over="ignore", invalid="ignore"):
            index = self.own * self._transform(ratio) + self.shift(prices)
            return self.base_quantity * np.where(self.isoelastic, np.exp(index), 1 + index)

    def own_price(self, quantity: Array, prices: Array) -> Array:
        """Each curve's price at its quantity, while the other curves' stay at `prices`."""
        with np.errstate(over="ignore", invalid="ignore"):
            index = (self._transform(quantity / self.base_quantity) - self.shift(prices)) / self.own
            return self.base_price * np.where(self.isoelastic, np.exp(index), 1 + index)

    def price(self, quantity: Array) -> Array:
        """The inverse of `quantity`, by Newton's method. One step is exact unless the shapes are mixed."""
        alone = self.own_price(quantity, self.base_price)
        wanted = self._transform(quantity / self.base_quantity)
        known = np.isfinite(wanted)  # None of an isoelastic good has a price of 0 or infinity, come what may.
        prices = self.base_price
        for _ in range(50):
            gap = np.where(known, wanted - self._transform(self.quantity(prices) / self.base_quantity), 0.0)
            if np.abs(gap).max() <= 1e-13:
                break
            if not np.isfinite(gap).all():  # No positive prices lead to these quantities.
                return np.full(len(quantity), np.nan)
            unit = np.where(self.logarithmic, prices, self.base_price)
            try:
                step = splu(self._index_jacobian(prices).multiply(unit).tocsc()).solve(gap)
            except RuntimeError:  # Perfect substitutes: their quantities do not settle their prices.
                return np.full(len(quantity), np.nan)
            prices = prices + unit * np.where(self.logarithmic, np.expm1(np.clip(step, -50, 50)), step)
        return np.where(known, prices, alone)

    def jacobian(self, prices: Array) -> sparse.csr_array:
        """The derivative of each quantity, by row, with respect to each price."""
        matrix = self._index_jacobian(prices)
        matrix.data *= np.where(self.isoelastic, self.quantity(prices), self.base_quantity)[self._entry_row]
        return matrix

    @cached_property
    def _elasticities(self) -> sparse.csr_array:
        return sparse.csr_array(self.cross + sparse.diags_array(self.own))

    @cached_property
    def _entry_row(self) -> Indices:
        return np.repeat(np.arange(len(self.rows)), np.diff(self._elasticities.indptr))

    def _index_jacobian(self, prices: Array) -> sparse.csr_array:
        matrix = self._elasticities.copy()
        column = matrix.indices
        matrix.data /= np.where(self.isoelastic[self._entry_row], prices[column], self.base_price[column])
        return matrix

    def _transform(self, ratio: Array) -> Array:
        return np.where(self.isoelastic, _log(ratio), ratio - 1)


def _log(ratio: Array) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(ratio, 0.0))
