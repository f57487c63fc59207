"""The Covariance tab."""

from functools import partial

import numpy as np
import streamlit as st

from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.problems.graph import dependency_graph, partial_correlations
from equilibrium.dashboard.problems.labelled import as_frame, squared
from equilibrium.dashboard.problems.pictures import heat_map
from equilibrium.dashboard.widgets import Upload, show_blocks, show_cards, showing_faults
from equilibrium.files.matrices import Matrix
from equilibrium.model.errors import InputError
from equilibrium.reports.blocks import Card
from equilibrium.reports.numbers import count, number
from solvers import Result, sparse_precision
from solvers.arrays import Array
from solvers.problems.matrix_input import LabelledMatrix
from solvers.problems.precision.methods import METHODS

PURPOSE = (
    "Most prices move together, but only a few are linked directly. This estimates a sparse inverse "
    "of the covariance matrix, whose zeros mark the pairs that are linked only through others."
)
KINDS = ("Covariances or correlations", "Observations, one to a row")
MOST_VARIABLES, MOST_ROWS, MOST_CELLS = 500, 100_000, 5_000_000

# Each invented price is its own noise plus these shares of earlier ones.
DRIVERS: dict[str, dict[str, float]] = {
    "Dollar": {}, "Oil": {"Dollar": -0.6}, "Diesel": {"Oil": 0.7}, "Freight": {"Diesel": 0.6},
    "Gas": {"Oil": 0.5}, "Power": {"Gas": 0.7}, "Fertiliser": {"Gas": 0.6}, "Wheat": {"Fertiliser": 0.6},
    "Bread": {"Wheat": 0.7}, "Maize": {"Wheat": 0.6}, "Pork": {"Maize": 0.6}, "Coffee": {},
}  # fmt: skip


def show() -> None:
    left, right = controls.lay_out("covariance", "Sparse covariance selection", PURPOSE)
    with left:
        file = controls.upload_table(
            "Your table",
            "covariance.table",
            "A covariance matrix, or observations with a column for each variable.",
        )
        kind = (
            st.selectbox("It holds", KINDS, key="covariance.kind", persist_state="session") if file else None
        )
        rho = st.number_input(
            "Penalty ρ", 0.0, None, 0.2, 0.05, "%g", "covariance.rho", "A larger one gives fewer links.",
            persist_state="session",
        )  # fmt: skip
        standardise = st.toggle(
            "Ignore the variables' units", True, "covariance.standardise", persist_state="session",
            help="Apply the penalty to correlations. The answer is still in the variables' own units.",
        )  # fmt: skip
        diagonal = st.toggle("Penalise the diagonal", True, "covariance.diagonal", persist_state="session")
        run_settings = controls.choose_methods(
            "covariance", METHODS, ("auto", "admm", "ye-yuan-admm"), 1e-8, 1000
        )
    with right, showing_faults(ValueError):
        matrix = _read(file, kind) if file else example()
        units = _units(matrix) if standardise else np.ones_like(matrix.values)
        solve = partial(sparse_precision, as_frame(matrix) / units, rho, penalise_diagonal=diagonal)
        identity = controls.table_key(file, "covariance.table"), kind, rho, standardise, diagonal
        results = race.run_methods("covariance", identity, run_settings, solve)
        _show_answer(
            matrix, race.best(results), units, "these variables" if file else "these invented prices"
        )
        figures = {"Links": lambda result: result.details["edges"]}
        race.show_race("covariance", results, run_settings.tol, "Duality gap", figures)


def example() -> Matrix:
    random, prices = np.random.default_rng(0), dict[str, Array]()
    for name, drivers in DRIVERS.items():
        prices[name] = random.normal(size=500) + sum(
            share * prices[cause] for cause, share in drivers.items()
        )
    return Matrix(np.cov(list(prices.values())), tuple(prices), tuple(prices))


def _read(file: Upload, kind: str | None) -> Matrix:
    table = controls.read_table(
        file, "covariance.table", longest=MOST_ROWS, most_cells=MOST_CELLS, symmetric=kind == KINDS[0]
    )
    rows, variables = table.values.shape
    if variables > MOST_VARIABLES:
        raise InputError(
            f"{file.name} is too large for this page: it has {variables:,} variables, and the limit is "
            f"{MOST_VARIABLES}. Upload a part of it, or use the Python library, which has no limit."
        )
    if kind == KINDS[0]:
        return squared(table, file.name, "If its rows are observations, say so under “It holds”.")
    if rows < 2:
        raise InputError(f"{file.name} has one row. Give at least two observations.")
    # Taking off the first row leaves a constant column with a variance of exactly 0.
    covariance = np.atleast_2d(np.cov(table.values - table.values[0], rowvar=False))
    return Matrix(covariance, table.column_labels, table.column_labels)


def _units(matrix: Matrix) -> Array:
    """What turns covariances into correlations. The check comes first, to quote the user's own figures."""
    variances = np.diag(LabelledMatrix.read("The covariance matrix", as_frame(matrix)).symmetric())
    spread = np.sqrt(np.where(variances > 0, variances, 1.0))
    return np.outer(spread, spread)


def _show_answer(matrix: Matrix, result: Result, units: Array, subject: str) -> None:
    size, links = len(units), result.details["edges"]
    pairs, direct = size * (size - 1) // 2, partial_correlations(result.x)
    race.show_verdict(result, f"Among {subject}, direct links join {links:,} of {count(pairs, 'pair')}.")
    cards = [
        Card("Direct links", f"{links:,}", "", f"of {count(pairs, 'pair')}"),
        Card("Variables with no link", f"{np.sum(~direct.any(axis=1)):,}", "", f"of {size:,}"),
        Card("Strongest link", number(direct.flat[np.abs(direct).argmax()], 3), "", "partial correlation"),
    ]
    show_cards(cards)
    controls.download_matrix(
        "Download the precision matrix", "precision.csv", "covariance", result.x / units, matrix
    )
    correlations = matrix._replace(values=matrix.values / _units(matrix))
    blocks = [
        dependency_graph(direct, controls.names(matrix.row_labels, size)),
        heat_map("Correlations", correlations, "As given: direct and indirect together.", limit=1),
        heat_map(
            "Partial correlations",
            matrix._replace(values=np.where(direct == 0, np.nan, direct)),
            "A blank is no direct link.",
        ),
    ]
    show_blocks(blocks)
