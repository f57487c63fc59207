"""A calibration as text, as JSON and as a file."""

import json
from typing import Any

from equilibrium.calibration.result import Calibration
from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.saving import scenario_csvs, scenario_json
from equilibrium.reports.blocks import Block, Report, Section, Text
from equilibrium.reports.calibration import tables
from equilibrium.reports.calibration.sentences import headline, sentences
from equilibrium.reports.document import records
from equilibrium.reports.text import to_text
from equilibrium.reports.workbook import to_workbook


def calibration_text(calibration: Calibration) -> str:
    return to_text(Report(calibration.scenario.title, "", "", [Section("", _summary(calibration))]))


def calibration_json(calibration: Calibration, inputs: bool = False) -> dict[str, Any]:
    """These names are a saved format. `inputs` adds the calibrated scenario."""
    margins = calibration.margins
    document = {
        "format": calibration.scenario.format,
        "status": "converged" if calibration.reproduces_data else "stalled",
        "reproduces_data": calibration.reproduces_data,
        "warnings": list(calibration.warnings),
        "notes": list(calibration.notes),
        "trade_elasticity": calibration.scenario.trade_elasticity,
        "changes": records(calibration.report),
        "estimates": records(calibration.estimates),
        "margins": records(margins[(margins["level"] > 0) | (margins["margin"] != 0)]),
    }
    return document | {"scenario": scenario_json(calibration.scenario)} if inputs else document


def calibration_report(calibration: Calibration, with_charts: bool = True) -> Report:
    scenario = calibration.scenario
    sections = [Section("Summary", _summary(calibration))]
    if with_charts:
        # Imported late, so that the other formats do not wait for Plotly.
        from equilibrium.reports.calibration.chart import fit_chart

        charts = [fit_chart(calibration, kind, good) for good in scenario.good_names for kind in tables.KINDS]
        sections.append(Section("Before and after", [chart for chart in charts if len(chart.data)]))
    details = [tables.estimates(calibration), tables.margins(calibration)]
    sections.append(Section("What was fitted", [table for table in details if len(table.data)]))
    title = f"Calibration: {scenario.title}" if scenario.title else "Calibration"
    return Report(title, "", scenario.about.get("source", ""), sections)


def render(calibration: Calibration, kind: str) -> bytes:
    """`kind` is a key of `reports.export.FORMATS`."""
    if kind == "html":
        from equilibrium.reports.html import to_html

        return to_html(calibration_report(calibration))
    if kind == "xlsx":
        return to_workbook(calibration_report(calibration, with_charts=False), calibration.scenario)
    if kind == "json":
        document = calibration_json(calibration, inputs=True)
        return json.dumps(document, allow_nan=False, ensure_ascii=False).encode() + b"\n"
    frames = {"changes": calibration.report} | {
        name: getattr(calibration, name) for name in ("estimates", "margins", "fit")
    }
    results = {f"results/{name}.csv": csv_bytes(frame) for name, frame in frames.items()}
    results["results/summary.txt"] = calibration_text(calibration).encode() + b"\n"
    return zip_bytes(scenario_csvs(calibration.scenario) | results)


def _summary(calibration: Calibration) -> list[Block]:
    return [
        headline(calibration),
        Text(" ".join(sentences(calibration))),
        *tables.leading_tables(calibration),
    ]
