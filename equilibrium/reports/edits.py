"""What was changed from the scenario that one began with, whose description and question no longer hold."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.files.examples import EXAMPLES
from equilibrium.model.scenario import NO_TARGETS, Scenario
from equilibrium.model.schema import ABOUT_NUMBERS, SCHEMA, Column, Columns, Table
from equilibrium.reports.numbers import count, number, percent
from equilibrium.wording import listing
from solvers.arrays import Indices

Key = tuple[str, ...]  # The cells that name a row.

UNTITLED = "Taxes and subsidies"
STORY = ("description", "question")
MOST_CELLS, MOST_EDITS = 3, 8
SET_BY_CALIBRATION = ("margin", "slope", "attachment", "base_flow", "base_level")


class Heading(NamedTuple):
    title: str
    subtitle: str


def heading(scenario: Scenario, original: Scenario | None = None) -> Heading:
    """The title, and the description and question, or in their place the list of what was changed."""
    original = original or example_behind(scenario)
    title, story = scenario.title or UNTITLED, [scenario.about.get(key, "") for key in STORY]
    if not (original and (changed := edits(scenario, original))):
        return Heading(title, " ".join(story).strip())
    own = [text for key, text in zip(STORY, story, strict=True) if text != original.about.get(key, "")]
    if len(changed) > MOST_EDITS:
        changed[MOST_EDITS - 1 :] = [count(len(changed) - MOST_EDITS + 1, "more change")]
    told = f"Changed from {original.title or 'the scenario as loaded'}: {'; '.join(changed)}."
    return Heading(
        f"{title} (changed)" if scenario.title == original.title else title, " ".join([*own, told]).strip()
    )


def assumptions(scenario: Scenario, original: Scenario | None = None) -> str:
    """What the scenario says is assumed, which may name figures that have since been changed."""
    text, original = scenario.about.get("assumptions", ""), original or example_behind(scenario)
    stale = text and original and text == original.about.get("assumptions") and edits(scenario, original)
    return f"Before the changes: {text}" if stale else text


def edits(scenario: Scenario, original: Scenario | None = None) -> list[str]:
    """A phrase for each change from `original`, which by default is the example whose words it still has."""
    original = original or example_behind(scenario)
    return [] if original is None or original == scenario else list(_edits(scenario, original))


@lru_cache(2)
def _edits(scenario: Scenario, original: Scenario) -> tuple[str, ...]:
    calibrated = scenario.calibrated and not original.calibrated
    found = ["calibrated to its base figures"] * calibrated
    if original.has_targets and NO_TARGETS in scenario.notes:
        # One phrase stands for all that went, and any target that is there now is then listed as new.
        original, found = original.without_targets(), [*found, "its targets left out"]
    drawn = scenario.routes_from_coordinates and original.routes_from_coordinates
    for name, schema in SCHEMA.items():
        if not (drawn and name == "routes") and not scenario.same_table(original, name):
            fitted = SET_BY_CALIBRATION if calibrated and name in ("routes", "processes") else ()
            found += _table_edits(schema, original.columns(name), scenario.columns(name), fitted)
    return (*found, *_about_edits(original, scenario))


def example_behind(scenario: Scenario) -> Scenario | None:
    """The example whose description or question the scenario carries, if any. Its title breaks a tie."""

    def shared(name: str) -> tuple[int, bool]:
        about = EXAMPLES[name].about
        same = [bool(about.get(key)) and about[key] == scenario.about.get(key) for key in STORY]
        return sum(same), about.get("title") == scenario.title

    best = max(EXAMPLES, key=shared)
    return EXAMPLES[best].scenario if shared(best)[0] else None


def _table_edits(schema: Table, old: Columns, new: Columns, skip: tuple[str, ...]) -> Iterator[str]:
    """In arrays, since the dashboard lists the edits at every move of a slider."""
    was: Indices | slice = slice(None)
    now = was
    if not all(np.array_equal(old[name], new[name]) for name in schema.identity):
        before, after = ({key: row for row, key in enumerate(_keys(schema, table))} for table in (old, new))
        for verb, ours, theirs in (("removed", before, after), ("added", after, before)):
            if rows := [key for key in ours if key not in theirs]:
                yield f"{verb} {_rows(schema, rows)}"
        kept = [(row, after[key]) for key, row in before.items() if key in after]
        was, now = np.array(kept, np.intp).reshape(-1, 2).T
    for column in schema.columns:
        if not (column.record or column.name in (*skip, *schema.identity)):
            first, second = _filled(column, old[column.name][was]), _filled(column, new[column.name][now])
            if len(moved := np.flatnonzero((first != second) & ~(pd.isna(first) & pd.isna(second)))):
                keys = _keys(schema, {name: old[name][was][moved] for name in schema.identity})
                yield from _cell_edits(schema, column, keys, first[moved], second[moved])


def _keys(schema: Table, table: Columns) -> list[Key]:
    return list(zip(*(table[name] for name in schema.identity), strict=True))


def _filled(column: Column, cells: np.ndarray) -> np.ndarray:
    """A blank and the figure that it stands for are no change."""
    if column.kind == "text":
        return np.where(cells == "", column.choices[0], cells) if column.choices else cells
    return np.where(np.isnan(cells), column.default, cells)


def _cell_edits(
    schema: Table, column: Column, keys: list[Key], before: np.ndarray, after: np.ndarray
) -> Iterator[str]:
    words = column.label.lower()
    if len(keys) <= MOST_CELLS:
        for key, old, new in zip(keys, before, after, strict=True):
            yield f"{words} of {_row(schema, key)} from {_cell(old)} to {_cell(new)}"
        return
    how = "changed"
    if column.kind != "text":
        with np.errstate(divide="ignore", invalid="ignore"):
            ratio = after / before
        if len(np.unique(after)) == 1:
            how = f"set to {_cell(after[0])}"
        elif np.isfinite(ratio).all() and np.ptp(ratio) < 1e-9:
            how = f"{'raised' if ratio[0] > 1 else 'lowered'} by {percent(abs(ratio[0] - 1))}"
    yield f"{words} {how} for {_rows(schema, keys)}"


def _about_edits(original: Scenario, scenario: Scenario) -> Iterator[str]:
    numbers = {name: column.label.lower() for name, column in ABOUT_NUMBERS.items() if not column.record}
    for key, words in (numbers | {"quantity_unit": "unit", "currency": "currency"}).items():
        old, new = (one.about.get(key, "") for one in (original, scenario))
        if old != new:
            shown = [
                _cell(pd.to_numeric(text, errors="coerce") if key in numbers else text) for text in (old, new)
            ]
            yield f"{words} from {shown[0]} to {shown[1]}"


def _rows(schema: Table, keys: list[Key]) -> str:
    if len(keys) > MOST_CELLS:
        return f"{len(keys):,} {schema.name.replace('_', ' ')}"
    return listing(f"the {schema.noun} {_row(schema, key)}" for key in keys)


def _row(schema: Table, key: Key) -> str:
    first, *rest = filter(None, key)
    if schema.name == "routes":
        first += f" to {rest.pop(0)}"
    return f"{first} ({', '.join(rest)})" if rest else first


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return value or "none"
    return number(value) if np.isfinite(value) else "none"
