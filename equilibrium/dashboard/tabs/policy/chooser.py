"""Where the scenario comes from: an example, a random market or the user's files."""

from functools import partial

import streamlit as st

from equilibrium.dashboard.editing.workspace import (
    LARGEST_RECIPE,
    RANDOM,
    SMALLEST_RECIPE,
    UPLOAD,
    Workspace,
)
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.tabs.policy.binding import bound
from equilibrium.dashboard.widgets import download, heading, paragraph, uploads
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.scenarios import load_uploads
from equilibrium.files.template import template_bytes
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario

DECIMAL_MARKS = {None: "Work it out", "point": "Point: 1,234.5", "comma": "Comma: 1.234,5"}
ENCODINGS = {None: "Work it out", "windows-1252": "Western (Windows-1252)", "gbk": "Chinese (GBK)"}


def show_chooser(workspace: Workspace) -> InputError | None:
    """Returns what is wrong with an upload, which needs more room than the controls have."""
    titles = {name: example.title for name, example in EXAMPLES.items()}
    titles |= {RANDOM: "Generate a lecture market", UPLOAD: "Upload your own"}
    st.selectbox(
        "Scenario", list(titles), list(titles).index(workspace.choice), titles.__getitem__,
        **bound("policy.choice", partial(setattr, workspace, "choice")),
    )  # fmt: skip
    with st.container():
        if workspace.choice == RANDOM:
            _show_recipe(workspace)
        return _show_uploader(workspace) if workspace.choice == UPLOAD else None


def show_upload_help() -> None:
    heading("Your own scenario", level=2)
    paragraph(
        "Upload one Excel workbook, zip or JSON file, or a CSV file for each table. It stays on this machine."
    )
    st.markdown(
        "- **sources**: a row for each region that produces, with its supply curve and any cap.\n"
        "- **markets**: a row for each region that buys, with its demand curve and any floor.\n"
        "- **routes**: the cost of shipping from a source to a market. Coordinates and freight rates can "
        "stand in for it.\n"
        "- **about** (optional): the title and the units."
    )
    paragraph("The template has a small example to type over, and a note on each column.")
    download(
        "Download the template", template_bytes, "pigou-template.xlsx", "policy.template", type="primary"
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


def _show_uploader(workspace: Workspace) -> InputError | None:
    files = uploads("Scenario files", "policy.upload", SUFFIXES)
    if not workspace.awaits_upload:
        download("Template", template_bytes, "pigou-template.xlsx", "policy.template", type="tertiary")
    if not files:
        return None
    with st.expander("How to read the files"):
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

    loaded = remember("upload", (files, decimal, encoding), read, keep=1)
    if isinstance(loaded, InputError):
        return loaded
    workspace.take_upload(loaded)
    return None
