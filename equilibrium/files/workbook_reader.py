"""Excel workbooks, read as their authors see them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from itertools import islice, zip_longest
from typing import Any

import numpy as np

from equilibrium.files import limits
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells, Shown
from equilibrium.tables.numbers import NO_STORED_VALUE
from equilibrium.tables.sheet import Sheet


class Workbook:
    def __init__(self, label: str, data: bytes) -> None:
        self.label, self._data = label, data
        with self._opening(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
            limits.check_bytes(label, size, limits.MAX_WORKBOOK_BYTES, "unpacks to")
            # Programs that write formulas without working them out ask the spreadsheet to do so.
            self._uncalculated = bool(
                re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
            )
            self._formulas = self._open(data_only=False)

    @property
    def names(self) -> list[str]:
        """The sheets' names, hidden ones last."""
        sheets = sorted(self._formulas.worksheets, key=lambda sheet: sheet.sheet_state != "visible")
        return [sheet.title for sheet in sheets]

    def read(self, name: str) -> Sheet:
        label = f"{self.label}, sheet {name.strip()}"
        rows: list[list[Any]] = []
        formulas: dict[int, list[int]] = {}
        width = 0
        with self._opening():
            for cells in _rows(self._formulas[name]):
                rows.append([_value(cell) for cell in cells])
                if found := [at for at, cell in enumerate(cells) if cell.data_type == "f"]:
                    formulas[len(rows) - 1] = found
                while rows[-1] and rows[-1][-1] is None:  # Formatting can reach far beyond the table.
                    rows[-1].pop()
                width = max(width, len(rows[-1]))
                limits.check_shape(label, len(rows), width if rows[-1] else 0)
            if len(rows) > limits.EXCEL_ROWS:
                raise InputError(
                    f"{label} runs past Excel's {limits.EXCEL_ROWS:,} rows. Save it as CSV instead."
                )
            if formulas:
                self._put_stored_values(name, rows, formulas)
        while rows and not rows[-1]:
            rows.pop()
        return Sheet(label, tuple(map(Cells.of_values, zip_longest(*rows))), np.arange(1, len(rows) + 1))

    def _put_stored_values(self, name: str, rows: list[list[Any]], formulas: dict[int, list[int]]) -> None:
        stored = {
            (row, at): cells[at]
            for row, cells in enumerate(_rows(self._values[name]))
            for at in formulas.get(row, ())
        }
        placeholders = self._uncalculated and not any(cell.value for cell in stored.values())
        for (row, at), cell in stored.items():
            if placeholders or (cell.value is None and cell.data_type != "str"):
                rows[row][at] = NO_STORED_VALUE + str(getattr(rows[row][at], "text", rows[row][at]))
            else:
                rows[row][at] = _value(cell)

    @cached_property
    def _values(self) -> Any:
        return self._open(data_only=True)

    def _open(self, data_only: bool) -> Any:
        from openpyxl import load_workbook  # Slow to import, and CSV files do without it.

        return load_workbook(io.BytesIO(self._data), read_only=True, data_only=data_only, keep_links=False)

    @contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings(
                    "ignore", module="openpyxl"
                )  # About styles and extensions, not values.
                yield
        except InputError:
            raise
        except Exception as error:  # A damaged workbook can make openpyxl raise nearly anything.
            raise InputError(
                f"{self.label} cannot be read as a workbook, and may be damaged. "
                "Open it in a spreadsheet program and save it again as .xlsx."
            ) from error


def _rows(sheet: Any) -> Iterator[tuple[Any, ...]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    return islice(sheet.iter_rows(), limits.EXCEL_ROWS + 1)


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        return value.replace("_x000D_\n", "\n")  # A Windows line break, which openpyxl leaves escaped.
    if cell.data_type != "n" or value is None or not cell.has_style:
        return value
    style = cell.number_format
    if "%" in style and "%" in re.sub(r'"[^"]*"|[\\_*].', "", style):
        return Shown(value, f"{100 * value:.10g}%")
    if len(style) > 1 and not style.strip("0") and value == int(value):
        return Shown(value, f"{int(value):0{len(style)}d}")
    return value
