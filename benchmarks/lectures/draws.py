"""The random problems of lectures 7, 9 and 11."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from solvers.arrays import Array


def correlation_target(n: int) -> Array:
    """The very matrix of the lectures' tables: entries in (−1, 1), and in (0, 2) on the diagonal."""
    draws = np.fromiter(islice(matlab_uniforms(), n * n), float).reshape(n, n)
    return draws + draws.T - 1 + np.eye(n)


def low_rank_sample(n: int, rank: int, oversampling: float, seed: int = 0) -> tuple[Array, Array]:
    """A product of two Gaussian factors, and a copy with `oversampling` entries per degree of freedom."""
    random = np.random.default_rng(seed)
    whole = random.normal(size=(n, rank)) @ random.normal(size=(rank, n))
    known = random.choice(n * n, round(oversampling * rank * (2 * n - rank)), replace=False)
    sample = np.full((n, n), np.nan)
    sample.flat[known] = whole.flat[known]
    return whole, sample


def matlab_uniforms() -> Iterator[float]:
    """MATLAB's stream after rand('state', 0): Marsaglia's subtract-with-borrow, masked by a xorshift."""
    seeding, masking = _xorshift(), _xorshift()
    state = [sum((next(seeding) >> 19 & 1) * 0.5**bit for bit in range(1, 54)) for _ in range(32)]
    borrow, low = 0.0, 2**31
    while True:
        for i in range(32):
            x = state[(i + 20) % 32] - state[(i + 5) % 32] - borrow
            state[i], borrow = (x + 1, 0.5**53) if x < 0 else (x, 0.0)
            high = next(masking)
            fraction, exponent = math.frexp(state[i])
            yield math.ldexp(int(fraction * 2**53) ^ ((high << 32 | low) % 2**52), exponent - 53)
            low = high


def _xorshift() -> Iterator[int]:
    word = 2**31
    while True:
        word ^= word << 13 & 0xFFFFFFFF
        word ^= word >> 17
        word ^= word << 5 & 0xFFFFFFFF
        yield word
