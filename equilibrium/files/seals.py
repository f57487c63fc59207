"""A checksum at the end of a saved report, which tells whether anyone has changed the file since.

The checksum is a CRC-32 of all that comes before it. It goes where the file's readers pass over it: in a
zip's comment, in a comment of a web page, and as white space after JSON, which has no comments.
"""

import zlib
from collections.abc import Callable
from typing import NamedTuple


class _Seal(NamedTuple):
    """How a kind of file is sealed: its usual `ending` gives way to `spell(checksum)`, of a fixed length."""

    ending: bytes
    spell: Callable[[int], bytes]


def _zip_comment(checksum: int) -> bytes:
    """Spell the last two fields of a zip: the length of its comment, and the comment."""
    comment = b"Pigou report %08x" % checksum
    return len(comment).to_bytes(2, "little") + comment


def _html_comment(checksum: int) -> bytes:
    return b"\n<!-- Pigou report %08x -->\n" % checksum


def _white_space(checksum: int) -> bytes:
    """Spell the checksum in binary, with a space for 0 and a tab for 1. A key would change the data."""
    return f"{checksum:032b}\n".replace("0", " ").replace("1", "\t").encode()


_SEALS = {
    ".xlsx": _Seal(b"\0\0", _zip_comment),
    ".zip": _Seal(b"\0\0", _zip_comment),
    ".html": _Seal(b"", _html_comment),
    ".json": _Seal(b"\n", _white_space),
}


def sealed(report: bytes, suffix: str) -> bytes:
    """Return the report with its checksum, or as it is if its kind of file has no place for one."""
    seal = _SEALS.get(suffix.lower())
    if seal is None or not report.endswith(seal.ending):
        return report
    body = report.removesuffix(seal.ending)
    return body + seal.spell(zlib.crc32(body))


def is_untouched_report(data: bytes) -> bool:
    """Tell whether these are the very bytes that `sealed` returned."""
    for seal in _SEALS.values():
        length = len(seal.spell(0))
        if data[-length:] == seal.spell(zlib.crc32(memoryview(data)[:-length])):
            return True
    return False
