"""Office Open XML workbooks (.xlsx and .xlsm), transitional or strict: ECMA-376, part 1, section 18."""

import posixpath
import re
from functools import cache, cached_property
from math import nan
from zipfile import ZipFile

import numpy as np

from equilibrium.files.workbooks.grid import Grid, Span
from equilibrium.files.workbooks.markup import Attributes, elements, local, parse
from equilibrium.files.workbooks.number_formats import BUILT_IN, Display, display
from equilibrium.tables.formulas import NO_STORED_VALUE

MAIN_PART = "xl/workbook.xml"
_PROPERTIES = "docProps/core.xml"
_TRUE = ("1", "true")
_FALSE = ("0", "false")
_DIGITS = "0123456789"
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
# Formatting can reach millions of cells beyond the table. A cell that states no address counts on the last.
_FORMATTED_BLANKS = re.compile(rb'(?:<c r="\w+" s="\d+"(?: t="n")? ?/>)+(?=<c r=|</row>)')
# A number or a shared string, as nearly every program writes one. Long codes must keep their digits.
_PLAIN_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d{1,7})"(?: s="(\d+)")?(?: t="(?:(s)|n)")?><v>(?!\d{16})([-+.\dEe]+)</v></c>'
    rb"(?=<c r=|</row>)"
)


class Xlsx:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        sheets, settings, calculation = elements(
            archive, MAIN_PART, "sheets/sheet", "workbook/workbookPr", "workbook/calcPr"
        )
        (links,) = elements(archive, "xl/_rels/workbook.xml.rels", "Relationships/Relationship")
        stored = {name.casefold(): name for name in archive.namelist()}
        self._parts: dict[str, dict[str, str]] = {}  # By kind, and then by id.
        for link in links:
            path = posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
            kind = posixpath.basename(link["Type"])
            self._parts.setdefault(kind, {})[link["Id"]] = stored.get(path.casefold(), "")
        sheets = [sheet for sheet in sheets if sheet["id"] in self._parts["worksheet"]]  # Not charts.
        self._ids = {sheet["name"]: sheet["id"] for sheet in sheets}
        self.hidden = {sheet["name"]: sheet.get("state", "visible") != "visible" for sheet in sheets}
        self.is_report = _PROPERTIES in stored.values() and b">Made with Pigou<" in archive.read(_PROPERTIES)
        self._from_1904 = any(found.get("date1904") in _TRUE for found in settings)
        # Programs that write formulas without working them out leave that to the spreadsheet.
        self._uncalculated = any(
            found.get("fullCalcOnLoad") in _TRUE
            or not {found.get("calcOnSave"), found.get("calcCompleted")}.isdisjoint(_FALSE)
            for found in calculation
        )

    def grid(self, name: str) -> Grid:
        cells = _Cells(self._strings, self._displays)
        part = self._parts["worksheet"][self._ids[name]]
        parse(self._archive, part, cells.start, cells.end, cells.text.append, cells.sift)
        if self._uncalculated or cells.uncalculated:
            if cells.has_results:
                cells.grid.doubtful = list(cells.placeholders)
            else:
                cells.grid.lose_values(cells.placeholders)
        return cells.grid

    @cached_property
    def _strings(self) -> list[str]:
        cells = _Cells([], {})
        for part in filter(None, self._parts.get("sharedStrings", {}).values()):
            parse(self._archive, part, cells.start, cells.end, cells.text.append)
        return cells.strings

    @cached_property
    def _displays(self) -> dict[str, Display]:
        """The telling formats, by the number of their style."""
        found = {}
        for part in filter(None, self._parts.get("styles", {}).values()):
            custom, styles = elements(self._archive, part, "numFmts/numFmt", "cellXfs/xf")
            codes = BUILT_IN | {int(code["numFmtId"]): code.get("formatCode", "") for code in custom}
            for at, style in enumerate(styles):
                if shown := display(codes.get(int(style.get("numFmtId", 0)), ""), self._from_1904):
                    found[str(at)] = shown
        return found


