"""What both modes show: the verdict, the next round to edit, the progress and the downloads."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import (
    download,
    heading,
    message,
    paragraph,
    plain,
    show_blocks,
    show_table,
)
from equilibrium.dashboard.widgets.text import show_notes
from equilibrium.files.field_log import log_bytes
from equilibrium.policy.advice import Action, Advice, advice_for
from equilibrium.reports.advice.charts import KINDS
from equilibrium.reports.advice.export import render
from equilibrium.reports.advice.met import far_off
from equilibrium.reports.advice.tables import advice_table
from equilibrium.reports.advice.verdict import headline
from equilibrium.reports.labels import Units, with_unit
from equilibrium.tables.checks.log_schema import meanings_of
from equilibrium.tables.field_log import FieldLog


def advised(log: FieldLog) -> Advice:
    tables = (table.to_csv() for table in (log.regions, log.rounds, log.members))
    key = (*tables, tuple(log.settings.items()), log.messages, log.prior)
    return remember("field advice", key, partial(advice_for, log))


def show_verdict(advice: Advice) -> None:
    tone, text, warnings, notes = headline(advice)
    under_way = advice.action in (Action.PROBE, Action.ADJUST) and not warnings and not far_off(advice.facts)
    message("info" if under_way else tone, text, warnings)
    show_notes(notes)


def show_progress(advice: Advice, units: Units) -> None:
    show_blocks(KINDS["history"](advice, units), "field")
    if advice.findings:
        heading("What the rounds show", level=4)
        paragraph(*advice.findings)
    show_table(advice_table(advice, units), "field")
    if charts := [chart for kind in ("expected", "elasticities") for chart in KINDS[kind](advice, units)]:
        show_blocks(charts, "field")


def round_editor(rows: pd.DataFrame, units: Units, key: str) -> pd.DataFrame:
    """A grid of one round's rows, in which the policy and any quantity can be typed."""
    number = partial(st.column_config.NumberColumn, min_value=0.0, format="%.6g")
    columns: dict[str, Any] = {
        "side": "Side",
        "name": "Region",
        "good": "Good",
        "price": st.column_config.NumberColumn(
            plain(with_unit("Price", units.price)), format="%.6g", help=meanings_of("rounds")["price"]
        ),
        "policy": number(plain(with_unit("Tax or subsidy", units.price)), min_value=None, required=True),
        "quantity": number(plain(with_unit("Quantity observed", units.quantity))),
    }
    return st.data_editor(
        rows,
        key=key,
        hide_index=True,
        disabled=["side", "name", "good"],
        column_config=columns,
        placeholder="",
    )


def show_downloads(advice: Advice, units: Units, key: str) -> None:
    download("Download the log", partial(log_bytes, advice.log), "field-log.xlsx", key)
    download("Download the advice", partial(render, advice, "html", units), "advice.html", f"{key}.report")
