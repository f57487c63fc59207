"""The user's own log: uploaded or typed, and kept as entered even while it has faults."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.tabs.field_rounds.advice import (
    advised,
    round_editor,
    show_downloads,
    show_progress,
    show_verdict,
)
from equilibrium.dashboard.tabs.field_rounds.grids import Grid, show_table_editors
from equilibrium.dashboard.widgets import (
    Upload,
    caption,
    download,
    heading,
    message,
    plain,
    show_faults,
    showing_faults,
    uploads,
)
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.field_log import Parts, log_bytes, read_parts, template_log
from equilibrium.model.errors import InputError
from equilibrium.policy.advice import Advice
from equilibrium.reports.labels import Units
from equilibrium.tables.field_log import SETTINGS, FieldLog

SWITCHES = (
    ("moving", "The market moves", False, "Allow for trends, harvests, lasting shocks and slow responses."),
    ("gentle", "Gentle steps", True, "Take a round or two more rather than overshoot."),
)


@dataclass
class Desk:
    """`before` is what the last upload or new round replaced. `turn` renews the widgets when that happens."""

    parts: Parts = field(default_factory=Parts)
    before: Parts | None = None
    files: tuple[Upload, ...] = ()
    fault: InputError | None = None
    turn: int = 0

    def put(self, parts: Parts) -> None:
        self.parts, self.before, self.turn = parts.in_newest_format(), self.parts, self.turn + 1

    def edit(self, table: str, frame: pd.DataFrame) -> None:
        given: dict = {table: frame}
        self.parts = replace(self.parts, **given)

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
    desk: Desk = kept("field.desk", Desk())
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
            show_downloads(advice, Units(), "field.log")
            caption("The log outlasts a reload, but not for long. Download it before you leave.")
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
        borrowed = Parts.of(current.scenario())
        desk.put(replace(desk.parts, targets=borrowed.targets, members=borrowed.members))
    if desk.parts.prior is None:
        help = (
            "A rough model with the same regions in the same order. It is believed until the rounds disagree."
        )
        if st.button("Use its scenario as a prior", "field.prior", help):
            desk.put(desk.parts | Parts(prior=current.scenario()))
            st.rerun()
    elif st.button("Remove the prior", "field.no_prior", plain(desk.parts.prior.title) or None):
        desk.put(replace(desk.parts, prior=None))
        st.rerun()


def _show_settings(desk: Desk) -> None:
    boxes = {"noise": ("Noise (%)", 100), "first_step": ("First probe", 1), "max_step": ("Largest step", 1)}
    for name, (label, scale) in boxes.items():
        key = f"field.{name}.{desk.turn}"
        if key not in st.session_state:
            held = desk.parts.settings.get(name)
            st.session_state[key] = None if held is None else held * scale
        help = "The standard error of an observed quantity or price." if name == "noise" else SETTINGS[name]
        value = st.number_input(label, value=None, format="%g", key=key, help=help, placeholder="not set")
        others = {other: held for other, held in desk.parts.settings.items() if other != name}
        desk.parts = replace(desk.parts, settings=others if value is None else others | {name: value / scale})
    for name, label, usual, help in SWITCHES:
        key = f"field.{name}.{desk.turn}"
        st.session_state.setdefault(key, bool(desk.parts.settings.get(name, usual)))
        if (value := st.toggle(label, key=key, help=help)) != desk.parts.settings.get(name, usual):
            desk.parts |= Parts(settings={name: value})


def _show_new_round(desk: Desk, advice: Advice) -> None:
    log = advice.log
    heading(f"Record round {log.next_round}", level=4)
    caption(
        "Correct the policy if something else was enacted, and type or paste the quantities and any "
        "prices observed."
    )
    grid = Grid(f"field.new.{desk.turn}", _next_rows(log, advice))
    rows = grid.keep(round_editor(grid.rows, Units(), grid.key))
    if st.button("Add this round to the log", "field.add", type="primary"):
        if rows["quantity"].isna().all():
            message("warning", "Type at least one observed quantity first.")
            return
        policy, quantity, price = (
            rows[name].to_numpy(dtype=float) for name in ("policy", "quantity", "price")
        )
        with showing_faults():
            longer = log.with_round(policy, quantity, None if np.isnan(price).all() else price)
            desk.put(Parts.of(longer))
            st.rerun()


def _next_rows(log: FieldLog, advice: Advice) -> pd.DataFrame:
    """The advice, unless the log already says what was enacted."""
    rows = advice.regions[log.key]
    waiting = rows.merge(log.rounds[log.rounds["round"] == log.next_round], how="left")
    policy = waiting["policy"].fillna(advice.regions["policy"])
    return rows.assign(policy=policy, quantity=np.nan, price=waiting.get("price", np.nan))
