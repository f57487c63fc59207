"""OpenDocument spreadsheets (.ods). One part holds every sheet, and a run of equal cells is written once."""

import re
from math import isnan, nan
from zipfile import ZipFile

from equilibrium.files import limits
from equilibrium.files.workbooks.grid import Grid, Span
from equilibrium.files.workbooks.markup import Attributes, parse
from equilibrium.files.workbooks.number_formats import dressed_as_percent, percentage
from equilibrium.model.errors import InputError
from equilibrium.tables.formulas import NO_STORED_VALUE, is_error

MIME_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"
_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n", "text:p": "\n"}
_MOST_REPEATS = 2_000_000  # Filled cells that a few bytes may stand for.


class Ods:
    is_report = False

    def __init__(self, archive: ZipFile, label: str) -> None:
        self.hidden: dict[str, bool] = {}
        self._label = label
        self._grids: dict[str, Grid] = {}
        self._grid = Grid()
        self._hidden_styles: set[str] = set()
        self._style = ""
        self._row = self._column = self._height = self._repeats = 0
        self._cell: Attributes | None = None
        self._text: list[str] = []
        self._open: list[str] = []  # The tags that are open inside the cell.
        parse(archive, "content.xml", self._start, self._end, self._characters)

    def grid(self, name: str) -> Grid:
        return self._grids[name]

    def _start(self, tag: str, attributes: Attributes) -> None:
        if self._cell is not None:
            self._open.append(tag)
            self._characters(_SPACES.get(tag, "") * min(int(attributes.get("text:c", 1)), 1000))
        elif tag in _CELLS:
            self._cell, self._text = attributes, []
        elif tag == "table:table-row":
            self._row, self._column = self._row + self._height, 0
            self._height = int(attributes.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            self._grid, self._row, self._height = Grid(), 0, 0
            if name := attributes.get("table:name"):
                self._grids[name] = self._grid
                self.hidden[name] = attributes.get("table:style-name") in self._hidden_styles
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)

    def _characters(self, text: str) -> None:
        if self._open and self._open[0] == "text:p":  # Not a comment or a drawing.
            self._text.append(text)

    def _end(self, _: str) -> None:
        if self._open:
            self._open.pop()
        elif self._cell is not None:
            self._keep(self._cell)
            self._cell = None

    def _keep(self, cell: Attributes) -> None:
        row, column, width = self._row, self._column, int(cell.get("table:number-columns-repeated", 1))
        self._column += width
        number, text = _content(cell, "".join(self._text))
        if isnan(number) and not text:
            return
        self._repeats += max(width, 1) * max(self._height, 1) - 1
        if self._repeats > _MOST_REPEATS or max(row, column) > limits.MAX_ROWS:
            raise InputError(
                f"{self._label} repeats its cells millions of times. Delete what lies beyond the tables."
            )
        down, across = (int(cell.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
        for top in range(row, row + self._height):
            for left in range(column, column + width):
                self._grid.put(top, left, number, text)
                if down > 1 or across > 1:
                    self._grid.spans.append(Span(top, left, top + down - 1, left + across - 1))


def _is_scaled(number: float, shown: str) -> bool:
    """Tell whether the figure that a cell shows is nearer to 100 times its number than to the number."""
    digits = re.search(r"\d+([.,]\d+)?", shown[:100])
    figure = float(digits[0].replace(",", ".")) if digits else 0.0
    return abs(figure - 100 * abs(number)) < abs(figure - abs(number))


def _content(cell: Attributes, shown: str) -> tuple[float, str]:
    """`shown` has a line break before each paragraph."""
    # An error is stored as 0 or as empty text, so only its paragraph and LibreOffice's own type tell it.
    if cell.get("calcext:value-type") == "error" or is_error(shown.strip()):
        return nan, shown.strip() or "#VALUE!"
    if "table:formula" in cell and _was_never_calculated(cell, shown):
        return nan, NO_STORED_VALUE + re.sub(r"^\w+:=", "=", cell["table:formula"])
    match cell.get("office:value-type"):
        case "float" | "currency":
            number = float(cell["office:value"])
            if re.search(r"(?i)\d\s*([%％]|pct\b|per ?cent\b)", shown[:100]):
                return percentage(number) if _is_scaled(number, shown) else dressed_as_percent(number)
            return number, shown if re.fullmatch(r"\n0\d+", shown) else ""
        case "percentage":
            return percentage(float(cell["office:value"]))
        case "date":
            date = cell["office:date-value"]
            return nan, date.replace("T", " ") if "T" in date else f"{date} 00:00:00"
        case "boolean":
            return nan, str(cell["office:boolean-value"] == "true")
    return nan, cell.get("office:string-value") or shown


def _was_never_calculated(cell: Attributes, shown: str) -> bool:
    """A spreadsheet gives each result a paragraph, even an empty one, and each figure a value."""
    kind = cell.get("office:value-type", "string")
    stored = cell.get(f"office:{kind}-value", cell.get("office:value", ""))
    if kind != "string" and not stored:
        return True
    return not shown and not stored.strip("0.")
