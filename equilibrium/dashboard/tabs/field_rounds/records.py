"""The user's own log: uploaded or typed, and kept as entered even while it has faults."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.tabs.field_rounds.advice import (
    advised,
    download_log,
    round_editor,
    show_progress,
    show_verdict,
)
from equilibrium.dashboard.tabs.field_rounds.grids import Grid, show_table_editors
from equilibrium.dashboard.widgets import Upload, caption, download, heading, message, show_faults, uploads
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.field_log import Parts, log_bytes, read_parts, template_log
from equilibrium.model.errors import InputError
from equilibrium.policy.advice import Advice
from equilibrium.reports.labels import Units
from equilibrium.tables.field_log import SETTINGS, FieldLog, targets_table


@dataclass
class Desk:
    """`before` is what the last upload or new round replaced. `turn` renews the widgets when that happens."""

    parts: Parts = field(default_factory=Parts)
    before: Parts | None = None
    files: tuple[Upload, ...] = ()
    fault: InputError | None = None
    turn: int = 0

    def put(self, parts: Parts) -> None:
        self.parts, self.before, self.turn = parts, self.parts, self.turn + 1

    def edit(self, table: str, frame: pd.DataFrame) -> None:
        self.parts = replace(self.parts, **{table: frame})

    def take(self, files: tuple[Upload, ...]) -> None:
        """Read the files that are new. If one is broken, the log stays as it was."""
        new, self.files, self.fault = [file for file in files if file not in self.files], files, None
        parts = self.parts
        try:
            for file in new:
                read = read_parts(file)
                parts = read if read.targets is not None and read.rounds is not None else parts | read
        except InputError as error:
            self.fault = error
            return
        if new:
            self.put(parts)


def show() -> None:
    desk: Desk = st.session_state.setdefault("field.desk", Desk())
    left, right = st.columns([1, 3], gap="large")
    with left:
        _show_sources(desk)
        _show_settings(desk)
    # The editors keep their place on the page however much is said above them.
    with right.container():
        if desk.fault:
            show_faults(desk.fault, "The upload could not be read, so nothing was changed.")
        advice = _advice(desk)
        if advice:
            show_verdict(advice)
            show_progress(advice, Units())
            _show_new_round(desk, advice)
    with right:
        show_table_editors(desk.parts, desk.edit, desk.turn)
    with left:
        if advice:
            download_log(advice.log, "field.log")
            caption("The log is kept only in this window. Download it before you leave.")
        if desk.before is not None:
            st.button("Undo the last upload or round", "field.back", on_click=desk.put, args=[desk.before])


def _advice(desk: Desk) -> Advice | None:
    if desk.parts.targets is None and desk.parts.rounds is None:
        message("info", "Upload a log, take the targets of the Policy tab, or type your targets in below.")
        return None
    try:
        return advised(desk.parts.checked())
    except InputError as error:
        show_faults(error)
        return None


def _show_sources(desk: Desk) -> None:
    help = "One workbook like the template, or two CSV files: the targets and the rounds."
    files = uploads("Upload a log", "field.upload", [suffix[1:] for suffix in SUFFIXES], help)
    if files != desk.files:
        desk.take(files)
    download("Template", lambda: log_bytes(template_log()), "field-log-template.xlsx", "field.template")
    if st.button("Use the Policy tab's targets", "field.borrow"):
        desk.put(desk.parts | Parts(targets=targets_table(current.scenario())))


def _show_settings(desk: Desk) -> None:
    boxes = {"noise": ("Noise (%)", 100), "first_step": ("First probe", 1), "max_step": ("Largest step", 1)}
    for name, (label, scale) in boxes.items():
        key = f"field.{name}.{desk.turn}"
        if key not in st.session_state:
            held = desk.parts.settings.get(name)
            st.session_state[key] = None if held is None else held * scale
        help = "The standard error of an observed quantity." if name == "noise" else SETTINGS[name]
        value = st.number_input(label, value=None, format="%g", key=key, help=help, placeholder="not set")
        others = {other: held for other, held in desk.parts.settings.items() if other != name}
        desk.parts = replace(desk.parts, settings=others if value is None else others | {name: value / scale})


def _show_new_round(desk: Desk, advice: Advice) -> None:
    log = advice.log
    heading(f"Record round {log.next_round}", level=4)
    caption("Correct the policy if something else was enacted, and type or paste the quantities observed.")
    grid = Grid(f"field.new.{desk.turn}", _next_rows(log, advice))
    rows = grid.keep(round_editor(grid.rows, Units(), grid.key))
    if st.button("Add this round to the log", "field.add", type="primary"):
        if rows["quantity"].isna().all():
            message("warning", "Type at least one observed quantity first.")
            return
        longer = log.with_round(*(rows[name].to_numpy(dtype=float) for name in ("policy", "quantity")))
        desk.put(Parts(longer.regions, longer.rounds, desk.parts.settings))
        st.rerun()


def _next_rows(log: FieldLog, advice: Advice) -> pd.DataFrame:
    """The advice, unless the log already says what was enacted."""
    rows = advice.regions[["side", "name"]]
    waiting = log.rounds.loc[log.rounds["round"] == log.next_round, ["side", "name", "policy"]]
    policy = rows.merge(waiting, how="left")["policy"].fillna(advice.regions["policy"])
    return rows.assign(policy=policy, quantity=np.nan)
