"""XML as a stream of events. No tree is built, so a part of any size takes little memory."""

from collections.abc import Callable
from typing import TypeAlias
from xml.parsers import expat
from zipfile import ZipFile

Attributes: TypeAlias = dict[str, str]

_CHUNK = 1 << 20


def parse(
    archive: ZipFile,
    part: str,
    start: Callable[[str, Attributes], object],
    end: Callable[[str], object] | None = None,
    text: Callable[[str], object] | None = None,
    sift: Callable[[bytes], bytes] | None = None,
) -> None:
    """Call the handlers for each tag and text. `sift` may first take out what it can read faster."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.StartDoctypeDeclHandler = _refuse_entities
    with archive.open(part) as file:
        while chunk := file.read(_CHUNK):
            if b"<!" in chunk:  # What stands in a comment or in CDATA only looks like markup.
                sift = None
            parser.Parse(sift(chunk) if sift else chunk)
    parser.Parse(b"", True)


def local(name: str) -> str:
    """A name without its namespace, which differs between strict and transitional workbooks."""
    return name.rpartition(":")[2]


def elements(archive: ZipFile, part: str, *paths: str) -> list[list[Attributes]]:
    """For each path, of the form parent/tag, the attributes of the elements there."""
    found: dict[str, list[Attributes]] = {path: [] for path in paths}
    parents = [""]

    def start(tag: str, attributes: Attributes) -> None:
        if (path := f"{parents[-1]}/{local(tag)}") in found:
            found[path].append({local(name): value for name, value in attributes.items()})
        parents.append(local(tag))

    parse(archive, part, start, lambda _: parents.pop())
    return list(found.values())


def _refuse_entities(*_: object) -> None:
    raise ValueError("A workbook has no DOCTYPE, whose entities could expand without limit.")