class _Cells:
    """The handlers for a sheet and for the shared strings. The commonest tags are tested first."""

    def __init__(self, strings: list[str], displays: dict[str, Display]) -> None:
        self.strings, self.displays = strings, displays
        self.grid = Grid()
        self.placeholders: dict[int, str] = {}  # Formulas that store 0 or nothing, by position in the grid.
        self.has_results = False  # Whether any formula stores something else.
        self.uncalculated = False
        self.text: list[str] = []
        self.row = self.column = -1
        self.cell: Attributes = {}
        self.value = ""
        self.stored = False
        self.formula: str | None = None
        self.phonetic = False

    def sift(self, markup: bytes) -> bytes:
        """Take the plain cells all at once, which is faster, and leave the rest to the handlers."""
        parts = _PLAIN_CELL.split(_FORMATTED_BLANKS.sub(b"", markup))
        rest, letters, rows, styles, shared, values = (parts[at::6] for at in range(6))
        numbers, texts = np.fromiter(map(float, values), float, len(values)), np.full(len(values), "", object)
        is_text = np.fromiter(map(bool, shared), bool, len(values))
        texts[is_text] = [self.strings[int(at)] for at in numbers[is_text].tolist()]
        numbers[is_text] = nan
        if telling := {style: shown for style in set(styles) if (shown := self._display(style))}:
            for at, style in enumerate(styles):
                if style in telling and not is_text[at]:
                    numbers[at], texts[at] = telling[style](float(numbers[at]))
        columns = {name: _column(name.decode()) for name in set(letters)}
        self.grid.extend([int(row) - 1 for row in rows], map(columns.__getitem__, letters), numbers, texts)
        return b"".join(rest)

    def _display(self, style: bytes | None) -> Display | None:
        return self.displays.get((style or b"0").decode())

    def start(self, tag: str, attributes: Attributes) -> None:
        self.text.clear()
        if tag == "c" or tag == "si":
            self.cell, self.value, self.formula, self.stored = attributes, "", None, False
        elif tag == "v" or tag == "is":
            self.stored = True
        elif tag == "row":
            self.row, self.column = int(float(attributes.get("r", self.row + 2))) - 1, -1
        elif tag == "rPh":
            self.phonetic = True
        elif tag == "mergeCell":
            corners = attributes["ref"].replace("$", "").split(":")
            self.grid.spans.append(Span(*_address(corners[0]), *_address(corners[-1])))
        elif tag == "sheetCalcPr":
            self.uncalculated = attributes.get("fullCalcOnLoad") in _TRUE
        elif ":" in tag:
            self.start(local(tag), attributes)

    def end(self, tag: str) -> None:
        if tag == "v":
            self.value = "".join(self.text)
        elif tag == "c":
            address = self.cell.get("r")
            self.column = _column(address.rstrip(_DIGITS)) if address else self.column + 1
            if self.value or self.formula is not None:
                self._keep()
        elif tag == "t" and not self.phonetic:
            self.value += _unescaped("".join(self.text))
        elif tag == "si":
            self.strings.append(self.value)
        elif tag == "f":
            self.formula = "".join(self.text)
        elif tag == "rPh":
            self.phonetic = False
        elif ":" in tag:
            self.end(local(tag))

    def _keep(self) -> None:
        kind, value, number, text = self.cell.get("t", "n"), self.value, nan, ""
        if not value.strip():
            is_empty_text = self.formula is None or (self.stored and kind in ("str", "inlineStr"))
            text = "" if is_empty_text else f"{NO_STORED_VALUE}={self.formula}"
        elif kind == "s":
            text = self.strings[int(value)]
        elif kind == "n":
            number = float(value)
            if shown := self.displays.get(self.cell.get("s", "0")):
                number, text = shown(number)
            elif number >= 2**53 and value.isdigit():  # A code, too long for a float.
                number, text = nan, value
        elif kind == "b":
            text = str(value.strip() in _TRUE)
        elif kind == "d":
            text = value.replace("T", " ").strip(" Z")
        else:
            text = _unescaped(value) if kind == "str" else value
        if self.formula is not None:
            if not (text if kind == "s" else value).strip("0. "):
                self.placeholders[len(self.grid.texts)] = self.formula
            else:
                self.has_results = True
        self.grid.put(self.row, self.column, number, text)


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _address(address: str) -> tuple[int, int]:
    name = address.rstrip(_DIGITS)
    return int(address[len(name) :]) - 1, _column(name)


@cache
def _column(name: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", name):
        raise ValueError(f"{name!r} is not a column.")
    return sum((ord(letter) - ord("@")) * 26**at for at, letter in enumerate(reversed(name.upper()))) - 1
