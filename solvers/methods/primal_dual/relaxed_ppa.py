"""Contraction methods on the relaxed proximal point algorithm: He, Fu and Jiang (2009); He, lecture 7.

    primary: u⁺ = u − Md        I: u⁺ = u − γφ/‖Md‖²_D · Md        II: u⁺ = u − γφ/‖d‖²_D · Q⁻ᵀDd
    where d = u − ũ,  D = diag(r, s),  M = D⁻¹Q  and  φ = dᵀQd

The prediction takes x and y in turn, in either order, with no extrapolation. Its matrix Q is triangular, so
it needs a correction: the primary step (sections 2.2 and 3.2), or general correction I or II (2.3 and 3.3).
A prediction that fails the correction's condition is made again with a shorter second step, so ‖A‖ need not
be known.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto

from solvers.arrays import Array
from solvers.methods.primal_dual.saddle import Pair, Saddle, Step
from solvers.operators import dot, square

NU = 0.995


class Order(Enum):
    PRIMAL_DUAL = auto()
    DUAL_PRIMAL = auto()


@dataclass(frozen=True, eq=False)
class Prediction:
    """The trial ũ, with d = u − ũ and `crossed` = (Aᵀd.y, A·d.x)."""

    order: Order
    trial: Pair
    subgradient: Array
    d: Pair
    crossed: Pair
    r: float
    s: float

    def length(self, direction: Pair) -> float:
        """The squared norm of D = diag(r, s)."""
        return self.r * square(direction.x) + self.s * square(direction.y)

    @property
    def phi(self) -> float:
        """dᵀQd: (2.7)."""
        sign = 1 if self.order is Order.PRIMAL_DUAL else -1
        return self.length(self.d) + sign * dot(self.d.y, self.crossed.y)

    @property
    def first_direction(self) -> Pair:
        """D⁻¹Qd."""
        if self.order is Order.PRIMAL_DUAL:
            return Pair(self.d.x + self.crossed.x / self.r, self.d.y)
        return Pair(self.d.x, self.d.y - self.crossed.y / self.s)

    @property
    def second_direction(self) -> Pair:
        """Q⁻ᵀDd."""
        if self.order is Order.PRIMAL_DUAL:
            return Pair(self.d.x, self.d.y - self.crossed.y / self.s)
        return Pair(self.d.x + self.crossed.x / self.r, self.d.y)


@dataclass(frozen=True)
class Correction:
    """`ratio` must be at most 1, as it always is when rs is `margin` times ‖AᵀA‖."""

    margin: float
    ratio: Callable[[Prediction], float]
    correct: Callable[[Pair, Prediction, float], Pair]


def _primary_ratio(p: Prediction) -> float:
    """(2.15) and (3.11)."""
    coupling = square(p.crossed.x) / p.r if p.order is Order.PRIMAL_DUAL else square(p.crossed.y) / p.s
    return coupling / (NU * p.length(p.d))


def _general_ratio(p: Prediction) -> float:
    """(2.21) and (3.13)."""
    return (square(p.crossed.x) / p.r + square(p.crossed.y) / p.s) / (2 * p.length(p.d))


def _primary(u: Pair, p: Prediction, gamma: float) -> Pair:
    return u.moved(-1.0, p.first_direction)  # (2.14)


def _general_1(u: Pair, p: Prediction, gamma: float) -> Pair:
    direction = p.first_direction
    return u.moved(-gamma * p.phi / p.length(direction), direction)  # (2.28)


def _general_2(u: Pair, p: Prediction, gamma: float) -> Pair:
    return u.moved(-gamma * p.phi / p.length(p.d), p.second_direction)  # (2.30)


PRIMARY = Correction(1.01, _primary_ratio, _primary)
GENERAL_1 = Correction(0.65, _general_ratio, _general_1)
GENERAL_2 = Correction(0.65, _general_ratio, _general_2)


def relaxed_ppa(
    problem: Saddle, start: Step, order: Order, correction: Correction, gamma: float = 1.5
) -> Iterator[Step]:
    w = start._replace(s=correction.margin * start.s)
    yield start
    while True:
        w, _ = relaxed_step(problem, w, order, correction, gamma)
        yield w


def relaxed_step(
    problem: Saddle, w: Step, order: Order, correction: Correction, gamma: float
) -> tuple[Step, float]:
    """The iterate after `w`, and the ratio of the prediction that was accepted."""
    u, r, s = w.centre, w.r, w.s
    while True:
        p = _predict(problem, u, order, r, s)
        if p.length(p.d) == 0:
            return Step(p.trial.x, p.trial.y, p.subgradient, u, r, s), 1.0
        ratio = correction.ratio(p)
        if not ratio > 1:
            return Step(p.trial.x, p.trial.y, p.subgradient, correction.correct(u, p, gamma), r, s), ratio
        r, s = (r, 1.25 * ratio * s) if order is Order.PRIMAL_DUAL else (1.25 * ratio * r, s)


def _predict(problem: Saddle, u: Pair, order: Order, r: float, s: float) -> Prediction:
    if order is Order.PRIMAL_DUAL:  # (2.1)
        x, subgradient = problem.primal_step(u.x, u.y, r)
        y = problem.dual_step(x, u.y, s)
    else:  # (3.2)
        y = problem.dual_step(u.x, u.y, s)
        x, subgradient = problem.primal_step(u.x, y, r)
    d = u.minus(Pair(x, y))
    crossed = Pair(problem.operator.adjoint(d.y), problem.operator(d.x))
    return Prediction(order, Pair(x, y), subgradient, d, crossed, r, s)
