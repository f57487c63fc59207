"""The score of a practice game: each government's worst true miss, round by round."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Chart, Style
from equilibrium.reports.charts.base import axis, spec
from equilibrium.reports.numbers import percent
from equilibrium.reports.theme import series_line
from equilibrium.wording import listing


def score_chart(misses: Mapping[str, Sequence[float]]) -> Chart:
    data = pd.DataFrame(misses)
    rounds = list(range(1, len(data) + 1))
    lines = [
        {
            "type": "scatter",
            "mode": "lines+markers",
            "name": name,
            "x": rounds,
            "y": np.array(values),
            "line": series_line(at) | {"dash": ("solid", "dash", "dot")[at]},
            "hovertemplate": f"{name}<br>Round %{{x}}: %{{y:.2%}}<extra></extra>",
        }
        for at, (name, values) in enumerate(misses.items())
    ]
    figure = spec(
        lines,
        height=260,
        xaxis=axis("Round", tickvals=rounds[:: 1 + len(rounds) // 15], showgrid=False),
        yaxis=axis("Worst true miss", tickformat="~%", rangemode="tozero"),
    )
    means = listing(f"{name}: {percent(float(np.mean(values)))}" for name, values in misses.items())
    note = (
        f"The mean over the rounds, of which less is better. {means}. A tax or subsidy that more than meets "
        "its target counts as a miss. The controller moves each by the price times its target's miss."
    )
    styles: dict[str, Style] = dict.fromkeys(misses, "share")
    return Chart(
        "You against Pigou", data.assign(Round=rounds)[["Round", *misses]], note, figure, styles=styles
    )
