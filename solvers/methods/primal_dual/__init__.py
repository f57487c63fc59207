"""Methods for a saddle point, and so for a convex problem with linear equalities or inequalities."""

from collections.abc import Callable, Iterator
from functools import partial

from solvers.methods.primal_dual.accelerated_dual_ascent import accelerated_dual_ascent
from solvers.methods.primal_dual.customised_ppa import classical_ppa, extended_ppa
from solvers.methods.primal_dual.dual_ascent import dual_ascent
from solvers.methods.primal_dual.relaxed_ppa import GENERAL_1, GENERAL_2, PRIMARY, Order, relaxed_ppa
from solvers.methods.primal_dual.saddle import Saddle, Step
from solvers.methods.primal_dual.self_adaptive_ppa import self_adaptive_ppa

Method = Callable[[Saddle, Step], Iterator[Step]]

METHODS: dict[str, Method] = {
    "classical-ppa": classical_ppa,
    "extended-ppa": extended_ppa,
    "relaxed-ppa-pd-primary": partial(relaxed_ppa, order=Order.PRIMAL_DUAL, correction=PRIMARY),
    "relaxed-ppa-pd-1": partial(relaxed_ppa, order=Order.PRIMAL_DUAL, correction=GENERAL_1),
    "relaxed-ppa-pd-2": partial(relaxed_ppa, order=Order.PRIMAL_DUAL, correction=GENERAL_2),
    "relaxed-ppa-dp-primary": partial(relaxed_ppa, order=Order.DUAL_PRIMAL, correction=PRIMARY),
    "relaxed-ppa-dp-1": partial(relaxed_ppa, order=Order.DUAL_PRIMAL, correction=GENERAL_1),
    "relaxed-ppa-dp-2": partial(relaxed_ppa, order=Order.DUAL_PRIMAL, correction=GENERAL_2),
    "self-adaptive-ppa": self_adaptive_ppa,
}

# These need `Saddle.minimise`.
DUAL_METHODS: dict[str, Method] = {
    "dual-ascent": dual_ascent,
    "accelerated-dual-ascent": accelerated_dual_ascent,
}
