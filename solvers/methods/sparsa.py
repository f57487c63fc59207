"""SpaRSA for the lasso, as a guess at the support: Wright, Nowak and Figueiredo (2009).

    x⁺ = soft-threshold(x + t·Aᵀ(b − Ax), tμ),    t = ‖Δx‖² / ‖AΔx‖²: Barzilai and Borwein (1988).

t shrinks until the objective is below the highest of its last few values, and μ is reached by continuation.
Only the signs have to be right, so it stops when they settle. It multiplies in single precision, to halve
the memory that a step reads. Lengths are measured as if each column had a norm of 1.
"""

from collections import deque
from typing import NamedTuple

import numpy as np

from solvers.arrays import Array, Single
from solvers.operators import columns_of, square

FALL = 0.25  # Each stage has this share of the last one's weight,
LEAST = 1e-3  # down to this share of the weight at which x is 0.
UNSETTLED = 0.05  # The share of the signs that may still change when an early stage ends.
MAX_STEPS, MEMORY = 100, 5
WORKING_SET = 2  # In columns for each row. A much wider matrix is cut to that for a stage.


class Guess(NamedTuple):
    """Coefficients that roughly solve the problem with this `weight`, which is at least μ."""

    x: Array
    weight: float


def sparsa(A: Array, b: Array, mu: float, lengths: Array, weight: float) -> Guess:
    """`lengths` are the columns' norms, which must be positive, and `weight` is ‖Aᵀb‖∞."""
    matrix, misfit = A.astype(np.float32), b.astype(np.float32)
    x, size, goal = np.zeros(len(lengths)), WORKING_SET * len(b), max(mu, LEAST * weight)
    with np.errstate(all="ignore"):  # A step that overflows single precision is refused.
        while weight > goal:
            weight = max(goal, FALL * weight)
            kept, part = np.arange(len(x)), matrix
            if 2 * size < len(x):
                priority = np.where(x == 0, np.abs(misfit @ matrix), np.inf)
                kept = np.sort(np.argpartition(-priority, size)[:size])
                part = columns_of(matrix, kept)
            x[kept], misfit = _descend(part, x[kept], misfit, weight, lengths[kept], last=weight == goal)
    return Guess(x, goal)


def _descend(
    A: Single, x: Array, misfit: Single, weight: float, lengths: Array, last: bool
) -> tuple[Array, Single]:
    unsettled, calm_steps = (0.0, 3) if last else (UNSETTLED, 2)
    metric, step, calm, signs = lengths**-2.0, 0.5, 0, np.sign(x)
    recent = deque([float(misfit @ misfit) / 2 + weight * np.vdot(signs, x)], MEMORY)
    correlations = misfit @ A
    for _ in range(MAX_STEPS):
        steps = step * metric
        target, threshold = x + steps * correlations, weight * steps
        trial = target - np.minimum(np.maximum(target, -threshold), threshold)
        move, trial_signs = trial - x, np.sign(trial)
        image = A @ move.astype(np.float32)
        left = misfit - image
        objective = float(left @ left) / 2 + weight * np.vdot(trial_signs, trial)
        if not objective <= max(recent):
            step /= 3
            continue
        changed = np.count_nonzero(trial_signs != signs)
        calm = calm + 1 if changed <= unsettled * np.count_nonzero(signs) else 0
        x, misfit, signs = trial, left, trial_signs
        if calm == calm_steps or not (curvature := float(image @ image)):
            break
        recent.append(objective)
        step, correlations = square(move * lengths) / curvature, misfit @ A
    return x, misfit
