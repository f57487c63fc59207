"""Contraction methods for convex optimisation and monotone variational inequalities."""

from solvers.problems.variational import solve_vi
from solvers.result import Result, Status
from solvers.sets import Ball, Box

__all__ = ["Ball", "Box", "Result", "Status", "solve_vi"]
