"""A chart as one of Excel's own, drawn from cells. Bars by row and lines carry over; a map does not."""

from html import unescape
from typing import Any, NamedTuple

import numpy as np
from xlsxwriter import Workbook
from xlsxwriter.chart import Chart as NativeChart
from xlsxwriter.worksheet import Worksheet

from equilibrium.files.workbook_writer import write_cell
from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart

WIDTH, TALLEST = 610, 535  # Pixels. A row of a sheet can be no taller.
MOST_SERIES, MOST_POINTS = 12, 1000
SMALL = {"size": 9, "color": theme.SOFT_INK}
GRID = {"visible": True, "line": {"color": "#E3E6EA"}}


class Series(NamedTuple):
    name: str
    colour: str
    is_bar: bool
    x: list[Any]
    y: list[Any]


class Drawing(NamedTuple):
    chart: NativeChart
    height: int


class ChartWriter:
    """Keeps the figures that are drawn on one sheet, a block for each chart."""

    def __init__(self, book: Workbook, sheet: Worksheet) -> None:
        self.book, self.sheet, self.row = book, sheet, 0
        self.bold = book.add_format({"bold": True})
        sheet.set_column(0, 2 * MOST_SERIES, 18)

    def draw(self, chart: Chart) -> Drawing:
        layout, series = chart.spec["layout"], series_of(chart)
        by_row = "ticktext" in layout["yaxis"]
        # Bars that share a row pile up, as on the page. Beside marks, which become bars, they cannot.
        piled = all(one.is_bar for one in series)
        native = self.book.add_chart(
            {"type": "bar", "subtype": "stacked" if piled else None}
            if by_row
            else {"type": "scatter", "subtype": "straight"}
        )
        write_cell(self.sheet, self.row, 0, chart.title, self.bold)
        for at, one in enumerate(series):
            first = 0 if by_row else 2 * at
            look = (
                {"fill": {"color": one.colour}, "gap": 50}
                if by_row
                else {"line": {"color": one.colour, "width": 1.75}}
            )
            x = self._column(first, "", one.x)
            y = self._column(at + 1 if by_row else first + 1, one.name, one.y)
            native.add_series({"name": [x[0], x[1] - 1, y[2]], "categories": x, "values": y, **look})
        rows = max(len(one.x) for one in series)
        self.row += rows + 3

        values = _axis(layout["xaxis"], series if by_row else None)
        if by_row:  # In a bar chart, Excel's x is the axis of figures.
            native.set_x_axis(values | {"label_position": "high"})
            native.set_y_axis(
                {
                    "reverse": True,
                    "label_position": "low",
                    "num_font": SMALL,
                    "interval_unit": 1,
                    "major_tick_mark": "none",
                }
            )
        else:
            native.set_x_axis(
                values | {"min": min(min(one.x) for one in series), "max": max(max(one.x) for one in series)}
            )
            native.set_y_axis(_axis(layout["yaxis"], series))
        height = min(160 + rows * (22 if piled else 8 + 7 * len(series)), TALLEST) if by_row else 300
        # Excel takes a title that begins with = for a formula, but the title's cell stays text.
        title = [self.sheet.name, self.row - rows - 3, 0]
        native.set_title({"name": title, "name_font": {"size": 11, "bold": True}})
        native.set_legend({"position": "bottom", "font": SMALL} if len(series) > 1 else {"none": True})
        native.set_chartarea({"border": {"none": True}})
        native.set_size({"width": WIDTH, "height": height})
        return Drawing(native, height)

    def _column(self, column: int, heading: str, cells: list[Any]) -> list[Any]:
        write_cell(self.sheet, self.row + 1, column, heading, self.bold)
        for row, cell in enumerate(cells, self.row + 2):
            write_cell(self.sheet, row, column, cell)
        return [self.sheet.name, self.row + 2, column, self.row + 1 + len(cells), column]


def series_of(chart: Chart) -> list[Series]:
    """What Excel can draw of a chart: the named traces of a chart of rows, or the lines of a line chart."""
    layout, traces = chart.spec.get("layout", {}), chart.spec.get("data", [])
    if (
        not layout.get("xaxis", {"visible": False}).get("visible", True)
        or "yaxis2" in layout
        or "yaxis" not in layout
    ):
        return []
    named = [
        trace for trace in traces if trace.get("name") and trace.get("type", "scatter") in ("bar", "scatter")
    ]
    if names := [unescape(name) for name in layout["yaxis"].get("ticktext", ())]:
        found = [
            Series(
                unescape(trace["name"]), _colour(trace), trace["type"] == "bar", names, _figures(trace["x"])
            )
            for trace in named
            if len(trace["x"]) == len(names)
        ]
        stacked = [one for one in found if one.is_bar]
        # A mark that is the sum of the bars says nothing that they do not.
        total = np.nansum([one.y for one in stacked], axis=0)
        return [one for one in found if one.is_bar or len(stacked) < 2 or not np.allclose(one.y, total)][
            :MOST_SERIES
        ]
    lines = [
        trace for trace in named if "lines" in trace.get("mode", "") and 1 < len(trace["x"]) <= MOST_POINTS
    ]
    return [
        Series(unescape(trace["name"]), _colour(trace), False, _figures(trace["x"]), _figures(trace["y"]))
        for trace in lines[:MOST_SERIES]
        if np.asarray(trace["x"]).dtype.kind in "fiu" and np.isfinite(trace["x"]).all()
    ]


def _figures(values: Any) -> list[float]:
    figures = np.asarray(values, dtype=float)
    return np.where(np.isfinite(figures), figures, np.nan).tolist()


def _colour(trace: dict[str, Any]) -> str:
    colour = trace.get("marker", {}).get("color") or trace.get("line", {}).get("color")
    if isinstance(colour, str) and colour.startswith("rgba("):
        return "#" + bytes(map(int, colour[5:].split(",")[:3])).hex()
    return colour if isinstance(colour, str) and colour.startswith("#") else theme.BASELINE


def _axis(axis: dict[str, Any], series: list[Series] | None) -> dict[str, Any]:
    largest = max((np.nanmax(np.abs([0.0, *one.y])) for one in series or ()), default=0.0)
    code = next(
        (
            code
            for size, code in ((5e9, '#,##0,,," bn"'), (5e6, '#,##0,," m"'), (100, "#,##0"))
            if largest >= size
        ),
        "General",
    )
    words = unescape(axis.get("title", {}).get("text", "")).lstrip("=")
    return {
        "name": words if "!" not in words else None,  # XlsxWriter would read a!B1 as a cell.
        "name_font": SMALL | {"bold": False},
        "num_font": SMALL,
        "num_format": code + '"%"' * (axis.get("ticksuffix") == "%"),
        "major_gridlines": GRID,
        "line": {"none": True},
    }
