"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from equilibrium.model.errors import InputError


def write_file(path: str | os.PathLike[str], data: bytes) -> None:
    """Write beside the file, then swap the two in one step. A link is followed, and permissions are kept."""
    try:
        if (
            Path(path).is_char_device() or Path(path).is_fifo()
        ):  # Such as /dev/stdout, which a swap would destroy.
            Path(path).write_bytes(data)
        else:
            _swap_in(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(
            f"Cannot write {os.fspath(path)}: {error.strerror or error}. Check that its folder exists "
            "and has room, and that the file is not read-only or open in another program."
        ) from error


def _swap_in(target: Path, data: bytes) -> None:
    if target.exists():
        target.open("ab").close()  # A swap would pass over a file that its owner has made read-only.
    draft = target.with_name(f".pigou-{secrets.token_hex(6)}.tmp")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):
                shutil.copymode(target, draft)
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
