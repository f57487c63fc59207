"""Advice as text, as JSON and as a file."""

import json
import textwrap
from typing import Any

import pandas as pd

from equilibrium.files.csv_writer import csv_bytes, zip_bytes
from equilibrium.files.field_log import log_tables
from equilibrium.policy.advice import Action, Advice
from equilibrium.reports.advice.met import meaning_of_met
from equilibrium.reports.advice.suspects import suspect_records
from equilibrium.reports.advice.tables import advice_table, elasticity_table
from equilibrium.reports.advice.verdict import headline
from equilibrium.reports.blocks import Block, Headline, Report, Section, Table, Text
from equilibrium.reports.document import records
from equilibrium.reports.labels import Units
from equilibrium.reports.text import WIDTH, table_text, to_text
from equilibrium.reports.workbook import to_workbook


def overview(advice: Advice, units: Units) -> list[Block]:
    findings = [Text(*advice.findings)] if advice.findings else []
    table = [] if advice.action is Action.INFEASIBLE else [advice_table(advice, units)]
    return [headline(advice), *findings, *table]


def advice_text(advice: Advice, asides: bool = True) -> str:
    """`asides` are the warnings and notes."""
    verdict, *blocks = overview(advice, Units())
    assert isinstance(verdict, Headline)
    words: list[Block] = [
        verdict if asides else Headline(verdict.tone, verdict.text),
        *(b for b in blocks if isinstance(b, Text)),
    ]
    tables = [table for table in blocks if isinstance(table, Table)]
    parts = [to_text(Report("", "", "", [Section("", words)]))]
    parts += [
        part
        for table in tables
        for part in (table_text(table, len(table.data)), textwrap.fill(table.note, WIDTH))
    ]
    return "\n\n".join(filter(None, parts))


def advice_json(advice: Advice) -> dict[str, Any]:
    """These names are a saved format."""
    regions = advice.regions.join(advice.elasticities.drop(columns=advice.log.key))
    regions["is_cap"] = advice.log.is_cap

    def listed(rows: pd.DataFrame, target: str, instrument: str, quantity: str) -> list[dict[str, Any]]:
        names = {
            "name": "name", "good": "good", "policy": instrument, "observed": quantity, "target": target,
            "estimate": f"estimated_{quantity}", "met": "met",
            **{f"expected{end}": f"expected_{quantity}{end}" for end in ("", "_low", "_high")},
        }  # fmt: skip
        if quantity != "quantity":
            names |= {name: name for name in advice.elasticities.columns[len(advice.log.key) :]}
        return records(rows[[name for name in names if name in rows]].rename(columns=names))

    sources, markets, groups = (regions[regions["side"] == side] for side in ("source", "market", "group"))
    groups = groups.drop(columns="good", errors="ignore")
    return {
        "format": advice.log.format,
        "round": advice.log.next_round,
        "action": str(advice.action),
        "reason": advice.reason,
        "targets_met": advice.targets_met,
        "met_means": meaning_of_met(advice.facts),
        "sound": advice.sound,
        "suspects": suspect_records(advice.facts),
        "findings": list(advice.findings),
        "warnings": list(advice.warnings),
        "notes": list(advice.notes),
        "sources": listed(sources, "max_supply", "tax", "supply"),
        "markets": listed(markets, "min_demand", "subsidy", "demand"),
        "groups": [
            *listed(groups[groups["is_cap"]], "max_supply", "tax", "quantity"),
            *listed(groups[~groups["is_cap"]], "min_demand", "subsidy", "quantity"),
        ],
    }


def advice_report(advice: Advice, units: Units, with_charts: bool = True) -> Report:
    sections = [Section("Advice", overview(advice, units))]
    if with_charts:
        # Imported late, so that the other formats do not wait for Plotly.
        from equilibrium.reports.advice.charts import KINDS

        titles = {"The rounds so far": ["history"], "The next round": ["policy", "expected"]}
        for title, kinds in (titles | {"The fitted market": ["elasticities"]}).items():
            sections.append(Section(title, [chart for kind in kinds for chart in KINDS[kind](advice, units)]))
    elif len((fitted := elasticity_table(advice, units)).data):
        sections.append(Section("The fitted market", [fitted]))
    title = f"Advice for round {advice.log.next_round}"
    return Report(title, "", "", [section for section in sections if section.blocks])


def render(advice: Advice, kind: str, units: Units | None = None) -> bytes:
    """`kind` is a key of `reports.export.FORMATS`."""
    if kind == "html":
        from equilibrium.reports.html import to_html

        return to_html(advice_report(advice, units or Units()))
    if kind == "xlsx":
        return to_workbook(advice_report(advice, units or Units(), with_charts=False))
    if kind == "json":
        return json.dumps(advice_json(advice), allow_nan=False, ensure_ascii=False).encode() + b"\n"
    frames = log_tables(advice.log) | {
        "results/advice": advice.regions,
        "results/elasticities": advice.elasticities,
    }
    files = {f"{name}.csv": csv_bytes(frame) for name, frame in frames.items()}
    return zip_bytes(files | {"results/summary.txt": advice_text(advice).encode() + b"\n"})
