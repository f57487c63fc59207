"""The file in which a study keeps its finished work.

It is text, with one JSON value to a line: a header that identifies the study, then `[key, sum, record]` for
each finished task, in any order. The sum is a CRC-32 of the other two. Numbers are written in full, so they
come back to the last bit.
"""

import json
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from equilibrium.model.errors import InputError

FORMAT = 1
KIND = "pigou checkpoint"

Record = dict[str, Any]


class Checkpoint:
    """`study` is a digest of all that decides the results, and `about` tells a reader what it stands for."""

    def __init__(self, path: str | os.PathLike[str], study: str, about: str) -> None:
        self.path = Path(path)
        header = _line({"kind": KIND, "format": FORMAT, "study": study, "about": about})
        try:
            with self.path.open("a+b") as file:
                file.seek(0)
                first = file.readline()
                if header.startswith(first):  # New, or cut off inside its header.
                    file.write(header[len(first) :])
                else:
                    self._check(first, study)
                file.seek(-1, os.SEEK_END)
                if file.read(1) != b"\n":  # What follows must not join a line that was cut off.
                    file.write(b"\n")
        except OSError as error:
            raise self._unwritable(error) from error

    def saved(self) -> Iterator[tuple[str, Record]]:
        """The finished tasks. A line that was cut off or damaged is passed over, so its task runs again."""
        with self.path.open("rb") as file:
            for line in file:
                match _parse(line):
                    case [str(key), int(total), dict(record)] if total == _sum(key, record):
                        yield key, record

    def save(self, finished: Iterable[tuple[str, Record]]) -> None:
        try:
            with self.path.open("ab") as file:
                file.writelines(_line([key, _sum(key, record), record]) for key, record in finished)
        except OSError as error:
            raise self._unwritable(error) from error

    def _check(self, first: bytes, study: str) -> None:
        header = _parse(first)
        if not isinstance(header, dict) or header.get("kind") != KIND:
            raise InputError(
                f"{self.path} is not a checkpoint, and was left alone. Choose another file name."
            )
        if header.get("format") != FORMAT:
            raise InputError(
                f"{self.path} is a checkpoint of format {header.get('format')}, and this Pigou reads format "
                f"{FORMAT}. Upgrade Pigou, or choose another file name."
            )
        if header.get("study") != study:
            raise InputError(
                f"{self.path} belongs to another study ({header.get('about')}): the scenario or the settings "
                "differ. Run that study to resume it, or choose another file name."
            )

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"Cannot write the checkpoint {self.path}: {error.strerror}. Choose another place.")


def _line(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode() + b"\n"


def _sum(key: str, record: Record) -> int:
    return zlib.crc32(_line([key, record]))


def _parse(line: bytes) -> Any:
    try:
        return json.loads(line)
    except ValueError:
        return None
