"""Scrambled Sobol draws from ranges, and first-order sensitivity indices Var(E[y | xᵢ]) / Var(y).

Sobol, "Global sensitivity indices for nonlinear mathematical models", Math. Comput. Simul. 55 (2001).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.polynomial.legendre import legvander

from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.parser import Setting
from solvers.arrays import Array

DEGREE = 3
LEAST_DRAWS = 16  # With fewer, a cubic fits anything.
MOST_STAGES = 100
NEGLIGIBLE = 1e-6  # As a share of variance.


@dataclass(frozen=True)
class Range:
    """Uniform from `low` to `high`, or triangular if a value is `likeliest`. Equal ends hold it still."""

    low: float
    high: float
    likeliest: float | None = None

    @classmethod
    def read(cls, setting: Setting, values: list[float]) -> Self:
        if setting.kind == "demand_elasticity":  # Its signs have been dropped.
            values = sorted(values)
        if len(values) not in (2, 3) or values != sorted(values):
            raise InputError(
                f"The range of '{setting}' is {', '.join(f'{value:g}' for value in values) or 'empty'}. "
                "Give the lowest and the highest value, or the lowest, the likeliest and the highest."
            )
        return cls(values[0], values[-1], values[1] if len(values) == 3 else None)

    def quantile(self, share: Array) -> Array:
        width = self.high - self.low
        if self.likeliest is None or not width:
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

    The share is Sobol's first-order index, estimated from the draws already made by a cubic in each input.
    Both figures are 0 for an effect that could be chance, and NaN for a result that does not vary.
    """
    draws, inputs = cube.shape
    shares, correlations = np.full((2, inputs, results.shape[1]), np.nan)
    if draws < LEAST_DRAWS:
        return shares, correlations
    centred = results - results.mean(axis=0)
    spread = np.linalg.norm(centred, axis=0)
    varies = spread > 1e-7 * np.linalg.norm(results, axis=0)
    weights = _fit_in_stages(
        np.vstack([_cubics(column) for column in cube.T]), centred[:, varies] / spread[varies]
    )
    shares[:, varies], correlations[:, varies] = (weights**2).sum(axis=1), weights[:, 0]
    return np.clip(shares, 0.0, 1.0), np.clip(correlations, -1.0, 1.0)


def _cubics(column: Array) -> Array:
    """Orthonormal polynomials of one input, a row to each degree from 1 up. The first is a rising line."""
    basis, triangle = np.linalg.qr(legvander(2 * column - 1, DEGREE))
    return np.asarray(basis * np.sign(triangle.diagonal()), float).T[1:]


def _fit_in_stages(basis: Array, results: Array) -> Array:
    """Weights by input, degree and result.

    The largest effects are taken out first, so that an idle input gets no credit for resembling a strong one.
    """
    inputs, draws = len(basis) // DEGREE, len(results)
    beyond_chance = 10 + 2 * np.log(inputs)  # About the χ² that noise passes in one study of twenty.
    weights, rest = np.zeros((inputs, DEGREE, results.shape[1])), results.copy()
    for _ in range(MOST_STAGES):
        pull = (basis @ rest).reshape(weights.shape)
        gain = (pull**2).sum(axis=1)
        noise = ((rest**2).sum(axis=0) - gain) / (draws - 1 - DEGREE)
        gain *= (weights.any(axis=1) | (gain > beyond_chance * noise)) & (gain > NEGLIGIBLE)
        if not gain.any():
            break
        step = pull * (gain > gain.max(axis=0) / 2)[:, np.newaxis]
        weights += step
        rest -= basis.T @ step.reshape(len(basis), -1)
    return weights
