"""Field logs on disk: the tables targets, rounds and about, together in one file or each in its own."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from equilibrium.files.containers import File, entries, label_of
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.tables import read_frame
from equilibrium.files.workbook_writer import workbook_bytes, write_sheet
from equilibrium.model.errors import InputError
from equilibrium.tables.checks.field_log import COLUMNS, TEXT
from equilibrium.tables.faults import quoted
from equilibrium.tables.field_log import SETTINGS, FieldLog
from equilibrium.tables.sheet import key
from solvers.names import nearest

FORMAT = 1
_TABLE_NAMES = {"targets": "targets", "rounds": "rounds", "log": "rounds", "about": "about"}
_NUMBERS = ("round", "target", "ceiling", "policy", "quantity")


@dataclass(frozen=True, eq=False)
class Parts:
    """What some files held of a log, not yet checked."""

    targets: pd.DataFrame | None = None
    rounds: pd.DataFrame | None = None
    settings: dict[str, float] = field(default_factory=dict)

    def __or__(self, newer: "Parts") -> "Parts":
        return Parts(
            self.targets if newer.targets is None else newer.targets,
            self.rounds if newer.rounds is None else newer.rounds,
            self.settings | newer.settings,
        )

    def checked(self) -> FieldLog:
        if self.targets is None:
            raise InputError("There are no targets. Give a table with the columns side, name and target.")
        return FieldLog.from_tables(self.targets, self.rounds, self.settings)


def read_parts(file: File, *, decimal: str | None = None, encoding: str | None = None) -> Parts:
    """The tables of `file`. Several are told apart by their names, and a lone one by its columns."""
    names = [entry.name for entry in entries(file, encoding)]
    sheets = {_TABLE_NAMES[key(name)]: name for name in names if key(name) in _TABLE_NAMES}
    parts = Parts()
    if "about" in sheets:
        about = read_frame(
            file,
            text=["key"],
            numbers=["value"],
            sheet=sheets.pop("about"),
            decimal=decimal,
            encoding=encoding,
        )
        parts = Parts(settings=_settings(about))
        if len(names) == 1:
            return parts
    for kind, sheet in (sheets if sheets and len(names) > 1 else {"": ""}).items():
        frame = read_frame(file, text=TEXT, numbers=_NUMBERS, sheet=sheet, decimal=decimal, encoding=encoding)
        is_rounds = kind == "rounds" if kind else _holds_rounds(frame, file)
        parts = replace(parts, rounds=frame) if is_rounds else replace(parts, targets=frame)
    return parts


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
    if {"round", "policy", "quantity"} & set(frame.columns):
        return True
    if {"side", "target", "ceiling"} & set(frame.columns):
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
