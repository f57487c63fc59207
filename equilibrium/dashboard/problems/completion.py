"""The Completion tab."""

import calendar
from functools import partial

import numpy as np
import streamlit as st
from scipy.linalg import svdvals

from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.problems.labelled import as_frame
from equilibrium.dashboard.problems.pictures import heat_map, spectrum
from equilibrium.dashboard.widgets import message, show_blocks, show_cards, showing_faults
from equilibrium.files.matrices import Matrix
from equilibrium.reports.blocks import Card
from equilibrium.reports.numbers import count, percent
from solvers import Result, complete_matrix
from solvers.arrays import Array
from solvers.problems.completion import METHODS

PURPOSE = (
    "Many tables are driven by a few hidden patterns, such as a season and a trend that all markets share. "
    "This fills the gaps with the simplest such patterns that fit every known entry."
)
SHARES = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
LONGEST, MOST_CELLS = 10_000, 1_000_000
# Above this size only the automatic method is run at first: the others take a full SVD at every step.
QUICK_CELLS = 40_000


def show() -> None:
    left, right = controls.lay_out("completion", "Matrix completion", PURPOSE)
    with left:
        file = controls.upload_table("Your table", "completion.table", "Leave the unknown cells blank.")
        share = (
            None
            if file
            else controls.slider("Known in the example", "completion.share", SHARES, 0.6, form="{:.0%}")
        )
        standardise = st.toggle(
            "Ignore the columns' units", False, "completion.standardise", persist_state="session",
            help="Bring the columns to one size first. The answer is still in their own units.",
        )  # fmt: skip
        methods = st.container()
    with right, showing_faults(ValueError):
        if file:
            matrix = controls.read_table(
                file, "completion.table", longest=LONGEST, most_cells=MOST_CELLS, gaps=True
            )
            truth = None
        else:
            matrix, truth = example(share or 0.6)
        with methods:
            run_settings = _choose_methods(matrix)
        units = _column_sizes(matrix.values) if standardise else np.ones(matrix.values.shape[1])
        identity = controls.table_key(file, "completion.table"), share, standardise
        results = race.run_methods(
            "completion", identity, run_settings, partial(complete_matrix, as_frame(matrix) / units)
        )
        _show_answer(matrix, race.best(results), units, truth)
        race.show_race(
            "completion",
            results,
            run_settings.tol,
            "Misfit or duality gap",
            {"Rank": lambda result: result.details["rank"]},
        )


def example(share: float) -> tuple[Matrix, Array]:
    """Invented prices, each a level, a season and a trend: the table with gaps, and the whole one."""
    random, months = np.random.default_rng(0), np.arange(36)
    patterns = np.array([np.ones(36), np.sin(months * np.pi / 6), months / 18 - 1])
    prices = random.normal([200, 25, 20], [25, 20, 25], (40, 3)) @ patterns
    markets = tuple(f"Market {at + 1}" for at in range(40))
    dates = tuple(f"{calendar.month_abbr[month % 12 + 1]} {2021 + month // 12}" for month in range(36))
    return Matrix(np.where(random.random(prices.shape) < share, prices, np.nan), markets, dates), prices


def _choose_methods(matrix: Matrix) -> controls.RunSettings:
    if matrix.values.size > QUICK_CELLS:
        return controls.choose_methods("completion.large", METHODS, ("auto",), 1e-4, 500)
    compared = ("auto", "partial-svd", "extended-ppa", "relaxed-ppa-dp-1")
    return controls.choose_methods("completion", METHODS, compared, 1e-5, 1000)


def _column_sizes(values: Array) -> Array:
    sizes = np.abs(np.nan_to_num(values)).max(axis=0)
    return np.where(sizes > 0, sizes, 1.0)


def _show_answer(matrix: Matrix, result: Result, units: Array, truth: Array | None) -> None:
    gaps, rank = np.isnan(matrix.values), result.details["rank"]
    filled = np.where(gaps, result.x * units, matrix.values)
    subject = "The table" if truth is None else "This invented table of prices"
    verdict = f"{subject} is complete: {count(int(gaps.sum()), 'gap')} filled from {count(rank, 'pattern')}."
    race.show_verdict(result, verdict if gaps.any() else "The table has no gaps, so nothing changes.")
    # A matrix of this rank has this many free numbers. With few entries to spare, any table would fit.
    if result.converged and gaps.any() and (~gaps).sum() < 1.5 * rank * (sum(gaps.shape) - rank):
        message(
            "warning",
            "So many patterns would fit almost any table with these gaps. The data are noisy or too few, so "
            "take the filled values as estimates.",
        )
    cards = [
        Card("Known entries", percent(1 - gaps.mean()), "", f"of {gaps.shape[0]:,} × {gaps.shape[1]:,}"),
        Card("Patterns", f"{rank:,}", "", "the rank of the answer"),
    ]
    if truth is not None:
        error = np.linalg.norm((filled - truth)[gaps]) / np.linalg.norm(truth[gaps])
        cards.append(Card("Error in the gaps", f"{error:.2%}", "", "against the hidden prices"))
    show_cards(cards)
    controls.download_matrix("Download the table", "completed.csv", "completion", filled, matrix)
    # Colours either side of 0 would make a table of prices look flat.
    span = (filled.min(), filled.max()) if 0 <= filled.min() < filled.max() else None
    limit = float(np.abs(filled).max())
    values = {
        "Completed": svdvals(filled / units),
        "With 0 in the gaps": svdvals(np.nan_to_num(matrix.values) / units),
    }
    blocks = [
        heat_map("Given", matrix, "The gaps are blank.", limit=limit, span=span),
        heat_map("Completed", matrix._replace(values=filled), limit=limit, span=span),
        spectrum(
            "Singular values",
            values,
            "Singular value",
            "Each large one is a pattern.",
            log=bool(limit),
            half_width=False,
        ),
    ]
    show_blocks(blocks)
