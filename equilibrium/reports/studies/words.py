"""How the studies' reports speak of settings and of points that were not solved."""

from collections.abc import Mapping

import pandas as pd

from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.numbers import amount, count, number
from equilibrium.studies.kinds import KINDS
from equilibrium.studies.phrases import Phrase
from solvers.result import Status

OUTCOMES = {Status.CONVERGED.value: "Solved", Status.INFEASIBLE.value: "Impossible"}
POINT_WORDS = {"status": "Outcome", "targets_missed": "Targets missed at a ceiling", "reason": "Reason"}


def unit_of(phrase: Phrase, units: Units) -> str:
    unit = KINDS[phrase.kind].unit
    return {"factor": "× today", "ratio": ""}[unit] if unit in ("factor", "ratio") else getattr(units, unit)


def heading(phrase: Phrase, units: Units) -> str:
    return with_unit(phrase.label, unit_of(phrase, units))


def subject(phrase: Phrase) -> str:
    """A setting's name in the middle of a sentence."""
    return phrase.label[0].lower() + phrase.label[1:]


def setting_at(phrase: Phrase, value: float, units: Units) -> str:
    return amount(value, unit_of(phrase, units))


def setting_between(phrase: Phrase, low: float, high: float, units: Units) -> str:
    start = number(low) if KINDS[phrase.kind].is_factor else setting_at(phrase, low, units)
    return f"{start} to {setting_at(phrase, high, units)}"


def outcomes(status: pd.Series) -> pd.Series:
    return status.map(lambda word: OUTCOMES.get(word, "Failed"))


def tally(counts: Mapping[str, int], noun: str) -> str:
    """Every point is accounted for: "Of 21 points, 18 were solved and 3 had impossible targets." """
    total = sum(counts.values())
    if counts["solved"] == total:
        return f"All {count(total, noun)} were solved."
    parts = [f"{counts['solved']:,} {'was' if counts['solved'] == 1 else 'were'} solved"]
    parts += [f"{counts['impossible']:,} had impossible targets"] if counts["impossible"] else []
    parts += [f"{counts['failed']:,} failed to solve"] if counts["failed"] else []
    return f"Of {count(total, noun)}, {', '.join(parts[:-1])} and {parts[-1]}."


def regional(frame: pd.DataFrame, figure: str, unit: str) -> pd.DataFrame:
    """A table with a column to a region, under headings that no other column can share."""
    return frame.rename(columns=lambda name: with_unit(f"{figure} in {name}", unit))
