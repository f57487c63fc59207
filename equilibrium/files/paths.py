"""The one guard on paths that users name: whatever the system refuses becomes an InputError."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, TypeAlias

from equilibrium.model.errors import InputError

AnyPath: TypeAlias = str | os.PathLike[str]

_CURES = {
    "read": "Check the path, and that no other program has it locked.",
    "write": "Check that its folder exists and has room, and that the file is not read-only or open in "
    "another program.",
}


def expand(path: AnyPath) -> Path:
    """The path with `~` spelt out. That of an unknown user stays as it is, as in a shell."""
    try:
        return Path(path).expanduser()
    except (RuntimeError, ValueError):
        return Path(path)


def exists(path: AnyPath) -> bool:
    """Whether there is such a file or folder. One that the system could not even name is not there."""
    return os.path.exists(expand(path))  # noqa: PTH110 (pathlib's raises on a name too long)


@contextmanager
def guarded(path: AnyPath, verb: Literal["read", "write"]) -> Iterator[Path]:
    """The expanded path, for a block in which any refusal by the system names the path and the cure."""
    name = os.fspath(path)
    shown = (name if len(name) <= 200 else f"{name[:100]}…{name[-60:]}").encode(errors="replace").decode()
    try:
        if b"\0" in os.fsencode(name):
            raise UnicodeError
    except UnicodeError:
        raise InputError(f"Cannot {verb} {shown!r}: no file can have such a name. Give another.") from None
    try:
        yield expand(path)
    except OSError as error:
        raise InputError(f"Cannot {verb} {shown}: {error.strerror or error}. {_CURES[verb]}") from error
