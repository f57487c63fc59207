"""Running a study for the page, and showing it."""

from collections.abc import Callable, Hashable
from functools import partial

import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import caption, download, progress_bar, show_blocks
from equilibrium.model.scenario import Scenario
from equilibrium.reports.blocks import Report
from equilibrium.reports.export import FORMATS
from equilibrium.reports.numbers import count
from equilibrium.reports.studies.export import NAMES, Study, render, study_report
from equilibrium.studies.runner import Progress

# Solves times routes, counting a small market as this many routes. Longer work waits for a click.
AT_ONCE, SMALL_MARKET = 1_000_000, 1000


def show_study(
    name: str, scenario: Scenario, design: Hashable, solves: int, run: Callable[[Progress], Study]
) -> None:
    """`design` is all that, with the scenario, decides the result of `run`."""
    key = scenario.fingerprint, design
    if solves * max(len(scenario.economy.routes), SMALL_MARKET) > AT_ONCE and not _confirmed(
        name, key, solves
    ):
        return

    def compute() -> tuple[Study, Report]:
        with progress_bar("Solving") as advance:
            study = run(lambda done, total: advance(done / max(total, 1), f"{done:,} of {total:,}"))
        return study, study_report(study)

    study, report = remember(f"what_if.{name}", key, compute, keep=2)
    summary, details = report.sections[:2]
    show_blocks(summary.blocks, name)
    with st.container(horizontal=True):
        for kind, form in FORMATS.items():
            file_name = f"pigou-{NAMES[type(study)]}{form.suffix}"
            download(form.label, partial(render, study, kind), file_name, f"what_if.{name}.{kind}")
    tables = st.expander(details.title, key=f"what_if.{name}.tables", on_change="rerun")
    if tables.open:
        with tables:
            show_blocks(details.blocks, f"{name}.tables")


def _confirmed(name: str, key: Hashable, solves: int) -> bool:
    asked = f"what_if.{name}.asked"
    if st.session_state.get(asked) == key:
        return True
    st.button(
        "Run the study",
        f"what_if.{name}.run",
        on_click=st.session_state.__setitem__,
        args=[asked, key],
        type="primary",
    )
    caption(f"This takes about {count(solves, 'solve')} of the market, so it waits until you are ready.")
    return False
