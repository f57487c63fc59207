"""Workbooks, read as their authors see them: each kind of file fills a `Grid`, which becomes a `Sheet`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import Protocol

from equilibrium.files.entry import Entry, Hints
from equilibrium.files.workbooks.grid import Grid
from equilibrium.model.errors import InputError
from equilibrium.model.schema import SCHEMA
from equilibrium.tables.sheet import Sheet

_INPUTS = (*SCHEMA, "about")


class Reader(Protocol):
    """One kind of workbook. `hidden` has every sheet's name, in order, and whether the sheet is hidden."""

    hidden: dict[str, bool]
    is_report: bool

    def grid(self, name: str) -> Grid: ...


class Workbook:
    def __init__(self, label: str, reader: Callable[[], Reader]) -> None:
        self.label = label
        with self._opening():
            self._reader = reader()

    def entries(self) -> list[Entry]:
        """The sheets, hidden ones last. A report that Pigou wrote has its results before its scenario."""
        hidden = self._reader.hidden
        results = list(takewhile(lambda name: name not in _INPUTS, hidden)) if self._reader.is_report else []
        return [self._entry(name, name in results) for name in sorted(hidden, key=hidden.__getitem__)]

    def _entry(self, name: str, is_result: bool) -> Entry:
        label = f"{self.label}, sheet {name.strip()}"

        def read(hints: Hints) -> Sheet:
            with self._opening():
                grid = self._reader.grid(name)
            sheet = grid.sheet(label, hints.faults)
            if self._reader.hidden[name] and len(sheet):
                hints.faults.warn(
                    f"{label} is hidden, but was read like any other. Unhide it to see what it holds. If the "
                    "spreadsheet program does not list it, it is very hidden, which the macro editor undoes."
                )
            grid.warn_of_doubtful_zeros(label, hints.faults)
            return sheet

        return Entry(name, label, read, "aside" if is_result else "table")

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Damage can make a parser raise nearly anything.
            raise InputError(
                f"{self.label} cannot be read as a workbook: it may be damaged, or have a password. "
                "Open it in a spreadsheet program and save it again as .xlsx."
            ) from error
