"""Reports as HTML that needs no network: a whole file, or a view for a notebook."""

from base64 import b64encode
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from equilibrium.reports import theme
from equilibrium.reports.blocks import Block, Chart, Report, Table, slug

MOST_ROWS, NOTEBOOK_ROWS = 100, 12
# Past this a table would swell the file by megabytes, and the other exports serve it better.
MOST_EMBEDDED_ROWS = 5_000


def to_html(report: Report) -> bytes:
    charts = [block for section in report.sections for block in section.blocks if isinstance(block, Chart)]
    return to_page("report.html", report.title, charts, report=report, most=MOST_ROWS)


def to_page(template: str, title: str, charts: Sequence[Chart], **content: Any) -> bytes:
    """A template of `page/`, filled in. It must place `charts` in their order."""
    scripts = _scripts(charts) if charts else None
    return _pages().get_template(template).render(title=title, scripts=scripts, **content).encode()


def notebook_view(title: str, blocks: Sequence[Block]) -> str:
    """A fragment with no script, which takes its look from the notebook. A chart appears as its data."""
    return _pages().get_template("notebook.html").render(title=title, blocks=blocks, most=NOTEBOOK_ROWS)


def _scripts(charts: Sequence[Chart]) -> dict[str, str]:
    # Imported late, so that a page without charts does not wait for Plotly.
    from plotly.io.json import to_json_plotly
    from plotly.offline import get_plotlyjs

    from equilibrium.reports.charts.base import CONFIG, packed

    figures = {"config": CONFIG, "figures": [packed(chart.spec) for chart in charts]}
    # Plotly's encoder escapes < and >, so no name can end the script that holds it.
    return {"plotly": get_plotlyjs(), "figures": to_json_plotly(figures)}


@cache
def _pages() -> Environment:
    pages = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("page")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.globals.update(theme=theme, kind=_kind, slug=slug, rows=_rows, download=_download)
    return pages


def _kind(block: Any) -> str:
    return type(block).__name__


def _rows(table: Table, most: int) -> list[list[tuple[str, bool]]]:
    """The rows on show: each cell's text, and whether it is a figure."""
    numeric = table.numeric
    return [list(zip(row, numeric, strict=True)) for row in zip(*table.cells(most), strict=True)]


def _download(table: Table) -> str:
    if not 0 < len(table.data) <= MOST_EMBEDDED_ROWS:
        return ""
    return "data:text/csv;base64," + b64encode(table.csv()).decode()
