"""What holds tables: a file, a folder, a zip, a workbook or a JSON object. Each gives its tables by name."""

import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from equilibrium.files import limits
from equilibrium.files.backups import is_backup
from equilibrium.files.csv_reader import read_csv
from equilibrium.files.encodings import decode
from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.json_reader import json_entries, parse_json
from equilibrium.files.paths import AnyPath, guarded
from equilibrium.files.unused import list_unused
from equilibrium.files.workbooks import Workbook, ods, xls, xlsx
from equilibrium.model.errors import InputError
from equilibrium.tables.sheet import Sheet, key

# A path, or an upload's name and bytes.
File: TypeAlias = AnyPath | tuple[str, bytes]

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".tab")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xlsm", ".xls", ".ods", ".json", ".zip")
_ENDINGS = re.compile(rf"(?i)(\s*\.\s*({'|'.join(suffix[1:] for suffix in SUFFIXES)}))+$")
_OTHER_KINDS = {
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
_LITTER = (".", "~$", "__MACOSX", "Thumbs.db", "desktop.ini")  # What systems leave beside a user's files.
_SAVE_AS = "Save it as an Excel workbook (.xlsx) or as CSV."


def label_of(file: File) -> str:
    return file[0] if isinstance(file, tuple) else Path(file).name or os.fspath(file)


def entries(file: File, encoding: str | None = None) -> list[Entry]:
    """The tables of a file or folder."""
    return tables_of(contents(file, encoding))


def contents(file: File, encoding: str | None = None) -> list[Entry]:
    """All that a file or folder holds, tables or not."""
    if isinstance(file, tuple):
        return _open(*file, encoding)
    with guarded(file, "read") as path:
        if not path.is_dir():
            return _open(path.name, _content(path), encoding)
        inside = sorted(child for child in path.iterdir() if not _is_litter(child.name))
        inside = [child for child in inside if not is_backup(child.name)] or inside
        return [_member(child.name + "/" * child.is_dir(), partial(_content, child)) for child in inside]


def file_entry(name: str, content: Callable[[], bytes], label: str = "") -> Entry:
    """A file that holds one table, named after it."""
    path, label, content = PurePosixPath(name.replace("\\", "/").strip()), label or name, cache(content)
    stem = _ENDINGS.sub("", path.name[-300:])

    @cache
    def inside(encoding: str | None) -> list[Entry]:
        return _open(label, content(), encoding, stem)

    def read(hints: Hints) -> Sheet:
        found = inside(hints.encoding)
        named = [entry for entry in tables_of(found) if key(entry.name) == key(stem)] or tables_of(found)
        if not named or named[0].content:  # A zip within a zip could go on for ever.
            raise InputError(f"{label} holds no table of its own. {_SAVE_AS}")
        list_unused(label, found, named[:1], hints.faults)
        return named[0].read(hints)

    return Entry(stem, label, read, "table", str(path.parent), content, inside)


def _member(name: str, content: Callable[[], bytes], label: str = "") -> Entry:
    entry = file_entry(name, content, label)
    return entry if name.strip().lower().endswith(SUFFIXES) else replace(entry, kind="aside")


def _open(label: str, data: bytes, encoding: str | None, stem: str = "") -> list[Entry]:
    """The contents of a file, whose kind is told by its bytes: names often mislead."""
    limits.check_bytes(label, len(data), limits.MAX_BYTES)
    stem = stem or PurePosixPath(label).stem
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise InputError(f"{label} is {kind}, which Pigou does not read. {_SAVE_AS}")
    if data.startswith(xls.SIGNATURE):
        return Workbook(label, partial(xls.Xls, data)).entries()
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _unzip(label, data)
    start = data[:1000].translate(None, b"\x00\xef\xbb\xbf\xfe\xff \t\r\n")
    if label.lower().endswith(".json") or re.match(rb'\{"[^"]*":|\[[\[{]', start):
        return json_entries(label, stem, parse_json(decode(data, label, encoding), label))

    def read(hints: Hints) -> Sheet:
        text = decode(data, label, hints.encoding, hints.beside, hints.faults)
        return read_csv(text, label, hints.known)

    return [Entry(stem, label, read)]


def _unzip(label: str, data: bytes) -> list[Entry]:
    with _unpacking(label):
        archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()

    def unpack(member: zipfile.ZipInfo) -> bytes:
        with _unpacking(label), archive.open(member) as file:
            return file.read(member.file_size + 1)

    def check_size(members: list[zipfile.ZipInfo], limit: int) -> None:
        """No member yields more than its stated size, so the sum is a true bound."""
        limits.check_unpacked(label, len(data), sum(member.file_size for member in members), limit)

    if {xlsx.MAIN_PART, "mimetype", "[Content_Types].xml", "Index/Document.iwa"} & set(names):
        check_size(archive.infolist(), limits.MAX_WORKBOOK_BYTES)
        if xlsx.MAIN_PART in names:
            return Workbook(label, partial(xlsx.Xlsx, archive)).entries()
        if "mimetype" in names and unpack(archive.getinfo("mimetype")).startswith(ods.MIME_TYPE):
            return Workbook(label, partial(ods.Ods, archive, label)).entries()
        raise InputError(f"{label} is a kind of document that Pigou does not read. {_SAVE_AS}")
    members = [m for m in archive.infolist() if not m.filename.endswith("/") and not _is_litter(m.filename)]
    check_size(members, limits.MAX_BYTES)
    return [_member(m.filename, partial(unpack, m), f"{label}, {m.filename}") for m in members]


def _is_litter(name: str) -> bool:
    *folders, last = PurePosixPath(name.replace("\\", "/")).parts or ("",)
    return last.startswith(_LITTER) or any(
        part.startswith(("__MACOSX", ".ipynb", ".git")) for part in folders
    )


def _content(path: Path) -> bytes:
    with guarded(path, "read"), path.open("rb") as file:
        limits.check_bytes(path.name, path.stat().st_size, limits.MAX_BYTES)
        return file.read(None if path.is_file() else limits.MAX_BYTES + 1)  # A pipe states no size.


@contextmanager
def _unpacking(label: str) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, zlib.error, LZMAError, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{label} cannot be unpacked: it is damaged, cut short or has a password. Save or zip it again."
        ) from error
