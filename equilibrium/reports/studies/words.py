"""How the studies' reports speak of settings, of targets and of points that were not solved."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.reports.blocks import Style
from equilibrium.reports.infeasibility import explanation
from equilibrium.reports.labels import Units, with_unit, words_for
from equilibrium.reports.numbers import amount, count, number, percent
from equilibrium.studies.parametric import CrossedBounds
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.soundness import Flaw
from equilibrium.wording import listed
from solvers.result import Status

OUTCOMES = {Status.CONVERGED.value: "Solved", Status.INFEASIBLE.value: "Impossible"}
POINT_WORDS = {"status": "Outcome", "targets_missed": "Targets missed", "reason": "Reason"}
TOTAL_WORDS = {
    "floor_share": "Share of the floors reached",
    "spending": "Extra subsidy cost",
    "deficit": "Fall in the net budget",
    "overrun": "Overrun of the budget",
    "net_cost": "Net cost of the policy",
    "welfare_change": "Change in welfare",
    "budget_change": "Change in the budget",
}
STYLES: dict[str, Style] = {TOTAL_WORDS["floor_share"]: "share"}
TREASURIES = "The net budget is that of all treasuries together."
# Why a gain has no sound measure, to follow "since".
FLAWS: dict[Flaw, str] = {
    "unsolved": "one side was not solved",
    "units": "the units differ",
    "unrelated": "the scenarios have few or no markets in common",
    "elasticities": "the elasticities differ",
    "calibration": "the sides were not calibrated alike",
    "demand": "a demand curve itself differs",
}


def explain(scenario: Scenario, reason: Any) -> str:
    """Why a point has no policy, from the fact that its solve gave."""
    if isinstance(reason, str):
        return reason
    if isinstance(reason, Exception):
        return f"The solver broke down: {reason}"
    if isinstance(reason, CrossedBounds):
        where = listed([*scenario.curve_labels, *scenario.group_names], reason.rows)
        return f"The ceiling in {where} lies under the tax or subsidy in force. Raise that ceiling."
    return explanation(scenario, reason)


def unit_of(setting: Setting, scenario: Scenario) -> str:
    unit = setting.parameter.unit
    if setting.is_factor or unit in ("ratio", "share"):
        return "× today" * setting.is_factor
    if setting.parameter.tables == ("groups",):
        found = {Units.of_group(scenario, name) for name in setting.of or scenario.group_names}
    else:
        goods = setting.of if setting.parameter.tables[0] in ("sources", "markets", "routes") else ()
        found = {Units.of(scenario, good) for good in goods or [None]}
    return getattr(found.pop() if len(found) == 1 else Units("", scenario.currency), unit)


def heading(setting: Setting, scenario: Scenario) -> str:
    return with_unit(setting.label, unit_of(setting, scenario))


def subject(setting: Setting) -> str:
    """A setting's name in the middle of a sentence."""
    return setting.label[0].lower() + setting.label[1:]


def setting_at(setting: Setting, value: float, scenario: Scenario) -> str:
    is_share = setting.parameter.unit == "share" and not setting.relative
    return percent(value) if is_share else amount(value, unit_of(setting, scenario))


def setting_between(setting: Setting, low: float, high: float, scenario: Scenario) -> str:
    start = number(low) if setting.is_factor else setting_at(setting, low, scenario)
    return f"{start} to {setting_at(setting, high, scenario)}"


def change(setting: Setting, value: float, scenario: Scenario) -> str:
    """One change in the middle of a sentence: "freight up 20%"."""
    if setting.kind == "capacity" and not value:
        return f"the routes{setting.where(quoted=False)} closed"
    if not setting.is_factor:
        return f"{subject(setting)} at {setting_at(setting, value, scenario)}"
    if value in (0, 1):
        return f"{subject(setting)} {'unchanged' if value else 'at zero'}"
    return f"{subject(setting)} {'up' if value > 1 else 'down'} {percent(abs(value - 1))}"


def target(scenario: Scenario, row: Mapping[Any, Any]) -> tuple[str, str, str]:
    """A row with `side`, `name` and perhaps `good`, as its kind of target, its instrument and its place."""
    side, name = row["side"], row["name"]
    if side == "group":
        is_cap = scenario.targets.groups.is_cap[scenario.group_names.index(name)]
        return ("cap", "tax", f"of {name}") if is_cap else ("floor", "subsidy", f"of {name}")
    kind = {"source": "cap", "market": "floor", "price": "price ceiling"}[side]
    place = f"on {row['good']} in {name}" if row.get("good") else f"in {name}"
    return kind, "tax" if side == "source" else "subsidy", place


def target_cells(scenario: Scenario, row: Mapping[Any, Any]) -> tuple[str, str]:
    """For a table: where such a row's target is, and its kind with its unit."""
    good = row["good"] if isinstance(row.get("good"), str) and row["good"] else None
    units = Units.of_group(scenario, row["name"]) if row["side"] == "group" else Units.of(scenario, good)
    unit = units.price if row["side"] == "price" else units.quantity
    return with_unit(row["name"], good or ""), with_unit(target(scenario, row)[0].capitalize(), unit)


def total(name: str, scenario: Scenario) -> str:
    """The heading of one of a point's totals."""
    return with_unit(total_name(name), scenario.currency * (name != "floor_share"))


def total_name(name: str) -> str:
    """What readers call one of a point's totals."""
    return TOTAL_WORDS.get(name) or words_for(name)


def outcomes(status: pd.Series) -> pd.Series:
    return status.map(lambda word: OUTCOMES.get(word, "Failed"))


def tally(counts: Mapping[str, int], noun: str) -> str:
    """Every point is accounted for: "Of 21 points, 18 were solved and 3 had impossible targets." """
    whole = sum(counts.values())
    if counts["solved"] == whole:
        return f"All {count(whole, noun)} were solved."
    parts = [f"{counts['solved']:,} {'was' if counts['solved'] == 1 else 'were'} solved"]
    parts += [f"{counts['impossible']:,} had impossible targets"] if counts["impossible"] else []
    parts += [f"{counts['failed']:,} failed to solve"] if counts["failed"] else []
    return f"Of {count(whole, noun)}, {', '.join(parts[:-1])} and {parts[-1]}."


def results(points: pd.DataFrame, scenario: Scenario, **more: str) -> pd.DataFrame:
    """The outcome and totals of each point, under readers' headings, without those that stay at 0."""
    idle = [name for name in ("tariff_revenue", "overrun", "targets_missed") if name in points]
    shown = points.drop(columns=["reason", *(name for name in idle if not np.any(points[name].fillna(0)))])
    headings = {name: (POINT_WORDS | more).get(name) or total(name, scenario) for name in shown}
    return shown.assign(status=outcomes(points["status"])).rename(columns=headings)
