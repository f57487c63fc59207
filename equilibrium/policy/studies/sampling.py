"""Quasi-random draws from ranges, and how much each of them explains."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.polynomial.legendre import legvander

from equilibrium.model.errors import InputError
from equilibrium.policy.studies.settings import Setting
from solvers.arrays import Array

DEGREE = 3
LEAST_DRAWS = 16  # With fewer, a cubic fits anything.


@dataclass(frozen=True)
class Range:
    """Uniform from `low` to `high`, or triangular if a value is `likeliest`."""

    low: float
    high: float
    likeliest: float | None = None

    @classmethod
    def read(cls, setting: Setting, given: Any) -> Self:
        values = setting.check_all(given)
        if setting.phrase.kind == "demand_elasticity":  # Its signs have been dropped.
            values.sort()
        if len(values) not in (2, 3) or values != sorted(values) or values[0] == values[-1]:
            raise InputError(
                f"The range of '{setting}' is {', '.join(f'{value:g}' for value in values) or 'empty'}. "
                "Give the lowest and the highest value, or the lowest, the likeliest and the highest."
            )
        return cls(values[0], values[-1], values[1] if len(values) == 3 else None)

    def quantile(self, share: Array) -> Array:
        width = self.high - self.low
        if self.likeliest is None:
            return self.low + width * share
        peak = (self.likeliest - self.low) / width
        rising, falling = np.sqrt(share * peak), 1 - np.sqrt((1 - share) * (1 - peak))
        return self.low + width * np.where(share < peak, rising, falling)


def unit_draws(draws: int, inputs: int, seed: int) -> Array:
    """The first points of a scrambled Sobol sequence, which fill the cube more evenly than random ones."""
    from scipy.stats import qmc  # A slow import, which the other studies are spared.

    return qmc.Sobol(inputs, rng=seed).random_base2((draws - 1).bit_length())[:draws]


def explained_shares(cube: Array, results: Array) -> tuple[Array, Array]:
    """For each input and result: the share of variance that the input explains alone, and their correlation.

    The share is Sobol's first-order index, estimated from the draws already made: a cubic is fitted in each
    input once the others' linear effects are removed, so that no input takes credit for another that it
    happens to resemble. Both figures are NaN for a result that does not vary.
    """
    draws, inputs = cube.shape
    shares, correlations = np.full((2, inputs, results.shape[1]), np.nan)
    if draws < LEAST_DRAWS:
        return shares, correlations
    centred = results - results.mean(axis=0)
    spread = np.linalg.norm(centred, axis=0)
    varies = spread > 1e-7 * np.linalg.norm(results, axis=0)
    standard, lines = centred[:, varies] / spread[varies], cube - cube.mean(axis=0)
    lines /= np.linalg.norm(lines, axis=0)
    jointly = draws >= 2 * (inputs + DEGREE)
    plane = np.linalg.qr(lines)[0] if jointly else np.empty((draws, 0))
    slopes = np.linalg.lstsq(lines, standard)[0] if jointly else lines.T @ standard
    rest = standard - plane @ (plane.T @ standard)
    unexplained, freedom = (rest**2).sum(axis=0), draws - DEGREE - plane.shape[1]
    for index, column in enumerate(cube.T):
        bends = np.linalg.qr(legvander(2 * column - 1, DEGREE))[0][:, 2:]
        bends = bends - plane @ (plane.T @ bends)
        pull = bends.T @ rest
        curvature = np.linalg.solve(bends.T @ bends, pull)
        by_chance = DEGREE * (unexplained - (curvature * pull).sum(axis=0)) / freedom
        shares[index, varies] = slopes[index] ** 2 + (curvature**2).sum(axis=0) - by_chance
    correlations[:, varies] = slopes
    return np.clip(shares, 0.0, 1.0), np.clip(correlations, -1.0, 1.0)
