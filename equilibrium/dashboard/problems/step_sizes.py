"""The Step sizes tab: steepest descent with a scaled step, on the Hilbert matrix or the user's own."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.widgets import (
    Upload,
    message,
    progress_bar,
    show_chart,
    show_table,
    showing_faults,
)
from equilibrium.files.matrices import Matrix
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import axis, spec
from equilibrium.reports.numbers import count
from equilibrium.reports.theme import DASHES, SERIES
from solvers import Result, minimise_quadratic
from solvers.arrays import Array
from solvers.problems.hilbert import FACTORS, PRINTED, SIZES, STARTS, hilbert_problem, scaled_descent
from solvers.problems.matrix_input import LabelledMatrix
from solvers.problems.quadratic import METHODS

PURPOSE = (
    "Steepest descent takes the best step along the gradient, and on a badly conditioned matrix it zigzags. "
    "This experiment multiplies each step by a factor, and shows that a slightly shorter step is far faster."
)
MATRIX_HELP = (
    "H, which is symmetric with no negative eigenvalue, and c as one more column. "
    "Without c, the minimum is put at a vector of ones."
)
LONGEST = 500
TICKS = [digit * 10**power for power in range(6) for digit in (1, 2, 5)]
COMPARED = ("steepest-descent", "accelerated", "quadratic-contraction")

Counts = tuple[float, ...]  # Iterations by factor, with NaN where descent did not converge.


class Instance(NamedTuple):
    """Minimise ½xᵀHx + cᵀx. `identity` tells one from another in a cache."""

    identity: Hashable
    H: Array
    c: Array
    labels: tuple[str, ...] | None = None


def show() -> None:
    left, right = controls.lay_out("steps", "Step sizes", PURPOSE)
    with left:
        table = controls.upload_table("Your matrix", "steps.table", MATRIX_HELP)
        sizes = [] if table else _sizes()
        factor = controls.slider("Factor, for the comparison", "steps.factor", FACTORS, 0.9)
        run_settings = controls.choose_methods("steps", METHODS, COMPARED, 1e-7, 3000)
    with right, showing_faults(ValueError):
        hilberts = [Instance(size, *hilbert_problem(size)) for size in sizes]
        instances = [_own_instance(table)] if table else hilberts
        _show_tables(instances)
        _show_race(instances[0], factor, run_settings)


def _sizes() -> list[int]:
    chosen = st.multiselect(
        "Sizes of the Hilbert matrix", SIZES, SIZES[:1], key="steps.sizes", placeholder=str(SIZES[0]),
        help="The lecture has all four. The larger ones take some seconds each.", wrap=True,
        persist_state="session",
    )  # fmt: skip
    return sorted(chosen or SIZES[:1])


def _own_instance(table: Upload) -> Instance:
    matrix = controls.read_table(table, "steps.table", longest=LONGEST + 1)
    rows, columns = matrix.values.shape
    square = matrix.values[:, :rows] if columns == rows + 1 else matrix.values
    names = controls.names(matrix.row_labels, rows), controls.names(matrix.column_labels, columns)
    H = LabelledMatrix(table.name, square, (list(names[0]), list(names[1]))).symmetric()
    c = matrix.values[:, rows] if columns > rows else -H @ np.ones(rows)
    labels = matrix.row_labels or (matrix.column_labels and matrix.column_labels[:rows])
    return Instance(controls.table_key(table, "steps.table"), H, c, labels)


def _counts(instance: Instance, start: str) -> Counts:
    counts = []
    with progress_bar(f"Size {len(instance.c)}, from {start}") as advance:
        for done, factor in enumerate(FACTORS):
            advance(done / len(FACTORS), f"factor {factor:g}")
            result = scaled_descent(instance.H, instance.c, start, factor)
            counts.append(result.iterations if result.converged else np.nan)
    return tuple(counts)


def _show_tables(instances: Sequence[Instance]) -> None:
    keep = len(STARTS) * (len(SIZES) + 1)
    counts = {
        (start, len(one.c)): remember("steps", (one.identity, start), partial(_counts, one, start), keep=keep)
        for one in instances
        for start in STARTS
    }
    _show_finding(counts["0", len(instances[0].c)])
    show_chart(_against_factor(counts))
    for number, start in enumerate(STARTS, 1):
        rows: list[list[object]] = []
        for one in instances:
            rows.append([str(len(one.c)), *counts[start, len(one.c)]])
            if isinstance(one.identity, int):
                rows.append([f"{one.identity}, lecture", *PRINTED[start][one.identity]])
        frame = pd.DataFrame(rows, columns=["Size", *(f"×{factor:g}" for factor in FACTORS)])
        show_table(Table(f"Table {number}: iterations from x = {start}", frame))


def _show_finding(counts: Counts) -> None:
    full = counts[FACTORS.index(1.0)]
    if np.isnan(counts).any():
        message("warning", "Where a count is missing, descent had not converged after 100,000 iterations.")
    if not np.isnan(full):
        at = int(np.nanargmin(counts))
        best = (
            f"A factor of {FACTORS[at]:g} takes {counts[at]:,}."
            if counts[at] < full
            else "No factor beats it."
        )
        message("good", f"From x = 0, the full step takes {count(int(full), 'iteration')}. {best}")


def _against_factor(counts: Mapping[tuple[str, int], Counts]) -> Chart:
    sizes = sorted({size for _, size in counts})
    traces = [
        {
            "type": "scatter", "mode": "lines+markers", "x": FACTORS, "y": row,
            "name": f"From {start}" if len(sizes) == 1 else f"{size}, from {start}",
            "line": {"color": SERIES[list(STARTS).index(start)], "dash": DASHES[sizes.index(size)]},
            "hovertemplate": "Factor %{x}: %{y:,} iterations",
        }
        for (start, size), row in counts.items()
    ]  # fmt: skip
    rows = [(*key, *cell) for key, row in counts.items() for cell in zip(FACTORS, row, strict=True)]
    note = (
        "Iterations until the gradient of ½xᵀHx + cᵀx is 1e-7 of its first length, from three starts. Below "
        "a factor of 1 a count turns on rounding, so it differs from one machine to the next."
    )
    figure = spec(
        traces, xaxis=axis("Factor on the step"), yaxis=axis("Iterations", type="log", tickvals=TICKS)
    )
    frame = pd.DataFrame(rows, columns=["Start", "Size", "Factor", "Iterations"])
    return Chart("Iterations against the factor", frame, note, figure)


def _show_race(instance: Instance, factor: float, run_settings: controls.RunSettings) -> None:
    def solve(method: str, **settings: Any) -> Result:
        scaled = factor if method == "steepest-descent" else None
        return minimise_quadratic(instance.H, instance.c, method=method, factor=scaled, **settings)

    results = race.run_methods("steps", (instance.identity, factor), run_settings, solve)
    race.show_race("steps", results, run_settings.tol, "Gradient left")
    result = race.best(results)
    if not result.converged:
        race.show_verdict(result, "")
    labelled = Matrix(result.x, controls.names(instance.labels, len(result.x)), ("x",))
    controls.download_matrix("Download the minimum", "minimum.csv", "steps", result.x, labelled)
