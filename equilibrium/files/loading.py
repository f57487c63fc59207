"""From the tables that a file holds to a checked scenario."""

from collections.abc import Sequence
from pathlib import PurePosixPath

from equilibrium.files.encodings import check_encoding
from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.unused import list_unused
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import ABOUT, SCHEMA
from equilibrium.tables.checks.about import find_about
from equilibrium.tables.checks.scenario import check_scenario
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.numbers import decimal_mark
from equilibrium.tables.sheet import Sheet, key
from equilibrium.tables.synonyms import SYNONYMS
from equilibrium.wording import listing

_HEADERS = {"about": ("key", "value", *ABOUT)} | {
    name: (*table.names, *"|".join(SYNONYMS[name].values()).split("|")) for name, table in SCHEMA.items()
}
_NAMES = {key(name): name for name in _HEADERS}
_NEEDED = ("sources", "markets")


def table_called(name: str) -> str | None:
    """The table that a sheet or file of this name holds."""
    return _NAMES.get(key(name))


def build(
    label: str, found: list[Entry], decimal: str | None = None, encoding: str | None = None
) -> Scenario:
    """`found` is all that the file called `label` holds. What is not a table of the format is listed."""
    faults = Faults()
    label, found = _unwrapped(label, found, encoding, faults)
    chosen = _choose(label, tables_of(found))
    beside = [entry.content() for entry in chosen.values() if entry.content]
    sheets: dict[str, Sheet] = {}
    if "about" in chosen:
        encoding = encoding or _stated_encoding(chosen["about"])
    for name, entry in chosen.items():
        with faults.gathering():
            sheets[name] = entry.read(Hints(_HEADERS[name], encoding, beside, faults))
    faults.stop()
    list_unused(label, found, chosen.values(), faults, [name for name in _HEADERS if name not in chosen])
    return Scenario(check_scenario(sheets, decimal_mark(decimal), faults, files=True))


def _unwrapped(
    label: str, found: list[Entry], encoding: str | None, faults: Faults
) -> tuple[str, list[Entry]]:
    """The contents of a lone workbook or JSON file that came in a folder or zip."""
    match tables_of(found):
        case [lone] if lone.inside and not table_called(lone.name):
            list_unused(label, found, [lone], faults)
            return lone.label, lone.inside(encoding)
    return label, found


def _choose(label: str, found: Sequence[Entry]) -> dict[str, Entry]:
    tables = [(name, entry) for entry in found if (name := table_called(entry.name))]
    depths = {
        entry.folder: len(PurePosixPath(entry.folder).parts) for name, entry in tables if name in _NEEDED
    }
    folders = [folder for folder, depth in depths.items() if depth == min(depths.values())]
    if len(folders) > 1:
        raise InputError(
            f"{label} has tables in the folders {listing(map(quoted, folders))}. Zip just one of them."
        )
    chosen: dict[str, Entry] = {}
    for name, entry in tables:
        if (
            entry.folder in (folders or [entry.folder])
            and (first := chosen.setdefault(name, entry)) is not entry
        ):
            raise InputError(
                f"Both {first.label} and {entry.label} could be the {name} table. Remove or rename one."
            )
    if missing := [name for name in _NEEDED if name not in chosen]:
        if "about" in chosen:  # A newer format may call its tables something else.
            find_about(chosen["about"].read(Hints(_HEADERS["about"], "latin-1")), Faults())
        names = [entry.name for entry in found]
        holds = f"It holds {listing(map(quoted, names), most=8)}." if names else "It holds no tables at all."
        raise InputError(
            f"{label} has no table called {' or '.join(missing)}. {holds} A scenario is a workbook with "
            "sheets, or a folder or zip with CSV files, called sources, markets and routes. "
            "The command pigou template writes one to fill in, and pigou faostat makes one from balances "
            "and flows."
        )
    return {name: chosen[name] for name in _HEADERS if name in chosen}


def _stated_encoding(about: Entry) -> str | None:
    """The key `encoding` is plain ASCII, so any code page will do to find it."""
    stated = find_about(about.read(Hints(_HEADERS["about"], "latin-1")), Faults())
    return check_encoding(stated["encoding"], stated.places["encoding"]) if stated["encoding"] else None
