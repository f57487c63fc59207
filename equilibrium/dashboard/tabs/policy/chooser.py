"""Where the scenario comes from: an example, a random market or the user's files."""

from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from equilibrium.dashboard.editing.workspace import (
    LARGEST_RECIPE,
    RANDOM,
    SMALLEST_RECIPE,
    UPLOAD,
    Workspace,
)
from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.tabs.policy import steps
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.widgets import message, show_faults, uploads
from equilibrium.dashboard.widgets.trade_data import ask_about_trade_data
from equilibrium.files import code_pages
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.scenarios import load_uploads
from equilibrium.files.trade_data import recognise
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario

DECIMAL_MARKS = {None: "Work it out", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
ENCODINGS: dict[str | None, str] = dict([(None, "Work it out"), *code_pages.NAMES.items()])
_STATISTICS = "policy.upload is statistics"


def show_chooser(workspace: Workspace, notice: DeltaGenerator) -> None:
    """What keeps an upload from opening goes into `notice`, which has more room than the controls."""

    def choose(choice: str) -> None:
        workspace.choice = choice
        if steps.current() != steps.TARGETS:
            steps.go_to(None)

    titles = {name: example.title for name, example in EXAMPLES.items()}
    titles |= {RANDOM: "Generate a lecture market", UPLOAD: "Upload your own"}
    st.session_state["policy.choice"] = workspace.choice
    st.selectbox("Scenario", list(titles), format_func=titles.__getitem__, **bound("policy.choice", choose))
    with st.container(gap="xsmall"):
        if workspace.choice == UPLOAD:
            _show_uploader(workspace, notice)
            return
        if workspace.choice == RANDOM:
            _show_recipe(workspace)
        st.button(
            "Use your own data", icon=":material/upload:", width="stretch", on_click=choose, args=[UPLOAD]
        )


def _show_recipe(workspace: Workspace) -> None:
    def redraw(part: str, value: int) -> None:
        workspace.redraw_market(workspace.recipe._replace(**{part: value}))

    recipe = workspace.recipe
    parts = zip(recipe._fields, recipe, SMALLEST_RECIPE, LARGEST_RECIPE, strict=True)
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        for part, value, low, high in parts:
            st.number_input(
                part.capitalize(), low, high, value, **bound(f"policy.{part}", partial(redraw, part))
            )


def _show_uploader(workspace: Workspace, notice: DeltaGenerator) -> None:
    """Statistics come in several downloads, so their files add up where a scenario's replace each other."""
    files = uploads("Scenario files", "policy.upload", SUFFIXES, together=kept(_STATISTICS, False))
    st.session_state[_STATISTICS] = bool(files) and remember(
        "statistics", files, lambda: recognise(files), keep=1
    )
    if not files:
        return
    with st.expander("How to read the files", type="compact"):
        decimal, encoding = (
            st.selectbox(label, list(names), 0, names.__getitem__, f"policy.{label}", persist_state="session")
            for label, names in (("Decimal mark", DECIMAL_MARKS), ("Text encoding", ENCODINGS))
        )

    def read() -> Scenario | InputError:
        try:
            with st.spinner("Reading"):
                return load_uploads(files, decimal=decimal, encoding=encoding)
        except InputError as error:
            return error

    loaded: Scenario | InputError | None
    if st.session_state[_STATISTICS]:
        with st.expander("About these statistics", expanded=True, type="compact"):
            loaded = ask_about_trade_data(files, "policy.statistics", decimal, encoding)
    else:
        loaded = remember("upload", (files, decimal, encoding), read, keep=1)
    earlier = "" if workspace.awaits_upload else " An earlier upload is shown below."
    with notice:
        if loaded is None:
            message(
                "info", f"These statistics open once the questions under the files are answered.{earlier}"
            )
        elif isinstance(loaded, InputError):
            show_faults(loaded, f"This upload could not be read.{earlier}")
        elif workspace.take_upload(loaded):
            steps.go_to(steps.READING)
