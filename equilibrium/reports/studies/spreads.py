"""The charts of an uncertainty study, and the tables behind them."""

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import axis, empty, plain, spec
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, links, marks, row_spec
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, label, with_unit, words_for
from equilibrium.reports.numbers import count, percent
from equilibrium.studies.draws import Uncertainty
from equilibrium.studies.experiment import TOTALS

MOST_INPUTS = 10
BINS = 30


def charts(study: Uncertainty) -> list[Chart]:
    return [
        *(_instruments(study, side) for side in SIDES),
        *(_histogram(study, total) for total in ("net_budget", "net_cost")),
        *(_importance(study, total) for total in ("net_budget", "net_cost")),
        _misses(study),
    ]


def intervals(study: Uncertainty, rows: pd.DataFrame, unit: str) -> pd.DataFrame:
    """Some rows of the study's intervals, under readers' headings."""
    tail = (1 - study.coverage) / 2
    headings = {
        "today": "Today",
        "low": f"Low, {percent(tail)}",
        "median": "Median",
        "high": f"High, {percent(1 - tail)}",
    }
    data = rows[list(headings)].rename(columns=lambda name: with_unit(headings[name], unit))
    data["Matters most"] = [study.phrases[name].label if name else "" for name in rows["main_input"]]
    return data.reset_index(drop=True)


def interval_table(study: Uncertainty, side: Side) -> Table:
    rows = study.intervals[study.intervals["result"] == side.instrument]
    data = intervals(study, rows, Units.of(study.scenario).price)
    data.insert(0, side.noun.capitalize(), rows["name"].to_numpy())
    return Table(f"Intervals of the {side.instruments}", data)


def miss_table(study: Uncertainty) -> Table:
    misses, unit = study.misses.iloc[largest(study.misses["share"])], Units.of(study.scenario).quantity
    columns = {
        "Region": misses["name"],
        "Kind of target": misses["side"].map({side.noun: words_for(side.target) for side in SIDES}),
        "Share of draws": misses["share"],
        with_unit("Target", unit): misses["target"].replace(np.inf, np.nan),
        with_unit("Average miss", unit): misses["mean_shortfall"],
        with_unit("Worst miss", unit): misses["worst_shortfall"],
    }
    note = "The average is over the draws that miss."
    data = pd.DataFrame(columns).reset_index(drop=True)
    return Table("Targets missed by today's policy", data, note, styles={"Share of draws": "share"})


def _instruments(study: Uncertainty, side: Side) -> Chart:
    data = Table(f"{side.instrument.capitalize()} by {side.noun}", interval_table(study, side).data)
    figures = study.intervals[study.intervals["result"] == side.instrument]
    reach = figures[["high", "today"]].max(axis="columns")
    if not (used := int((reach > 0).sum())):
        return Chart.of(data, "", empty(f"No interval holds a {side.instrument}."), half_width=True)
    rows = largest(reach, min(used, MOST_ROWS))
    shown = figures.iloc[rows]
    traces = [
        links(shown["low"], shown["high"], theme.fade(side.colour, 0.4), 7),
        marks("Median", shown["median"], side.colour, size=6),
        marks("Today", shown["today"], theme.BOUND, "line-ns", 13),
    ]
    figure = row_spec(
        data, rows, traces, label(side.instrument, Units.of(study.scenario)), rangemode="tozero"
    )
    note = f"Each bar holds {percent(study.coverage)} of the solved draws."
    return Chart.of(data, note + cut_note(len(rows), used, side.noun, "highest"), figure, half_width=True)


