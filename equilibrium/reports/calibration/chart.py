"""Observed against modelled, before and after calibration."""

import numpy as np
import pandas as pd

from equilibrium.calibration.result import Calibration
from equilibrium.reports import names, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.calibration.sentences import FIGURE_WORDS
from equilibrium.reports.calibration.tables import KINDS
from equilibrium.reports.charts.base import Spec, axis, empty, hover, spec
from equilibrium.reports.charts.rows import cut_note, largest
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.numbers import number

__all__ = ["KINDS", "fit_chart"]

MOST_POINTS = 2000
WIDE_RANGE = 100  # Figures that span more than this ratio are drawn on logarithmic axes.


def fit_chart(calibration: Calibration, kind: str, good: str | None = None) -> Chart:
    scenario, fit = calibration.scenario, calibration.fit
    good = scenario.good_names[0] if good is None else good
    fit = fit[(fit["figure"] == KINDS[kind]) & (fit["good"].fillna("") == good)]
    fit = fit[(fit[["observed", "fitted", "before"]] > 0).any(axis="columns")]
    units = Units.of(scenario, good)
    unit = units.price if kind == "prices" else units.quantity
    seen = "Estimated" if fit["observed"].isna().all() else "Observed"
    values = {seen: fit["observed"].fillna(fit["fitted"]), "Before": fit["before"], "After": fit["after"]}
    data = pd.DataFrame(
        {
            "Where": fit["name"],
            "Figure": [FIGURE_WORDS[table, KINDS[kind]] for table in fit["table"]],
            **{with_unit(words, unit): column for words, column in values.items()},
        }
    ).reset_index(drop=True)
    table = Table(
        names.with_good(scenario, f"{kind.capitalize()}: {seen.lower()} against modelled", good), data
    )
    if data.empty:
        return Chart.of(table, "", empty(f"No {kind} were given."), half_width=True)

    figures = np.column_stack(list(values.values()))
    rows = largest(np.nanmax(figures, axis=1), MOST_POINTS)
    figures = figures[rows]
    texts = [
        hover(
            where,
            [what, *(f"{words}: {number(value)} {unit}" for words, value in zip(values, row, strict=True))],
        )
        for where, what, row in zip(data["Where"][rows], data["Figure"][rows], figures.tolist(), strict=True)
    ]
    positive = figures[figures > 0]
    logarithmic = positive.max() > WIDE_RANGE * positive.min()
    note = "On the diagonal the model agrees with the data."
    if logarithmic and (figures <= 0).any():
        figures = np.where(figures <= 0, positive.min() / 3, figures)
        note += " Points along the left or lower edge are 0."
    ends = [float(np.nanmin(figures)), float(np.nanmax(figures))]
    size = 7 if len(rows) < 200 else 4
    traces = [
        {"type": "scatter", "mode": "lines", "x": ends, "y": ends, "showlegend": False, "hoverinfo": "skip"}
        | {"line": {"color": theme.BASELINE, "width": 1}},
        _points(
            "Before", figures[:, :2], texts, {"color": theme.LOSS, "symbol": "circle-open", "size": size}
        ),
        _points("After", figures[:, ::2], texts, {"color": theme.POLICY, "size": size}),
    ]
    scale: Spec = (
        {"type": "log", "dtick": max(1, round(np.log10(ends[1] / ends[0]) / 4))} if logarithmic else {}
    )
    scale |= {"zeroline": False, "minexponent": 3}
    figure = spec(
        traces,
        340,
        xaxis=axis(with_unit(seen, unit), **scale),
        yaxis=axis(with_unit("Modelled", unit), **scale),
    )
    return Chart.of(table, note + cut_note(len(rows), len(data), "figure"), figure, half_width=True)


def _points(name: str, pairs: np.ndarray, texts: list[str], marker: Spec) -> Spec:
    x, y = np.ascontiguousarray(pairs.T)
    hovering = {"hovertext": texts, "hoverinfo": "text"}
    return {"type": "scatter", "mode": "markers", "name": name, "x": x, "y": y, "marker": marker} | hovering
