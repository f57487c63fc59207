"""Excel 97–2003 workbooks (.xls), through xlrd."""

import io
import struct
from collections.abc import Iterator
from math import nan

from equilibrium.files.workbooks.grid import Grid, Span
from equilibrium.files.workbooks.number_formats import BUILT_IN, display

SIGNATURE = b"\xd0\xcf\x11\xe0"

# Records of the file's stream ([MS-XLS], section 2.3), and what a formula stores for 0 and for no text.
_FORMULA, _SHEET, _END, _RECALC_ID = 0x0006, 0x0085, 0x000A, 0x01C1
_PLACEHOLDERS = (bytes(8), b"\x03\x00\x00\x00\x00\x00\xff\xff")


class Xls:
    is_report = False

    def __init__(self, data: bytes) -> None:
        import xlrd  # Other files do without it.

        self._book = book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        self._stream = _stream(data)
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
        self._check_formulas(name, grid)
        grid.spans = [Span(top, left, below - 1, past - 1) for top, below, left, past in sheet.merged_cells]
        return grid

    def _check_formulas(self, name: str, grid: Grid) -> None:
        """Find the formulas that were never worked out, which xlrd reads as 0 or as blank.

        Excel and LibreOffice record which engine calculated a workbook. Libraries that only write one do not.
        """
        starts = []
        for kind, body in _records(self._stream, 0):
            if kind == _RECALC_ID and any(body[4:]):
                return
            if kind == _SHEET and body[5] == 0:  # A worksheet, and not a chart.
                starts.append(int.from_bytes(body[:4], "little"))
        if not starts:
            return
        records = _records(self._stream, starts[self._book.sheet_names().index(name)])
        formulas = [struct.unpack_from("<HH2x8s", body) for kind, body in records if kind == _FORMULA]
        blank = [(row, column) for row, column, value in formulas if value in _PLACEHOLDERS]
        listed = (
            {cell: at for at, cell in enumerate(zip(grid.rows, grid.columns, strict=True))} if blank else {}
        )
        for cell in blank:
            if cell not in listed:
                listed[cell] = len(grid.texts)
                grid.put(*cell)
        if len(blank) == len(formulas):
            grid.lose_values({listed[cell]: "" for cell in blank})
        else:
            grid.doubtful = [listed[cell] for cell in blank]


def _stream(data: bytes) -> bytes:
    """The records of an Excel 97 workbook. An older one has none under that name."""
    from xlrd.compdoc import CompDoc

    return CompDoc(data, logfile=io.StringIO()).get_named_stream("Workbook") or b""


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The kind and body of each record, from that offset to the end of its sheet."""
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
