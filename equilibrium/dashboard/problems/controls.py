"""The layout and the controls that the problem tabs share. Each takes its tab's key, or one under it."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from equilibrium.dashboard import theory
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.widgets import Upload, caption, download, heading, message, upload
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.matrices import Matrix, matrix_bytes, read_matrix
from equilibrium.model.errors import InputError
from solvers.arrays import Array

Option = TypeVar("Option")

MOST_METHODS = 6
LARGEST = 1e100
TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
LABELS = {"Work it out": None, "First row and column": True, "None": False}


class RunSettings(NamedTuple):
    """The methods to compare, and when each stops."""

    methods: tuple[str, ...]
    tol: float
    max_iterations: int


def lay_out(problem: str, title: str, purpose: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Say what the tab is for, state its problem, and give the places for its controls and its results."""
    with st.container(gap="xsmall"):
        heading(title, level=2)
        caption(purpose)
    controls, results = st.columns([1, 3], gap="medium")
    with results, st.container(border=True, gap=None):
        theory.show_statement(problem)
    return controls, results


def slider(
    label: str,
    key: str,
    options: Sequence[Option],
    value: Option,
    help: str | None = None,
    form: str = "{:g}",
) -> Option:
    """One of a row of figures, each written by `form`."""
    return st.select_slider(label, options, value, form.format, key=key, help=help, persist_state="session")


def upload_table(label: str, key: str, help: str) -> Upload | None:
    file = upload(label, key, [suffix.lstrip(".") for suffix in SUFFIXES], help)
    if file:
        st.selectbox(
            "Labels", list(LABELS), key=f"{key}.labels", persist_state="session",
            help="Whether the table names its rows and columns. Say so if the names are numbers.",
        )  # fmt: skip
    return file


def table_key(file: Upload | None, key: str) -> tuple[Upload | None, bool | None]:
    """What decides the numbers that `read_table` gives, for the key of a cache."""
    return file, LABELS[st.session_state.get(f"{key}.labels", "Work it out")]


def read_table(file: Upload, key: str, *, longest: int, most_cells: int = 0, **options: Any) -> Matrix:
    """The matrix from `upload_table` with this key. `longest` limits its rows and its columns.

    The page says how it was read. `options` are those of `read_matrix`.
    """
    identity = table_key(file, key)
    matrix = remember(
        key, (identity, *options.items()), lambda: read_matrix(file, labels=identity[1], **options), keep=1
    )
    if matrix.warnings:
        message("warning", f"Check {file.name}:", matrix.warnings)
    caption(" ".join(matrix.notes))
    rows, columns = matrix.values.shape
    if max(rows, columns) > longest or 0 < most_cells < rows * columns:
        cells = f", and {most_cells:,} cells" if most_cells else ""
        raise InputError(
            f"{file.name} is too large for this page: {rows:,} × {columns:,}. The limit is {longest:,} rows "
            f"or columns{cells}. Upload a part of it, or use the Python library, which has no limit."
        )
    if (abs(matrix.values) > LARGEST).any():
        raise InputError(
            f"{file.name} has a number above {LARGEST:g}, too large to compute with. Rescale it."
        )
    return matrix


def names(labels: Sequence[str] | None, count: int) -> tuple[str, ...]:
    """The user's labels, or numbers from 1 where there are none."""
    return tuple(labels or map(str, range(1, count + 1)))


def choose_methods(
    key: str, methods: Iterable[str], compared: Sequence[str], tol: float, max_iterations: int
) -> RunSettings:
    """`compared`, `tol` and `max_iterations` are what the controls open on."""
    chosen = st.multiselect(
        "Methods to compare", list(methods), compared, title_of, key=f"{key}.methods",
        max_selections=MOST_METHODS, placeholder="Automatic", wrap=True, persist_state="session",
    )  # fmt: skip
    tol = slider(
        "Tolerance", f"{key}.tol", sorted({*TOLERANCES, tol}, reverse=True), tol, form="{:.0e}",
        help="A method stops once its error is this small.",
    )  # fmt: skip
    limit = st.number_input(
        "Most iterations", 1, 1_000_000, max_iterations, 100, key=f"{key}.limit", persist_state="session"
    )
    return RunSettings(tuple(chosen) or ("auto",), tol, limit)


def download_matrix(label: str, file_name: str, key: str, values: Array, like: Matrix | None = None) -> None:
    """A button for the answer as CSV, with the labels of the table that it came from."""
    rows, columns = (like.row_labels, like.column_labels) if like else (None, None)
    download(label, lambda: matrix_bytes(values, rows, columns), file_name, f"{key}.answer", type="primary")


def matched(labels: Sequence[str] | None, file: str, wanted: Sequence[str] | None, count: int) -> list[int]:
    """The rows of a second file in the order of the first: by name where both have names."""
    if not labels or not wanted or tuple(labels) == tuple(wanted):
        return list(range(count))
    places = {label: at for at, label in enumerate(labels)}
    if missing := [label for label in wanted if label not in places]:
        raise InputError(f"{file} has no row named {missing[0]!r}. Use the same names as in the table.")
    if len(set(wanted)) < len(wanted):
        raise InputError(
            f"{file} cannot be matched by name, since names repeat. Put it in the table's order."
        )
    return [places[label] for label in wanted]
