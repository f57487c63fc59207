"""The file in which a study keeps its finished work.

It is text, with one JSON value to a line: a header that identifies the study, then `[key, sum, record]` for
each finished task, in any order. The sum is a CRC-32 of the other two. Numbers are written in full, so they
come back to the last bit. Format 2 added the version of Pigou to the header. A record may lack
figures that a later Pigou keeps, and those are then found by a task of their own.
"""

import json
import os
import warnings
import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from equilibrium import __version__
from equilibrium.files.paths import AnyPath, guarded
from equilibrium.model.errors import InputError

FORMAT = 2
KIND = "pigou checkpoint"
# The end of a study's digest if its routes have an attachment, on which Pigou 0.2 charged duty.
ATTACHED = "+attachment"

Record = dict[str, Any]


class Checkpoint:
    """`study` is a digest of all that decides the results, and `about` tells a reader what it stands for.

    `version` is that of the Pigou that began the file, or None if the file does not say.
    """

    def __init__(self, path: AnyPath, study: str, about: str) -> None:
        self.path = os.fspath(path)
        self.version: str | None = __version__
        self._prefix = ""  # Before each key, where the file also holds tasks that cannot be used.
        header = _line(
            {"kind": KIND, "format": FORMAT, "version": __version__, "study": study, "about": about}
        )
        with guarded(path, "write") as place, place.open("a+b") as file:
            file.seek(0)
            first = file.readline(len(header) + 10**6)
            if header.startswith(first):  # New, or cut off inside its header.
                file.write(header[len(first) :])
            else:
                self._join(self._header(first), study, about)
            file.seek(-1, os.SEEK_END)
            if file.read(1) != b"\n":  # What follows must not join a line that was cut off.
                file.write(b"\n")

    def saved(self) -> Iterator[tuple[str, Record]]:
        """The finished tasks. A line that was cut off or damaged is passed over, so its task runs again."""
        with guarded(self.path, "read") as place, place.open("rb") as file:
            for line in file:
                match _parse(line):
                    case [str(key), int(total), dict(record)] if total == _sum(key, record):
                        if key.startswith(self._prefix):
                            yield key.removeprefix(self._prefix), record

    def save(self, finished: Iterable[tuple[str, Record]]) -> None:
        with guarded(self.path, "write") as place, place.open("ab") as file:
            keyed = ((self._prefix + key, record) for key, record in finished)
            file.writelines(_line([key, _sum(key, record), record]) for key, record in keyed)

    def _join(self, header: Record, study: str, about: str) -> None:
        """Take up a file that has been begun, or refuse it if it is another study's."""
        overcharged = str(header.get("version", "0.1.")).startswith(("0.1.", "0.2."))
        if header.get("study") == study:
            self.version = header.get("version")
        elif study.endswith(ATTACHED) and overcharged and header.get("about") == about:
            # The older digest cannot be recomputed, so the file's tasks are neither trusted nor removed.
            self._prefix = f"{study[:16]}:"
            warnings.warn(
                f"{self.path} was begun by a Pigou that overcharged duties after calibration, or for a "
                "scenario that was not calibrated. The points from that run are solved again.",
                stacklevel=2,
            )
        else:
            raise InputError(
                f"{self.path} belongs to another study ({header.get('about')}): the scenario or the settings "
                "differ. Run that study to resume it, or choose another file name."
            )

    def _header(self, first: bytes) -> Record:
        """Read the first line, and refuse a file that is no checkpoint of a known format."""
        header = _parse(first)
        if not isinstance(header, dict) or header.get("kind") != KIND:
            raise InputError(
                f"{self.path} is not a checkpoint, and was left alone. Choose another file name."
            )
        if header.get("format") not in range(1, FORMAT + 1):
            raise InputError(
                f"{self.path} is a checkpoint of format {header.get('format')}, and this Pigou reads up to "
                f"format {FORMAT}. Upgrade Pigou, or choose another file name."
            )
        return header


def _line(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


def _sum(key: str, record: Record) -> int:
    return zlib.crc32(_line([key, record]))


def _parse(line: bytes) -> Any:
    try:
        return json.loads(line)
    except (ValueError, RecursionError):
        return None
