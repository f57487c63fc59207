"""Gathering faults, so that a user can mend several at once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from equilibrium.model.content import Messages
from equilibrium.model.errors import InputError
from solvers.arrays import Mask

MOST_SHOWN = 20
MOST_OF_A_KIND = 5


class Faults:
    """The faults that refuse an input, and the warnings and notes that do not.

    A warning is of a probable mistake, or of input left unused. A note says how the input was read.
    """

    def __init__(self) -> None:
        self.found: list[str] = []
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._unlisted = 0

    def __len__(self) -> int:
        return len(self.found) + self._unlisted

    def add(self, fault: str) -> None:
        if len(self.found) < MOST_SHOWN:
            self.found.append(fault)
        else:
            self._unlisted += 1

    def each(self, faulty: Mask, describe: Callable[[int], str]) -> None:
        """One fault to a row. Only the first few are worded, which leaves room for faults of other kinds."""
        rows = np.flatnonzero(faulty)
        listed = rows[: min(MOST_OF_A_KIND, MOST_SHOWN - len(self.found))]
        self.found.extend(describe(int(row)) for row in listed)
        self._unlisted += len(rows) - len(listed)

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def note(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    @property
    def messages(self) -> Messages:
        return Messages(tuple(self.warnings), tuple(self.notes))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the faults of a step that cannot go on, so that the next step still runs."""
        try:
            yield
        except InputError as error:
            for fault in error.faults:
                self.add(fault)

    def stop(self) -> None:
        """Raise all that was found, if anything was."""
        if self.found:
            rest = "is 1 more fault" if self._unlisted == 1 else f"are {self._unlisted:,} more faults"
            raise InputError(*self.found, *([f"There {rest}."] if self._unlisted else []))


def quoted(text: str, longest: int = 60) -> str:
    """A user's text for a message: on one line, and cut if it is long."""
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")
