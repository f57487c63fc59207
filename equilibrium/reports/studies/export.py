"""A study as a report, as text for the terminal, and as a file."""

import json
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

import pandas as pd

from equilibrium.files.atomic import write_file
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.model.scenario import Scenario
from equilibrium.reports import tables
from equilibrium.reports.blocks import Cards, Report, Section
from equilibrium.reports.document import records
from equilibrium.reports.export import format_of
from equilibrium.reports.html import to_html
from equilibrium.reports.studies import comparison, tradeoff, uncertainty
from equilibrium.reports.text import table_text, to_text
from equilibrium.reports.workbook import to_workbook
from equilibrium.studies.differences import Comparison
from equilibrium.studies.draws import Uncertainty
from equilibrium.studies.tradeoff import Sweep

Study = Sweep | Comparison | Uncertainty

FORMAT = 1
TERMINAL_ROWS = 25
WRITERS: dict[type, ModuleType] = {Sweep: tradeoff, Comparison: comparison, Uncertainty: uncertainty}
# The names of each study and its tables in JSON and in a zip. They are a saved format: only add to them.
NAMES = {Sweep: "sweep", Comparison: "compare", Uncertainty: "uncertainty"}
TABLES = {
    Sweep: ("points", "marks", "tax", "subsidy", "supply", "demand"),
    Comparison: ("totals", "regions", "sources", "markets", "flows"),
    Uncertainty: ("intervals", "importance", "misses", "draws", "inputs", "tax", "subsidy"),
}


def study_report(study: Study) -> Report:
    """The results and the method. The first section is the summary, and the second has the key tables."""
    return WRITERS[type(study)].report(study)


def study_text(study: Study) -> str:
    writer = WRITERS[type(study)]
    words = [block for block in writer.summary(study) if not isinstance(block, Cards)]
    shown = (table_text(table, TERMINAL_ROWS) for table in writer.key_tables(study) if len(table.data))
    return "\n\n".join([to_text(Report("", "", "", [Section("", words)])), *shown])


def study_json(study: Study) -> dict[str, Any]:
    """Strict JSON, with None for each figure that is infinite or unknown."""
    scenario = _scenario(study)
    document: dict[str, Any] = {
        "format": FORMAT,
        "study": NAMES[type(study)],
        "units": {"quantity": scenario.quantity_unit, "currency": scenario.currency},
    }
    match study:
        case Sweep():
            document |= {"settings": list(map(str, study.settings)), "counts": study.counts}
        case Comparison():
            changes = {str(phrase): value for phrase, value in study.changes.items()}
            document |= {
                "status": str(study.status),
                "changes": changes,
                "policy": study.policy,
                "notes": list(study.notes),
            }
        case Uncertainty():
            document |= {
                "ranges": {str(phrase): vars(span) for phrase, span in study.ranges.items()},
                "seed": study.seed,
                "coverage": study.coverage,
                "counts": study.counts,
                "notes": list(study.notes),
            }
    return document | {name: records(table) for name, table in _tables(study).items()}


def render(study: Study, kind: str) -> bytes:
    """`kind` is a key of `reports.export.FORMATS`."""
    return {"html": _html, "xlsx": _xlsx, "zip": _zip, "json": _json}[kind](study)


def save(study: Study, path: str | Path) -> None:
    """Write the report that the suffix names. A failure leaves any existing file as it was."""
    write_file(path, render(study, format_of(path)))


def _html(study: Study) -> bytes:
    report = study_report(study)
    inputs = Section("Inputs", tables.inputs(_scenario(study)))
    return to_html(replace(report, sections=[*report.sections, inputs]))


def _xlsx(study: Study) -> bytes:
    return to_workbook(study_report(study), _scenario(study))


def _zip(study: Study) -> bytes:
    return zip_bytes(
        {f"{NAMES[type(study)]}_{name}.csv": csv_bytes(table) for name, table in _tables(study).items()}
    )


def _json(study: Study) -> bytes:
    return json.dumps(study_json(study), allow_nan=False, ensure_ascii=False).encode() + b"\n"


def _scenario(study: Study) -> Scenario:
    return study.first.scenario if isinstance(study, Comparison) else study.scenario


def _tables(study: Study) -> dict[str, pd.DataFrame]:
    found = {name: getattr(study, name) for name in TABLES[type(study)]}
    if "totals" in found:
        found["totals"] = found["totals"].rename_axis("account").reset_index()
    return {name: _plain_numbers(table) for name, table in found.items()}


def _plain_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Counts that may be missing become floats, whose NaN every writer knows."""
    return table.astype(dict.fromkeys(table.select_dtypes("Int64").columns, float))
