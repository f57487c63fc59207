"""Tables in JSON: a list of objects, a list of rows, or an object of columns."""

import json
from collections import Counter
from dataclasses import replace
from itertools import chain, zip_longest
from typing import Any

import numpy as np

from equilibrium.files.entry import Entry
from equilibrium.files.limits import check_json, check_shape
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells, tidy
from equilibrium.tables.checks.about import about_sheet, check_format
from equilibrium.tables.faults import quoted
from equilibrium.tables.sheet import Sheet, key

_RESULT_KEYS = {"oraclecalls", "study", "status"}


class ResultWithoutInputs(InputError):
    """JSON that Pigou printed, which holds no scenario."""


def parse_json(text: str, label: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            name = Counter(name for name, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{label}: the key {quoted(name)} comes twice in one object. Keep one of them.")
        return found

    check_json(label, text)
    try:
        return json.loads(text, object_pairs_hook=unique)
    except json.JSONDecodeError as error:
        near = f" near {quoted(text[error.pos : error.pos + 20])}" if text[error.pos :].strip() else ""
        raise InputError(
            f"{label}, line {error.lineno}, column {error.colno}: this is not valid JSON{near}: {error.msg}. "
            "Look for a comment, a missing or spare comma or quotation mark, or a file cut short."
        ) from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(
            f"{label} is nested too deeply, or has a number of thousands of digits. Write plain tables."
        ) from None


def json_entries(label: str, stem: str, document: Any) -> list[Entry]:
    """The tables of a document that is one table, an object of tables, or a result with its inputs."""
    if not isinstance(document, dict) or key(stem) == "about":
        return [_entry(stem, label, document)]
    spelt = {key(name): name for name in document}
    version = document.get(spelt.get("format"))
    check_format("" if version is None else str(version).strip(), label)
    if isinstance(inputs := document.get(spelt.get("scenario")), dict):
        beside = (
            [] if _RESULT_KEYS & set(spelt) else [name for name in document if document[name] is not inputs]
        )
        extras = [
            _entry(name, f"{label}, {name}", document[name]) for name in beside if key(name) != "format"
        ]
        return json_entries(label, "scenario", inputs) + [replace(extra, kind="value") for extra in extras]
    if "oraclecalls" in spelt or {"study", "units"} <= set(spelt):
        raise ResultWithoutInputs(
            f"{label} is a result without its inputs. One saved with --out FILE.json can be loaded."
        )
    parts = {name: value for name, value in document.items() if key(name) != "format" and value is not None}
    tables = {name: value for name, value in parts.items() if isinstance(value, list | dict)}
    if tables and all(map(_is_column, tables.values())) and "sources" not in spelt:
        values = [_entry(name, f"{label}, {name}", parts[name]) for name in parts if name not in tables]
        return [_entry(stem, label, tables), *values]
    if version is not None and "sources" in spelt:
        about = spelt.get("about", "about")
        parts[about] = _with_format(parts.get(about, {}), version)
    return [_entry(name, f"{label}, {name}", part) for name, part in parts.items()]


def _entry(name: str, label: str, part: Any) -> Entry:
    read = about_sheet if key(name) == "about" and isinstance(part, dict) else json_sheet
    return Entry(
        name, label, lambda _: read(part, label), "table" if isinstance(part, list | dict) else "value"
    )


def _with_format(about: Any, version: Any) -> Any:
    """The about table, in whichever form it came, with the document's format unless it states its own."""
    if isinstance(about, dict):
        return about if "format" in map(key, about) else about | {"format": version}
    if not isinstance(about, list):
        return {"description": about, "format": version}
    rows = [row.values() if isinstance(row, dict) else row for row in about if isinstance(row, list | dict)]
    if any(key(str(cell)) == "format" for row in rows for cell in row):
        return about
    records = any(isinstance(row, dict) for row in about)
    return [*about, {"key": "format", "value": version} if records else ["format", version]]


def _is_column(values: Any) -> bool:
    return isinstance(values, list) and bool(values) and not isinstance(values[0], list | dict)


def json_sheet(table: Any, label: str) -> Sheet:
    if isinstance(table, dict) and all(isinstance(column, list) for column in table.values()):
        if len(lengths := set(map(len, table.values()))) > 1:
            raise InputError(f"{label}: its columns differ in length. Write null for each blank cell.")
        columns = tuple(map(Cells.of_values, table.values()))
        return Sheet(label, columns, np.arange(1, max(lengths, default=0) + 1), tuple(map(tidy, table)))
    if not isinstance(table, list):
        raise InputError(
            f'{label} is not a table. Write a list of rows, as in [{{"name": "North", "slope": 2}}].'
        )
    rows = np.arange(1, len(table) + 1)
    if not any(isinstance(row, dict) for row in table):
        table = [row if isinstance(row, list) else [row] for row in table]
        check_shape(label, len(table), max(map(len, table), default=0))
        return Sheet(label, tuple(map(Cells.of_values, zip_longest(*table))), rows)
    for number, row in enumerate(table, start=1):
        if row is not None and not isinstance(row, dict):
            raise InputError(
                f"{label}, row {number}: {quoted(str(row))} is not an object. Write it as the other rows are."
            )
    return _records([row or {} for row in table], label)


def _records(records: list[dict[str, Any]], label: str) -> Sheet:
    """Keys that differ only in case or spacing are one column, unless some row has both."""
    names = dict.fromkeys(chain.from_iterable(records))
    check_shape(label, len(records), len(names))
    columns: dict[str, list[Any]] = {}
    first: dict[str, str] = {}
    for name in names:
        twin = first.setdefault(key(name), name)
        if twin == name or any(twin in record and name in record for record in records):
            columns[name] = [record.get(name) for record in records]
        else:
            columns[twin] = [
                record.get(name, old) for record, old in zip(records, columns[twin], strict=True)
            ]
    cells = tuple(map(Cells.of_values, columns.values()))
    return Sheet(label, cells, np.arange(1, len(records) + 1), tuple(map(tidy, columns)))
