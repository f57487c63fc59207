"""Rationing under a budget: the largest share θ of every floor that the money buys.

    θ = max { t in [0, 1] : subsidy cost(t) − its baseline ≤ max_subsidy_cost,
                            net budget at baseline − net budget(t) ≤ max_deficit }

Spending need not be monotone in t, so this is a search for the last root of a piecewise smooth function. It
goes down from 1, and halves any interval in which the slopes nearby would allow a root, as in Shubert's
Lipschitz method (SIAM J. Numer. Anal. 9, 1972). Brent's method then closes in on it. Where the floors
are impossible in full, it goes down from the largest share that is possible.

A trial share at which the market breaks down counts as over budget. The breakdown is reported only if the
money would reach that far.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.policy.infeasibility.possible_share import possible_share
from equilibrium.results.provenance import Rationing
from equilibrium.results.welfare import account
from solvers.result import Status

INTERVALS = 8
NARROWEST = 2e-3  # A window of shares that fit, between two that do not, may be missed if narrower than this.
SAFETY = 2  # How much steeper than nearby the spending is allowed to be within an interval.
ROUNDING = 1e-9  # Of the money that the treasury takes and pays.
CLOSE = 1e-6  # A share so near the largest one may stand for it, if that one is not solved.
NEAR_BREAKDOWN = 1e-4  # Failed solves are slow, so a share that breaks down is approached no closer.

SolveAt = Callable[[Targets], Outcome | None]


class _Unsolved(Exception):
    def __init__(self, share: float, outcome: Outcome) -> None:
        self.share, self.outcome = share, outcome


def ration(
    economy: Economy, targets: Targets, baseline: Outcome, solve_at: SolveAt, rtol: float = ROUNDING
) -> tuple[Outcome | None, Rationing | None]:
    """The outcome at the largest floor share that fits, and what the budget did, if there is one.

    `solve_at` meets the targets that it is given, or returns None if they are impossible. So does this, if
    the caps alone are. If the share that the budget would buy is not solved, the outcome is not converged.
    """
    if not targets.has_budget:
        return solve_at(targets), None
    search = _Search(economy, targets, baseline, solve_at, max(rtol, ROUNDING))
    try:
        share = search.largest_share()
    except _Unsolved as unsolved:
        return unsolved.outcome, Rationing(unsolved.share, *search.spending.get(1.0, (np.nan, np.nan)))
    if share is None:
        return None, None
    full = search.spending.get(1.0, (np.nan, np.nan))
    rationing = Rationing(share, *full, free_share=search.free, full_unsolved=1.0 in search.breakdowns)
    if search.room(share) < 0:
        cost, deficit = search.spending[share]
        overruns = max(cost - targets.max_subsidy_cost, 0.0), max(deficit - targets.max_deficit, 0.0)
        rationing = replace(rationing, subsidy_overrun=overruns[0], deficit_overrun=overruns[1])
    return search.outcomes[share], rationing


class _Search:
    def __init__(
        self, economy: Economy, targets: Targets, baseline: Outcome, solve_at: SolveAt, rtol: float
    ) -> None:
        self._economy, self._targets, self._solve_at, self._rtol = economy, targets, solve_at, rtol
        self._before = account(economy, baseline).totals()
        self._room: dict[float, float] = {}
        self.outcomes: dict[float, Outcome] = {}
        self.spending: dict[float, tuple[float, float]] = {}
        self.breakdowns: dict[float, Outcome] = {}
        self.free = np.nan  # The share that the caps alone deliver, once the search needs it.

    def room(self, share: float) -> float:
        """Return the money left under the tighter limit, or −∞ if the share is impossible or breaks down."""
        if share not in self._room:
            self._room[share] = -np.inf
            if outcome := self._solve_at(self._targets.at_floor_share(share)):
                if outcome.status is not Status.CONVERGED:
                    if share == 0 or not outcome.breakdown:
                        raise _Unsolved(share, outcome)
                    self.breakdowns[share] = outcome
                    return -np.inf
                after = account(self._economy, outcome).totals()
                cost = after["subsidy_cost"] - self._before["subsidy_cost"]
                deficit = self._before["net_budget"] - after["net_budget"]
                turnover = sum(abs(after[name]) for name in ("subsidy_cost", "tax_revenue", "tariff_revenue"))
                left = min(self._targets.max_subsidy_cost - cost, self._targets.max_deficit - deficit)
                self._room[share] = left + self._rtol * turnover
                self.outcomes[share], self.spending[share] = outcome, (cost, deficit)
        return self._room[share]

    def largest_share(self) -> float | None:
        if self.room(1.0) >= 0:
            return 1.0
        if self.room(0.0) == -np.inf:
            return None
        # Up to the share that the caps alone deliver, no floor binds and nothing changes.
        free = self.free = self._free_share()
        self._room[free] = self._room[0.0]
        self.outcomes[free], self.spending[free] = self.outcomes[0.0], self.spending[0.0]
        top = 1.0
        if self.room(1.0) == -np.inf and not self.breakdowns:
            edge = possible_share(self._economy, self._targets, free, self._rtol)
            top = max(edge - NARROWEST / 2, free)
            if self.room(top) >= 0:
                return self._up_to_edge(top, edge)
        grid = np.linspace(free, top, INTERVALS + 1).tolist()
        for low, high in reversed(list(pairwise(grid))):
            if (found := self._within(low, high, max(low - (high - low), free))) is not None:
                return found
        return 0.0

    def _up_to_edge(self, low: float, edge: float) -> float:
        """Return the largest affordable share between `low` and `edge`, the largest possible share.

        `low` is known to be affordable. Subsidies may grow without limit at the edge, so it is approached in
        steps.
        """
        for share in (edge - max(CLOSE, self._rtol), edge - self._rtol):
            if share <= low:
                continue
            try:
                if self.room(share) < 0:
                    return self._last_root(low, share)
            except _Unsolved:
                if low < edge - CLOSE:
                    raise
                break
            low = share
        return low

    def _free_share(self) -> float:
        targets, outcome = self._targets, self.outcomes[0.0]
        floors = ~targets.is_cap & (targets.bounds > 0)
        reached = targets.quantities(outcome.supply, outcome.demand)[floors] / targets.bounds[floors]
        priced = (targets.max_price < np.inf) & (outcome.demand_price > 0)
        allowed = targets.max_price[priced] / outcome.demand_price[priced]
        return float(min(reached.min(initial=1.0), allowed.min(initial=1.0)))

    def _within(self, low: float, high: float, below: float) -> float | None:
        """Return the largest affordable share between `low` and `high`, or None if none is found.

        `high` is known to be over budget. `below` is a share under `low`, used to estimate the slope there.
        """
        ends = self.room(low), self.room(high)
        if ends[0] >= 0:
            return self._last_root(low, high)
        if ends[0] == -np.inf or high - low <= NARROWEST:
            return None
        above = min((share for share in self.outcomes if share > high), default=high)
        points = [share for share in dict.fromkeys((below, low, high, above)) if self.room(share) > -np.inf]
        slopes = [(self.room(b) - self.room(a)) / (b - a) for a, b in pairwise(points)]
        rise, fall = max(0.0, *slopes, 0.0), -min(0.0, *slopes, 0.0)
        # With no slope known on one side, as at the ends of the range, it may mirror the other.
        rise = max(rise, fall) if below == low else rise
        fall = max(rise, fall) if above == high else fall
        peak = min(ends[0] + SAFETY * rise * (high - low), ends[1] + SAFETY * fall * (high - low))
        if peak < 0 and ends[1] > -np.inf:
            return None
        middle = (low + high) / 2
        found = self._within(middle, high, low)
        return found if found is not None else self._within(low, middle, below)

    def _last_root(self, low: float, high: float) -> float:
        """Return the share at which the money runs out. `low` is affordable, and `high` is not."""
        from scipy.optimize import brentq

        def finite_room(share: float) -> float:
            if self.room(share) == -np.inf and share in self.breakdowns:
                raise _Unsolved(share, self.breakdowns[share])
            return self.room(share)

        while self.room(high) == -np.inf and high - low > self._rtol:
            if high in self.breakdowns and high - low <= NEAR_BREAKDOWN:
                # The first breakdown lies furthest past the edge, and so shows the cause most plainly.
                raise _Unsolved(*next(iter(self.breakdowns.items())))
            middle = (low + high) / 2
            low, high = (middle, high) if self.room(middle) >= 0 else (low, middle)
        if self.room(high) > -np.inf:
            try:
                brentq(finite_room, low, high, xtol=self._rtol / 10, disp=False)
            except _Unsolved as unsolved:
                # Where spending jumps, the market at the jump itself may be too degenerate to solve.
                best = self._best_so_far()
                if any(best < share <= best + CLOSE for share in self.outcomes):
                    return best
                if unsolved.share not in self.breakdowns:
                    raise
                return self._last_root(best, unsolved.share)
        return self._best_so_far()

    def _best_so_far(self) -> float:
        return max(share for share, room in self._room.items() if room >= 0)
