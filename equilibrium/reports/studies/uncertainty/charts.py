"""The charts of an uncertainty study."""

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import axis, empty, plain, spec
from equilibrium.reports.charts.rows import MOST_ROWS, bars, cut_note, largest, links, marks, row_spec
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import label, split_unit, with_unit
from equilibrium.reports.numbers import count, percent
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good
from equilibrium.reports.studies.uncertainty import tables
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.uncertainty import Uncertainty

MOST_INPUTS, MOST_REGIONS = 10, 12
BINS = 30
TARGETS = {"Cap": theme.TAX, "Floor": theme.SUBSIDY, "Price ceiling": theme.SERIES[1]}


def policy(study: Uncertainty, good: Good) -> list[Chart]:
    return [_instruments(study, side, good) for side in SIDES]


def welfare(study: Uncertainty) -> list[Chart]:
    return _changes(study, "welfare_change")


def treasuries(study: Uncertainty) -> list[Chart]:
    return _changes(study, "budget_change")


def budget(study: Uncertainty) -> list[Chart]:
    return [_histogram(study, "net_budget")]


def cost(study: Uncertainty) -> list[Chart]:
    return [_histogram(study, "net_cost")]


def floors(study: Uncertainty) -> list[Chart]:
    return [_histogram(study, total) for total in ("floor_share", "spending") if total in study.draws]


def importance(study: Uncertainty) -> list[Chart]:
    totals = [name for name in changes.reported(study) if name == "welfare_change"]
    totals += ["net_budget", *["net_cost"] * changes.has_policy_cost(study)]
    return [_importance(study, total) for total in totals]


def misses(study: Uncertainty) -> list[Chart]:
    return [_misses(study)]


def _changes(study: Uncertainty, name: str) -> list[Chart]:
    """Draw a change from the scenario as given: in total if that has a sound measure, and by region."""
    whole = [_histogram(study, name)] if name in changes.reported(study) else []
    data, figures = tables.regions(study, name), tables.region_rows(study, name)
    if not (moved := int((figures[tables.ENDS].abs().max(axis="columns") > 0).sum())):
        return [*whole, Chart.of(data, "", empty("No region has a change to show."), half_width=True)]
    rows = largest(figures["median"].head(min(moved, MOST_REGIONS)))
    shown = figures.iloc[rows]
    traces = [
        links(shown["low"], shown["high"], theme.fade(theme.POLICY, 0.4), 7),
        marks("Median", shown["median"], theme.POLICY, size=6),
    ]
    heading = words.total(name, study.scenario)
    figure = row_spec(data, rows, traces, heading, zeroline=True, zerolinecolor=theme.BASELINE)
    note = (
        f"Each bar holds {percent(study.coverage)} of the solved draws. {changes.regions_note(study, name)}"
    )
    note = note.strip() + cut_note(len(rows), moved, "region", "most affected")
    return [*whole, Chart.of(data, note, figure, half_width=True)]


def _instruments(study: Uncertainty, side: Side, good: Good) -> Chart:
    title = good.title(f"{side.instrument.capitalize()} by {side.noun}")
    data, figures = (
        Table(title, tables.instruments(study, side, good).data),
        tables.instrument_rows(study, side, good),
    )
    reach = figures[["low", "high", "today"]].abs().max(axis="columns")
    if not (used := int((reach > 0).sum())):
        return Chart.of(data, "", empty(f"No interval holds a {side.instrument}."), half_width=True)
    rows = largest(reach, min(used, MOST_ROWS))
    shown = figures.iloc[rows]
    traces = [
        links(shown["low"], shown["high"], theme.fade(side.colour, 0.4), 7),
        marks("Median", shown["median"], side.colour, size=6),
        marks("As given", shown["today"], theme.BOUND, "line-ns", 13),
    ]
    figure = row_spec(data, rows, traces, label(side.instrument, good.units), rangemode="tozero")
    note = f"Each bar holds {percent(study.coverage)} of the solved draws."
    return Chart.of(data, note + cut_note(len(rows), used, side.noun, "highest"), figure, half_width=True)


def _histogram(study: Uncertainty, total: str) -> Chart:
    heading = words.total(total, study.scenario)
    what, money = split_unit(heading)
    values = (changes.total(study, total) if total in CHANGES else study.draws[total]).to_numpy()
    values, interval = values[np.isfinite(values)], tables.total(study, total)
    varies = len(values) > 1 and np.ptp(values) > 1e-7 * np.abs(values).max()
    heights, edges = np.histogram(values, BINS) if varies else (np.zeros(0, int), np.zeros(1))
    data = pd.DataFrame(
        {with_unit("From", money): edges[:-1], with_unit("To", money): edges[1:], "Draws": heights}
    )
    title = f"{what} over the draws"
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
        traces.append({"type": "scatter", "mode": "lines", "name": "As given", **today})
    layout = {"xaxis": axis(heading), "yaxis": axis("Draws")}
    note = f"The stronger bars hold the middle {percent(study.coverage)}."
    return Chart(
        title, data, note, spec(traces, 260, bargap=0.05, showlegend=True, **layout), half_width=True
    )


def _importance(study: Uncertainty, total: str) -> Chart:
    parts = study.importance[study.importance["result"] == total]
    names = [study.settings[name].label for name in parts["input"]]
    frame = pd.DataFrame(
        {"Input": names, "Share of variance": parts["share"], "Correlation": parts["correlation"]}
    )
    data = Table(
        f"What moves the {words.total_name(total).lower()}", frame, styles={"Share of variance": "share"}
    )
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
    table = tables.misses(study)
    data = Table("How often the proposed policy misses each target", table.data, styles=table.styles)
    shares, kinds = table.data["Share of draws"], table.data["Kind of target"]
    if not (missed := int((shares > 0).sum())):
        untried = len(shares) and shares.isna().all()
        return Chart.of(
            data, "", empty("The proposed policy was not tried." if untried else "It misses none.")
        )
    rows = np.arange(min(missed, MOST_ROWS))
    traces = [
        bars(kind, shares.where(kinds.str.startswith(kind)).iloc[rows], colour)
        for kind, colour in TARGETS.items()
    ]
    figure = row_spec(data, rows, traces, "Share of draws", tickformat=".0%", range=[0, 1])
    figure["layout"]["showlegend"] = True
    note = (
        f"{missed:,} of {count(len(shares), 'target')} {'is' if missed == 1 else 'are'} missed in some draw. "
        "The proposed policy meets a binding target with nothing to spare, so even a small surprise can "
        "miss it."
    )
    return Chart.of(data, note + cut_note(len(rows), missed, "target", "most missed"), figure)
