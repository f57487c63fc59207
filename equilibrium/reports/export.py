"""A solution as a file."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from equilibrium.files.atomic import write_file
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.paths import AnyPath
from equilibrium.files.saving import scenario_csvs
from equilibrium.files.seals import subject_of
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports.brief import solution_brief, to_brief
from equilibrium.reports.document import solution_json
from equilibrium.reports.html import to_html
from equilibrium.reports.names import has_goods
from equilibrium.reports.solution_report import solution_report
from equilibrium.reports.text import solution_text
from equilibrium.reports.workbook import to_workbook
from equilibrium.results.solution import Solution
from solvers.names import unknown

# File names and the tables they hold. None is called sources or markets, which are the inputs.
RESULTS = {"by_source": "sources", "by_market": "markets", "by_region": "regions"} | {
    name: name for name in ("flows", "baseline_flows", "shortfalls", "calibration", "checks")
}
NETWORK_RESULTS = {"by_hub": "hubs", "by_process": "processes", "by_quota": "quotas", "by_group": "groups"}


@dataclass(frozen=True)
class Format:
    label: str
    suffix: str
    mime: str
    description: str
    write: Callable[[Solution, Scenario | None], bytes] = field(repr=False)


def _html(solution: Solution, original: Scenario | None) -> bytes:
    return to_html(solution_report(solution, original))


def _brief(solution: Solution, original: Scenario | None) -> bytes:
    return to_brief(solution_brief(solution, original))


def _xlsx(solution: Solution, original: Scenario | None) -> bytes:
    return to_workbook(solution_report(solution, original, for_sheets=True), solution.scenario)


def _zip(solution: Solution, original: Scenario | None) -> bytes:
    """For programs, so the columns keep the names that they have in Python."""
    tables = {name: getattr(solution, table) for name, table in RESULTS.items()}
    tables |= {name: rows for name, table in NETWORK_RESULTS.items() if len(rows := getattr(solution, table))}
    if has_goods(solution.scenario):
        tables["by_region_and_good"] = solution.regions_by_good
    tables["welfare"] = solution.welfare.rename_axis("account").reset_index()
    results = {f"results/{name}.csv": csv_bytes(table) for name, table in tables.items()}
    results["results/summary.txt"] = solution_text(solution, original).encode() + b"\n"
    return zip_bytes(scenario_csvs(solution.scenario) | results)


def _json(solution: Solution, original: Scenario | None) -> bytes:
    document = solution_json(solution, inputs=True, original=original)
    return json.dumps(document, allow_nan=False, ensure_ascii=False).encode() + b"\n"


BRIEF = Format(
    "One-page brief", ".html", "text/html", "The answer, who gains and who pays, on one printed page.", _brief
)
FORMATS = {
    "html": Format(
        "HTML report",
        ".html",
        "text/html",
        "Summary, charts, tables, inputs and method in one file. It works offline and prints to PDF.",
        _html,
    ),
    "xlsx": Format(
        "Excel workbook",
        ".xlsx",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "The results as formatted sheets. It also loads back as the scenario.",
        _xlsx,
    ),
    "zip": Format(
        "CSV files",
        ".zip",
        "application/zip",
        "Every table as CSV, in a zip that also loads back as the scenario.",
        _zip,
    ),
    "json": Format(
        "JSON", ".json", "application/json", "The results and the inputs, for other programs.", _json
    ),
}


def render(solution: Solution, kind: str, original: Scenario | None = None) -> bytes:
    """A key of `FORMATS`, or "brief". The report lists the changes from `original`, or from its example."""
    known = FORMATS | {"brief": BRIEF}
    if kind not in known:
        raise InputError(unknown("report format", kind, known))
    return known[kind].write(solution, original)


def format_of(path: AnyPath, brief: bool = False) -> str:
    """The kind of report that a file's name asks for: a key of `FORMATS`, or "brief"."""
    suffix = Path(path).suffix.lower()
    if brief:
        if suffix != ".html":
            raise InputError(
                f"The brief is a web page, so end the name {path} with .html. Print it for a PDF."
            )
        return "brief"
    for kind, known in FORMATS.items():
        if suffix == known.suffix:
            return kind
    suffixes = ", ".join(known.suffix for known in FORMATS.values())
    raise InputError(
        f"Cannot tell what kind of report {path} should be. End its name with one of {suffixes}."
    )


def save(solution: Solution, path: AnyPath, brief: bool = False) -> None:
    """Write the report that the suffix names. A failure leaves any existing file as it was."""
    write_file(path, render(solution, format_of(path, brief)), subject_of("report", solution.scenario))
