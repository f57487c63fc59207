"""Telling from the outside that no policy can meet the targets.

Targets conflict when some markets need more than the sources that reach them may sell. That group's
combined shortfall stays the same however far its taxes and subsidies rise together. A dear enough route
could always open further on, so the verdict waits until they stand far above the market's own prices.
"""

from collections.abc import Iterator

import numpy as np

from equilibrium.model.economy import Targets
from equilibrium.policy.trials import Round, Trials
from solvers.arrays import Array, Mask
from solvers.driver import Halt
from solvers.result import Status

FAR = 1e3  # Times the move that would change a typical quantity by its whole size.
SUSPICIOUS = 40  # Calls without progress, after which a lecture method's drift is followed up.


def check_totals(targets: Targets) -> None:
    """Halt if the floors add up to more than the caps. A ceiling excuses its region from its target."""
    allowed = np.where(np.isinf(targets.max_tax), targets.max_supply, np.inf).sum()
    needed = targets.min_demand[np.isinf(targets.max_subsidy)].sum()
    if needed > allowed * (1 + 1e-9):
        raise Halt(
            Status.INFEASIBLE,
            f"The caps allow {allowed:,.10g} in all, but the floors need {needed:,.10g}. "
            f"Raise the caps or lower the floors by {needed - allowed:,.6g}.",
        )


def watched(rounds: Iterator[Round], trials: Trials, first: float, noise: float) -> Iterator[Round]:
    """Pass `rounds` on, and halt once they show a conflict."""
    for tried in rounds:
        yield tried
        _check_behaviour(trials, first, noise)


def probed(rounds: Iterator[Round], trials: Trials, first: float) -> Iterator[Round]:
    """As `watched`, for a method that drifts too slowly to show a conflict: follow its drift at a run."""
    least, since, patience = np.inf, 0, SUSPICIOUS
    for tried in watched(rounds, trials, first, 0.0):
        yield tried
        if tried.residual < 0.9 * least:
            least, since = tried.residual, len(trials.rounds)
        elif len(trials.rounds) - since >= patience:
            _follow_drift(trials, trials.rounds[-patience // 2], tried, first)
            since, patience = len(trials.rounds), int(1.5 * patience)


def _follow_drift(trials: Trials, before: Round, now: Round, first: float) -> None:
    """Raise the fastest-rising instruments together, for as long as their combined shortfall stays whole."""
    rise = (now.policy - before.policy) * np.isinf(trials.targets.ceilings)
    for share in (0.5, 0.1):
        group = rise > share * max(rise.max(), 0.0)
        shortfall = _shortfall(trials.targets, now, group)
        if shortfall <= 0 or shortfall < 0.99 * _shortfall(trials.targets, before, group):
            continue
        for stride in now.policy.max() * 4.0 ** np.arange(25):
            point = trials((now.policy + stride * group)[trials.free])
            if -point.value[group[trials.free]].sum() < 0.9 * shortfall:
                break
            _check_behaviour(trials, first, 0.0)


def _check_behaviour(trials: Trials, first: float, noise: float) -> None:
    targets, now = trials.targets, trials.rounds[-1]
    if now.policy.max() < 100 * trials.rounds[min(1, len(trials.rounds) - 1)].policy.max():
        return
    levels = np.unique(np.append(now.policy * np.isinf(targets.ceilings), 0.0))
    for level in levels[1:][np.diff(levels) >= _far(trials.rounds, first, noise)]:
        group = (now.policy >= level) & np.isinf(targets.ceilings)
        shortfall = _shortfall(targets, now, group)
        blur = 4 * noise * np.linalg.norm(now.quantity[group]) + 1e-7 * targets.bounds[group].sum()
        earlier = [tried for tried in trials.rounds if tried.policy[group].max() <= level / 10][-3:]
        before = min((_shortfall(targets, tried, group) for tried in earlier), default=np.inf)
        if shortfall > blur and shortfall > 0.999 * before - blur:
            raise Halt(Status.INFEASIBLE, _explain(targets, group, shortfall, level))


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


def _explain(targets: Targets, group: Mask, shortfall: float, level: float) -> str:
    sources, markets = np.split(group, [len(targets.max_supply)])
    named = " and ".join(filter(None, [_entries("max_supply", sources), _entries("min_demand", markets)]))
    return (
        f"The targets {named} cannot be met. Taxes and subsidies of {level:.3g} there, far above the "
        f"market's prices, still left a combined shortfall of {shortfall:,.6g}, which had stopped shrinking. "
        "Relax these targets by that much, or give their taxes and subsidies ceilings."
    )


def _entries(name: str, chosen: Array | Mask) -> str:
    places = [str(at) for at in np.flatnonzero(chosen)]
    return f"{name}[{', '.join(places[:12])}{', …' * (len(places) > 12)}]" if places else ""
