"""A checksum at the end of a saved file, which tells whether anyone has changed the file since.

The checksum is a CRC-32 of the file's subject and of all that comes before it, so a file on another subject
does not pass either. It goes where the file's readers pass over it: in a zip's comment, in a comment of a web
page, and as white space after JSON, which has no comments.
"""

import zlib
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario


class _Seal(NamedTuple):
    """How a kind of file is sealed: its usual `ending` gives way to `spell(checksum)`, of a fixed length."""

    ending: bytes
    spell: Callable[[int], bytes]


def _zip_comment(checksum: int) -> bytes:
    """Spell the last two fields of a zip: the length of its comment, and the comment."""
    comment = b"Pigou %08x" % checksum
    return len(comment).to_bytes(2, "little") + comment


def _html_comment(checksum: int) -> bytes:
    return b"\n<!-- Pigou %08x -->\n" % checksum


def _white_space(checksum: int) -> bytes:
    """Spell the checksum in binary, with a space for 0 and a tab for 1. A key would change the data."""
    return f"{checksum:032b}\n".replace("0", " ").replace("1", "\t").encode()


_SEALS = {
    ".xlsx": _Seal(b"\0\0", _zip_comment),
    ".zip": _Seal(b"\0\0", _zip_comment),
    ".html": _Seal(b"", _html_comment),
    ".json": _Seal(b"\n", _white_space),
}


def sealed(data: bytes, suffix: str, subject: str) -> bytes:
    """Return the data with its checksum, or as it is if its kind of file has no place for one."""
    seal = _SEALS.get(suffix.lower())
    if seal is None or not data.endswith(seal.ending):
        return data
    body = data.removesuffix(seal.ending)
    return body + seal.spell(zlib.crc32(body, _start(seal, subject)))


def is_untouched(data: bytes, subject: str) -> bool:
    """Tell whether these are the very bytes that `sealed` returned for this subject."""
    for seal in _SEALS.values():
        length = len(seal.spell(0))
        if data[-length:] == seal.spell(zlib.crc32(memoryview(data)[:-length], _start(seal, subject))):
            return True
    return False


def subject_of(kind: str, scenario: "Scenario") -> str:
    """Return what stays the same in a kind of file, such as a report, as a scenario's figures are edited."""
    units = scenario.currency, *scenario.good_units
    return "\n".join([kind, scenario.title, *scenario.place_names, *scenario.good_names, *units])


def _start(seal: _Seal, subject: str) -> int:
    """Return the value that a checksum starts from. A web page holds no input, so its subject is ignored."""
    return 0 if seal is _SEALS[".html"] else zlib.crc32(subject.encode(errors="replace"))
