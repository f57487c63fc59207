"""What stands between a study and a green verdict, beyond what `reports.warnings` says of its solutions."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.reports import warnings as of_solution
from equilibrium.reports.blocks import Headline, Tone
from equilibrium.reports.numbers import count
from equilibrium.reports.studies import below_zero, changes
from equilibrium.results.plausibility import MANY
from equilibrium.results.solution import Solution
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.shocks.roles import is_event
from equilibrium.studies.soundness import Soundness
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
        return [
            *_failures(study),
            *_on_own(study),
            *below_zero.on_sides(study),  # No warning, since the verdict gives the gain without it.
            *_set_aside(study),
            *_response_of_policy(study),
            *_unmatched(study),
            *dict.fromkeys(read),
        ]
    return [*_on_own(study), *study.scenario.notes]


def on_matching(study: Comparison) -> list[str]:
    """Why a change from one side to the other may mean nothing."""
    if study.is_sensitivity:  # Its sides are meant to differ, and its verdict says so.
        return []
    soundness = study.soundness
    if soundness.unrelated:
        return [*_units(soundness), _unrelated(study)]
    return [*_units(soundness), *(list(_infinities(study)) or _curves(soundness))]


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
    yield from _curves(study.soundness)
    yield from below_zero.on_points(study)
    unmeasured = (points["status"] == Status.CONVERGED) & points["budget_change"].isna()
    if unmeasured.any() and (changes.has_event(study) or study.soundness.comparable):
        yield f"{some(unmeasured)} no change is measured, since the scenario as given has no policy there."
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
    if study.policy == "none":
        first, second = (_but_for_targets(solution) for solution in study.sides.values())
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


def _but_for_targets(solution: Solution) -> tuple[str, ...]:
    """Return a solution's warnings, without that on missed targets."""
    on_targets = set(of_solution.on_verdict(solution)) if solution.converged else set()
    return tuple(warning for warning in solution.warnings if warning not in on_targets)


def _set_aside(study: Comparison) -> Iterator[str]:
    if study.policy == "none" and len(study.shortfalls):
        yield "No policy is sought here, so the targets are left aside. A table lists those not met."


def _response_of_policy(study: Comparison) -> Iterator[str]:
    """Say that the targets shape the answer, where they call for a policy beside a change."""
    sides = study.sides.values()
    if study.policy != "own" or study.typed or not study.converged or not any(map(is_event, study.changes)):
        return
    if all(np.allclose(each.outcome.policy, each.baseline.policy) for each in sides):
        return
    targets = count(int(study.first.scenario.targets.has_target.sum()), "target")
    yield (
        f"The figures include the taxes and subsidies that keep the scenario's {targets}, which are "
        "found again after the change. To see the change alone, leave the targets out: --no-targets in the "
        "command, without_targets() in Python, or the switch in the Policy tab."
    )


def _units(soundness: Soundness) -> Iterator[str]:
    for good, first, second in soundness.other_units:
        kind = "currencies" if good is None else f"units of {good or 'quantity'}"
        yield f"The {kind} differ: {first} and {second}. Nothing was converted."


def _unrelated(study: Comparison) -> str:
    if set(study.first.scenario.good_names) & set(study.second.scenario.good_names):
        return "The two sides have few or no markets of the same name. Name the regions alike."
    return (
        "The two sides have no good of the same name, so no source or market is matched. Name the goods "
        "alike."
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


def _curves(soundness: Soundness) -> Iterator[str]:
    """Warn of curves that differ between the sides in a way that spoils a change in surplus."""
    if soundness.other_calibration:
        yield (
            "The trade elasticities differ, or the sides were not calibrated together, so they put another "
            "value on the same trade. Calibrate once, and make each change to the calibrated scenario."
        )
    if soundness.other_elasticities:
        yield (
            f"The elasticities differ in {listing(soundness.other_elasticities, most=4)}, which puts another "
            "value on the same trade. Give both sides the same ones to see who gains."
        )
    if soundness.moved_demand and not soundness.other_elasticities:
        yield (
            f"The demand curve itself differs in {listing(soundness.moved_demand, most=4)}. The change in "
            "consumer surplus there takes in the whole area under the curve, far from any data, so go by "
            "the prices, quantities and budgets."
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
