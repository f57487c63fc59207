"""The proximal method of multipliers: Rockafellar, Math. Oper. Res. 1 (1976).

An activity with no slope has no one level at a price. Each iteration therefore solves

    Aᵀz + endowment + σ·(y − yₖ) = 0,      lower ≤ z ≤ upper  ⊥  cost + slope·z + σ·(z − zₖ) − B·y

in relative terms, by Newton's method; an activity that is already steeper than σ gets no proximal term. The
terms vanish as the answers settle, so idle routes carry exactly nothing and the limit is the true
equilibrium. σ falls as fast as the Newton steps can follow. A system of linked curves is linearised anew in
each iteration, as in the method of Josephy (1979). Where the Newton steps do not settle, an interior point
method finds a better start.
"""

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from equilibrium.market.breakdown import BrokeDown, locate_breakdown
from equilibrium.market.excess_supply import ExcessSupply, bounded, regularised, with_instruments
from equilibrium.market.instruments import InstrumentBounds
from equilibrium.market.interior_point import InteriorPoint
from equilibrium.market.scales import Scales
from equilibrium.market.semismooth_newton import Solved, Subproblem
from equilibrium.market.standard_form import Activities, Iterate, StandardForm
from equilibrium.market.working_set import WorkingSet
from solvers.arrays import Array, Indices

COLD, WARM = 4e-3, 3e-4  # The first σ, which is bold. If it proves too bold, the start is made again.
BOLD_STEPS, STEPS = 10, 50
LEAST = 1e-8  # Below this σ the Newton system loses too many digits.
DIVERGED = 1e60  # Times the price that the scenario suggests.
DUST = 1e-14  # Of a hub's size: a flow that is only rounding.


class Limits(NamedTuple):
    """When to give up on linked isoelastic curves, whose tangents can lead the iteration astray for ever.

    `unsettled` counts the iterations whose Newton steps do not settle. `least_price` is for a price that such
    a curve answers to, as a share of its base price.
    """

    unsettled: float = math.inf
    least_price: float = -math.inf


