"""Workbooks in which text stays text and numbers keep every digit."""

import io
from collections.abc import Callable, Mapping
from math import isinf, isnan
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from equilibrium.files import limits
from equilibrium.model.errors import InputError
from equilibrium.tables.faults import quoted

_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_HEADER = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}


class _Exact(float):
    """XlsxWriter formats a number to 16 digits, and a float may need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).removesuffix(".0").upper()


def workbook_bytes(fill: Callable[[Workbook], object]) -> bytes:
    buffer = io.BytesIO()
    book = Workbook(buffer, _OPTIONS)
    fill(book)
    book.close()
    return buffer.getvalue()


def check_fits(name: str, rows: int, columns: int) -> None:
    for size, limit, what in ((rows, limits.EXCEL_ROWS, "rows"), (columns, limits.EXCEL_COLUMNS, "columns")):
        if size > limit:
            raise InputError(
                f"The {name} table needs {size:,} {what}, and an Excel sheet holds {limit:,}. "
                "Save it as a zip of CSV files instead."
            )


def write_sheet(
    book: Workbook, name: str, frame: pd.DataFrame, notes: Mapping[str, str] | None = None
) -> Worksheet:
    """The table under a frozen header, whose cells show `notes` when pointed at."""
    check_fits(name, len(frame) + 1, frame.shape[1])
    sheet = book.add_worksheet(name)
    as_text = book.add_format(
        {"num_format": "@"}
    )  # So that a name typed in later, such as 001, stays a name.
    left, right = (book.add_format(_HEADER | {"align": side}) for side in ("left", "right"))
    for at, (title, series) in enumerate(frame.items()):
        numeric = series.dtype.kind in "fiu"
        write_cell(sheet, 0, at, str(title), right if numeric else left)
        if notes and title in notes:
            sheet.write_comment(0, at, notes[title], {"width": 280, "height": 130, "font_size": 10})
        longest = max(len(str(cell)) for cell in [title, *([] if numeric else series.head(200))])
        sheet.set_column(at, at, min(max(longest + 3, 12), 60), None if numeric else as_text)
        for row, value in enumerate(series.tolist(), start=1):
            write_cell(sheet, row, at, value)
    sheet.freeze_panes(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    return sheet


def write_cell(sheet: Worksheet, row: int, column: int, value: Any, style: Format | None = None) -> None:
    """A missing value is a blank cell, and infinity, which a sheet cannot hold, is the text inf."""
    if isinstance(value, str):
        _write_text(sheet, row, column, value, style)
    elif isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value), style)
    elif value is None or value is pd.NA or (isinstance(value, float | Real) and isnan(value)):
        sheet.write_blank(row, column, None, style)
    elif isinstance(value, float | Real) and not isinf(value):
        sheet.write_number(row, column, _Exact(value), style)
    else:
        _write_text(sheet, row, column, str(value), style)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, style: Format | None) -> None:
    if len(text) > limits.EXCEL_CHARACTERS:
        raise InputError(
            f"The text {quoted(text)} has {len(text):,} characters, and an Excel cell holds "
            f"{limits.EXCEL_CHARACTERS:,}. Shorten it, or save a zip of CSV files instead."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup, and pass it on unescaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *([style] if style else []))
    elif text:
        sheet.write_string(row, column, text, style)
    else:
        sheet.write_blank(row, column, None, style)
