"""The Lasso tab."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.problems.pictures import MOST_NAMES, spaced_names
from equilibrium.dashboard.widgets import Upload, download, show_cards, show_chart, showing_faults
from equilibrium.files.matrices import Matrix, matrix_bytes
from equilibrium.model.errors import InputError
from equilibrium.reports.blocks import Card, Chart
from equilibrium.reports.charts.base import axis, plain, spec
from equilibrium.reports.numbers import number, percent
from equilibrium.reports.theme import BASELINE, POLICY
from solvers import Result, lasso
from solvers.arrays import Array
from solvers.problems.lasso.example import sparse_signal
from solvers.problems.lasso.methods import METHODS

PURPOSE = (
    "The lasso finds the few columns of a table that explain an outcome, even with more columns than rows. "
    "It is least squares with a penalty that sets most coefficients to exactly 0."
)
EXAMPLES = {"Noisy, 100 × 200": (100, 200, 0.3), "Exact, 512 × 1,024": (512, 1024, 0.0)}
SHARES = (1e-6, 1e-5, 1e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)
LONGEST, MOST_CELLS = 100_000, 5_000_000


class Regression(NamedTuple):
    """`identity` tells one from another in a cache. Only an example has a `truth`."""

    identity: Hashable
    predictors: Array
    outcome: Array
    names: tuple[str, ...]
    truth: Array | None = None


def show() -> None:
    left, right = controls.lay_out("lasso", "Lasso", PURPOSE)
    with left:
        table = controls.upload_table(
            "Your table",
            "lasso.table",
            "A row for each case, and a column for each predictor and the outcome.",
        )
        data_controls = st.container()
        share = controls.slider(
            "Penalty",
            "lasso.share",
            SHARES,
            0.02,
            "As a share of the penalty at which every coefficient is 0.",
        )
        intercept = st.toggle("Fit an intercept", True, "lasso.intercept", persist_state="session")
        standardise = st.toggle(
            "Ignore the columns' units", True, "lasso.standardise", persist_state="session",
            help="Penalise each coefficient by its column's spread. It is still given in its own units.",
        )  # fmt: skip
        run_settings = controls.choose_methods(
            "lasso", METHODS, ("auto", "dual-admm", "primal-admm"), 1e-8, 2000
        )
    with right, showing_faults(ValueError):
        with data_controls:
            data = _own_data(table) if table else _example()
        _show_fit(data, share, intercept, standardise, run_settings)


def _example() -> Regression:
    name = st.selectbox("Example", list(EXAMPLES), key="lasso.example", persist_state="session")
    A, b, truth = sparse_signal(*EXAMPLES[name])
    return Regression(name, A, b, controls.names(None, len(truth)), truth)


def _own_data(table: Upload) -> Regression:
    matrix = controls.read_table(table, "lasso.table", longest=LONGEST, most_cells=MOST_CELLS)
    names = controls.names(matrix.column_labels, matrix.values.shape[1])
    apart = controls.upload_table(
        "The outcome, if not in the table",
        "lasso.outcome",
        "One column, with a row for each row of the table.",
    )
    identity = controls.table_key(table, "lasso.table"), controls.table_key(apart, "lasso.outcome")
    if apart:
        outcome = controls.read_table(apart, "lasso.outcome", longest=LONGEST)
        return Regression(identity, matrix.values, _lined_up(outcome, apart, matrix, table), names)
    if len(names) < 2:
        raise InputError(f"{table.name} has one column. Give the predictors and the outcome a column each.")
    # The key changes with the columns, so that another table opens on its own last one.
    at = st.selectbox(
        "Outcome", range(len(names)), len(names) - 1, names.__getitem__,
        key=f"lasso.column.{hash(names)}", persist_state="session",
    )  # fmt: skip
    others = np.delete(matrix.values, at, axis=1)
    return Regression((identity, at), others, matrix.values[:, at], names[:at] + names[at + 1 :])


def _lined_up(outcome: Matrix, file: Upload, matrix: Matrix, table: Upload) -> Array:
    (rows, columns), cases = outcome.values.shape, len(matrix.values)
    if (rows, columns) not in ((cases, 1), (1, cases)):
        raise InputError(
            f"{file.name} is {rows:,} × {columns:,}, but {table.name} has {cases:,} rows. "
            "Give one column, with a number for each row."
        )
    labels = outcome.row_labels if columns == 1 else outcome.column_labels
    return outcome.values.ravel()[controls.matched(labels, file.name, matrix.row_labels, cases)]


def _show_fit(
    data: Regression, share: float, intercept: bool, standardise: bool, run_settings: controls.RunSettings
) -> None:
    A, b = (_centred(part) if intercept else part for part in (data.predictors, data.outcome))
    spread = np.sqrt(np.mean(A**2, axis=0)) if standardise else np.ones(A.shape[1])
    spread[spread == 0] = 1.0
    A = A / spread
    mu = share * float(np.abs(b @ A).max()) or 1.0
    identity = data.identity, share, intercept, standardise
    results = race.run_methods("lasso", identity, run_settings, partial(lasso, A, b, mu))
    result = race.best(results)
    coefficients = result.x / spread
    kept = f"{_kept(result):,} of {len(coefficients):,}"
    race.show_verdict(result, f"The lasso keeps {kept} columns, and sets the others to exactly 0.")
    cards = [Card("Columns kept", kept, "", ""), Card("Penalty μ", number(mu), "", "")]
    if b.any():
        explained = 1 - np.sum((A @ result.x - b) ** 2) / np.sum(b**2)
        cards.append(Card("Variation explained", percent(explained), "", "on these rows"))
    answer = list(zip(data.names, coefficients, strict=True))
    if intercept:
        constant = float(np.mean(data.outcome - data.predictors @ coefficients))
        cards.append(Card("Intercept", number(constant), "", ""))
        answer.append(("(intercept)", constant))
    show_cards(cards)
    show_chart(_coefficients(data, coefficients))
    labels, values = zip(*answer, strict=True)
    write = partial(matrix_bytes, np.array(values), labels, ["coefficient"])
    download("Download the coefficients", write, "coefficients.csv", "lasso.answer", type="primary")
    figures = {"Objective": lambda result: result.details["objective"], "Columns kept": _kept}
    race.show_race("lasso", results, run_settings.tol, "Duality gap", figures)


def _centred(values: Array) -> Array:
    """Less the mean. A constant column becomes exactly 0, not rounding that would pass for a predictor."""
    shifted = values - values[0]
    return shifted - shifted.mean(axis=0)


def _kept(result: Result) -> int:
    return int(np.count_nonzero(result.x))


def _coefficients(data: Regression, coefficients: Array) -> Chart:
    frame = pd.DataFrame({"Column": data.names, "Coefficient": coefficients})
    used = np.flatnonzero(coefficients)
    traces = [
        {
            "type": "scatter", "mode": "markers", "name": "Lasso", "x": used, "y": coefficients[used],
            "marker": {"color": POLICY, "size": 6}, "text": [plain(data.names[at]) for at in used],
            "hovertemplate": "%{text}: %{y:.4g}",
            # A bar of error that reaches back to 0 draws the stem.
            "error_y": {
                "array": np.maximum(-coefficients[used], 0), "arrayminus": np.maximum(coefficients[used], 0),
                "symmetric": False, "width": 0, "thickness": 1.5, "color": POLICY,
            },
        }
    ]  # fmt: skip
    if data.truth is not None:
        frame["True coefficient"] = data.truth
        real = np.flatnonzero(data.truth)
        ring = {"color": BASELINE, "size": 11, "symbol": "circle-open"}
        truth = {"name": "True", "x": real, "y": data.truth[real], "hovertemplate": "%{y:.4g}"}
        traces.append({"type": "scatter", "mode": "markers", "marker": ring, **truth})
    margin = 0.5 + len(frame) / 100
    across = spaced_names(data.names, MOST_NAMES if len(frame) <= MOST_NAMES else 10) | {
        "range": [-margin, len(frame) - 1 + margin]
    }
    figure = spec(traces, xaxis=across, yaxis=axis("Coefficient", rangemode="tozero"))
    return Chart("Coefficients", frame, "A column with no stem has a coefficient of exactly 0.", figure)
