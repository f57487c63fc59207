"""What stands between a study and a green verdict, beyond what `reports.warnings` says of its solutions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.reports import warnings as of_solution
from equilibrium.reports.blocks import Headline, Tone
from equilibrium.reports.numbers import count
from equilibrium.results.plausibility import MANY
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.sweep import Sweep
from equilibrium.studies.uncertainty import Uncertainty
from equilibrium.wording import listed, listing
from solvers.result import Status

AnyStudy = Comparison | Sweep | Uncertainty


def verdict(study: AnyStudy, tone: Tone, text: str) -> Headline:
    asides = [note for note in study.notes if note not in study.warnings]
    return Headline.of(tone, text, study.warnings, asides)


def warnings(study: AnyStudy) -> list[str]:
    if isinstance(study, Comparison):
        return [*_on_sides(study), *_on_own(study)]
    return [*_on_own(study), *study.scenario.warnings, *of_solution.on_baseline(study.as_given)]


def notes(study: AnyStudy) -> list[str]:
    """The study's own warnings, and then what needs no action."""
    if isinstance(study, Comparison):
        read = [note for solution in study.sides.values() for note in solution.scenario.notes]
        return [*_failures(study), *_on_own(study), *_unmatched(study), *dict.fromkeys(read)]
    return [*_on_own(study), *study.scenario.notes]


def on_matching(study: Comparison) -> list[str]:
    """Why a change from one side to the other may mean nothing."""
    return [*_units(study), *(list(_infinities(study)) or _tastes(study))]


def _on_own(study: AnyStudy) -> list[str]:
    match study:
        case Comparison():
            return on_matching(study)
        case Sweep():
            return [*_on_points(study, study.points, "point")]
        case _:
            return [*_on_proposal(study), *_on_points(study, study.draws, "draw")]


def _on_points(study: Sweep | Uncertainty, points: pd.DataFrame, noun: str) -> Iterator[str]:
    def some(chosen: Any) -> str:
        return f"{'At' if noun == 'point' else 'In'} {int(np.sum(chosen)):,} of {count(len(points), noun)}"

    impossible = points["status"] == Status.INFEASIBLE
    failed = ~impossible & (points["status"] != Status.CONVERGED)
    if failed.any():
        yield f"{some(failed)} the solver failed. The first: {points['reason'][failed].iloc[0]}"
    if impossible.any():
        left_out = ", and the intervals leave those out" * (noun == "draw")
        yield (
            f"{some(impossible)} the targets are impossible{left_out}. The first: "
            f"{points['reason'][impossible].iloc[0]}"
        )
    if (short := points["targets_missed"].fillna(0) > 0).any():
        cause = "the budget or a ceiling" if "floor_share" in points else "a ceiling on a tax or subsidy"
        yield f"{some(short)} {cause} leaves a target missed."
    if "overrun" in points and (over := points["overrun"] > 0).any():
        yield f"{some(over)} no share of the floors fits the budget: the caps alone overrun it."
    oddities = "a price is negative", f"a price, tax or subsidy is over {MANY} times the base price"
    for oddity, curves in zip(oddities, study.odd_prices.T, strict=True):
        if (found := curves >= 0).any():
            where = listed(study.scenario.curve_labels, np.unique(curves[found]).astype(int))
            yield f"{some(found)} {oddity}, as in {where}. Curves say little so far from their data."
    yield from of_solution.closed_routes(study.as_given)


def _on_proposal(study: Uncertainty) -> Iterator[str]:
    if not study.as_given.converged:
        yield f"The scenario as given has no policy to try in the draws. {study.as_given.reason}"
        return
    if untried := int(study.draws["missed_by_today"].isna().sum()):
        yield (
            f"In {untried:,} of {len(study.draws):,} draws the market found no equilibrium under the "
            "proposed policy. The shares of missed targets are those of the other draws."
        )
    if study.scenario.economy.curves.flat.any() and len(study.misses):
        yield (
            "Some curves are flat, so the proposed policy does not settle the quantities by itself, and the "
            "missed targets are those of one equilibrium among many."
        )


def _on_sides(study: Comparison) -> Iterator[str]:
    """A shock is meant to move the baseline from the base figures, so that is no fault of the second side."""
    first, second = study.first.warnings, study.second.warnings
    if study.changes and study.second.baseline.converged:
        moved = set(of_solution.on_baseline(study.second))
        second = tuple(warning for warning in second if warning not in moved)
    on_input = {*study.first.scenario.warnings, *of_solution.on_baseline(study.first)}
    common = set(first) & set(second) | (set() if study.other_scenario else on_input)
    for name, own in zip(study.names[::-1], (second, first), strict=True):
        yield from (f"Under “{name}”: {warning}" for warning in own if warning not in common)
    yield from (warning for warning in first if warning in common)


def _failures(study: Comparison) -> Iterator[str]:
    for name, solution in zip(study.names, study.sides.values(), strict=True):
        if solution.status is Status.INFEASIBLE:
            yield f"“{name}” is shown without any new policy, since none can meet its targets."
        elif not solution.converged:
            yield f"“{name}” was not solved: do not trust its figures."


def _units(study: Comparison) -> Iterator[str]:
    first, second = study.first.scenario, study.second.scenario
    earlier, later = (dict(zip(each.good_names, each.good_units, strict=True)) for each in (first, second))
    pairs = {"currencies": (first.currency, second.currency)} | {
        f"units of {good or 'quantity'}": (unit, later[good])
        for good, unit in earlier.items()
        if good in later
    }
    for kind, units in pairs.items():
        if all(units) and units[0].casefold() != units[1].casefold():
            yield f"The {kind} differ: {units[0]} and {units[1]}. Nothing was converted."
    if not earlier.keys() & later.keys():
        yield (
            "The two sides have no good of the same name, so no source or market is matched. Name the "
            "goods alike."
        )


def _unmatched(study: Comparison) -> Iterator[str]:
    scenarios = [solution.scenario for solution in study.sides.values()]
    for name, own, other in zip(study.names, scenarios, scenarios[::-1], strict=True):
        for noun, part in (("sources", 0), ("markets", 1)):
            held, wanted = (
                np.split(each.curve_labels, [len(each.source_names)])[part] for each in (own, other)
            )
            if len(lacking := np.flatnonzero(~np.isin(wanted, held))):
                yield (
                    f"The {noun} of “{name}” lack {listed(wanted.tolist(), lacking)}, counted there as "
                    "having no trade."
                )


def _tastes(study: Comparison) -> Iterator[str]:
    if study.moved_demand:
        yield (
            f"The demand curve itself differs in {listing(study.moved_demand, most=4)}. The change in "
            "consumer surplus there takes in the whole area under the curve, far from any data, so go by "
            "the prices, quantities and budgets."
        )
    elif (
        study.first.scenario.calibrated
        and study.first.scenario.trade_elasticity != study.second.scenario.trade_elasticity
    ):
        yield (
            "The trade elasticities differ, and so does the value put on buyers' attachment to a supplier. "
            "Go by the prices, quantities and budgets, and not by the change in surplus."
        )


def _infinities(study: Comparison) -> Iterator[str]:
    markets = study.markets
    infinite = np.isinf(markets[["surplus_first", "surplus_second"]]).any(axis="columns")
    if (unknown := infinite & ~np.isfinite(markets["surplus_change"])).any():
        yield (
            f"Consumer surplus is infinite in {listing(markets['name'][unknown].unique(), most=8)}, and the "
            "two sides do not trade on one demand curve there, so neither it nor the net social payoff has "
            "a finite change. A linear curve has a finite surplus."
        )
