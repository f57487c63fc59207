"""Infeasibility from observations: a direction of recession along which the shortfall does not shrink.

Targets conflict when some markets need more than the sources that reach them may sell. If d marks that set,
its combined shortfall −F(u + t·d)ᵀd stays the same however far t goes (Facchinei and Pang, Finite-Dimensional
Variational Inequalities and Complementarity Problems, 2003, ch. 2). A dear enough route could always open
further on, so the verdict waits until t is far above the market's own prices. A gentle search does not wait.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from equilibrium.model.targets import Targets
from equilibrium.policy.trials import Observation, Round, Trials
from solvers.arrays import Array, Mask
from solvers.driver import Halt
from solvers.result import Status

FAR = 1e3  # Times the move that would change a typical quantity by its whole size.
HOPELESS = 1e5  # Times as far again, where the search ends even with no proof.
GENTLY_FAR = 2.5  # Times that move or the price, where a gentle search ends.
LONG, CREPT = 12, 0.75  # Noise hides the blocs and slows the rise, so after so many rounds this is enough.
SUSPICIOUS = 30  # Calls without progress, after which a drift is followed up.


class ObservedConflict(NamedTuple):
    """The instruments `chosen` stood at `level` or more, and their targets fell short by `shortfall`.

    Unless it is `proved`, they have not been raised far enough to rule out a route that opens further on.
    """

    chosen: Mask
    shortfall: float
    level: float
    proved: bool = True

    def explain(self, targets: str) -> str:
        if not self.proved:
            return (
                f"The targets {targets} look out of reach. Taxes and subsidies of {self.level:,.4g} there "
                f"left a shortfall of about {float(f'{self.shortfall:.3g}'):,g} that had stopped shrinking, "
                "and higher ones were not tried. Relax these targets by that much, or give their taxes and "
                "subsidies ceilings."
            )
        return (
            f"The targets {targets} cannot be met. Taxes and subsidies of {self.level:.3g} there, "
            f"far above the market's prices, left a shortfall of {self.shortfall:,.6g} that had stopped "
            "shrinking. Relax these targets by that much, or give their taxes and subsidies ceilings."
        )


class Watch:
    """Judges rounds against targets. `first` is the size of the first probe.

    A group's instrument and slack are put in its members' units, by their mean weight.
    """

    def __init__(self, targets: Targets, first: float, noise: float) -> None:
        self.targets, self._first, self._noise = targets, first, noise
        weights = targets.groups.weights
        mean_weight = weights.sum(axis=1) / np.maximum(np.diff(weights.indptr), 1)
        self.weight = np.append(np.ones(weights.shape[1]), mean_weight)
        self.unlimited = np.isinf(targets.room) & targets.has_bound

    def level(self, seen: Observation) -> Array:
        return seen.policy * self.weight

    def slack(self, seen: Observation) -> Array:
        return self.targets.slack(*self._sides(seen)) / self.weight

    def shortfall(self, seen: Observation, chosen: Mask) -> float:
        return float(-self.slack(seen)[chosen].sum())

    def blur(self, seen: Observation, chosen: Mask) -> float:
        """The shortfall that noise or rounding could feign."""
        quantity = (self.targets.quantities(*self._sides(seen)) / self.weight)[chosen]
        bounds = (self.targets.bounds / self.weight)[chosen]
        return float(4 * self._noise * np.linalg.norm(quantity) + 1e-7 * bounds.sum())

    def conflict(self, rounds: Sequence[Observation]) -> ObservedConflict | None:
        """The set that stands far above the rest in the last round and is no nearer its targets for it."""
        if len(rounds) < 3:
            return None
        now, far = rounds[-1], self.far(rounds)
        if self._least_answer(now) < far / 100:
            return None
        levels = np.unique(np.append(self.level(now)[self.unlimited], 0.0))
        for level in levels[1:][np.diff(levels) >= far]:
            chosen = (self.level(now) >= level) & self.unlimited
            shortfall, blur = self.shortfall(now, chosen), self.blur(now, chosen)
            earlier = [seen for seen in rounds if self.level(seen)[chosen].max() <= level / 10][-3:]
            before = min((self.shortfall(seen, chosen) for seen in earlier), default=np.inf)
            if shortfall > blur and shortfall > 0.999 * before - blur:
                return ObservedConflict(chosen, shortfall, level)
        return None

    def out_of_reach(self, rounds: Sequence[Observation], price: Array) -> ObservedConflict | None:
        """The set that has lately risen by several times `price`, in each instrument's unit, to no avail."""
        now = rounds[-1]
        for ago, then in enumerate(rounds[-3::-1], start=2):
            rise = np.where(self.unlimited, now.policy - then.policy, 0.0) / price
            if rise.max() >= (GENTLY_FAR if ago < LONG else CREPT):
                chosen = rise > 0.5 * rise.max()
                shortfall, blur = self.shortfall(now, chosen), self.blur(now, chosen)
                lasting = min(self.shortfall(seen, chosen) for seen in rounds[-3:]) > blur / 2
                if lasting and shortfall > max(blur, 0.9 * self.shortfall(then, chosen) - blur / 2):
                    return ObservedConflict(chosen, shortfall, self.level(now)[chosen].min(), proved=False)
                return None
        return None

    def far(self, rounds: Sequence[Observation]) -> float:
        """The rise past which no route is expected to open."""
        # A lecture method runs for thousands of rounds, of which the first few show the market's prices.
        rounds = [*rounds[:60], rounds[-1]]
        quantity = np.array([seen.quantity for seen in rounds])
        size = np.maximum(np.abs(quantity), np.abs(quantity[0]))
        change = np.abs(quantity - quantity[0]) / np.where(size > 1e-10 * size.max(), size, np.inf)
        moved = change > max(1e-6, 6.5 * self._noise)
        if not moved.any():
            return 1e13 * self._first
        length = np.array([[self.level(seen).max()] for seen in rounds])
        prices = np.where(moved, length / np.where(moved, change, 1.0), np.inf).min(axis=0)
        price = float(np.median(prices[moved.any(axis=0)]))
        # Nearly flat curves make the market's own unit of price small beside its freight.
        return float(np.clip(1e5 * self._first, FAR * price, FAR**2 * price))

    def _least_answer(self, seen: Observation) -> float:
        """In a monotone market, F(u)ᵀ(u − u*) ≥ 0 proves that any answer u* has an instrument this high."""
        free = (self.targets.room > 0) & self.targets.has_bound
        slack = self.slack(seen)[free]
        missed = -slack[slack < 0].sum()
        return float(-slack @ self.level(seen)[free] / missed) if missed else 0.0

    def _sides(self, seen: Observation) -> list[Array]:
        return np.split(seen.quantity, [len(self.targets.max_supply)])


