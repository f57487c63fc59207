"""Linearised ADMM, with one gradient step for the minimisation in x: Ouyang, Chen, Lan and Pasiliao (2015).

    x⁺ = x − step·(∇θ₁(x) + βAᵀ(Ax + By − b − λ/β)),    then y and λ as in ADMM

θ₁ must be smooth, with a gradient whose Lipschitz constant is L. It converges when 1/step exceeds
β‖AᵀA‖ + L/2, and solves no linear system.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from solvers.arrays import Array, Map
from solvers.methods.splitting.two_blocks import Block, Split, TwoBlocks

MARGIN = 0.64  # The share of L in 1/step.


def linearised_admm(problem: TwoBlocks, start: Split, gradient: Map, lipschitz: float) -> Iterator[Split]:
    A = problem.first.operator

    def descend(x: Array, target: Array, beta: float) -> Array:
        step = 1 / (beta * A.norm**2 + MARGIN * lipschitz)
        return x - step * (gradient(x) + beta * A.adjoint(A(x) - target))

    w = start
    while True:
        yield w
        w = replace(problem, first=Block(A, partial(descend, w.x))).sweep(w.centre, w.beta)