def proximal_iterates(form: StandardForm, start: Iterate | None, limits: Limits) -> Iterator[Iterate]:
    """The iterates worth measuring: those that came easily, as the last always does, and every fifth."""
    method = _ProximalMethod(form)
    iterate, aim, cold = start or method.first_guess(), WARM if start else COLD, start is None
    bold_steps = min(BOLD_STEPS + form.size // 500, STEPS)
    unsettled = 0
    for iteration in count():
        ahead, solved, aim = method.advance(iterate, aim, STEPS if iteration else bold_steps, cold)
        if not solved.settled:
            ahead, solved, aim = method.through_interior(ahead, solved, aim)
        if iteration == 0 and not solved.settled:
            iterate, aim = iterate._replace(steps=ahead.steps), 20 * aim
            continue
        iterate, aim, cold = ahead, _next_aim(aim, solved), not len(ahead.used) and not len(form.shared)
        if method.has_diverged(iterate):
            reason = "The prices grow without limit, so there may be no equilibrium."
            raise BrokeDown(reason, locate_breakdown(form, iterate))
        unsettled += not solved.settled
        astray = unsettled >= limits.unsettled or method.has_price_under(iterate, limits.least_price)
        if solved.steps == 1 or iteration % 5 == 4 or astray:
            yield iterate
        if astray:
            raise BrokeDown("The prices of the linked curves do not settle.", locate_breakdown(form, iterate))


def _next_aim(aim: float, solved: Solved) -> float:
    """The aim is σ until that is least, and goes on to tighten the tolerance of the Newton steps."""
    if not solved.settled:
        return min(3 * max(aim, LEAST), 1.0)
    return aim / (100 if solved.steps == 1 else 20 if solved.steps <= 3 else 7)


class _ProximalMethod:
    def __init__(self, form: StandardForm) -> None:
        self._form, self._scales, self._working_set = form, Scales.guess(form), WorkingSet(form)
        self._unseen = np.ones(len(form.economy.routes), bool)
        self._gone_inside = False

    def first_guess(self) -> Iterate:
        form, routes = self._form, self._form.economy.routes
        prices = self._scales.prices.copy()
        prices[form.permits] = 0.0
        levels, first = np.zeros(form.others), len(form.economy.processes)
        levels[first : first + len(form.permits)] = self._scales.sizes[form.permits] / 2
        used = np.flatnonzero(routes.min_flow)
        return Iterate(
            prices, form.curves.sign * self._scales.curve_sizes, levels, used, routes.min_flow[used]
        )

    def has_diverged(self, iterate: Iterate) -> bool:
        return not (np.abs(iterate.prices) <= DIVERGED * self._scales.prices).all()

    def has_price_under(self, iterate: Iterate, share: float) -> bool:
        """Whether a price that an isoelastic curve answers to is under this share of its base price."""
        if not (system := self._form.economy.curves.system):
            return False
        return bool(
            (iterate.prices[self._form.parts[3]] < share * system.base_price)[system.in_a_power].any()
        )

    def advance(
        self, iterate: Iterate, aim: float, max_steps: int, cold: bool
    ) -> tuple[Iterate, Solved, float]:
        """One iteration from `iterate`: the next one, how it was found, and the aim that was used."""
        form, scales = self._form, self._scales.near(self._form, iterate)
        curves, others = len(form.curves), form.others
        rows, activities, system = self._working_set.choose(iterate.prices, iterate.used, cold)
        last = iterate.levels_on(rows)
        income = activities.price @ iterate.prices
        profit = income[curves:] - activities.cost - activities.slope * last
        price_scale, proximal_weight = self._activity_scales(rows, activities, scales)
        roomy = last < activities.upper
        if cold:  # With no trade to go by, every activity that is not hopeless helps to predict the prices.
            moving = roomy & (profit > -price_scale)
        else:
            moving = roomy & (last > activities.lower)
            # A large profit on a route not seen before means that prices still have far to go.
            missed = ((profit / price_scale * (roomy ^ moving))[others:] * self._unseen[rows]).max(
                initial=0.0
            )
            aim = max(aim, min(missed, 1.0) / 10)
        self._unseen[rows] = False

        sigma = max(aim, LEAST)
        responsiveness = 1 / np.maximum(activities.slope, sigma * proximal_weight)
        bounds = form.bounds.with_price_floors(form.economy, iterate.prices[form.parts[3]])
        problem = Subproblem(
            self._excess_supply(iterate, income[:curves], scales, sigma, bounds),
            activities, system, responsiveness, *form.linearised(iterate.prices),
            regularisation=sigma * scales.sizes / scales.prices, radius=sigma * scales.prices,
            tolerance=scales.sizes * max(math.sqrt(aim), 1e-12),
        )  # fmt: skip
        solved = problem.solve(last + profit * responsiveness, last, moving, max_steps)
        return self._next(iterate, rows, solved, scales)._replace(bounds=bounds), solved, aim

    def through_interior(self, iterate: Iterate, solved: Solved, aim: float) -> tuple[Iterate, Solved, float]:
        """The next iteration from the interior point method's answer if that holds good, or else this one.

        It is tried once, and only with every route in view: on a working set it saves no time.
        """
        form = self._form
        if self._gone_inside or not self._working_set.is_whole(iterate.used):
            return iterate, solved, aim
        self._gone_inside, scales = True, self._scales.near(form, iterate)
        rows, activities, system = self._working_set.choose(iterate.prices, iterate.used, False)
        price, weight = self._activity_scales(rows, activities, scales)
        bounds = form.bounds.with_price_floors(form.economy, iterate.prices[form.parts[3]])
        found, steps = InteriorPoint(
            form, bounds, activities, system, scales,
            np.concatenate([scales.prices[form.economy.curve_node], price]),
            np.concatenate([scales.curve_sizes, price / weight]),
        ).solve(iterate.prices, np.concatenate([iterate.excess_supply, iterate.levels_on(rows)]))  # fmt: skip
        steps += iterate.steps
        if found:
            excess_supply, levels, flow = np.split(found[1], np.cumsum([len(form.curves), form.others]))
            inner = Iterate(found[0], excess_supply, levels, rows[flow > 0], flow[flow > 0], steps)
            ahead, checked, _ = self.advance(inner, LEAST, BOLD_STEPS, False)
            if checked.settled:
                return ahead, checked, LEAST
            steps = ahead.steps
        return iterate._replace(steps=steps), solved, aim

    def _activity_scales(self, rows: Indices, activities: Activities, scales: Scales) -> tuple[Array, Array]:
        """A large profit for each activity, and its proximal weight for σ = 1.

        That is the weight of its stiffest node, or the one at which a large profit just spans its bounds.
        """
        price, weight = self._node_scales(rows, scales)
        span = activities.upper - activities.lower
        return price, np.maximum(weight, price / np.where(span > 0, span, np.inf))

    def _node_scales(self, rows: Indices, scales: Scales) -> tuple[Array, Array]:
        form, routes = self._form, self._form.economy.routes
        origin, destination = routes.origin[rows], routes.destination[rows]
        weight = scales.prices / scales.sizes
        of_routes = scales.prices[destination], np.maximum(weight[origin], weight[destination])
        if not form.others:
            return of_routes
        (row, node, amount), curves = form.entries, len(form.curves)
        of_others = np.full((2, curves + form.others), np.finfo(float).tiny)
        np.maximum.at(of_others[0], row, np.abs(amount) * scales.prices[node])
        np.maximum.at(of_others[1], row, amount**2 * weight[node])
        price, proximal_weight = np.concatenate([of_others[:, curves:], of_routes], axis=1)
        return price, proximal_weight

    def _excess_supply(
        self, iterate: Iterate, faced: Array, scales: Scales, sigma: float, bounds: InstrumentBounds
    ) -> ExcessSupply:
        form = self._form
        max_rate = scales.curve_sizes / (sigma * scales.prices[form.economy.curve_node])

        def under(instruments: Array) -> ExcessSupply:
            function = regularised(form.curves, faced - instruments, iterate.excess_supply, max_rate)
            return bounded(function, *form.physical_bounds) if form.physical_bounds else function

        return with_instruments(under, bounds)

    def _next(self, iterate: Iterate, rows: Indices, solved: Solved, scales: Scales) -> Iterate:
        form, economy = self._form, self._form.economy
        prices = form.moved(iterate.prices, solved.shift)
        # What is left on a route to an idle source or market is rounding.
        dust = np.zeros(form.size)
        dust[economy.curve_node[solved.excess_supply == 0]] = np.inf
        dust[form.shared] = DUST * scales.sizes[form.shared]
        routes, flow = economy.routes, solved.levels[form.others :]
        ends = dust[routes.origin[rows]], dust[routes.destination[rows]]
        real = flow > (np.where(np.isinf(ends[0] + ends[1]), np.inf, np.minimum(*ends)))
        real |= routes.min_flow[rows] > 0
        levels, steps = solved.levels[: form.others], iterate.steps + solved.steps
        return Iterate(prices, solved.excess_supply, levels, rows[real], flow[real], steps)
