"""A sweep of two settings as heat maps, with its marks."""

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, plain, spec
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import Units, with_unit, words_for
from equilibrium.reports.numbers import amount, number
from equilibrium.reports.studies import events, words
from equilibrium.studies.tradeoff import Sweep


def charts(study: Sweep) -> list[Chart]:
    units, points = Units.of(study.scenario), study.points
    balance = [[0, theme.LOSS], [0.5, theme.fade(theme.BASELINE, 0.12)], [1, theme.GAIN]]
    cost = _plane(
        study, words_for("net_cost"), points["net_cost"], units.money, _shades(theme.LOSS), "impossible"
    )
    colours = {"colorscale": balance, "zmid": 0}
    drawn = [cost, _plane(study, "Net budget", points["net_budget"], units.money, colours, "surplus")]
    for side in SIDES:
        title, highest = f"Highest {side.instrument}", getattr(study, side.instrument).max(axis="columns")
        drawn.append(_plane(study, title, highest, units.price, _shades(side.colour), "binds", side.noun))
    return drawn


def _shades(colour: str) -> Spec:
    return {"colorscale": [[0, theme.fade(colour, 0.08)], [1, colour]]}


def _plane(
    study: Sweep, title: str, figures: pd.Series, unit: str, colours: Spec, event: str, side: str = ""
) -> Chart:
    units = Units.of(study.scenario)
    headings = [words.heading(phrase, units) for phrase in study.settings]
    x, y = (study.points[str(phrase)].to_numpy() for phrase in study.settings)
    shape = len(set(x)), len(set(y))
    hovers = [
        plain(f"{amount(figure, unit)} at {number(across)}, {number(up)}")
        for figure, across, up in zip(figures, x, y, strict=True)
    ]
    heat = {
        "type": "heatmap",
        "x": np.unique(x),
        "y": np.unique(y),
        "z": np.where(np.isfinite(figures), figures, np.nan).reshape(shape).T,
        "text": np.reshape(hovers, shape).T.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorbar": {"thickness": 10, "outlinewidth": 0, "exponentformat": "B", "xpad": 4},
    }
    marks = study.marks[(study.marks["event"] == event) & study.marks["side"].isin([side, ""])]
    outcomes = words.outcomes(study.points["status"])
    overlays = [
        *(
            events.crosses(name, x[outcomes == name], y[outcomes == name])
            for name in ("Impossible", "Failed")
        ),
        events.pins(study, marks, event) | {"y": marks[str(study.settings[1])].to_numpy()},
    ]
    figure = spec(
        [heat | colours, *(trace for trace in overlays if len(trace["x"]))],
        showlegend=True,
        xaxis=axis(headings[0], showgrid=False, zeroline=False),
        yaxis=axis(headings[1], showgrid=False, zeroline=False),
    )
    data = pd.DataFrame({headings[0]: x, headings[1]: y, with_unit(title, unit): figures})
    return Chart(with_unit(title, unit), data, "", figure, half_width=True)
