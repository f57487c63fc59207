"""Checks of the vectors, images and single numbers that a user gave."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array
from solvers.problems.matrix_input import LabelledMatrix, numbers

FINITE = "Give a finite number in every cell."


def finite_matrix(name: str, matrix: ArrayLike) -> Array:
    given = LabelledMatrix.read(name, matrix)
    given.refuse(~np.isfinite(given.values), FINITE)
    return given.values


def finite_array(name: str, given: ArrayLike) -> Array:
    values = numbers(name, given)
    if not np.isfinite(values).all():
        place = np.argwhere(~np.isfinite(np.atleast_1d(values)))[0]
        found = "no value" if np.isnan(np.atleast_1d(values)[tuple(place)]) else "an infinite value"
        raise ValueError(f"{name} has {found} at {place.tolist()}. {FINITE}")
    return values


def finite_vector(name: str, given: ArrayLike, length: int, each: str) -> Array:
    """A vector with one number for `each` thing, such as "row of A". A single column will do."""
    values = finite_array(name, given)
    if values.shape not in ((length,), (length, 1)):
        raise ValueError(f"{name} has shape {values.shape}. Give {length:,} numbers, one for each {each}.")
    return values.ravel()


def positive(name: str, given: float) -> float:
    value = numbers(name, given)
    if value.ndim or not 0 < value < math.inf:
        raise ValueError(f"{name} is {given}. Give one finite number above 0.")
    return float(value)


def unit_of(values: Array) -> float:
    """A power of two near the largest entry. Dividing by it is exact, and keeps squares from overflowing."""
    return math.ldexp(1.0, math.frexp(max(values.max(), -values.min()))[1] - 1)
