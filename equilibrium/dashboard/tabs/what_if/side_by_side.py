"""The scenarios that a visitor has named, in one table and one chart."""

from functools import partial

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.tabs.what_if.naming import MOST_NAMED, Case, named_cases, offer_to_name
from equilibrium.dashboard.tabs.what_if.pickers import KEPT
from equilibrium.dashboard.tabs.what_if.results import choose_good
from equilibrium.dashboard.widgets import caption, download, plain, show_blocks, show_chart, show_faults
from equilibrium.files.scenarios import scenario_bytes
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.solve import solve
from equilibrium.reports.blocks import slug
from equilibrium.reports.html import to_html
from equilibrium.reports.studies.side_by_side import CHARTS, POLICIES, SideBySide
from equilibrium.reports.workbook import to_workbook
from equilibrium.results.solution import Solution


def show(scenario: Scenario) -> None:
    offer_to_name(
        Case(scenario),
        scenario.title or current.UNTITLED,
        "what_if.named",
        "Keep the Policy tab's scenario as",
    )
    named = named_cases()
    _manage(named)
    policies = {name: case.policy for name, case in list(named.items())}
    solutions = _solved(named)
    if len(solutions) < 2:
        caption(
            "Keep two or more scenarios to see them side by side. Change this one in the Policy tab and "
            "keep it again, or keep the result of a comparison."
        )
        return
    with st.container(horizontal=True):
        first = st.selectbox(
            "Measure changes from", list(solutions), key="what_if.reference", width=260, **KEPT
        )
        kind = st.selectbox("Chart", list(CHARTS), key="what_if.chart", width=260, **KEPT)
        view = SideBySide({first: solutions[first], **solutions}, policies)
        good = choose_good(view.goods, view.most_affected)
    show_blocks([view.headline(), view.table(good)], "side_by_side")
    show_chart(view.chart(kind, good), "side_by_side")
    with st.container(horizontal=True):
        download(
            "HTML report", lambda: to_html(view.report(good)), "pigou-side-by-side.html", "what_if.named.html"
        )
        download(
            "Excel workbook",
            lambda: to_workbook(view.report(good)),
            "pigou-side-by-side.xlsx",
            "what_if.named.xlsx",
        )


def _manage(named: dict[str, Case]) -> None:
    if not named:
        return
    with st.expander(f"Your scenarios ({len(named)})", key="what_if.named.list"):
        for name, case in list(named.items()):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(f"{name}, under {POLICIES[case.policy]}", width="stretch")
                make, key = partial(scenario_bytes, case.scenario, "xlsx"), f"what_if.named.{name}"
                download("Save", make, f"{slug(name)}.xlsx", f"{key}.save", type="tertiary")
                if st.button("Forget", f"{key}.forget", plain(f"Forget “{name}”"), type="tertiary"):
                    named.pop(name, None)
                    st.rerun()


def _solved(named: dict[str, Case]) -> dict[str, Solution]:
    solutions = {}
    for name, case in list(named.items()):
        try:
            solutions[name] = case.solution or remember(
                "what_if.named", case.scenario, partial(solve, case.scenario, "direct"), keep=MOST_NAMED
            )
        except InputError as error:
            show_faults(error, f"“{name}” is left out.")
    return solutions
