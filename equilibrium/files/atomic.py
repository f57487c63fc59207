"""Writing a file so that a failure leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from equilibrium.files.paths import AnyPath, guarded


def write_file(path: AnyPath, data: bytes) -> None:
    """Write beside the file, then swap the two in one step. A link is followed, and permissions are kept."""
    with guarded(path, "write") as target:
        if _is_stream(target):
            target.write_bytes(data)
            return
        target = Path(os.path.realpath(target))
        with _draft(target) as draft:
            with suppress(OSError):
                shutil.copymode(target, draft)
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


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
