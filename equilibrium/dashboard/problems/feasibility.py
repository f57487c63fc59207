"""The Split feasibility tab."""

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
import streamlit as st

from equilibrium.dashboard.problems import controls, race
from equilibrium.dashboard.widgets import Upload, message, show_blocks, showing_faults, upload
from equilibrium.files.containers import SUFFIXES
from equilibrium.files.matrices import Matrix
from equilibrium.files.tables import read_frame
from equilibrium.model.errors import InputError
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import axis, hover, name_axis, spec
from equilibrium.reports.numbers import number
from equilibrium.reports.theme import BASELINE, LOSS, POLICY, fade
from solvers import Box, Result, Status, split_feasibility
from solvers.arrays import Array, Mask
from solvers.problems.feasibility import METHODS

PURPOSE = (
    "Split feasibility looks for amounts, each within its limits, whose totals are within limits too. "
    "If there are none it proves so, and shows how close one can come."
)
LONGEST, MOST_SHOWN = 2000, 25
LIMITS_HELP = "Columns lower and upper, and name if you like, with a row for each {}. A blank is no limit."
# A made-up feed mix: what a kilogram of each ingredient brings, and the limits on a 100 kg batch.
FEED = Matrix(
    np.array([
        [1, 1, 1, 1, 1, 1], [0.09, 0.11, 0.45, 0.16, 0.6, 0], [0.02, 0.05, 0.06, 0.11, 0.01, 0],
        [0.04, 0.02, 0.02, 0.04, 0.09, 0], [0, 0, 0.003, 0.001, 0.05, 0.38],
        [0.22, 0.2, 0.48, 0.14, 1.4, 0.06],
    ]),
    ("Weight (kg)", "Protein (kg)", "Fibre (kg)", "Fat (kg)", "Calcium (kg)", "Cost (USD)"),
    ("Maize", "Barley", "Soya meal", "Bran", "Fish meal", "Limestone"),
)  # fmt: skip
FEED_AMOUNTS = Box(np.zeros(6), np.array([60.0, 40, 35, 20, 8, 5]))
FEED_FLOORS, FEED_CAPS = (99, 19, 3, 2.5, 0.9, 0), (101, 22, 5, 4, 1.2)


class Instance(NamedTuple):
    """`identity` tells one from another in a cache. The boxes hold one limit for each entry."""

    identity: Hashable
    matrix: Matrix
    amounts: Box
    totals: Box


def show() -> None:
    left, right = controls.lay_out("split", "Split feasibility", PURPOSE)
    with left:
        table = controls.upload_table(
            "Your table", "split.table", "What one unit of each amount (a column) adds to each total (a row)."
        )
        data_controls = st.container()
        run_settings = controls.choose_methods(
            "split", METHODS, ("auto", "nested-admm", "self-adaptive-ppa"), 1e-9, 2000
        )
    with right, showing_faults(ValueError):
        with data_controls:
            instance = _own_instance(table) if table else _example()
        solve = partial(split_feasibility, instance.matrix.values, instance.amounts, instance.totals)
        results = race.run_methods("split", instance.identity, run_settings, solve)
        _show_answer(instance, race.best(results), run_settings.tol)
        race.show_race(
            "split",
            results,
            run_settings.tol,
            "Error",
            {"Distance": lambda result: result.details["distance"]},
        )


def _example() -> Instance:
    budget = controls.slider(
        "Budget for a batch of feed (USD)", "split.budget", range(20, 37), 30,
        "The example is a made-up mix of animal feed. Lower the budget until no mix will do.",
    )  # fmt: skip
    totals = Box(np.array(FEED_FLOORS, float), np.array([*FEED_CAPS, budget], float))
    return Instance(budget, FEED, FEED_AMOUNTS, totals)


def _own_instance(table: Upload) -> Instance:
    matrix = controls.read_table(table, "split.table", longest=LONGEST)
    rows, columns = matrix.values.shape
    asked = (
        _ask("amounts", "column of the table", (0.0, None)),
        _ask("totals", "row of the table", (1.0, 2.0)),
    )
    amounts = _limits(asked[0], "column", matrix.column_labels, columns)
    totals = _limits(asked[1], "row", matrix.row_labels, rows)
    return Instance((controls.table_key(table, "split.table"), asked), matrix, amounts, totals)


class _Alike(NamedTuple):
    """The same limits for every entry."""

    what: str
    lower: float | None
    upper: float | None


def _ask(what: str, each: str, opening: tuple[float | None, float | None]) -> Upload | _Alike:
    kinds = [suffix.lstrip(".") for suffix in SUFFIXES]
    if file := upload(f"Limits on the {what}", f"split.{what}", kinds, LIMITS_HELP.format(each)):
        return file
    limits = []
    for place, side, value in zip(st.columns(2), ("least", "most"), opening, strict=True):
        # Only a box that opens empty can be emptied again, so the opening value goes in by the session.
        st.session_state.setdefault(key := f"split.{what}.{side}", value)
        limits.append(
            place.number_input(
                f"All {what} at {side}", value=None, format="%g", placeholder="No limit", key=key,
                persist_state="session",
            )
        )  # fmt: skip
    return _Alike(what, *limits)


