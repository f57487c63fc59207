"""A report as an Excel workbook: a page of text and charts, which links to a sheet for each table."""

import math
import re
import textwrap
from functools import cache
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from equilibrium.files.limits import EXCEL_ROWS
from equilibrium.files.saving import write_scenario_sheets
from equilibrium.files.workbook_writer import workbook_bytes, write_cell
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import SCHEMA
from equilibrium.reports import theme
from equilibrium.reports.blocks import Cards, Chart, Headline, Report, Table, Text, figures, words
from equilibrium.reports.numbers import Notation, number
from equilibrium.reports.workbook_charts import ChartWriter, series_of
from solvers.arrays import Array

# In characters, over several columns: LibreOffice cuts off one wide column rather than shrink it to the page.
PAGE_WIDTH, PAGE_COLUMNS = 84, 6
POINTS_PER_PIXEL = 0.75
HEADING_ROW = 3
MOST_ROWS = EXCEL_ROWS - HEADING_ROW - 1
# The scenario's sheets, and one name that Excel keeps for itself.
RESERVED = (*SCHEMA, "about", "history")


def to_workbook(report: Report, scenario: Scenario | None = None) -> bytes:
    """With a scenario, the workbook also loads back as that scenario."""

    def fill(book: Workbook) -> None:
        book.set_properties({"title": report.title[:250], "comments": "Made with Pigou"})
        _Writer(book, report).write()
        if scenario is not None:
            write_scenario_sheets(book, scenario)

    return workbook_bytes(fill)


class _Line(NamedTuple):
    """A row of the first sheet. `link` is the sheet that it leads to, or it holds a `chart`."""

    text: str
    look: dict[str, Any]
    link: str = ""
    chart: Chart | None = None


