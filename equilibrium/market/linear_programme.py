"""A scaled linear programme, by delayed column generation on HiGHS's simplex method.

    minimise  cost · z   subject to   A z = 0,   lower ≤ z ≤ upper

A world has far more routes than any answer uses, so columns enter only once their reduced cost is negative
(Ford and Fulkerson, Management Science 5, 1958).
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from equilibrium.market.material_balance import Balance
from solvers.arrays import Array, Mask

TOLERANCE = 1e-9
SMALL = 4000  # Columns that are quicker taken at once than generated.
OPTIONS = {"primal_feasibility_tolerance": TOLERANCE, "dual_feasibility_tolerance": TOLERANCE}


class Optimum(NamedTuple):
    """z, and a multiplier for each row. Both are in the caller's units, and only as exact as HiGHS."""

    figures: Array
    multipliers: Array


def minimise(
    balance: Balance,
    cost: Array,
    lower: Array,
    upper: Array,
    deferred: Mask | None = None,
    goal: float = -np.inf,
) -> Optimum | None:
    """The optimum, or the first point whose cost is at most `goal`, or None if HiGHS finds neither.

    The programme must be feasible with the `deferred` columns at 0.
    """
    from scipy.optimize import linprog

    size = balance.column_size
    matrix = sparse.diags_array(1 / balance.row_size) @ balance.matrix @ sparse.diags_array(size)
    matrix, cost = sparse.csc_array(matrix), cost * size
    unit = float(np.median(np.abs(cost[cost != 0]))) if cost.any() else 1.0
    cost, bounds = cost / unit, np.column_stack([lower, upper]) / size[:, None]

    waiting = np.zeros(len(cost), bool) if deferred is None else deferred.copy()
    entering, batch = np.flatnonzero(waiting), max(SMALL, 3 * matrix.shape[0])
    chance = np.random.default_rng(0)  # Most reduced costs tie, and the first few would all serve one node.
    while True:
        waiting[entering if len(entering) <= batch else chance.choice(entering, batch, replace=False)] = False
        taken = np.flatnonzero(~waiting & (upper > 0))
        if not len(taken):
            return None
        found = linprog(
            cost[taken], A_eq=matrix[:, taken], b_eq=np.zeros(matrix.shape[0]), bounds=bounds[taken],
            method="highs-ds", options=OPTIONS,
        )  # fmt: skip
        if not found.success:
            return None
        multipliers = found.eqlin.marginals
        entering = np.flatnonzero(waiting & (upper > 0) & (cost - multipliers @ matrix < -1e-13))
        if not len(entering) or found.fun * unit <= goal:
            figures = np.zeros(len(cost))
            figures[taken] = found.x * size[taken]
            return Optimum(figures, multipliers * unit / balance.row_size)
        batch += batch // 2
