"""Field logs on disk: the tables targets, rounds, members and about, in one file or each in its own.

A rough model travels with its log, as a scenario's tables with "prior_" before each name.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from equilibrium.files.containers import File, contents, label_of
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.loading import build
from equilibrium.files.saving import scenario_frames
from equilibrium.files.tables import read_frame
from equilibrium.files.unused import list_unused
from equilibrium.files.workbook_writer import workbook_bytes, write_sheet
from equilibrium.model.content import Messages
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.tables.checks.log_schema import NEWEST_FORMAT, columns_of, meanings_of, vocabulary_of
from equilibrium.tables.checks.log_settings import read_settings
from equilibrium.tables.faults import Faults
from equilibrium.tables.field_log import FLAGS, SETTINGS, FieldLog, members_table, targets_table
from equilibrium.tables.headers import TEXT, Vocabulary
from equilibrium.tables.layout import find_table
from equilibrium.tables.numbers import decimal_mark
from equilibrium.tables.sheet import key

PRIOR = "prior_"
_TABLE_NAMES = {
    "targets": "targets",
    "rounds": "rounds",
    "log": "rounds",
    "members": "members",
    "about": "about",
}
_ABOUT = Vocabulary({"key": TEXT, "value": ""})


@dataclass(frozen=True, eq=False)
class Parts:
    """What some files held of a log, not yet checked. `version` is the format that they state."""

    targets: pd.DataFrame | None = None
    rounds: pd.DataFrame | None = None
    settings: dict[str, float] = field(default_factory=dict)
    messages: Messages = field(default_factory=Messages)  # On the files as a whole. Each table has its own.
    members: pd.DataFrame | None = None
    prior: Scenario | None = None
    version: int | None = None

    @classmethod
    def of(cls, source: FieldLog | Scenario) -> "Parts":
        """A whole log, or a scenario's targets."""
        if isinstance(source, Scenario):
            return cls(targets_table(source), members=members_table(source))
        settings = dict(source.settings)
        return cls(
            source.regions, source.rounds, settings, Messages(), source.members, source.prior, NEWEST_FORMAT
        )

    def __or__(self, newer: "Parts") -> "Parts":
        whole = ("targets", "rounds", "members", "prior", "version")
        given = {name: part for name in whole if (part := getattr(newer, name)) is not None}
        settings, messages = self.settings | newer.settings, self.messages.joined(newer.messages)
        return replace(self, **given, settings=settings, messages=messages)

    def in_newest_format(self) -> "Parts":
        """The same log, free to take the newest columns, unless it has columns of its own by those names."""
        tables = {"targets": self.targets, "rounds": self.rounds}
        headings = [
            (kind, vocabulary_of(kind).meaning(str(header)))
            for kind, table in tables.items()
            for header in (() if table is None else table.columns)
        ]
        clash = any(heading and heading.name not in columns_of(kind, 1) for kind, heading in headings)
        return replace(self, version=None) if self.version == 1 and not clash else self

    def checked(self) -> FieldLog:
        if self.targets is None:
            raise InputError("There are no targets. Give a table with the columns side, name and target.")
        log = FieldLog.from_tables(
            self.targets, self.rounds, self.settings, self.members, self.prior, self.version
        )
        return replace(log, messages=self.messages.joined(log.messages))


