"""The Correlation tab."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st
from scipy.linalg import eigvalsh

from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.problems.labelled import as_frame, lined_up, squared
from equilibrium.dashboard.problems.pictures import heat_map, spectrum
from equilibrium.dashboard.widgets import Upload, show_blocks, show_cards, showing_faults
from equilibrium.files.matrices import Matrix
from equilibrium.model.errors import InputError
from equilibrium.reports.blocks import Card, Table
from equilibrium.reports.numbers import number
from solvers import Result, Status, nearest_correlation
from solvers.arrays import Array
from solvers.problems.correlation import METHODS

PURPOSE = (
    "Correlations that were estimated pair by pair, or set for a stress test, often contradict each other, "
    "and a simulation then fails. This finds the nearest matrix that is valid, within any bounds you set."
)
LONGEST, MOST_CHANGES = 500, 10
LIMITS = {
    "lower": ("Lower bounds", "A table shaped like the matrix. Leave a cell blank for no bound."),
    "upper": ("Upper bounds", "A table shaped like the matrix. Leave a cell blank for no bound."),
    "kept": ("Entries to keep", "A table shaped like the matrix, with 1 where an entry must not change."),
}

_PRICES = ("Wheat", "Maize", "Rice", "Soya", "Oil", "Gas", "Fertiliser", "Dollar")
EXAMPLE = Matrix(
    np.array([
        [1.0, 0.9, 0.6, 0.3, 0.5, 0.1, 0.8, -0.5],
        [0.9, 1.0, 0.2, 0.9, 0.8, 0.2, 0.6, -0.4],
        [0.6, 0.2, 1.0, 0.3, 0.1, 0.0, 0.5, -0.2],
        [0.3, 0.9, 0.3, 1.0, 0.5, 0.1, 0.3, -0.6],
        [0.5, 0.8, 0.1, 0.5, 1.0, 0.8, 0.4, -0.8],
        [0.1, 0.2, 0.0, 0.1, 0.8, 1.0, 0.9, 0.1],
        [0.8, 0.6, 0.5, 0.3, 0.4, 0.9, 1.0, -0.3],
        [-0.5, -0.4, -0.2, -0.6, -0.8, 0.1, -0.3, 1.0],
    ]),
    _PRICES,
    _PRICES,
)  # fmt: skip


def show() -> None:
    left, right = controls.lay_out("correlation", "Nearest correlation matrix", PURPOSE)
    with left:
        file = controls.upload_table("Your matrix", "correlation.matrix", "Square and symmetric.")
        span = st.slider(
            "Keep correlations between", -1.0, 1.0, (-1.0, 1.0), 0.05, key="correlation.span",
            persist_state="session",
        )  # fmt: skip
        among = st.container()
        with st.expander("Bounds entry by entry"):
            limits = {
                name: controls.upload_table(label, f"correlation.{name}", help)
                for name, (label, help) in LIMITS.items()
            }
        compared = ("auto", "dual-ascent", "extended-ppa", "ye-yuan-admm")
        run_settings = controls.choose_methods("correlation", METHODS, compared, 1e-8, 1000)
    with right, showing_faults(ValueError):
        matrix = _read(file) if file else EXAMPLE
        with among:
            block = _choose_block(matrix)
        files = tuple(controls.table_key(limits[name], f"correlation.{name}") for name in LIMITS)
        identity = controls.table_key(file, "correlation.matrix"), span, block, files
        solve = partial(nearest_correlation, as_frame(matrix), *_bounds(matrix, span, block, limits))
        results = race.run_methods("correlation", identity, run_settings, solve)
        _show_answer(matrix, race.best(results), "The matrix" if file else "This invented matrix")
        figures = {} if race.best(results).status is Status.INFEASIBLE else {"Distance": _distance}
        race.show_race("correlation", results, run_settings.tol, "Optimality error", figures)


def _read(file: Upload) -> Matrix:
    return squared(
        controls.read_table(file, "correlation.matrix", longest=LONGEST, symmetric=True, diagonal=1.0),
        file.name,
    )


def _choose_block(matrix: Matrix) -> tuple[int, ...]:
    names = controls.names(matrix.row_labels, len(matrix.values))
    chosen = st.multiselect(
        "Fix the correlations among", range(len(names)), format_func=names.__getitem__, wrap=True,
        key=f"correlation.block.{hash(names)}", placeholder="Two or more variables", persist_state="session",
        help="The correlations between these stay as they are, even outside the range above.",
    )  # fmt: skip
    return tuple(chosen)


def _bounds(
    matrix: Matrix, span: tuple[float, float], block: tuple[int, ...], files: dict[str, Upload | None]
) -> tuple[Array, Array]:
    """A fixed entry is free of the common range, but not of the bounds that were given for it."""
    tables = {name: np.full(matrix.values.shape, np.nan) for name in files}
    for name, file in files.items():
        if file:
            table = controls.read_table(file, f"correlation.{name}", longest=LONGEST, gaps=True)
            tables[name] = lined_up(table, file.name, matrix)
    marks = np.nan_to_num(tables["kept"])
    if not np.isin(marks, (0, 1)).all():
        raise InputError("The table of entries to keep may hold only 1 (keep), and 0 or a blank (free).")
    kept = (marks + marks.T) > 0
    kept[np.ix_(block, block)] = True
    lower, upper = (np.where(kept, (matrix.values + matrix.values.T) / 2, end) for end in span)
    lower, upper = np.fmax(lower, tables["lower"]), np.fmin(upper, tables["upper"])
    for bound in (lower, upper):
        np.fill_diagonal(bound, 1)
    return lower, upper


def _distance(result: Result) -> float:
    return result.details["distance"]


def _show_answer(matrix: Matrix, result: Result, subject: str) -> None:
    before, after = eigvalsh(matrix.values), eigvalsh(result.x)
    change = result.x - matrix.values
    largest = float(np.abs(change).max())
    if largest < 1e-10:
        verdict = f"{subject} is already valid, and nothing changes."
    else:
        verdict = f"{subject} has been repaired. The largest change to any entry is {number(largest, 3)}."
    race.show_verdict(result, verdict)
    if result.status is Status.INFEASIBLE:
        return
    least_before, least_after = (number(round(values[0], 10) + 0.0, 3) for values in (before, after))
    cards = [
        Card("Distance", number(_distance(result)), "", "root of the summed squared changes"),
        Card("Least eigenvalue before", least_before, "", "below 0 is impossible"),
        Card("Least eigenvalue after", least_after, "", ""),
    ]
    show_cards(cards)
    controls.download_matrix("Download the matrix", "correlations.csv", "correlation", result.x, matrix)
    blocks = [
        heat_map("Given", matrix, limit=1),
        heat_map("Repaired", matrix._replace(values=result.x), limit=1),
        heat_map("Change", matrix._replace(values=change.round(10)), "Repaired less given."),
        spectrum(
            "Eigenvalues",
            {"Repaired": after, "Given": before},
            "Eigenvalue",
            "A valid matrix has none below 0.",
        ),
        _largest_changes(matrix, result.x),
    ]
    show_blocks(blocks)


def _largest_changes(matrix: Matrix, repaired: Array) -> Table:
    names = np.array(controls.names(matrix.row_labels, len(repaired)))
    rows, columns = np.triu_indices(len(repaired))
    given, after = matrix.values[rows, columns], repaired[rows, columns]
    change = (after - given).round(10)
    pairs = {
        "Variable": names[rows],
        "With": names[columns],
        "Given": given,
        "Repaired": after,
        "Change": change,
    }
    order = np.argsort(-np.abs(change), kind="stable")[: min(MOST_CHANGES, np.count_nonzero(change))]
    return Table("Largest changes", pd.DataFrame(pairs).iloc[order], styles={"Change": "change"})
