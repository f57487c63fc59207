"""A report as one HTML file that needs no network."""

from base64 import b64encode
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from plotly.io.json import to_json_plotly
from plotly.offline import get_plotlyjs

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Report, Table, slug
from equilibrium.reports.charts.base import CONFIG, packed

MOST_ROWS = 100
# Past this a table would swell the file by megabytes, and the other exports serve it better.
MOST_EMBEDDED_ROWS = 5_000


def to_html(report: Report) -> bytes:
    charts = [block for section in report.sections for block in section.blocks if isinstance(block, Chart)]
    figures = {"config": CONFIG, "figures": [packed(chart.spec) for chart in charts]}
    # Plotly's encoder escapes < and >, so no name can end the script that holds it.
    scripts = {"plotly": get_plotlyjs(), "figures": to_json_plotly(figures)} if charts else None
    return _template().render(report=report, scripts=scripts).encode()


@cache
def _template() -> Template:
    pages = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("page")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(theme=theme, kind=_kind, slug=slug, rows=_rows, download=_download)
    return pages.get_template("report.html")


def _kind(block: Any) -> str:
    return type(block).__name__


def _rows(table: Table) -> list[list[tuple[str, bool]]]:
    """The rows on show: each cell's text, and whether it is a figure."""
    numeric = table.numeric
    return [list(zip(row, numeric, strict=True)) for row in zip(*table.cells(MOST_ROWS), strict=True)]


def _download(table: Table) -> str:
    if not 0 < len(table.data) <= MOST_EMBEDDED_ROWS:
        return ""
    return "data:text/csv;base64," + b64encode(table.csv()).decode()
