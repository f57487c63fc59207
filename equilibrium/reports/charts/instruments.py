"""The tax at each source and the subsidy in each market, beside those in force."""

import numpy as np
import pandas as pd

from equilibrium.model.schema import Columns
from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, empty
from equilibrium.reports.charts.rows import MOST_ROWS, bars, largest, marks, row_spec
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side
from equilibrium.reports.labels import Units, label, with_unit
from equilibrium.reports.names import titled
from equilibrium.reports.numbers import count, rounded
from equilibrium.reports.tables import table
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Indices

IN_FORCE = "Each bar is the whole figure proposed, and a ring marks the one in force."


def taxes(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _instruments(solution, SOURCES, most, facts.one_good(solution, good), "taxed")


def subsidies(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _instruments(solution, MARKETS, most, facts.one_good(solution, good), "subsidised")


def policy(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    """Taxes and then subsidies, on one axis."""
    good = facts.one_good(solution, good)
    unit = Units.of(solution.scenario, good).price
    parts = [facts.take(columns := side.columns(solution, good), _ranked(columns, side)) for side in SIDES]
    names, levels, in_force = (
        np.concatenate([part[key] for part, key in zip(parts, keys, strict=True)])
        for keys in (("name", "name"), ("tax", "subsidy"), ("base_tax", "base_subsidy"))
    )
    taxed, subsidised = (len(part["name"]) for part in parts)
    kinds = np.repeat([side.instrument for side in SIDES], [taxed, subsidised])
    shown = {"Region": names, "Instrument": kinds, with_unit("Amount", unit): levels}
    if in_force.any():
        shown |= {with_unit("In force", unit): in_force, with_unit("Change", unit): levels - in_force}
    frame = pd.DataFrame(shown)
    data = Table(titled("Taxes and subsidies", good), frame)
    if frame.empty:
        return Chart.of(data, "", empty("There is no tax or subsidy."))

    # Each side has half of the rows, and what the other does not need.
    first = min(taxed, max(most // 2, most - subsidised))
    rows = np.concatenate([np.arange(first), taxed + np.arange(min(subsidised, most - first))])
    levels, in_force, kinds = levels[rows], in_force[rows], kinds[rows]
    traces = [_bars(side, np.where(kinds == side.instrument, levels, np.nan)) for side in SIDES]
    words = " or ".join(dict.fromkeys(kinds)).capitalize()
    figure = row_spec(
        data, rows, [*traces, *_in_force(in_force)], with_unit(words, unit), range=_span(levels, in_force)
    )
    figure["layout"]["barmode"] = "overlay"  # In a stack, only the last trace may have its figures outside.
    notes = [IN_FORCE] * bool(in_force.any()) + [
        f"Showing {len(rows)} of {len(frame):,}, the largest of each kind."
    ] * (len(rows) < len(frame))
    return Chart.of(data, " ".join(notes), figure)


def _instruments(solution: Solution, side: Side, most: int, good: str | None, treated: str) -> Chart:
    units, regions = Units.of(solution.scenario, good), side.table(solution, good)
    today = [side.in_force, side.change] * bool(regions[side.in_force].any())
    title = titled(f"{side.instrument.capitalize()} by {side.noun}", good)
    data = table(
        title, regions[["name", side.instrument, *today, side.ceiling]], units, name=side.noun.capitalize()
    )
    ranked = _ranked(side.columns(solution, good), side)
    if not len(ranked):
        return Chart.of(data, "", empty(f"No {side.noun} is {treated}."), half_width=True)

    rows, used = ranked[:most], int((regions[side.instrument] > 0).sum())
    levels, in_force, ceilings = regions[[side.instrument, side.in_force, side.ceiling]].to_numpy()[rows].T
    # A distant ceiling would squash the bars, and tells the reader nothing.
    ceilings = np.where(ceilings <= 1.5 * levels.max(), ceilings, np.nan)
    traces = [
        _bars(side, levels),
        *_in_force(in_force),
        marks("Ceiling", ceilings, theme.BOUND, "line-ns", 13),
    ]
    figure = row_spec(
        data, rows, traces, label(side.instrument, units), range=_span(levels, in_force, ceilings)
    )
    notes = [f"{used:,} of {count(len(regions), side.noun)} {'is' if used == 1 else 'are'} {treated}."]
    notes += [IN_FORCE] * bool(today)
    if len(rows) < len(ranked):
        notes.append(f"Showing the {len(rows)} {'that change most' if today else 'highest'}.")
    return Chart.of(data, " ".join(notes), figure, half_width=True)


def _ranked(regions: Columns, side: Side) -> Indices:
    """Those with an instrument, now or in force. The largest change comes first."""
    level, in_force, change = (
        np.abs(regions[name]) for name in (side.instrument, side.in_force, side.change)
    )
    rows = largest(level)
    rows = rows[largest(change[rows])]
    return rows[(level + in_force)[rows] > 0]


def _bars(side: Side, levels: Array) -> Spec:
    texts = ["" if np.isnan(level) else rounded(level, "") for level in levels.tolist()]
    return bars(
        side.instrument.capitalize(), levels, side.colour, text=texts, textposition="outside",
        textfont={"size": 11}, cliponaxis=False, constraintext="none",
    )  # fmt: skip


def _in_force(levels: Array) -> list[Spec]:
    ring = marks("In force", np.where(levels != 0, levels, np.nan), "white", size=7)
    ring["marker"]["line"]["color"] = theme.BOUND
    return [ring]


def _span(*figures: Array) -> list[float]:
    """From 0, or from the lowest figure if it is negative, with room for the figures beside the bars."""
    low, high = np.nanmin([0.0, *np.concatenate(figures)]), np.nanmax([0.0, *np.concatenate(figures)])
    room = (high - low) / 4
    return [low - room * (low < 0), high + room]
