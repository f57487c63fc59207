"""Writing a file so that a failure leaves the old one whole, and a success loses nobody's work."""

import os
import secrets
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from equilibrium.files.backups import BackupWarning, back_up
from equilibrium.files.paths import AnyPath, guarded
from equilibrium.files.seals import sealed
from equilibrium.model.errors import InputError


def write_file(path: AnyPath, data: bytes, subject: str | None = None) -> None:
    """Write beside the file, then swap the two in one step. A link is followed, and permissions are kept.

    What the file held is kept as a backup, with a `BackupWarning`. So that a rerun leaves no litter, a file
    with a `subject` is sealed, and gives way to the next on that subject unless someone has changed it.
    """
    with guarded(path, "write") as named:
        if _is_stream(named):
            named.write_bytes(data)
            return
        target = Path(os.path.realpath(named))
        with _draft(target) as draft:
            with suppress(OSError):
                shutil.copymode(target, draft)
            with draft.open("wb") as file:
                file.write(data if subject is None else sealed(data, named.suffix, subject))
                file.flush()
                os.fsync(file.fileno())
            backup = back_up(target, data, subject)
            draft.replace(target)
    if backup:
        shown = backup if named.is_symlink() else named.with_name(backup.name)
        message = f"{named} already existed, and may hold your own work. The old file is kept as {shown}."
        warnings.warn(message, BackupWarning, stacklevel=2)


def is_writable(path: AnyPath) -> bool:
    """Tell whether the file can be written, by trying. On Windows, `os.access` says yes to every folder."""
    try:
        check_writable(path)
    except InputError:
        return False
    return True


def check_writable(path: AnyPath) -> None:
    """Refuse now, before any long work, a path that `write_file` would refuse after it."""
    with guarded(path, "write") as target:
        if not _is_stream(target):
            with _draft(Path(os.path.realpath(target))):
                pass


def _is_stream(path: Path) -> bool:
    """Such as /dev/stdout, which a swap would destroy."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _draft(target: Path) -> Iterator[Path]:
    """An empty file beside the target, for as long as the block lasts."""
    with suppress(FileNotFoundError):  # A swap would pass over a file that its owner has made read-only.
        os.close(os.open(target, os.O_WRONLY))
    draft = target.with_name(f".pigou-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
