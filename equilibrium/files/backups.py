"""Keeping a copy of a file that is about to be replaced, where it may hold someone's work."""

import io
import re
import shutil
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from equilibrium.files.seals import is_untouched

# The part of a workbook that says when it was written, and so differs between two saves of the same tables.
_WORKBOOK_DATES = "docProps/core.xml"
_BACKUP_NAME = re.compile(r".+\.backup(-\d+)?\.\w+")


class BackupWarning(UserWarning):
    """A file was replaced, and what it held is now in a backup beside it."""


def back_up(file: Path, replacement: bytes, subject: str | None) -> Path | None:
    """Copy mine.xlsx to mine.backup.xlsx, or mine.backup-2.xlsx and so on, and return the copy.

    Return None if nothing would be lost: the file is missing or empty, holds the same as its `replacement`,
    or is on the same `subject` and just as Pigou wrote it. An earlier backup is never replaced, and one that
    already holds the same serves again.
    """
    if not file.is_file():
        return None
    old = file.read_bytes()
    if not old or (subject is not None and is_untouched(old, subject)) or _hold_the_same(old, replacement):
        return None
    numbers = count(1)
    while True:
        number = next(numbers)
        backup = file.with_stem(f"{file.stem}.backup" if number == 1 else f"{file.stem}.backup-{number}")
        try:
            _copy_to_new_file(file, backup)
        except FileExistsError:
            # A link to the file itself would hold the same only until the file is replaced.
            if backup.is_symlink() or not _holds(backup, old):
                continue
        return backup


def is_backup(name: str) -> bool:
    """Tell whether `back_up` gives files such a name."""
    return bool(_BACKUP_NAME.fullmatch(name))


def _copy_to_new_file(file: Path, backup: Path) -> None:
    """Claim the name in one step, so that two programs at once cannot take the same."""
    backup.touch(mode=0o600, exist_ok=False)
    try:
        shutil.copyfile(file, backup)
    except BaseException:
        backup.unlink(missing_ok=True)
        raise
    with suppress(OSError):  # Memory sticks and network drives may keep no permissions.
        shutil.copystat(file, backup)


def _holds(backup: Path, data: bytes) -> bool:
    try:
        return backup.is_file() and _hold_the_same(backup.read_bytes(), data)
    except OSError:  # Such as a colleague's backup, which we may not read.
        return False


def _hold_the_same(first: bytes, second: bytes) -> bool:
    if first == second:
        return True
    members = _members(first)
    return bool(members) and members == _members(second)


def _members(data: bytes) -> list[tuple[str, int, int]]:
    """List the name, size and checksum of each file in a zip or workbook. Any other file has none."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return []
    return [(each.filename, each.file_size, each.CRC) for each in entries if each.filename != _WORKBOOK_DATES]
