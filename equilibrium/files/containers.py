"""What holds tables: a file, a folder, a zip, a workbook or a JSON object. Each gives its tables by name."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

from equilibrium.files import limits
from equilibrium.files.csv_reader import read_csv
from equilibrium.files.encodings import decode
from equilibrium.files.json_reader import json_sheet, parse_json
from equilibrium.files.paths import guarded
from equilibrium.files.workbook_reader import Workbook
from equilibrium.model.errors import InputError
from equilibrium.tables.checks.about import about_sheet, check_format
from equilibrium.tables.sheet import Sheet, key

# A path, or an upload's name and bytes.
File: TypeAlias = str | os.PathLike[str] | tuple[str, bytes]

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".json", ".zip")
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (.xls) or a workbook with a password",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "packed with gzip",
    b"PAR1": "a Parquet file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "an XML document",
}
_SAVE_AS = "Save it as an Excel workbook (.xlsx) or as CSV."


@dataclass(frozen=True)
class Hints:
    """What helps to read text: header names to expect, a stated encoding, and the files that came with it."""

    known: Sequence[str] = ()
    encoding: str | None = None
    beside: Sequence[bytes] = ()


@dataclass(frozen=True)
class Entry:
    """A table, not yet read. `content` gives its bytes if it is a file of its own."""

    name: str
    label: str
    read: Callable[[Hints], Sheet]
    folder: str = ""
    content: Callable[[], bytes] | None = None


def label_of(file: File) -> str:
    return file[0] if isinstance(file, tuple) else Path(file).name or os.fspath(file)


def entries(file: File, encoding: str | None = None) -> list[Entry]:
    if isinstance(file, tuple):
        return _open(*file, encoding)
    with guarded(file, "read") as path:
        if not path.is_dir():
            return _open(path.name, _content(path), encoding)
        inside = sorted(child for child in path.iterdir() if _is_table(child.name) and not child.is_dir())
    return [file_entry(child.name, partial(_content, child)) for child in inside]


def file_entry(name: str, content: Callable[[], bytes], label: str = "") -> Entry:
    """A file that holds one table, named after it."""
    path, label, content = PurePosixPath(name.replace("\\", "/").strip()), label or name, cache(content)
    stem = re.sub(r"(?i)(\s*\.\s*(csv|tsv|txt|tab|xlsx|xlsm|json|zip))+$", "", path.name)

    def read(hints: Hints) -> Sheet:
        inside = _open(label, content(), hints.encoding, stem)
        named = [entry for entry in inside if key(entry.name) == key(stem)] or inside
        if not named or named[0].content:  # A zip within a zip could go on for ever.
            raise InputError(f"{label} holds no table of its own. {_SAVE_AS}")
        return named[0].read(hints)

    return Entry(stem, label, read, str(path.parent), content)


def _open(label: str, data: bytes, encoding: str | None, stem: str = "") -> list[Entry]:
    """The tables of a file, whose kind is told by its content: names often mislead."""
    limits.check_bytes(label, len(data), limits.MAX_BYTES)
    stem = stem or PurePosixPath(label).stem
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{label} is {kind}, which Pigou does not read. {_SAVE_AS}")
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _unzip(label, data)
    start = data[:1000].translate(None, b"\x00\xef\xbb\xbf\xfe\xff \t\r\n")
    if label.lower().endswith(".json") or re.match(rb'\{"[^"]*":|\[[\[{]', start):
        return _json_entries(label, stem, parse_json(decode(data, label, encoding), label))

    def read(hints: Hints) -> Sheet:
        return read_csv(decode(data, label, hints.encoding, hints.beside), label, hints.known)

    return [Entry(stem, label, read)]


def _unzip(label: str, data: bytes) -> list[Entry]:
    with _unpacking(label):
        archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if "xl/workbook.xml" in names:
        book = Workbook(label, data)
        return [Entry(name, f"{label}, sheet {name}", _unhinted(book.read, name)) for name in book.names]
    if {"mimetype", "[Content_Types].xml", "Index/Document.iwa"} & set(names):
        raise InputError(f"{label} is a kind of document that Pigou does not read. {_SAVE_AS}")
    members = [member for member in archive.infolist() if _is_table(member.filename) and not member.is_dir()]
    # No member yields more than its stated size, so the sum is a true bound.
    limits.check_bytes(label, sum(member.file_size for member in members), limits.MAX_BYTES, "unpacks to")

    def unpack(member: zipfile.ZipInfo) -> bytes:
        with _unpacking(label), archive.open(member) as file:
            return file.read(member.file_size + 1)

    return [file_entry(m.filename, partial(unpack, m), f"{label}, {m.filename}") for m in members]


def _json_entries(label: str, stem: str, document: Any) -> list[Entry]:
    if not isinstance(document, dict) or key(stem) == "about":
        return [_json_entry(stem, label, document)]
    by_key = {key(name): value for name, value in document.items()}
    check_format("" if by_key.get("format") is None else str(by_key["format"]).strip(), label)
    if isinstance(by_key.get("scenario"), dict):  # A result, which carries its inputs.
        return _json_entries(label, "scenario", by_key["scenario"])
    if "oraclecalls" in by_key:
        raise InputError(
            f"{label} is a result without its inputs. One saved with --out FILE.json can be loaded."
        )
    tables = {name: value for name, value in document.items() if isinstance(value, list | dict)}
    if tables and all(map(_is_column, tables.values())) and "sources" not in by_key:
        return [_json_entry(stem, label, tables)]
    return [_json_entry(name, f"{label}, {name}", table) for name, table in tables.items()]


def _json_entry(name: str, label: str, table: Any) -> Entry:
    pairs = key(name) == "about" and isinstance(table, dict)
    return Entry(name, label, _unhinted(about_sheet if pairs else json_sheet, table, label))


def _is_column(values: Any) -> bool:
    return isinstance(values, list) and bool(values) and not isinstance(values[0], list | dict)


def _unhinted(read: Callable[..., Sheet], *arguments: Any) -> Callable[[Hints], Sheet]:
    return lambda _: read(*arguments)


def _is_table(name: str) -> bool:
    """Not what macOS and Office leave beside a user's files."""
    parts: Iterable[str] = PurePosixPath(name.replace("\\", "/")).parts
    litter = any(part.startswith(("._", "~$", ".~", "__MACOSX", ".ipynb")) for part in parts)
    return name.strip().lower().endswith(SUFFIXES) and not litter


def _content(path: Path) -> bytes:
    with guarded(path, "read"), path.open("rb") as file:
        limits.check_bytes(path.name, path.stat().st_size, limits.MAX_BYTES)
        return file.read(None if path.is_file() else limits.MAX_BYTES + 1)  # A pipe states no size.


@contextmanager
def _unpacking(label: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{label} cannot be unpacked: it is damaged, cut short or has a password. Save or zip it again."
        ) from error
