"""Listing the sheets, files and JSON keys that were not read.

One that may hold data gets a warning. One that plainly does not, or that its owner has marked, gets a note.
"""

import re
from collections.abc import Collection, Sequence
from typing import Literal

from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.json_reader import ResultWithoutInputs
from equilibrium.model.errors import InputError
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import top_rows
from equilibrium.tables.sheet import key
from equilibrium.wording import listing
from solvers.names import nearest

_NO_INPUT = re.compile(
    r"readme|notes?|guide|instructions|comments?|licen[cs]e|description|cover|\$schema|metadata|datapackage"
    r"|results?|expected|outputs?|solution|report"
)
_OTHER_DATA = (".parquet", ".dta", ".sav", ".rds", ".gdx", ".xlsb", ".numbers", ".dat", ".gz")
_MOST_OPENED = 20
_LARGEST_OPENED = 2_000_000  # Bytes. Anything larger is taken for data.


def list_unused(
    label: str, found: Sequence[Entry], used: Collection[Entry], faults: Faults, absent: Sequence[str] = ()
) -> None:
    """Say what else `label` holds. `absent` are the names of tables that would have been read."""
    unused = [entry for entry in found if entry not in used]
    for name in absent:
        if meant := _meant(name, tables_of(unused)):
            unused.remove(meant)
            faults.warn(
                f"{label}: {quoted(meant.name)} was not read. If it is the {name} table, call it {name}."
            )
    names: dict[str, list[str]] = {"data": [], "value": [], "harmless": [], "empty": []}
    for at, entry in enumerate(unused):
        shown = entry.label.removeprefix(f"{label}, ")
        names[_nature(entry, look=at < _MOST_OPENED)].append(quoted(shown.removeprefix("sheet ")))
    mark = "start the name with # to mark it as your own"
    if data := names["data"]:
        faults.warn(f"{_not_read(label, data)} Move what matters into the tables that are read, or {mark}.")
    if values := names["value"]:
        faults.warn(f"{_not_read(label, values)} A single value belongs in about. Move it there, or {mark}.")
    if harmless := names["harmless"]:
        faults.note(_not_read(label, harmless))


def _not_read(label: str, names: list[str]) -> str:
    return f"{label}: {listing(names, most=20)} {'was' if len(names) == 1 else 'were'} not read."


def _meant(table: str, unused: Sequence[Entry]) -> Entry | None:
    named = {entry.name: entry for entry in unused[:1000] if not entry.name.startswith("#")}
    named = {name: entry for name, entry in named.items() if key(name) != key(table)}  # In another folder.
    copies = (name for name in named if re.search(rf"(^| - ){table} ?\(?\d*\)?$", name, re.IGNORECASE))
    return named.get(next(copies, None) or nearest(table, list(named), cutoff=0.85) or "")


def _nature(entry: Entry, look: bool) -> Literal["data", "value", "harmless", "empty"]:
    *_, folder = entry.folder.split("/")
    if entry.name.startswith("#") or folder.startswith("#") or _NO_INPUT.fullmatch(key(entry.name)):
        return "harmless"
    if entry.kind == "value":
        return "value"
    if entry.kind == "aside" or folder == "results":  # Where Pigou's own zips keep them.
        return "data" if entry.name.lower().endswith(_OTHER_DATA) else "harmless"
    try:
        return _by_content(entry) if look else "data"
    except ResultWithoutInputs:
        return "harmless"
    except InputError:
        return "data"


def _by_content(entry: Entry) -> Literal["data", "harmless", "empty"]:
    if entry.content and entry.inside:
        if len(entry.content()) > _LARGEST_OPENED:
            return "data"
        inside = entry.inside("latin-1")
        if {"sources", "markets"} <= {key(part.name) for part in inside}:
            return "harmless"  # Another scenario, or a report on this one.
        return "data" if any(part.content or _nature(part, True) == "data" for part in inside) else "harmless"
    sheet = entry.read(Hints(encoding="latin-1"))
    if not sheet.counts().any():
        return "empty"
    cells = [cell for row in top_rows(sheet).values() for cell in row if cell]
    sentences = sum(len(cell.split()) for cell in cells) >= 4 * len(cells)
    return "harmless" if sentences and all(any(map(str.isalpha, cell)) for cell in cells) else "data"
