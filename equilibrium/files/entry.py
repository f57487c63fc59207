"""One thing that a file or folder holds, not yet read."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from equilibrium.tables.faults import Faults
from equilibrium.tables.sheet import Sheet


@dataclass(frozen=True)
class Hints:
    """What helps to read text: header names to expect, a stated encoding, and the files that came with it.

    `faults` takes the reader's warnings and notes.
    """

    known: Sequence[str] = ()
    encoding: str | None = None
    beside: Sequence[bytes] = ()
    faults: Faults = field(default_factory=Faults)


@dataclass(frozen=True, eq=False)
class Entry:
    """A table; or a lone `value` in JSON; or an `aside`, such as a picture or a sheet of Pigou's own results.

    `content` gives its bytes if it is a file of its own, and `inside` what that file holds.
    """

    name: str
    label: str
    read: Callable[[Hints], Sheet]
    kind: Literal["table", "value", "aside"] = "table"
    folder: str = ""
    content: Callable[[], bytes] | None = None
    inside: Callable[[str | None], list["Entry"]] | None = None


def tables_of(found: Sequence[Entry]) -> list[Entry]:
    return [entry for entry in found if entry.kind == "table"]
