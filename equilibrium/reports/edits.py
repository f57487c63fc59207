"""What was changed from the scenario that one began with, whose description and question no longer hold."""

import csv
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.files.examples import EXAMPLES
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import ABOUT_NUMBERS, SCHEMA, Column, Table
from equilibrium.reports.numbers import count, number, percent
from equilibrium.resources import DATA
from equilibrium.wording import listing

UNTITLED = "Taxes and subsidies"
STORY = ("description", "question")
MOST_CELLS, MOST_EDITS = 3, 8
SET_BY_CALIBRATION = ("margin", "slope", "base_flow", "base_level")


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
    drawn = scenario.routes_from_coordinates and original.routes_from_coordinates
    for name, schema in SCHEMA.items():
        if not (drawn and name == "routes") and not scenario.same_table(original, name):
            fitted = SET_BY_CALIBRATION if calibrated and name in ("routes", "processes") else ()
            found += _table_edits(schema, original.table(name), scenario.table(name), fitted)
    return (*found, *_about_edits(original, scenario))


def example_behind(scenario: Scenario) -> Scenario | None:
    """The example whose description or question the scenario carries, if any. Its title breaks a tie."""

    def shared(name: str) -> tuple[int, bool]:
        about = _about(name)
        same = [bool(about.get(key)) and about[key] == scenario.about.get(key) for key in STORY]
        return sum(same), about.get("title") == scenario.title

    best = max(EXAMPLES, key=shared)
    return EXAMPLES[best].scenario if shared(best)[0] else None


@cache
def _about(example: str) -> dict[str, str]:
    """Read apart from the tables, so that no report waits for every example to load."""
    with (DATA / example / "about.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row[0]: row[1] for row in csv.reader(file) if len(row) > 1}


def _table_edits(schema: Table, old: pd.DataFrame, new: pd.DataFrame, skip: tuple[str, ...]) -> Iterator[str]:
    old, new = (_by_identity(schema, table) for table in (old, new))
    for verb, rows in (
        ("removed", old.index.difference(new.index)),
        ("added", new.index.difference(old.index)),
    ):
        if len(rows):
            yield f"{verb} {_rows(schema, rows)}"
    kept = old.index.intersection(new.index)
    old, new = old.reindex(kept), new.reindex(kept)
    for column in schema.columns:
        compared = column.name in old and not column.record and column.name not in skip
        if compared and not old[column.name].equals(new[column.name]):
            before, after = (_filled(column, table[column.name]) for table in (old, new))
            if (moved := (before != after) & ~(before.isna() & after.isna())).any():
                yield from _cell_edits(schema, column, before[moved], after[moved])


def _by_identity(schema: Table, table: pd.DataFrame) -> pd.DataFrame:
    table = table.reindex(columns=list(schema.names))
    keys = table[list(schema.identity)].astype(object).fillna("")
    table = table.drop(columns=list(schema.identity)).set_axis(pd.MultiIndex.from_frame(keys))
    return table[~table.index.duplicated()]


def _filled(column: Column, cells: pd.Series) -> pd.Series:
    """A blank and the figure that it stands for are no change."""
    if column.kind == "text":
        return cells.astype(object).fillna(column.choices[0] if column.choices else "")
    return pd.to_numeric(cells, errors="coerce").fillna(column.default)


def _cell_edits(schema: Table, column: Column, before: pd.Series, after: pd.Series) -> Iterator[str]:
    words = column.label.lower()
    if len(before) <= MOST_CELLS:
        for key, old, new in zip(before.index, before, after, strict=True):
            yield f"{words} of {_row(schema, key)} from {_cell(old)} to {_cell(new)}"
        return
    how = "changed"
    if column.kind != "text":
        ratio = (after / before).to_numpy()
        if after.nunique(dropna=False) == 1:
            how = f"set to {_cell(after.iloc[0])}"
        elif np.isfinite(ratio).all() and np.ptp(ratio) < 1e-9:
            how = f"{'raised' if ratio[0] > 1 else 'lowered'} by {percent(abs(ratio[0] - 1))}"
    yield f"{words} {how} for {_rows(schema, before.index)}"


def _about_edits(original: Scenario, scenario: Scenario) -> Iterator[str]:
    numbers = {name: column.label.lower() for name, column in ABOUT_NUMBERS.items() if not column.record}
    for key, words in (numbers | {"quantity_unit": "unit", "currency": "currency"}).items():
        old, new = (one.about.get(key, "") for one in (original, scenario))
        if old != new:
            shown = [
                _cell(pd.to_numeric(text, errors="coerce") if key in numbers else text) for text in (old, new)
            ]
            yield f"{words} from {shown[0]} to {shown[1]}"


def _rows(schema: Table, keys: pd.Index) -> str:
    if len(keys) > MOST_CELLS:
        return f"{len(keys):,} {schema.name.replace('_', ' ')}"
    return listing(f"the {schema.noun} {_row(schema, key)}" for key in keys)


def _row(schema: Table, key: tuple[str, ...]) -> str:
    first, *rest = filter(None, key)
    if schema.name == "routes":
        first += f" to {rest.pop(0)}"
    return f"{first} ({', '.join(rest)})" if rest else first


def _cell(value: float | str) -> str:
    if isinstance(value, str):
        return value or "none"
    return number(value) if np.isfinite(value) else "none"
