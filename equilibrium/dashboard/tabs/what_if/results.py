"""Running a study for the page, and showing it."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import caption, download, progress_bar, show_blocks
from equilibrium.model.scenario import Scenario
from equilibrium.reports.export import BRIEF, FORMATS
from equilibrium.reports.numbers import count
from equilibrium.reports.studies.export import NAMES, outline, render
from equilibrium.reports.studies.goods import Good
from equilibrium.reports.studies.warnings import AnyStudy
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.running.runner import TaskProgress

# Solves times routes, counting a small market as this many routes. Longer work waits for a click.
AT_ONCE, SMALL_MARKET = 1_000_000, 1000


def show_study(
    name: str, scenario: Scenario, design: Hashable, solves: int, run: Callable[[TaskProgress], AnyStudy]
) -> AnyStudy | None:
    """`design` is all that, with the scenario, decides the result of `run`."""
    key = scenario.fingerprint, design
    if solves * max(len(scenario.economy.routes), SMALL_MARKET) > AT_ONCE and not _confirmed(
        name, key, solves
    ):
        return None

    def compute() -> AnyStudy:
        with progress_bar("Solving") as advance:
            return run(lambda done, total: advance(done / max(total, 1), f"{done:,} of {total:,}"))

    study = remember(f"what_if.{name}", key, compute, keep=2)
    parts = outline(study)
    good = choose_good(parts.goods, parts.good)
    summary, details = remember(f"what_if.{name}.shown", (key, good), lambda: parts.opening(good), keep=2)
    show_blocks(summary.blocks, name)
    forms = {"brief": BRIEF} | FORMATS if isinstance(study, Comparison) else FORMATS
    with st.container(horizontal=True):
        for kind, form in forms.items():
            make = partial(render, study, kind, good.name or None, current.workspace().draft.base)
            file_name = f"pigou-{NAMES[type(study)]}{'-brief' * (form is BRIEF)}{form.suffix}"
            download(form.label, make, file_name, f"what_if.{name}.{kind}")
    tables = st.expander(details.title, key=f"what_if.{name}.tables", on_change="rerun")
    if tables.open:
        with tables:
            show_blocks(details.blocks, f"{name}.tables")
    return study


def choose_good(goods: Sequence[Good], usual: Callable[[], Good]) -> Good:
    """Where there is one good, there is no control."""
    if len(goods) == 1:
        return goods[0]
    by_name = {good.name or "unnamed": good for good in goods}
    name = st.selectbox(
        "Good to show", list(by_name), None, key="what_if.good", placeholder="The most affected", width=240,
        persist_state="session",
    )  # fmt: skip
    return by_name[name] if name in by_name else usual()


def _confirmed(name: str, key: Hashable, solves: int) -> bool:
    asked = f"what_if.{name}.asked"
    if kept(asked, None) == key:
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
