"""Progress toward each target, round by round."""

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, plain, short_names, spec
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.theme import BOUND, SUBSIDY, TAX, fade
from equilibrium.tables.field_log import FieldLog

MOST_LINES = 40
MOST_LABELS = 6
# For each side: the chart's title, the instrument, the target, the wrong side of it, and the colour.
SIDES = {
    "source": ("Supply against caps", "Tax", "cap", "above", TAX),
    "market": ("Deliveries against floors", "Subsidy", "floor", "below", SUBSIDY),
}


def progress_charts(log: FieldLog, units: Units) -> list[Chart]:
    """A chart for each side that has a target, with a line for each region."""
    targeted = np.isfinite(log.regions["target"]) & (
        (log.regions["target"] > 0) | (log.regions["side"] == "source")
    )
    chosen = {side: np.flatnonzero(targeted & (log.regions["side"] == side)) for side in SIDES}
    return [_progress(log, side, columns, units) for side, columns in chosen.items() if len(columns)]


def _progress(log: FieldLog, side: str, columns: np.ndarray, units: Units) -> Chart:
    title, instrument, word, wrong, colour = SIDES[side]
    names = [log.names[at] for at in columns]
    target, quantity = log.regions["target"].to_numpy()[columns], log.quantity[:, columns]
    size = np.where(target > 0, target, np.nan_to_num(quantity).max(axis=0))
    gap = (quantity - target) / np.where(size > 0, size, 1.0)
    worst = np.nan_to_num(gap if wrong == "above" else -gap, nan=-np.inf).max(axis=0)
    drawn = np.argsort(-worst, kind="stable")[:MOST_LINES]
    rounds = log.observed.tolist()
    lines = [_line(names[at], rounds, gap[:, at], colour, faint=worst[at] <= 0) for at in drawn]
    labelled = _spaced(drawn, gap[0], np.ptp(np.append(np.nan_to_num(gap[:, drawn]), 0.0)) / 14)
    labels = [
        {"x": rounds[0], "y": gap[0, at], "text": text, "xanchor": "right", "xshift": -6, "showarrow": False}
        for at, text in zip(labelled, short_names([names[at] for at in labelled]), strict=True)
    ]
    band = 2 * log.settings.get("noise", 0.0)
    on_target = {
        "type": "rect", "xref": "paper", "x0": 0, "x1": 1, "y0": -band, "y1": band, "layer": "below",
        "fillcolor": fade(BOUND, 0.2), "line": {"color": BOUND, "width": 0 if band else 1.5},
    }  # fmt: skip
    figure = spec(
        lines,
        height=320,
        xaxis=axis(
            "Round", tickvals=rounds[:: 1 + len(rounds) // 15], tickformat="d", showgrid=False, zeroline=False
        ),
        yaxis=axis(f"Gap to {word}", tickformat="+~%", rangemode="tozero"),
        shapes=[on_target],
        annotations=labels,
        showlegend=False,
    )
    data = pd.DataFrame(
        {
            "Round": np.repeat(rounds, len(names)),
            side.capitalize(): names * len(rounds),
            with_unit(instrument, units.price): log.policy[:, columns].ravel(),
            with_unit("Observed", units.quantity): quantity.ravel(),
            with_unit(word.capitalize(), units.quantity): np.tile(target, len(rounds)),
            "Gap": gap.ravel(),
        }
    )
    note = f"A line {wrong} {'the grey band of noise' if band else 'zero'} misses its {word}."
    if (size != target).any():
        note += " A gap to a cap of zero is a share of the most that was supplied."
    if len(names) > MOST_LINES:
        note += f" These are the {MOST_LINES} of {len(names):,} that have been furthest off."
    return Chart(title, data, note, figure, styles={"Gap": "share change"}, half_width=True)


def _line(name: str, rounds: list[int], gap: np.ndarray, colour: str, faint: bool) -> Spec:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": rounds,
        "y": gap.copy(),
        "line": {"color": fade(colour, 0.25 if faint else 0.8), "width": 1.5},
        "marker": {"size": 5},
        "hovertemplate": f"<b>{plain(name)}</b><br>Round %{{x}}: %{{y:+.2%}}<extra></extra>",
    }


def _spaced(ranked: np.ndarray, heights: np.ndarray, room: float) -> list[int]:
    """The first few of `ranked` whose labels would not overlap."""
    kept: list[int] = []
    for at in ranked:
        if not np.isnan(heights[at]) and all(abs(heights[at] - heights[other]) > room for other in kept):
            kept.append(int(at))
    return kept[:MOST_LABELS]
