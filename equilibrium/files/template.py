"""A workbook to fill in: every column with its note, and a small scenario that already solves."""

from math import isfinite

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from equilibrium.files.examples import EXAMPLES
from equilibrium.files.saving import about_frame, write_about, write_table
from equilibrium.files.workbook_writer import workbook_bytes, write_cell
from equilibrium.model.schema import ABOUT, FORMAT, TABLES, Column, Table

_CHECKED_ROWS = 5000
_STEPS = (
    "Type over the example in the sheets sources, markets, routes and about. Each header has a note.",
    "Give each region's curve in one way: intercept and slope, or base_price, base_quantity and elasticity.",
    "A blank cell means not given. You may delete columns that you do not need, and add columns of your own.",
    "Routes may also be a matrix of costs, with sources down and markets across.",
    "Or empty the routes sheet, give every region lat and lon, and put the two freight rates in about.",
    "Upload the workbook in the dashboard, or run: pigou solve FILE.xlsx --out report.html",
)


def template_bytes() -> bytes:
    return workbook_bytes(_fill)


def _fill(book: Workbook) -> None:
    example = EXAMPLES["three-regions"].scenario
    _write_guide(book)
    for table, frame in zip(TABLES.values(), (example.sources, example.markets, example.routes), strict=True):
        _add_checks(write_table(book, table, frame), table)
    given = {
        "title": "My scenario",
        "quantity_unit": example.quantity_unit,
        "currency": example.currency,
        "format": FORMAT,
    }
    about = about_frame({name: given.get(name) for name in ABOUT})
    write_about(book, about.assign(meaning=pd.Series(list(ABOUT.values()))))


def _write_guide(book: Workbook) -> None:
    sheet = book.add_worksheet("guide")
    sheet.hide_gridlines(2)
    for at, width in enumerate((16, 18, 24, 11, 80)):
        sheet.set_column(at, at, width)
    heading = book.add_format({"bold": True, "font_size": 13})
    header = book.add_format({"bold": True, "bottom": 1})
    lines = [(["A scenario for Pigou"], heading), *(([step], None) for step in _STEPS)]
    for table in TABLES.values():
        lines += [([], None), ([table.name], heading), ([table.meaning], None)]
        lines += [(["Column", "Unit", "Takes", "If blank", "Meaning"], header)]
        lines += [([c.name, c.unit, c.takes, c.if_blank, c.meaning], None) for c in table.columns]
    for row, (cells, style) in enumerate(lines):
        for at, text in enumerate(cells):
            write_cell(sheet, row, at, text, style)


def _add_checks(sheet: Worksheet, table: Table) -> None:
    """Have the spreadsheet query a wrong value as it is typed. Routes are left free to become a matrix."""
    if table.name != "routes":
        for at, column in enumerate(table.columns):
            if rule := _rule(column):
                message = {"error_type": "warning", "error_message": f"{column.name} must be {column.takes}."}
                sheet.data_validation(1, at, _CHECKED_ROWS, at, rule | message)


def _rule(column: Column) -> dict[str, object]:
    low, high = column.allowed.low, column.allowed.high
    if column.choices:
        return {"validate": "list", "source": list(column.choices)}
    if isfinite(high):
        return {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
    if isfinite(low):
        return {
            "validate": "decimal",
            "criteria": ">" if column.allowed.excluded == low else ">=",
            "value": low,
        }
    return {}
