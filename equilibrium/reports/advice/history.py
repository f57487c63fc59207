"""The history of the rounds: the gap to each target, and where the advice is expected to take it."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.policy.learning.forecast import Interval
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, plain, short_names, spec
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.theme import BOUND, SUBSIDY, TAX, fade
from equilibrium.tables.field_log import FieldLog
from solvers.arrays import Array, Indices

MOST_LINES = 40
MOST_LABELS = 6
MOST_INTERVALS = 8


class Kind(NamedTuple):
    """A kind of target. `wrong` is the side of it that misses."""

    title: str
    region: str
    instrument: str
    word: str
    wrong: str
    colour: str


CAPS = Kind("Supply against caps", "Source", "Tax", "cap", "above", TAX)
FLOORS = Kind("Deliveries against floors", "Market", "Subsidy", "floor", "below", SUBSIDY)
PRICES = Kind("Prices against ceilings", "Market", "Subsidy", "ceiling", "above", SUBSIDY)


def history_charts(log: FieldLog, units: Units, expected: Interval | None = None) -> list[Chart]:
    """A chart for each kind of target, with a line for each region or group."""
    if not len(log.observed):
        return []
    bounds = np.array([log.bounds_in(number) for number in (*log.observed, log.next_round)])
    bounds[np.isinf(bounds) | ((bounds == 0) & ~log.is_cap)] = np.nan
    limits = np.where(np.isfinite(log.targets.price_limits), log.targets.price_limits, np.nan)
    charts = []
    for kind, targets, seen, side in (
        (CAPS, bounds, log.quantity, log.is_cap),
        (FLOORS, bounds, log.quantity, ~log.is_cap),
        (PRICES, np.tile(limits, (len(bounds), 1)), log.price, ~log.is_cap),
    ):
        if len(columns := np.flatnonzero(side & np.isfinite(targets).any(axis=0))):
            ahead = np.array(expected)[:, columns] if expected and kind is not PRICES else None
            charts.append(_history(log, kind, columns, targets[:, columns], seen[:, columns], ahead, units))
    return charts


def _history(
    log: FieldLog,
    kind: Kind,
    columns: Indices,
    targets: Array,
    quantity: Array,
    ahead: Array | None,
    units: Units,
) -> Chart:
    """`targets` has a row for each round and for the next, of which `ahead` is the forecast."""
    title, region, instrument, word, wrong, colour = kind
    names, unit = [log.names[at] for at in columns], units.price if kind is PRICES else units.quantity
    size = np.where(targets > 0, targets, np.nan_to_num(quantity).max(axis=0))
    size = np.where(size > 0, size, 1.0)
    gap = (quantity - targets[:-1]) / size[:-1]
    worst = np.nan_to_num(gap if wrong == "above" else -gap, nan=-np.inf).max(axis=0)
    drawn = np.argsort(-worst, kind="stable")[:MOST_LINES]
    rounds = log.observed.tolist()
    lines = [_line(names[at], rounds, gap[:, at], colour, faint=worst[at] <= 0) for at in drawn]
    note = (
        f"A line {wrong} {'the grey band of noise' if log.settings.get('noise') else 'zero'} "
        f"misses its {word}."
    )
    if ahead is not None and np.isfinite(ahead).any():
        ahead, whiskers = (ahead - targets[-1]) / size[-1], len(names) <= MOST_INTERVALS
        lines += [
            _onward(
                names[at],
                log.next_round,
                gap[-1, at],
                ahead[:, at],
                fade(colour, 0.8 if worst[at] > 0 else 0.25),
                whiskers,
            )
            for at in drawn
        ]
        note += f" Its dotted end is what the advice should bring{', with a 90% interval' * whiskers}."
    ticks = [*rounds, log.next_round] if len(lines) > len(drawn) else rounds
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
            "Round", tickvals=ticks[:: 1 + len(ticks) // 12], tickformat="d", showgrid=False, zeroline=False
        ),
        yaxis=axis(f"Gap to {word}", tickformat="+~%", rangemode="tozero"),
        shapes=[on_target],
        annotations=labels,
        showlegend=False,
    )
    data = pd.DataFrame(
        {
            "Round": np.repeat(rounds, len(names)),
            region: names * len(rounds),
            with_unit(instrument, units.price): log.policy[:, columns].ravel(),
            with_unit("Observed", unit): quantity.ravel(),
            with_unit(word.capitalize(), unit): targets[:-1].ravel(),
            "Gap": gap.ravel(),
        }
    )
    if (targets == 0).any():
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


def _onward(name: str, number: int, last: float, ahead: Array, colour: str, whiskers: bool) -> Spec:
    middle, low, high = map(float, ahead)
    errors = {"array": [0, high - middle], "arrayminus": [0, middle - low], "color": colour, "thickness": 1}
    said = f"<b>{plain(name)}</b><br>Expected in round {number}: {middle:+.2%} ({low:+.2%} to {high:+.2%})"
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "x": [number - 1, number],
        "y": np.array([last, middle]),
        "line": {"color": colour, "width": 1.5, "dash": "dot"},
        "marker": {"size": [0, 7], "symbol": "circle-open"},
        "hovertemplate": ["", f"{said}<extra></extra>"],
        "hoverinfo": "none",
    } | ({"error_y": errors | {"width": 0}} if whiskers and np.isfinite(middle) else {})


def _spaced(ranked: np.ndarray, heights: np.ndarray, room: float) -> list[int]:
    """The first few of `ranked` whose labels would not overlap."""
    kept: list[int] = []
    for at in ranked:
        if not np.isnan(heights[at]) and all(abs(heights[at] - heights[other]) > room for other in kept):
            kept.append(int(at))
    return kept[:MOST_LABELS]
