"""What both modes show: the verdict, the next round to edit, the progress and the downloads."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import download, message, plain, show_blocks, show_table
from equilibrium.files.field_log import log_bytes
from equilibrium.policy.advice import Action, Advice, advice_for
from equilibrium.reports.advice import advice_table, headline
from equilibrium.reports.charts.field_rounds import progress_charts
from equilibrium.reports.labels import Units, with_unit
from equilibrium.tables.field_log import FieldLog


def advised(log: FieldLog) -> Advice:
    key = (log.regions.to_csv(), log.rounds.to_csv(), tuple(log.settings.items()))
    return remember("field advice", key, partial(advice_for, log))


def show_verdict(advice: Advice) -> None:
    tone, text = headline(advice)
    message("info" if advice.action in (Action.PROBE, Action.ADJUST) else tone, text, advice.notes)


def show_progress(advice: Advice, units: Units) -> None:
    if len(advice.log.observed):
        show_blocks(progress_charts(advice.log, units), "field")
    show_table(advice_table(advice, units), "field")


def round_editor(rows: pd.DataFrame, units: Units, key: str) -> pd.DataFrame:
    """A grid of one round's rows, in which the policy and any quantity can be typed."""
    number = partial(st.column_config.NumberColumn, min_value=0.0, format="%.6g")
    columns: dict[str, Any] = {
        "side": "Side",
        "name": "Region",
        "policy": number(plain(with_unit("Tax or subsidy", units.price)), required=True),
        "quantity": number(plain(with_unit("Quantity observed", units.quantity))),
    }
    return st.data_editor(
        rows,
        key=key,
        hide_index=True,
        disabled=["side", "name"],
        column_config=columns,
        placeholder="",
    )


def download_log(log: FieldLog, key: str) -> None:
    download("Download the log", partial(log_bytes, log), "field-log.xlsx", key)
