"""A study as a report, as text for the terminal, and as a file."""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.model.scenario import Scenario
from equilibrium.reports import tables
from equilibrium.reports.blocks import Cards, Headline, Report, Section
from equilibrium.reports.brief import to_brief
from equilibrium.reports.document import records
from equilibrium.reports.html import to_html
from equilibrium.reports.studies.comparison import ComparisonOutline
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.sweep import SweepOutline
from equilibrium.reports.studies.uncertainty import UncertaintyOutline
from equilibrium.reports.studies.warnings import AnyStudy
from equilibrium.reports.text import table_text, to_text
from equilibrium.reports.workbook import to_workbook
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.sweep import Sweep
from equilibrium.studies.uncertainty import Uncertainty

FORMAT = 1
TERMINAL_ROWS = 25
OUTLINES: dict[type, Any] = {
    Sweep: SweepOutline,
    Comparison: ComparisonOutline,
    Uncertainty: UncertaintyOutline,
}
# The names of each study and its tables in JSON and in a zip. They are a saved format: only add to them.
NAMES = {Sweep: "sweep", Comparison: "compare", Uncertainty: "uncertainty"}
TABLES = {
    Sweep: "points marks tax subsidy supply demand supply_price demand_price welfare_change budget_change",
    Comparison: "totals regions sources markets flows shortfalls",
    Uncertainty: "intervals importance misses draws inputs tax subsidy regions welfare_change budget_change",
}
# Those that appear only if the scenario has such things.
NETWORK_TABLES = {
    Sweep: "group_policy",
    Comparison: "hubs processes quotas groups",
    Uncertainty: "group_policy",
}


def outline(study: AnyStudy, original: Scenario | None = None) -> Outline:
    return OUTLINES[type(study)](study, original)


def study_text(study: AnyStudy, good: str | None = None, asides: bool = True) -> str:
    """Without `asides`, the warnings and notes are left for the caller to say."""
    parts = outline(study)
    chosen = parts.good(good)
    words = [
        Headline(block.tone, block.text) if isinstance(block, Headline) and not asides else block
        for block in parts.summary(chosen)
        if not isinstance(block, Cards)
    ]
    found = [
        *parts.key_tables(),
        *(parts.good_tables(chosen) if good or isinstance(study, Uncertainty) else []),
    ]
    shown = (table_text(table, TERMINAL_ROWS) for table in found if len(table.data))
    return "\n\n".join([to_text(Report("", "", "", [Section("", words)])), *shown])


def study_json(study: AnyStudy) -> dict[str, Any]:
    """Strict JSON, with None for each figure that is infinite or unknown."""
    scenario = outline(study).scenario
    units: dict[str, Any] = {"quantity": scenario.quantity_unit, "currency": scenario.currency}
    if any(scenario.good_names):
        units["goods"] = dict(zip(scenario.good_names, scenario.good_units, strict=True))
    document = {
        "format": FORMAT,
        "study": NAMES[type(study)],
        "warnings": list(study.warnings),
        "notes": list(study.notes),
        "units": units,
        "unsound": study.soundness.flaw,
    }
    match study:
        case Sweep():
            document |= {"settings": list(map(str, study.settings)), "counts": study.counts}
        case Comparison():
            document |= {
                "status": str(study.status),
                "names": dict(zip(study.sides, study.names, strict=True)),
                "targets_met": {side: solution.targets_met for side, solution in study.sides.items()},
                "changes": {str(setting): value for setting, value in study.changes.items()},
                "policy": study.policy,
                "assumptions": list(map(str, study.assumptions)),
            }
        case Uncertainty():
            document |= {
                "ranges": {str(setting): vars(span) for setting, span in study.ranges.items()},
                "seed": study.seed,
                "coverage": study.coverage,
                "counts": study.counts,
            }
    return document | {name: records(table) for name, table in _tables(study).items()}


def render(study: AnyStudy, kind: str, good: str | None = None, original: Scenario | None = None) -> bytes:
    """`kind` is a key of `reports.export.FORMATS`, or "brief"."""
    parts = outline(study, original)
    chosen = parts.good(good)
    match kind:
        case "brief":
            return to_brief(parts.brief(chosen))
        case "html":
            report, inputs = parts.report(chosen), Section("Inputs", tables.inputs(parts.scenario))
            return to_html(replace(report, sections=[*report.sections, inputs]))
        case "xlsx":
            return to_workbook(parts.report(chosen), parts.scenario)
        case "zip":
            name = NAMES[type(study)]
            files = {f"{name}_{key}.csv": csv_bytes(table) for key, table in _tables(study).items()}
            return zip_bytes(files | {f"{name}_summary.txt": study_text(study, good).encode() + b"\n"})
    return json.dumps(study_json(study), allow_nan=False, ensure_ascii=False).encode() + b"\n"


def _tables(study: AnyStudy) -> dict[str, pd.DataFrame]:
    found = {name: getattr(study, name) for name in TABLES[type(study)].split()}
    more = {name: getattr(study, name) for name in NETWORK_TABLES[type(study)].split()}
    found |= {name: table for name, table in more.items() if not table.empty}
    if isinstance(study, Comparison):
        found["totals"] = found["totals"].rename_axis("account").reset_index()
        if "good" in found["sources"]:
            found["regions_by_good"] = study.regions_by_good
    return {name: _plain_numbers(table) for name, table in found.items()}


def _plain_numbers(table: pd.DataFrame) -> pd.DataFrame:
    """Counts that may be missing become floats, whose NaN every writer knows."""
    return table.astype(dict.fromkeys(table.select_dtypes("Int64").columns, float))