def read_parts(file: File, *, decimal: str | None = None, encoding: str | None = None) -> Parts:
    """The tables of `file`. Several are told apart by their names, and a lone one by its columns."""
    everything, faults = contents(file, encoding), Faults()
    tables = tables_of(everything)
    sheets: dict[str, Entry] = {}
    for entry in tables:
        if (kind := _TABLE_NAMES.get(key(entry.name))) and sheets.setdefault(kind, entry) is not entry:
            raise InputError(f"Both {sheets[kind].label} and {entry.label} could be the {kind}. Rename one.")
    parts = Parts()
    if about := sheets.get("about"):
        sheet = find_table(about.read(Hints(list(_ABOUT.kinds), encoding, (), faults)), _ABOUT, faults)
        settings, version = read_settings(sheet, SETTINGS, FLAGS, decimal_mark(decimal), faults)
        parts = Parts(settings=settings, messages=faults.messages, version=version)
        if len(tables) == 1:
            return parts
    if parts.version == 1:
        sheets.pop("members", None)

    def read(*kinds: str, sheet: str | None = None, version: int | None = parts.version) -> pd.DataFrame:
        vocabulary = vocabulary_of(*kinds, version=version)
        return read_frame(file, vocabulary=vocabulary, sheet=sheet, decimal=decimal, encoding=encoding)

    if len(tables) == 1 or not sheets.keys() - {"about"}:
        kind = "members" if "members" in sheets else _kind_of(read("targets", "rounds", version=1), file)
        return parts | _holding({kind: read(kind)})
    rough = [entry for entry in tables if entry.name.lower().startswith(PRIOR) and parts.version != 1]
    missing = sorted({"targets", "rounds"} - {*sheets})
    list_unused(label_of(file), everything, [*sheets.values(), *rough], faults, missing)
    frames = {kind: read(kind, sheet=entry.name) for kind, entry in sheets.items() if kind != "about"}
    rough = [replace(entry, name=entry.name[len(PRIOR) :]) for entry in rough]
    prior = build(f"The prior in {label_of(file)}", rough, decimal, encoding) if rough else None
    return parts | replace(_holding(frames), prior=prior, messages=faults.messages)


def log_tables(log: FieldLog) -> dict[str, pd.DataFrame]:
    """The whole log by table, in the lowest format that holds it."""
    names = [name for name in SETTINGS if name not in FLAGS or log.format > 1]
    values: dict[str, float | str] = {name: log.settings.get(name, np.nan) for name in names}
    values |= {name: "yes" if log.settings[name] else "no" for name in FLAGS if name in log.settings}
    about = {
        "key": ["format", *names],
        "value": pd.Series([log.format, *values.values()], dtype=object),
        "meaning": ["The version of this layout.", *map(SETTINGS.get, names)],
    }
    tables = {"targets": log.regions, "rounds": log.rounds}
    if len(log.members) or "weight" in log.members:
        tables["members"] = log.members
    rough = scenario_frames(log.prior) if log.prior else {}
    return tables | {"about": pd.DataFrame(about)} | {PRIOR + name: table for name, table in rough.items()}


def log_bytes(log: FieldLog, kind: str = "xlsx") -> bytes:
    """The whole log as a workbook (xlsx) or a zip of CSV files (zip), or its rounds alone (csv)."""
    if kind == "csv":
        return csv_bytes(log.rounds)
    tables = log_tables(log)
    if kind == "zip":
        return zip_bytes({f"{name}.csv": csv_bytes(table) for name, table in tables.items()})

    def fill(book: Workbook) -> None:
        for name, table in tables.items():
            write_sheet(book, name, table, meanings_of(name))

    return workbook_bytes(fill)


def template_log() -> FieldLog:
    """A small invented log to type over, with every column that one good can use."""
    regions = {
        "side": ["source", "source", "market", "market"],
        "name": ["North", "South", "Capital", "Hills"],
    }
    tables = {
        "targets": regions | {"target": [100, None, None, 60], "ceiling": [None, None, None, 80]},
        "rounds": regions | {"round": 1, "policy": 0, "quantity": [120, 80, 150, 50]},
        "members": {},
    }
    targets, rounds, members = (
        pd.DataFrame(cells, columns=[name for name in columns_of(kind) if name != "good"])
        for kind, cells in tables.items()
    )
    return FieldLog.from_tables(targets, rounds, {"noise": 0.01, "first_step": 10}, members)


def _holding(frames: dict[str, pd.DataFrame]) -> Parts:
    return Parts(frames.get("targets"), frames.get("rounds"), members=frames.get("members"))


def _kind_of(frame: pd.DataFrame, file: File) -> str:
    guessed = {heading.name for heading in frame.attrs["headings"]}
    for columns in (
        set(frame.columns) - guessed,
        set(frame.columns),
    ):  # Targets may have a year of their own.
        if {"round", "policy", "quantity"} & columns:
            return "rounds"
        if {"target", "ceiling"} & columns:
            return "targets"
    if "side" in frame:
        return "members" if "group" in map(key, frame.columns) else "targets"
    targets, rounds = (", ".join(columns_of(kind, 1)) for kind in ("targets", "rounds"))
    raise InputError(
        f"{label_of(file)} is not a field log. Its targets need the columns {targets}, and its rounds "
        f"{rounds}. The template shows both."
    )
