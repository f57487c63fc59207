"""Excel 97–2003 workbooks (.xls), through xlrd."""

import io
from math import nan

from equilibrium.files.workbooks.grid import Grid, Span
from equilibrium.files.workbooks.number_formats import BUILT_IN, display

SIGNATURE = b"\xd0\xcf\x11\xe0"


class Xls:
    is_report = False

    def __init__(self, data: bytes) -> None:
        import xlrd  # Other files do without it.

        self._book = book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self.hidden = {sheet.name: bool(sheet.visibility) for sheet in book.sheets()}
        codes = BUILT_IN | {key: code.format_str for key, code in book.format_map.items() if code.format_str}
        self._displays = [display(codes.get(xf.format_key, ""), bool(book.datemode)) for xf in book.xf_list]

    def grid(self, name: str) -> Grid:
        import xlrd

        sheet, grid = self._book.sheet_by_name(name), Grid()
        for row in range(sheet.nrows):
            for column, (kind, value) in enumerate(
                zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            ):
                if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    shown = self._displays[sheet.cell_xf_index(row, column)]
                    grid.put(row, column, *(shown(value) if shown else (value, "")))
                elif kind == xlrd.XL_CELL_ERROR:
                    grid.put(row, column, nan, xlrd.error_text_from_code[value])
                elif value != "":
                    grid.put(row, column, nan, str(bool(value)) if kind == xlrd.XL_CELL_BOOLEAN else value)
        grid.spans = [Span(top, left, below - 1, past - 1) for top, below, left, past in sheet.merged_cells]
        return grid