def _limits(given: Upload | _Alike, each: str, labels: tuple[str, ...] | None, count: int) -> Box:
    if isinstance(given, _Alike):
        frame = pd.DataFrame({"lower": given.lower, "upper": given.upper}, range(count), dtype=float)
        places = [f"For the {given.what}"] * count
    else:
        frame = _read_limits(given, each, labels, count)
        places = [f"{given.name}, row {row}" for row in frame.index]
    lower, upper = frame["lower"].fillna(-np.inf).to_numpy(), frame["upper"].fillna(np.inf).to_numpy()
    if len(crossed := np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))):
        at = crossed[0]
        raise InputError(
            f"{places[at]}: nothing is at least {lower[at]:g} and at most {upper[at]:g}. Change one."
        )
    return Box(lower, upper)


def _read_limits(file: Upload, each: str, labels: tuple[str, ...] | None, count: int) -> pd.DataFrame:
    frame = read_frame(file, text=("name",), numbers=("lower", "upper"))
    if "lower" not in frame and "upper" not in frame:
        raise InputError(f"{file.name} has no column named lower or upper. Put those words above the limits.")
    if len(frame) != count:
        raise InputError(
            f"{file.name} has {len(frame):,} rows. Give {count:,}, one for each {each} of the table."
        )
    # Names under any heading are still names: to ignore them would pair limits with the wrong entries.
    words = frame.get("name", frame.iloc[:, 0] if frame.columns[0] not in ("lower", "upper") else None)
    order = controls.matched(None if words is None else list(words), file.name, labels, count)
    return (
        frame[[side for side in ("lower", "upper") if side in frame]]
        .iloc[order]
        .reindex(columns=["lower", "upper"])
    )


def _show_answer(instance: Instance, result: Result, tol: float) -> None:
    matrix = instance.matrix
    totals = matrix.values @ result.x
    if result.status is Status.INFEASIBLE:
        distance = number(result.details["distance"])
        message("bad", f"No amounts meet every limit. The closest totals found are {distance} away.")
    else:
        race.show_verdict(result, "These amounts meet every limit. There may be others that do.")
    slack = tol * np.abs(matrix.values) @ np.abs(result.x)
    missed = (np.abs(totals - result.details["nearest"]) > slack) & (not result.converged)
    columns, rows = (
        controls.names(matrix.column_labels, len(result.x)),
        controls.names(matrix.row_labels, len(totals)),
    )
    show_blocks(
        [
            _within("Amounts", columns, result.x, instance.amounts, np.zeros(len(columns), bool)),
            _within("Totals", rows, totals, instance.totals, missed),
        ]
    )
    labelled = Matrix(result.x, columns, ("amount",))
    controls.download_matrix("Download the amounts", "amounts.csv", "split", result.x, labelled)


def _within(title: str, names: tuple[str, ...], values: Array, box: Box, missed: Mask) -> Chart:
    """Each figure on a scale of its own, since they may be in any units."""
    frame = pd.DataFrame({"Name": names, "Value": values, "Lower limit": box.lower, "Upper limit": box.upper})
    shown = np.sort(np.argsort(~missed, kind="stable")[:MOST_SHOWN])
    figures = frame.iloc[shown, 1:].to_numpy()
    size = np.abs(np.where(np.isfinite(figures), figures, 0)).max(axis=1, keepdims=True)
    value, lower, upper = np.clip(figures / np.where(size > 0, size, 1), -2, 2).T
    places = np.arange(len(shown))
    words = [
        hover(names[at], [number(row[0]), f"Limits: {number(row[1])} to {number(row[2])}"])
        for at, row in zip(shown, figures, strict=True)
    ]
    band = {
        "type": "bar", "orientation": "h", "y": places, "base": lower, "x": upper - lower, "width": 0.5,
        "marker": {"color": fade(BASELINE, 0.3), "line": {"color": BASELINE, "width": 1}},
        "hoverinfo": "skip",
    }  # fmt: skip
    dots = {
        "type": "scatter", "mode": "markers+text", "y": places, "x": value, "hovertext": words,
        "hoverinfo": "text", "text": [number(figure) for figure in figures[:, 0]], "cliponaxis": False,
        "textposition": "middle right", "textfont": {"size": 11},
        "marker": {
            "size": 10, "color": np.where(missed[shown], LOSS, POLICY).tolist(),
            "symbol": np.where(missed[shown], "x", "circle").tolist(),
        },
    }  # fmt: skip
    figure = spec(
        [band, dots], 50 + 34 * len(shown), showlegend=False, margin={"l": 8, "r": 16, "t": 28, "b": 8},
        xaxis=axis(visible=False, range=[-1.1 if np.any(figures[np.isfinite(figures)] < 0) else -0.05, 1.25]),
        yaxis=name_axis([names[at] for at in shown], autorange="reversed"),
    )  # fmt: skip
    note = "The band spans the limits, each on its own scale." + " A cross misses them." * bool(missed.any())
    if len(shown) < len(names):
        note += f" These are {len(shown)} of {len(names):,}. The CSV file has them all."
    return Chart(title, frame, note, figure, half_width=True)