def _histogram(study: Uncertainty, total: str) -> Chart:
    values, money = study.draws[total].to_numpy(), Units.of(study.scenario).money
    values, interval = values[np.isfinite(values)], study.intervals.iloc[TOTALS.index(total)]
    varies = len(values) > 1 and np.ptp(values) > 1e-7 * np.abs(values).max()
    heights, edges = np.histogram(values, BINS) if varies else (np.zeros(0, int), np.zeros(1))
    data = pd.DataFrame(
        {with_unit("From", money): edges[:-1], with_unit("To", money): edges[1:], "Draws": heights}
    )
    title = f"{words_for(total)} over the draws"
    if not varies:
        reason = "It is the same in every solved draw." if len(values) else "No draw has this figure."
        return Chart(title, data, "", empty(reason), half_width=True)
    middles = (edges[:-1] + edges[1:]) / 2
    inside = (middles >= interval["low"]) & (middles <= interval["high"])
    colours = [theme.fade(theme.POLICY, 0.85 if within else 0.3) for within in inside]
    traces = [
        {
            "type": "bar",
            "name": "Draws",
            "x": middles,
            "y": heights,
            "marker": {"color": colours},
            "showlegend": False,
        }
    ]
    if np.isfinite(interval["today"]):
        today = {"x": [interval["today"]] * 2, "y": [0, 1.05 * heights.max()], "line": {"color": theme.BOUND}}
        traces.append({"type": "scatter", "mode": "lines", "name": "Today", **today})
    layout = {"xaxis": axis(label(total, Units.of(study.scenario))), "yaxis": axis("Draws")}
    note = f"The stronger bars hold the middle {percent(study.coverage)}."
    return Chart(
        title, data, note, spec(traces, 260, bargap=0.05, showlegend=True, **layout), half_width=True
    )


def _importance(study: Uncertainty, total: str) -> Chart:
    parts = study.importance[study.importance["result"] == total]
    names = [study.phrases[name].label for name in parts["input"]]
    frame = pd.DataFrame(
        {"Input": names, "Share of variance": parts["share"], "Correlation": parts["correlation"]}
    )
    data = Table(f"What moves the {words_for(total).lower()}", frame, styles={"Share of variance": "share"})
    if not (found := int((parts["share"] > 0).sum())):
        return Chart.of(
            data, "", empty("It does not vary, or the draws are too few to tell."), half_width=True
        )
    shown = parts.head(min(found, MOST_INPUTS))
    traces = [
        bars(name, shown["share"].where(np.sign(shown["correlation"]) == sign), colour, width=0.4)
        for name, sign, colour in (
            ("More raises it", 1, theme.SERIES[1]),
            ("More lowers it", -1, theme.SERIES[2]),
        )
    ]
    figure = row_spec(
        data, np.arange(len(shown)), traces, "Share of its variance", tickformat=".0%", rangemode="tozero"
    )
    # An input's name is too long for an axis, so it stands over its bar.
    labels = [
        {
            "text": plain(name),
            "x": 0,
            "y": row - 0.2,
            "xanchor": "left",
            "yanchor": "bottom",
            "showarrow": False,
        }
        | {"font": {"size": 11}, "borderpad": 0}
        for row, name in enumerate(names[: len(shown)])
    ]
    rows = {"visible": False, "range": [len(shown) - 0.6, -0.8], "fixedrange": True}
    figure["layout"] |= {
        "annotations": labels,
        "yaxis": rows,
        "height": 100 + 36 * len(shown),
        "showlegend": True,
    }
    return Chart.of(data, cut_note(len(shown), len(parts), "input").strip(), figure, half_width=True)


def _misses(study: Uncertainty) -> Chart:
    table = miss_table(study)
    data = Table("How often today's policy misses each target", table.data, styles=table.styles)
    shares, kinds = table.data["Share of draws"], table.data["Kind of target"]
    if not (missed := int((shares > 0).sum())):
        untried = len(shares) and shares.isna().all()
        return Chart.of(data, "", empty("Today's policy was not tried." if untried else "It misses none."))
    rows = np.arange(min(missed, MOST_ROWS))
    traces = [
        bars(words_for(side.target), shares.where(kinds == words_for(side.target)).iloc[rows], side.colour)
        for side in SIDES
    ]
    figure = row_spec(data, rows, traces, "Share of draws", tickformat=".0%", range=[0, 1])
    figure["layout"]["showlegend"] = True
    note = (
        f"{missed:,} of {count(len(shares), 'target')} {'is' if missed == 1 else 'are'} missed in some draw. "
        "Today's policy meets a binding target with nothing to spare, so even a small surprise can miss it."
    )
    return Chart.of(data, note + cut_note(len(rows), missed, "target", "most missed"), figure)