def total_conflict(targets: Targets, members: Mask | None = None) -> str | None:
    """Why one good's floors add up to more than its caps, if they do. A ceiling excuses a region."""
    if members is None:
        members = np.ones(len(targets.good), dtype=bool)
    sold, bought = np.split(members, [len(targets.max_supply)])
    allowed = np.where(np.isinf(targets.max_tax), targets.max_supply, np.inf)[sold].sum()
    needed = targets.min_demand[np.isinf(targets.max_subsidy) & bought].sum()
    if needed <= allowed * (1 + 1e-9):
        return None
    return (
        f"The caps allow {allowed:,.10g} in all, but the floors need {needed:,.10g}. "
        f"Raise the caps or lower the floors by {needed - allowed:,.6g}."
    )


def watched(rounds: Iterator[Round], trials: Trials, watch: Watch, wanders: bool) -> Iterator[Round]:
    """Pass `rounds` on, and halt once they show a conflict. A drift too slow to show one is followed up.

    The latest rounds of a method that `wanders` may hide the drift, so it is also read from the best one.
    """
    least, since, patience = np.inf, 0, SUSPICIOUS
    for tried in rounds:
        yield tried
        check_behaviour(trials, watch)
        if tried.residual < 0.9 * least:
            least, since = tried.residual, len(trials.rounds)
        elif len(trials.rounds) - since >= patience:
            _follow_drift(trials, watch, trials.seen[-patience // 2], trials.seen[-1])
            if wanders:
                _follow_drift(trials, watch, None, trials.seen_in(trials.best))
            since, patience = len(trials.rounds), int(1.5 * patience)


def check_behaviour(trials: Trials, watch: Watch) -> None:
    if conflict := watch.conflict(trials.seen):
        raise halt_for(conflict, watch.targets)
    highest = watch.level(trials.seen[-1]).max()
    if highest > HOPELESS * watch.far(trials.seen):
        raise Halt(
            Status.STALLED,
            f"A tax or subsidy reached {highest:.3g}, out of all proportion to the market's prices, and the "
            "targets are still missed. They probably cannot be met. Relax them, or set ceilings.",
        )


def halt_for(conflict: ObservedConflict, targets: Targets) -> Halt:
    """The end of a search, with the targets named as `find_policy`'s caller gave them."""
    return Halt(
        Status.INFEASIBLE,
        conflict.explain(entries(("max_supply", "min_demand", "groups"), conflict.chosen, targets)),
    )


def entries(names: Sequence[str], chosen: Mask, targets: Targets) -> str:
    """The chosen sources, markets and groups as places in the lists of these names: "max_supply[0, 2]"."""
    parts = np.split(chosen, [len(targets.max_supply), len(targets.good)])
    return " and ".join(filter(None, map(_entries, names, parts)))


def _follow_drift(trials: Trials, watch: Watch, before: Observation | None, now: Observation) -> None:
    """Raise a drifting set's instruments together, for as long as its combined shortfall stays whole.

    The set is as many of those that rose most since `before` (or zero) as fall shortest together.
    """
    rise = np.where(watch.unlimited, watch.level(now) - (watch.level(before) if before else 0.0), 0.0)
    ranked = np.argsort(-rise)[: np.sum(rise > 0.1 * max(rise.max(), 0.0))]
    if not len(ranked):
        return
    count = np.cumsum(watch.slack(now)[ranked]).argmin() + 1
    chosen = np.isin(np.arange(len(rise)), ranked[:count])
    shortfall, blur = watch.shortfall(now, chosen), watch.blur(now, chosen)
    if shortfall <= blur or (before and shortfall < 0.99 * watch.shortfall(before, chosen) - blur):
        return
    for stride in watch.level(now).max() * 4.0 ** np.arange(25):
        value = trials((now.policy + stride * chosen / watch.weight)[trials.free]).value
        slack = (value / watch.weight[trials.free])[chosen[trials.free]].sum()
        if slack >= 0 or abs(slack + shortfall) > 0.1 * shortfall + blur:
            return
        check_behaviour(trials, watch)


def _entries(name: str, chosen: Mask) -> str:
    places = [str(at) for at in np.flatnonzero(chosen)]
    return f"{name}[{', '.join(places[:12])}{', …' * (len(places) > 12)}]" if places else ""
