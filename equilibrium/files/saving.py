"""Saving a scenario so that it loads back exactly."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from equilibrium.files.atomic import write_file
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.paths import AnyPath
from equilibrium.files.workbook_writer import check_fits, workbook_bytes, write_cell, write_sheet
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import ABOUT_NUMBERS, SCHEMAS, Column, Table
from equilibrium.tables.synonyms import vocabulary_of
from solvers.names import unknown


def scenario_bytes(scenario: Scenario, kind: str) -> bytes:
    """The scenario as a file of one of the `KINDS`."""
    if kind not in KINDS:
        raise InputError(unknown("kind of file", kind, KINDS))
    return KINDS[kind](scenario)


def save_scenario(scenario: Scenario, path: AnyPath, subject: str | None = None) -> None:
    """Write the kind of file that the suffix names. A failure leaves any existing file as it was."""
    write_file(path, scenario_bytes(scenario, kind_of(path)), subject)


def kind_of(path: AnyPath) -> str:
    if (kind := Path(path).suffix.lower().removeprefix(".")) not in KINDS:
        suffixes = ", ".join(f".{kind}" for kind in KINDS)
        raise InputError(
            f"Cannot tell what kind of file {path} should be. End its name with one of {suffixes}."
        )
    return kind


def scenario_frames(scenario: Scenario) -> dict[str, pd.DataFrame]:
    return _tables(scenario) | {"about": about_frame(_about(scenario))}


def scenario_csvs(scenario: Scenario) -> dict[str, bytes]:
    return {f"{name}.csv": csv_bytes(frame) for name, frame in scenario_frames(scenario).items()}


def scenario_json(scenario: Scenario) -> dict[str, Any]:
    tables = {name: _records(frame) for name, frame in _tables(scenario).items()}
    return {"format": scenario.format, "about": dict(scenario.about), **tables}


def write_scenario_sheets(book: Workbook, scenario: Scenario) -> None:
    tables = _tables(scenario)
    for name, frame in tables.items():
        check_fits(name, len(frame) + 1, frame.shape[1])
    for name, frame in tables.items():
        write_table(book, SCHEMAS[scenario.format][name], frame)
    write_about(book, about_frame(_about(scenario)))


def write_table(book: Workbook, table: Table, frame: pd.DataFrame) -> Worksheet:
    return write_sheet(book, table.name, frame, {column.name: _note(column) for column in table.columns})


def write_about(book: Workbook, frame: pd.DataFrame) -> Worksheet:
    sheet = write_sheet(book, "about", frame)
    wrapped = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    sheet.set_column(1, frame.shape[1] - 1, 70)
    for row, cells in enumerate(frame.itertuples(index=False), start=1):
        for at, value in enumerate(cells):
            write_cell(sheet, row, at, value, wrapped)
    return sheet


def about_frame(about: dict[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({"key": list(about), "value": pd.Series(list(about.values()), dtype=object)})


def _about(scenario: Scenario) -> dict[str, Any]:
    numeric = {name for name, column in ABOUT_NUMBERS.items() if column.since <= scenario.format}
    about = {name: float(value) if name in numeric else value for name, value in scenario.about.items()}
    return about | {"format": scenario.format}


def _tables(scenario: Scenario) -> dict[str, pd.DataFrame]:
    """The tables in use, without the format's unused columns. Routes that follow a rule are saved as it."""
    tables = {}
    for name, frame in scenario.tables.items():
        vocabulary = vocabulary_of(name, scenario.format)
        # A blank lat must stay beside the user's own latitude, which would otherwise be read in its place.
        guessed = {h.name for own in frame if own not in vocabulary.kinds and (h := vocabulary.meaning(own))}
        unused = [
            column for column in vocabulary.kinds if column not in guessed and frame[column].isna().all()
        ]
        tables[name] = frame.drop(columns=unused)
    return tables


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    columns = [series.astype(object).where(series.notna(), None).tolist() for _, series in frame.items()]
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def _note(column: Column) -> str:
    unit = f"\nUnit: {column.unit}." if column.unit else ""
    blank = "Required." if column.required else f"If blank: {column.if_blank}."
    return f"{column.label}. {column.meaning}{unit}\nTakes: {column.takes}. {blank}"


def _json_bytes(scenario: Scenario) -> bytes:
    """One row to a line, which is quick to write and easy to compare."""
    dump = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode

    def lay_out(value: Any) -> str:
        return "[\n  " + ",\n  ".join(map(dump, value)) + "\n ]" if isinstance(value, list) else dump(value)

    parts = (f" {dump(name)}: {lay_out(value)}" for name, value in scenario_json(scenario).items())
    return ("{\n" + ",\n".join(parts) + "\n}\n").encode()


KINDS: dict[str, Callable[[Scenario], bytes]] = {
    "xlsx": lambda scenario: workbook_bytes(lambda book: write_scenario_sheets(book, scenario)),
    "zip": lambda scenario: zip_bytes(scenario_csvs(scenario)),
    "json": _json_bytes,
}
