"""Telling from the outside that no policy can meet the targets.

Targets conflict when some markets need more than the sources that reach them may sell. That group's
combined shortfall stays the same however far its taxes and subsidies rise together. A dear enough route
could always open further on, so the verdict waits until they stand far above the market's own prices.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from equilibrium.model.targets import Targets
from equilibrium.policy.trials import Round, Trials
from solvers.arrays import Mask
from solvers.driver import Halt
from solvers.result import Status

FAR = 1e3  # Times the move that would change a typical quantity by its whole size.
HOPELESS = 1e5  # Times as far again, where the search ends even with no proof.
SUSPICIOUS = 30  # Calls without progress, after which a drift is followed up.


class Conflict(NamedTuple):
    """A group of regions that fell short by `shortfall` with every instrument at `level` or more."""

    group: Mask
    shortfall: float
    level: float

    def explain(self, targets: str) -> str:
        return (
            f"The targets {targets} cannot be met. Taxes and subsidies of {self.level:.3g} there, "
            f"far above the market's prices, left a shortfall of {self.shortfall:,.6g} that had stopped "
            "shrinking. Relax these targets by that much, or give their taxes and subsidies ceilings."
        )


def total_conflict(targets: Targets) -> str | None:
    """Why the floors add up to more than the caps, if they do. A ceiling excuses a region from its target."""
    allowed = np.where(np.isinf(targets.max_tax), targets.max_supply, np.inf).sum()
    needed = targets.min_demand[np.isinf(targets.max_subsidy)].sum()
    if needed <= allowed * (1 + 1e-9):
        return None
    return (
        f"The caps allow {allowed:,.10g} in all, but the floors need {needed:,.10g}. "
        f"Raise the caps or lower the floors by {needed - allowed:,.6g}."
    )


def behavioural_conflict(
    targets: Targets, rounds: list[Round], first: float, noise: float
) -> Conflict | None:
    """The group that stands far above the rest in the last round and is no nearer its targets for it."""
    if len(rounds) < 3:
        return None
    now, unlimited = rounds[-1], np.isinf(targets.ceilings) & (targets.room > 0)
    levels = np.unique(np.append(now.policy[unlimited], 0.0))
    # A lecture method runs for thousands of rounds, of which the first few show the market's prices.
    far = _far([*rounds[:60], now], first, noise)
    if _least_answer(targets, now) < far / 100:
        return None
    for level in levels[1:][np.diff(levels) >= far]:
        group = (now.policy >= level) & unlimited
        shortfall = _shortfall(targets, now, group)
        blur = _blur(targets, now, group, noise)
        earlier = [tried for tried in rounds if tried.policy[group].max() <= level / 10][-3:]
        before = min((_shortfall(targets, tried, group) for tried in earlier), default=np.inf)
        if shortfall > blur and shortfall > 0.999 * before - blur:
            return Conflict(group, shortfall, level)
    return None


def watched(
    rounds: Iterator[Round], trials: Trials, first: float, noise: float, wanders: bool
) -> Iterator[Round]:
    """Pass `rounds` on, and halt once they show a conflict. A drift too slow to show one is followed up.

    The latest rounds of a method that `wanders` may hide the drift, so it is also read from the best one.
    """
    least, since, patience = np.inf, 0, SUSPICIOUS
    for tried in rounds:
        yield tried
        _check_behaviour(trials, first, noise)
        if tried.residual < 0.9 * least:
            least, since = tried.residual, len(trials.rounds)
        elif len(trials.rounds) - since >= patience:
            _follow_drift(trials, trials.rounds[-patience // 2], trials.rounds[-1], first, noise)
            if wanders:
                _follow_drift(trials, None, trials.best, first, noise)
            since, patience = len(trials.rounds), int(1.5 * patience)


def _follow_drift(trials: Trials, before: Round | None, now: Round, first: float, noise: float) -> None:
    """Raise a drifting group's instruments together, for as long as its combined shortfall stays whole.

    The group is as many of those that rose most since `before` (or zero) as fall shortest together.
    """
    targets = trials.targets
    rise = np.where(
        np.isinf(targets.ceilings) & trials.free, now.policy - (before.policy if before else 0.0), 0.0
    )
    ranked = np.argsort(-rise)[: np.sum(rise > 0.1 * max(rise.max(), 0.0))]
    if not len(ranked):
        return
    count = np.cumsum(targets.slack(now.supply, now.demand)[ranked]).argmin() + 1
    group = np.isin(np.arange(len(rise)), ranked[:count])
    shortfall, blur = _shortfall(targets, now, group), _blur(targets, now, group, noise)
    if shortfall <= blur or (before and shortfall < 0.99 * _shortfall(targets, before, group) - blur):
        return
    for stride in now.policy.max() * 4.0 ** np.arange(25):
        slack = trials((now.policy + stride * group)[trials.free]).value[group[trials.free]].sum()
        if slack >= 0 or abs(slack + shortfall) > 0.1 * shortfall + blur:
            return
        _check_behaviour(trials, first, noise)


def _check_behaviour(trials: Trials, first: float, noise: float) -> None:
    if conflict := behavioural_conflict(trials.targets, trials.rounds, first, noise):
        sources, markets = np.split(conflict.group, [len(trials.targets.max_supply)])
        named = filter(None, [_entries("max_supply", sources), _entries("min_demand", markets)])
        raise Halt(Status.INFEASIBLE, conflict.explain(" and ".join(named)))
    highest = trials.rounds[-1].policy.max()
    if highest > HOPELESS * _far([*trials.rounds[:60], trials.rounds[-1]], first, noise):
        raise Halt(
            Status.STALLED,
            f"A tax or subsidy reached {highest:.3g}, out of all proportion to the market's prices, and the "
            "targets are still missed. They probably cannot be met. Relax them, or set ceilings.",
        )


def _far(rounds: list[Round], first: float, noise: float) -> float:
    """The rise past which no route is expected to open."""
    quantity = np.array([tried.quantity for tried in rounds])
    size = np.maximum(np.abs(quantity), np.abs(quantity[0]))
    change = np.abs(quantity - quantity[0]) / np.where(size > 1e-10 * size.max(), size, np.inf)
    moved = change > max(1e-6, 6.5 * noise)
    if not moved.any():
        return 1e13 * first
    length = np.array([[tried.policy.max()] for tried in rounds])
    prices = np.where(moved, length / np.where(moved, change, 1.0), np.inf).min(axis=0)
    price = float(np.median(prices[moved.any(axis=0)]))
    # Nearly flat curves make the market's own unit of price small beside its freight.
    return float(np.clip(1e5 * first, FAR * price, FAR**2 * price))


def _shortfall(targets: Targets, tried: Round, group: Mask) -> float:
    return float(-targets.slack(tried.supply, tried.demand)[group].sum())


def _blur(targets: Targets, tried: Round, group: Mask, noise: float) -> float:
    """The shortfall that noise or rounding could feign."""
    return float(4 * noise * np.linalg.norm(tried.quantity[group]) + 1e-7 * targets.bounds[group].sum())


def _least_answer(targets: Targets, tried: Round) -> float:
    """In a monotone market, F(u)ᵀ(u − u*) ≥ 0 proves that any answer u* has an instrument this high."""
    free = targets.room > 0
    slack = targets.slack(tried.supply, tried.demand)[free]
    missed = -slack[slack < 0].sum()
    return float(-slack @ tried.policy[free] / missed) if missed else 0.0


def _entries(name: str, chosen: Mask) -> str:
    places = [str(at) for at in np.flatnonzero(chosen)]
    return f"{name}[{', '.join(places[:12])}{', …' * (len(places) > 12)}]" if places else ""