class _Writer:
    """Users' text goes through `write_cell` alone, which never makes a formula or a link of it."""

    def __init__(self, book: Workbook, report: Report) -> None:
        self.book, self.report = book, report
        self.style = cache(lambda **look: book.add_format({"valign": "top", **look}))
        self.source = report.source and f"Data source: {report.source}"

    def write(self) -> None:
        sheet = self.sheet("Summary")
        sheet.set_column(0, PAGE_COLUMNS - 1, PAGE_WIDTH / PAGE_COLUMNS)
        sheet.set_portrait()
        lines = self.front_page()
        charts = (
            ChartWriter(self.book, self.sheet("Chart data")) if any(line.chart for line in lines) else None
        )
        for row, (text, look, link, chart) in enumerate(lines):
            style = self.style(text_wrap=True, **look)
            height = _height(text, PAGE_WIDTH, look.get("font_size", 11))
            if charts and chart:
                # A row is never split between printed pages, so neither is a chart that lies within one.
                drawing = charts.draw(chart)
                sheet.insert_chart(row, 0, drawing.chart, {"y_offset": 2, "description": chart.title})
                height = POINTS_PER_PIXEL * (drawing.height + 6)
            sheet.set_row(row, height)
            sheet.merge_range(row, 0, row, PAGE_COLUMNS - 1, "", style)
            if link:
                sheet.write_url(row, 0, f"internal:'{link}'!A1", style)
            write_cell(sheet, row, 0, text, style)
        sheet.print_area(0, 0, len(lines) - 1, PAGE_COLUMNS - 1)

    def front_page(self) -> list[_Line]:
        lines: list[_Line] = []

        def add(text: str, link: str = "", **look: Any) -> None:
            # A row can be only so tall, so a long text takes several.
            lines.extend(_Line(part, look, link) for part in textwrap.wrap(text, 18 * PAGE_WIDTH) or [""])

        add(self.report.title, bold=True, font_size=18)
        for text in filter(None, [self.report.subtitle, self.source]):
            add(text, font_color=theme.SOFT_INK)
        for section in self.report.sections:
            add("")
            add(section.title, bold=True, font_size=13, bottom=1)
            for block in section.blocks:
                if isinstance(block, Headline):
                    add(block.text, bold=True, bg_color=theme.WASH)
                    for aside in block.asides:
                        add(aside, bg_color=theme.WASH)
                elif isinstance(block, Text):
                    for paragraph in block.paragraphs:
                        add(paragraph)
                elif isinstance(block, Cards):
                    for card in block.cards:
                        add(card.sentence, bg_color=theme.WASH)
                else:
                    if isinstance(block, Chart) and series_of(block):
                        lines.append(_Line("", {}, chart=block))
                    add(block.title, self.table(block), font_color=theme.SUBSIDY, underline=1)
        return lines

    def sheet(self, title: str) -> Worksheet:
        taken = {*RESERVED, *(sheet.name.casefold() for sheet in self.book.worksheets())}
        name = stem = " ".join(re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).split())[:31].strip() or "Table"
        copy = 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[:25]} ({copy})"
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.6, 0.6, 0.7, 0.8)
        sheet.set_footer("&L&A&R&P / &N")
        return sheet

    def table(self, table: Table) -> str:
        """Give a table its own sheet, and return that sheet's name."""
        sheet, data = self.sheet(table.title), table.data.iloc[:MOST_ROWS]
        widths = [_width(str(heading), cells) for heading, cells in zip(data, table.cells(500), strict=True)]
        cut = f"A sheet holds only the first {MOST_ROWS:,} rows." if len(table.data) > MOST_ROWS else ""
        write_cell(sheet, 0, 0, table.title, self.style(bold=True, font_size=14))
        self.note(sheet, 1, f"{table.note} {cut}".strip(), widths)
        self.note(sheet, 2, ". ".join(filter(None, [self.report.title, self.source])), widths)
        notations = table.notations()
        for at, ((heading, values), numeric) in enumerate(zip(data.items(), table.numeric, strict=True)):
            look = {
                "bold": True,
                "font_color": "white",
                "bg_color": theme.INK,
                "text_wrap": True,
                "valign": "bottom",
            }
            sheet.set_column(at, at, widths[at])
            write_cell(
                sheet, HEADING_ROW, at, str(heading), self.style(align="right" if numeric else "left", **look)
            )
            if numeric:
                self.figures(sheet, at, figures(values), table.styles.get(heading, ""), notations[at])
            else:
                for row, text in enumerate(words(values), HEADING_ROW + 1):
                    write_cell(sheet, row, at, text)
        sheet.set_row(0, 22)
        sheet.set_row(HEADING_ROW, max(map(_height, map(str, data), [width - 3 for width in widths])))
        sheet.freeze_panes(HEADING_ROW + 1, 0)
        sheet.repeat_rows(HEADING_ROW)
        if len(data) > 10:
            sheet.autofilter(HEADING_ROW, 0, HEADING_ROW + len(data), len(widths) - 1)
        return sheet.name

    def note(self, sheet: Worksheet, row: int, text: str, widths: list[int]) -> None:
        """A line of small print across the table."""
        style = self.style(font_color=theme.SOFT_INK, font_size=9, text_wrap=True)
        last = max(len(widths), 2) - 1
        sheet.merge_range(row, 0, row, last, "", style)
        write_cell(sheet, row, 0, text, style)
        sheet.set_row(row, _height(text, max(sum(widths), 20), 9))

    def figures(
        self, sheet: Worksheet, at: int, values: Array, style: str, notation: Notation | None
    ) -> None:
        look = cache(lambda notation: self.style(num_format=_number_format(notation, style)))
        for row, figure in enumerate(values.tolist(), HEADING_ROW + 1):
            if math.isfinite(figure):
                write_cell(sheet, row, at, figure, look(notation or Notation.of_one(figure)))
            elif math.isinf(figure):
                write_cell(sheet, row, at, number(figure), self.style(align="right"))


def _number_format(notation: Notation | None, style: str) -> str:
    """Excel's code for a notation. The cell keeps every digit."""
    if notation is None:
        code = "0.00E+00"
    else:
        size, word, places = notation
        # A per cent sign multiplies by a hundred, and each trailing comma divides by a thousand.
        ending = word if word in ("", "%") else "," * round(math.log(size, 1000)) + f'"{word}"'
        code = f"#,##0.{'0' * places}".rstrip(".") + ending
    return f"{'+' if style.endswith('change') else ''}{code};-{code};0"


def _height(text: str, width: int, font_size: int = 11) -> float:
    """Room for wrapped text, in points. Not every spreadsheet works it out when it opens a file."""
    # A width counts digits of the default font. A stand-in font may be wider, and a letter like 北 is double.
    letters = max(1, int(0.93 * width * 11 / font_size))
    doubled = re.sub(r"[\u2e80-\uffff]", "mm", text)
    lines = sum(len(textwrap.wrap(line, letters)) for line in doubled.splitlines())
    return min(4 + 1.38 * font_size * max(lines, 1), 400)


def _width(heading: str, cells: list[str]) -> int:
    """Room for the longest cell, and for the heading on two lines beside its filter button."""
    longest = max(map(len, [*heading.split(), *cells, " " * (min(len(heading), len(heading) // 2 + 5))]))
    return min(max(longest + 4, 12), 70)
