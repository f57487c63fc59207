"""The scenario that this window is working on, and its solution."""

import streamlit as st

from equilibrium.dashboard.editing.link import PARAMETERS, read_link, write_link
from equilibrium.dashboard.editing.workspace import Workspace
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.widgets import caption, converging, message, progress_bar, show_faults
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.policy.search import Settings
from equilibrium.policy.solve import solve
from equilibrium.reports.numbers import count
from equilibrium.results.solution import Solution
from solvers.result import Record

UNTITLED = "Your scenario"


def workspace() -> Workspace:
    """This window's work: what the visitor had, under the link that the window was opened with."""
    work = kept("workspace", Workspace())
    if "link followed" not in st.session_state:
        st.session_state["link followed"] = True
        link = {name: value for name, value in st.query_params.items() if name in PARAMETERS}
        try:
            if link and link != _link_to(work):
                work.follow(read_link(link))
        except InputError as error:
            st.session_state["link fault"] = error
    return work


def scenario() -> Scenario:
    """The scenario with the Policy tab's changes, as it last made sense."""
    return workspace().scenario


def solution() -> Solution:
    """The scenario solved by the chosen method. Raises InputError if that method does not apply."""
    problem, method = scenario(), workspace().method

    def detail(record: Record) -> str:
        return f"policy round {record.calls:,}" if record.calls else f"step {record.iteration:,}"

    with progress_bar("Solving") as advance:
        progress = converging(advance, Settings.rtol, detail)
        return remember("solutions", (problem, method), lambda: solve(problem, method, progress=progress))


def keep_link() -> None:
    """Make the page's address a link to the work, where one can hold it."""
    query = _link_to(workspace())
    held = st.query_params.to_dict()
    wanted = {name: value for name, value in held.items() if name not in PARAMETERS} | query
    if wanted != held:
        for name in held.keys() - wanted.keys():
            del st.query_params[name]
        st.query_params.update(query)


def show_link_fault() -> None:
    """Say once why the link that opened this window was not followed."""
    workspace()
    place = st.container()
    if error := st.session_state.pop("link fault", None):
        with place:
            show_faults(error, "This link could not be followed, so it has changed nothing.")


def show_banner() -> None:
    """Tell the reader of another tab which scenario it works on."""
    show_link_fault()
    work, shown = workspace(), scenario()
    changes = ", with your changes" if shown is not work.draft.base else ""
    size = f"{count(len(shown.source_names), 'source')}, {count(len(shown.market_names), 'market')}"
    caption(f"Scenario: {shown.title or UNTITLED}{changes} ({size}). Choose or edit it in the Policy tab.")
    if work.fault:
        message("warning", "An entry in the Policy tab is invalid, so this is the scenario as it was before.")


def _link_to(work: Workspace) -> dict[str, str]:
    try:
        return write_link(work)
    except InputError:
        return {}
