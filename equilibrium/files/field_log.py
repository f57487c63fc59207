"""Field logs on disk: the tables targets, rounds and about, together in one file or each in its own."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from equilibrium.files.containers import File, contents, label_of
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.entry import Entry, tables_of
from equilibrium.files.tables import read_frame
from equilibrium.files.unused import list_unused
from equilibrium.files.workbook_writer import workbook_bytes, write_sheet
from equilibrium.model.content import Messages
from equilibrium.model.errors import InputError
from equilibrium.tables.checks.field_log import COLUMNS, vocabulary_of
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.field_log import SETTINGS, FieldLog
from equilibrium.tables.sheet import key
from solvers.names import nearest

FORMAT = 1
_TABLE_NAMES = {"targets": "targets", "rounds": "rounds", "log": "rounds", "about": "about"}
_EITHER = vocabulary_of("targets", "rounds")


@dataclass(frozen=True, eq=False)
class Parts:
    """What some files held of a log, not yet checked."""

    targets: pd.DataFrame | None = None
    rounds: pd.DataFrame | None = None
    settings: dict[str, float] = field(default_factory=dict)
    messages: Messages = field(default_factory=Messages)  # On the files as a whole. Each table has its own.

    def __or__(self, newer: "Parts") -> "Parts":
        return Parts(
            self.targets if newer.targets is None else newer.targets,
            self.rounds if newer.rounds is None else newer.rounds,
            self.settings | newer.settings,
            self.messages.joined(newer.messages),
        )

    def checked(self) -> FieldLog:
        if self.targets is None:
            raise InputError("There are no targets. Give a table with the columns side, name and target.")
        log = FieldLog.from_tables(self.targets, self.rounds, self.settings)
        return replace(log, messages=self.messages.joined(log.messages))


def read_parts(file: File, *, decimal: str | None = None, encoding: str | None = None) -> Parts:
    """The tables of `file`. Several are told apart by their names, and a lone one by its columns."""
    everything, faults = contents(file, encoding), Faults()
    tables = tables_of(everything)
    sheets: dict[str, Entry] = {}
    for entry in tables:
        if (kind := _TABLE_NAMES.get(key(entry.name))) and sheets.setdefault(kind, entry) is not entry:
            raise InputError(f"Both {sheets[kind].label} and {entry.label} could be the {kind}. Rename one.")
    read = partial(read_frame, file, decimal=decimal, encoding=encoding)
    by_name = len(tables) > 1 and bool(sheets.keys() - {"about"})
    if by_name:
        list_unused(
            label_of(file), everything, sheets.values(), faults, sorted({"targets", "rounds"} - {*sheets})
        )
    parts = Parts(messages=faults.messages)
    if about := sheets.pop("about", None):
        parts |= Parts(settings=_settings(read(text=["key"], numbers=["value"], sheet=about.name)))
        if len(tables) == 1:
            return parts
    if not by_name:
        kind = "rounds" if _holds_rounds(read(vocabulary=_EITHER), file) else "targets"
        frame = read(vocabulary=vocabulary_of(kind))
        return parts | (Parts(rounds=frame) if kind == "rounds" else Parts(targets=frame))
    frames = {kind: read(vocabulary=vocabulary_of(kind), sheet=entry.name) for kind, entry in sheets.items()}
    return parts | Parts(frames.get("targets"), frames.get("rounds"))


def log_bytes(log: FieldLog, kind: str = "xlsx") -> bytes:
    """The whole log as a workbook (xlsx) or a zip of CSV files (zip), or its rounds alone (csv)."""
    values = {"format": FORMAT} | {name: log.settings.get(name, np.nan) for name in SETTINGS}
    meanings = ["The version of this layout. Leave it as it is.", *SETTINGS.values()]
    about = pd.DataFrame({"key": list(values), "value": list(values.values()), "meaning": meanings})
    tables = {"targets": log.regions, "rounds": log.rounds, "about": about}
    if kind == "csv":
        return csv_bytes(log.rounds)
    if kind == "zip":
        return zip_bytes({f"{name}.csv": csv_bytes(table) for name, table in tables.items()})

    def fill(book: Workbook) -> None:
        for name, table in tables.items():
            write_sheet(book, name, table, COLUMNS.get(name))

    return workbook_bytes(fill)


def template_log() -> FieldLog:
    """A small invented log to type over."""
    regions = pd.DataFrame(
        {
            "side": ["source", "source", "market", "market"],
            "name": ["North", "South", "Capital", "Hills"],
            "target": [100, None, None, 60],
            "ceiling": [None, None, None, 80],
        }
    )
    log = FieldLog.from_tables(regions, settings={"noise": 0.01, "first_step": 10})
    return log.with_round(np.zeros(4), np.array([120.0, 80.0, 150.0, 50.0]))


def _holds_rounds(frame: pd.DataFrame, file: File) -> bool:
    guessed = {heading.name for heading in frame.attrs["headings"]}
    for columns in (
        set(frame.columns) - guessed,
        set(frame.columns),
    ):  # Targets may have a year of their own.
        if {"round", "policy", "quantity"} & columns:
            return True
        if {"target", "ceiling"} & columns:
            return False
    if "side" in frame:
        return False
    raise InputError(
        f"{label_of(file)} is not a field log. Its targets need the columns {', '.join(COLUMNS['targets'])}, "
        f"and its rounds {', '.join(COLUMNS['rounds'])}. The template shows both."
    )


def _settings(about: pd.DataFrame) -> dict[str, float]:
    label = about.attrs["label"]
    if not {"key", "value"} <= set(about.columns):
        raise InputError(f"{label} needs the columns key and value.")
    given = about[about["value"].notna()]
    known = {key(name): name for name in (*SETTINGS, "format")}
    names = [known.get(key(name), name) for name in given["key"]]
    values = dict(zip(names, map(float, given["value"]), strict=True))
    version = values.pop("format", FORMAT)
    if version != FORMAT:
        raise InputError(
            f"{label} is in format {version:g}, and this Pigou reads format {FORMAT}. Upgrade it."
        )
    for row, name in given["key"].items():
        if key(name) not in known:
            guess = nearest(name, SETTINGS)
            hint = f"Did you mean {guess}?" if guess else f"The settings are {', '.join(SETTINGS)}."
            raise InputError(f"{label}, row {row}: {quoted(name)} is not a setting. {hint}")
    if len(set(names)) < len(names):
        raise InputError(f"{label} gives a setting twice. Keep one of the rows.")
    return values
