"""The cells of a field log that may not mean what they say: marketing years, totals, and 0 for "missing"."""

import re

import numpy as np
import pandas as pd

from equilibrium.tables.checks.placeholders import LOOKS_CODED, missing_codes
from equilibrium.tables.checks.totals import may_be_total, sums_others
from equilibrium.tables.faults import MOST_SHOWN, Faults, quoted
from equilibrium.wording import listing

_SEASON = re.compile(r"(?i)(?:[mfc]y|season)? ?((?:19|20)?\d\d) ?[/–—_-] ?((?:19|20)?\d\d)(?: ?[*ef])?")
_NUMBERED = re.compile(r"(?i)(?:[mfc]y|season|round|year|r) ?(\d{1,9})")
_GROUPED_YEAR = re.compile(r"1[,. ]9\d\d|2[,. ]0(?!00)\d\d")  # A year in a cell formatted as a figure.
_DWINDLED = 0.3  # Of its largest quantity. A region that had come down so far may well stop.


def numbered_rounds(cells: pd.Series, label: str, faults: Faults) -> pd.Series:
    """The rounds with a number for each label that has one: 2019 for the marketing year 2019/20."""
    numbers = {
        cell: n for cell in cells.unique() if isinstance(cell, str) and (n := _number(cell)) is not None
    }
    if not numbers:
        return cells
    first, number = next(iter(numbers.items()))
    faults.note(f"{label}: each round goes by its first number, so {quoted(first)} is round {number}.")
    return cells.astype(object).map(lambda cell: numbers.get(cell, cell))


def _number(text: str) -> int | None:
    if season := _SEASON.fullmatch(text.strip()):
        start, end = map(int, season.groups())
        if (start + 1 - end) % 100 == 0:
            return start if start > 99 else start + (1900 if start > 60 else 2000)
    if _GROUPED_YEAR.fullmatch(text):
        return int(text[0] + text[2:])
    return int(found[1]) if (found := _NUMBERED.fullmatch(text.strip())) else None


def refuse_totals(rounds: pd.DataFrame, label: str, faults: Faults) -> None:
    """A row called Total or World that is the sum of its side, or of the whole round, would count twice."""
    names = [name for name in rounds["name"].unique() if may_be_total(name)][:MOST_SHOWN]
    seen = rounds[rounds["quantity"].notna()] if names else rounds[:0]
    for name in names:
        for _, rows in seen.groupby(["round", "side", *rounds.columns.intersection(["good"])]):
            own = np.flatnonzero(rows["name"] == name)
            if len(own) and sums_others(rows["quantity"].to_numpy(), own[0]):
                faults.add(
                    f"{label}, row {rows.index[own[0]]}, column name: {quoted(name)} adds up the other "
                    f"{rows['side'].iloc[0]}s, and is no region. Delete its rows here and in the targets."
                )
                break
        else:
            faults.warn(
                f"{label}: {quoted(name)} was read as a region of its own. If it includes others, delete its "
                "rows. If not, rename it."
            )


def warn_of_placeholders(rounds: pd.DataFrame, label: str, faults: Faults) -> None:
    quantity = rounds["quantity"].to_numpy()
    if (coded := missing_codes(quantity)).any():
        faults.warn(
            f"{label}: the quantity of {quantity[coded][0]:.10g} at {_where(rounds[coded])} {LOOKS_CODED}. "
            "If it is, leave the cell blank."
        )
    if "price" in rounds and len(free := rounds[(rounds["price"] == 0) & (rounds["quantity"] > 0)]):
        faults.warn(
            f"{label}: the price is 0 at {_where(free)}, and was taken as observed. If it was not reported, "
            "leave the cell blank."
        )
    if (quantity == 0).any() and len(zeros := rounds[(quantity == 0) & _is_sudden(rounds)]):
        faults.warn(
            f"{label}: the quantity is 0 at {_where(zeros)}, far below that of other rounds, and was taken "
            "as observed. If it was not reported, leave the cell blank."
        )


def _is_sudden(rounds: pd.DataFrame) -> pd.Series:
    """Whether each row's region has traded, and never so little that a 0 would be the next step."""
    key = [rounds[name] for name in rounds.columns.intersection(["side", "name", "good"])]
    traded = rounds["quantity"].where(rounds["quantity"] > 0).groupby(key)
    return traded.transform("min") > _DWINDLED * traded.transform("max")


def _where(rows: pd.DataFrame) -> str:
    return listing(
        f"{quoted(name)} in round {at:.0f}" for name, at in zip(rows["name"], rows["round"], strict=True)
    )
