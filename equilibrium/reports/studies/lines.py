"""A sweep of one setting as lines, with its marks."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, empty, plain, short, spec
from equilibrium.reports.charts.rows import cut_note, largest
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, label, labelled, with_unit, words_for
from equilibrium.reports.numbers import number
from equilibrium.reports.studies import events, words
from equilibrium.studies.kinds import KINDS
from equilibrium.studies.tradeoff import Sweep

NAMED_LINES, MOST_LINES = 6, 60
BUDGET = {
    "net_budget": theme.POLICY,
    "tax_revenue": theme.TAX,
    "subsidy_cost": theme.SUBSIDY,
    "tariff_revenue": theme.BASELINE,
}


def charts(study: Sweep) -> list[Chart]:
    return [_net_cost(study), _budget(study), *(_instruments(study, side) for side in SIDES)]


def _net_cost(study: Sweep) -> Chart:
    units, cost = Units.of(study.scenario), study.points["net_cost"]
    traces = [_line(study, "Net cost", cost, theme.LOSS), _pins(study, _marks(study, "binds"), "binds")]
    figure = _figure(study, traces, with_unit("Net cost", units.money))
    if cost.isna().all() and study.counts["solved"]:
        figure = empty("There is no baseline to measure a cost from.")
    note = "What all parties together lose, against the same market without policy."
    data = _data(study, labelled(cost.to_frame(), units))
    return Chart("Net cost of the policy", data, note, figure, half_width=True)


def _budget(study: Sweep) -> Chart:
    units, even = Units.of(study.scenario), _marks(study, "surplus")
    parts = [part for part in BUDGET if part == "net_budget" or study.points[part].fillna(0).any()]
    traces = [
        _line(
            study, words_for(part), study.points[part], BUDGET[part], even if part == "net_budget" else None
        )
        for part in parts
    ]
    traces[0]["line"]["width"] = 3.5
    figure = _figure(study, [*traces, _pins(study, even, "surplus")], with_unit("Amount", units.money))
    note = "The net budget is tax and tariff revenue less subsidy cost."
    return Chart("Budget", _data(study, labelled(study.points[parts], units)), note, figure, half_width=True)


def _instruments(study: Sweep, side: Side) -> Chart:
    units, levels = Units.of(study.scenario), getattr(study, side.instrument)
    data = _data(study, words.regional(levels, words_for(side.instrument), units.price))
    title, used = side.instruments.capitalize(), int((levels.max() > 0).sum())
    if not used:
        return Chart(title, data, "", empty(f"No point has a {side.instrument}."), half_width=True)
    binds = _marks(study, "binds").query("side == @side.noun")
    traces = []
    for rank, name in enumerate(levels.columns[largest(levels.max(), min(used, MOST_LINES))]):
        named = rank < NAMED_LINES
        colour = (
            theme.fade(side.colour, 0.3) if not named else theme.SERIES[rank] if used > 1 else side.colour
        )
        trace = _line(study, name, levels[name], colour, binds[binds["name"] == name])
        traces.append(
            trace if named else trace | {"showlegend": False, "line": {"color": colour, "width": 1}}
        )
    figure = _figure(study, [*traces, _pins(study, binds, "binds")], label(side.instrument, units))
    note = f"A line for each {side.noun} with a {side.instrument}."
    note += f" The {NAMED_LINES} highest are named." if used > NAMED_LINES else ""
    return Chart(
        title, data, note + cut_note(len(traces), used, side.noun, "highest"), figure, half_width=True
    )


def _values(study: Sweep) -> pd.Series:
    return study.points[str(study.settings[0])]


def _marks(study: Sweep, event: str) -> pd.DataFrame:
    return study.marks[study.marks["event"] == event]


def _data(study: Sweep, figures: pd.DataFrame) -> pd.DataFrame:
    heading = words.heading(study.settings[0], Units.of(study.scenario))
    return pd.concat([_values(study).rename(heading), figures], axis="columns")


def _line(
    study: Sweep, name: str, figures: pd.Series, colour: str, zeros: pd.DataFrame | None = None
) -> Spec:
    """`zeros` are marks at which the line is known to pass through 0, between the points."""
    extra = [] if zeros is None else zeros[str(study.settings[0])].tolist()
    x, y = np.append(_values(study), extra), np.append(figures, np.zeros(len(extra)))
    order = np.argsort(x, kind="stable")
    return {
        "type": "scatter",
        "mode": "lines+markers" if figures.count() < 3 else "lines",
        "name": short(name),
        "x": x[order],
        "y": np.where(np.isfinite(y), y, np.nan)[order],
        "line": {"color": colour, "width": 2},
        "hoverinfo": "text",
        "hovertext": [f"{plain(name)}: {number(y[at])} at {number(x[at])}" for at in order],
    }


def _pins(study: Sweep, marks: pd.DataFrame, event: str) -> Spec:
    return events.pins(study, marks, event) | {"y": np.zeros(len(marks))}


def _figure(study: Sweep, traces: Sequence[Spec], title: str) -> Spec:
    values, phrase = _values(study), study.settings[0]
    failed = values[words.outcomes(study.points["status"]) == "Failed"]
    drawn = [*traces, events.crosses("Failed", failed, np.zeros(len(failed))), *_impossible_band(study)]
    today = KINDS[phrase.kind].is_factor and values.min() < 1 < values.max()
    rule = {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    margin = 0.02 * (values.max() - values.min())
    return spec(
        [trace for trace in drawn if len(trace["x"])],
        showlegend=True,
        xaxis=axis(
            words.heading(phrase, Units.of(study.scenario)),
            range=[values.min() - margin, values.max() + margin],
        ),
        yaxis=axis(title, rangemode="tozero", zerolinecolor=theme.BASELINE),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        shapes=[rule | {"line": {"color": theme.BASELINE, "width": 1, "dash": "dot"}}] if today else [],
    )


def _impossible_band(study: Sweep) -> list[Spec]:
    """Each setting works one way on feasibility, so the impossible values form one band."""
    values = _values(study)
    ends = [*values[study.points["status"] == "infeasible"], *_marks(study, "impossible")[values.name]]
    if not ends:
        return []
    band = {
        "type": "scatter",
        "mode": "lines",
        "name": "Impossible",
        "x": [min(ends), min(ends), max(ends), max(ends)],
        "y": [0, 1, 1, 0],
        "yaxis": "y2",
        "fill": "toself",
        "fillcolor": theme.fade(theme.BASELINE, 0.22),
        "line": {"color": theme.fade(theme.BASELINE, 0.22), "width": 1},
        "hoverinfo": "text",
        "text": "No policy can meet the targets",
    }
    return [band]
