"""Prices before and after the policy, and the wedge that it drives between people and traders."""

import numpy as np
import pandas as pd

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import empty
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.facts import MARKETS, SOURCES, Side
from equilibrium.reports.labels import Units, label
from equilibrium.reports.names import titled
from equilibrium.reports.numbers import without_dust
from equilibrium.reports.tables import table
from equilibrium.results.solution import Solution


def source_prices(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _prices(solution, SOURCES, most, good, "Traders pay the producers' price plus the tax.")


def market_prices(solution: Solution, most: int = MOST_ROWS, *, good: str | None = None) -> Chart:
    return _prices(solution, MARKETS, most, good, "Traders receive the consumers' price plus the subsidy.")


def goods(solution: Solution, most: int = MOST_ROWS) -> Chart:
    """The percentage change in each good's average prices and output, which needs no common unit."""
    totals = pd.DataFrame(facts.good_totals(solution))
    figures = {"producer_price": "Producer price", "consumer_price": "Consumer price", "produced": "Output"}
    shares = {
        words: without_dust(totals[key] / totals[f"baseline_{key}"].where(lambda level: level > 0) - 1, 1.0)
        for key, words in figures.items()
    }
    frame = pd.DataFrame({"Good": totals["good"], **shares})
    data = Table("Effect on each good", frame, styles=dict.fromkeys(shares, "share change"))
    points = 100 * np.array(list(shares.values()))
    if not (facts.goods(solution) and np.nan_to_num(points).any()):
        return Chart.of(data, "", empty("There is no effect on several goods to show."))

    rows = largest(np.nan_to_num(np.abs(points)).max(axis=0), most)
    points = points[:, rows]
    ends = np.fmin.reduce(points, initial=0.0), np.fmax.reduce(points, initial=0.0)
    looks = (theme.SERIES[0], "square"), (theme.SERIES[1], "circle"), (theme.BASELINE, "diamond-open")
    traces = [marks(words, row, *look) for words, row, look in zip(shares, points, looks, strict=True)]
    figure = row_spec(
        data, rows, [links(*ends, theme.GRID, 3), *traces], "Change from the baseline", ticksuffix="%",
        zeroline=True, zerolinecolor=theme.BASELINE,
    )  # fmt: skip
    note = "Prices are averages over all regions." + cut_note(len(rows), len(frame), "good", "most affected")
    return Chart.of(data, note, figure)


def _prices(solution: Solution, side: Side, most: int, good: str | None, wedge_note: str) -> Chart:
    good = facts.one_good(solution, good)
    units, regions = Units.of(solution.scenario, good), side.table(solution, good)
    limits = regions.get("max_price", regions["price"] * np.nan).to_numpy()
    frame = regions[
        ["name", "baseline_price", "price", side.instrument, *["max_price"] * bool((limits > 0).any())]
    ]
    data = table(titled(f"{side.people} prices", good), frame, units, name=side.noun.capitalize())
    if not np.isfinite(frame["price"]).any():
        return Chart.of(data, "", empty("There are no prices to show."), half_width=True)

    by_size = largest(np.fmax(regions[side.quantity], regions[f"baseline_{side.quantity}"]))
    acted = frame[side.instrument].to_numpy() != 0
    rows = by_size[largest((2 * (limits > 0) + acted)[by_size], most)]
    rows = rows[largest(frame["price"].iloc[rows])]
    before, after, wedge = frame.iloc[rows, 1:4].to_numpy(dtype=float).T
    traders = np.where(wedge != 0, after + wedge, np.nan)
    states = [marks("Baseline" if acted.any() else "Without policy", after, theme.POLICY, size=7)]
    if facts.has_policy(solution):
        states = [
            marks("Baseline", before, theme.BASELINE, "circle-open", 9),
            marks("Policy", after, theme.POLICY, size=6),
        ]
    traces = [
        links(np.where(wedge != 0, after, np.nan), traders, theme.fade(side.colour, 0.35), 5),
        *states,
        marks(f"+ {side.instrument}", traders, side.colour, "diamond", 6),
        marks("Ceiling", limits[rows], theme.LOSS, "line-ns", 14),
    ]
    figure = row_spec(data, rows, traces, label("price", units))
    figure["layout"]["yaxis"] |= {"showgrid": True, "gridcolor": theme.fade(theme.BASELINE, 0.12)}
    note = cut_note(len(rows), len(frame), side.noun)
    if acted.any():
        cut = f" Showing {len(rows)} of {len(frame):,} {side.noun}s, those with a {side.instrument} first."
        note = wedge_note + (note and cut)
    return Chart.of(data, note.strip(), figure, half_width=True)
