"""A linear market as one sparse quadratic program, and the general solvers that take it.

The totals are variables of their own, which makes the Hessian diagonal and the targets simple bounds. It
is the formulation on which each of these solvers is fastest.
"""

from collections.abc import Callable
from typing import NamedTuple

import clarabel
import highspy
import numpy as np
import osqp
import piqp
from scipy import sparse

from equilibrium.market.material_balance import Balance, quota_weights
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array


class Program(NamedTuple):
    """Minimise ½ Σ curvature·v² + costᵀv with balance·v = 0, over curves, flows, levels and quotas."""

    curvature: Array
    cost: Array
    balance: sparse.csc_matrix
    lower: Array
    upper: Array


def program(economy: Economy, targets: Targets | None) -> Program:
    """For straight curves with no cross effects or tariff rates, and caps and floors with no ceilings."""
    routes, processes, curves = economy.routes, economy.processes, economy.curves
    balance = Balance.of(economy, curves.base_quantity).with_totals(quota_weights(economy)).matrix
    # Away from hubs the flows keep the totals positive, and a needless bound slows a solver.
    least = np.where(economy.nodes.hub[economy.curve_node], 0.0, -np.inf)
    most = np.concatenate([economy.capacity, np.full(len(economy.demand), np.inf)])
    if targets is not None:
        sources = len(economy.supply)
        most[:sources] = np.minimum(most[:sources], targets.max_supply)
        least[sources:] = np.where(targets.min_demand > 0, targets.min_demand, least[sources:])
    least, most = (np.where(curves.fixed, curves.base_quantity, end) for end in (least, most))
    at_none, at_one = (np.where(curves.fixed, 0.0, curves.price(np.full(len(curves), q))) for q in (0.0, 1.0))
    charge, unpriced = routes.cost + routes.tariff + routes.margin, np.zeros(len(economy.quotas))
    return Program(
        np.concatenate([np.abs(at_one - at_none), routes.steepness, processes.slope, unpriced]),
        np.concatenate([curves.sign * at_none, charge, processes.cost + processes.margin, unpriced]),
        sparse.csc_matrix(balance),
        np.concatenate([least, routes.min_flow, np.zeros(len(processes)), unpriced - np.inf]),
        np.concatenate([most, routes.capacity, processes.capacity, economy.quotas.quantity]),
    )


def by_piqp(qp: Program, tol: float) -> Array:
    solver = piqp.SparseSolver()
    solver.settings.eps_abs = solver.settings.eps_rel = tol
    solver.settings.eps_duality_gap_abs = solver.settings.eps_duality_gap_rel = tol
    zeros = np.zeros(qp.balance.shape[0])
    solver.setup(_hessian(qp), qp.cost, qp.balance, zeros, x_l=qp.lower, x_u=qp.upper)
    solver.solve()
    return np.array(solver.result.x)


def by_clarabel(qp: Program, tol: float) -> Array:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = tol
    low, high, identity = np.isfinite(qp.lower), np.isfinite(qp.upper), sparse.eye(len(qp.cost), format="csr")
    rows = sparse.vstack([qp.balance, -identity[low], identity[high]], format="csc")
    right = np.concatenate([np.zeros(qp.balance.shape[0]), -qp.lower[low], qp.upper[high]])
    cones = [clarabel.ZeroConeT(qp.balance.shape[0]), clarabel.NonnegativeConeT(low.sum() + high.sum())]
    return np.array(clarabel.DefaultSolver(_hessian(qp), qp.cost, rows, right, cones, settings).solve().x)


def by_osqp(qp: Program, tol: float) -> Array:
    rows, zeros = sparse.vstack([qp.balance, sparse.eye(len(qp.cost))], "csc"), np.zeros(qp.balance.shape[0])
    solver = osqp.OSQP()
    solver.setup(
        _hessian(qp), qp.cost, rows, np.concatenate([zeros, qp.lower]), np.concatenate([zeros, qp.upper]),
        eps_abs=tol, eps_rel=tol, max_iter=1_000_000, polishing=True, verbose=False,
    )  # fmt: skip
    return np.array(solver.solve(raise_error=False).x)


def by_highs(qp: Program, tol: float) -> Array:
    model, hessian = highspy.HighsModel(), _hessian(qp)
    lp, matrix = model.lp_, model.lp_.a_matrix_
    lp.num_row_, lp.num_col_ = qp.balance.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = qp.cost, qp.lower, qp.upper
    lp.row_lower_ = lp.row_upper_ = np.zeros(lp.num_row_)
    matrix.start_, matrix.index_, matrix.value_ = qp.balance.indptr, qp.balance.indices, qp.balance.data
    model.hessian_.dim_ = lp.num_col_
    model.hessian_.start_, model.hessian_.index_ = hessian.indptr, hessian.indices
    model.hessian_.value_ = hessian.data
    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("dual_feasibility_tolerance", tol)):
        solver.setOptionValue(option, value)
    solver.passModel(model)
    solver.run()
    return np.array(solver.getSolution().col_value)


def _hessian(qp: Program) -> sparse.csc_matrix:
    hessian = sparse.diags(qp.curvature, format="csc")
    hessian.eliminate_zeros()
    return hessian


PEERS: dict[str, Callable[[Program, float], Array]] = {
    "PIQP": by_piqp,
    "Clarabel": by_clarabel,
    "OSQP": by_osqp,
    "HiGHS": by_highs,
}
