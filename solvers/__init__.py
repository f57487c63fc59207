"""Contraction methods for convex optimisation and monotone variational inequalities."""

from solvers.problems.completion import complete_matrix
from solvers.problems.correlation import nearest_correlation
from solvers.problems.deblurring import deblur
from solvers.problems.feasibility import split_feasibility
from solvers.problems.lasso import lasso
from solvers.problems.precision import sparse_precision
from solvers.problems.quadratic import minimise_quadratic
from solvers.problems.variational import solve_vi
from solvers.result import Result, Status
from solvers.sets import Ball, Box

__all__ = [
    "Ball",
    "Box",
    "Result",
    "Status",
    "complete_matrix",
    "deblur",
    "lasso",
    "minimise_quadratic",
    "nearest_correlation",
    "solve_vi",
    "sparse_precision",
    "split_feasibility",
]
