"""A sweep of one setting as lines, with its breakpoints."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, empty, plain, short, spec
from equilibrium.reports.charts.rows import cut_note, largest
from equilibrium.reports.facts import SIDES, Side
from equilibrium.reports.labels import Units, with_unit, words_for
from equilibrium.reports.numbers import amount, number, percent
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good
from equilibrium.reports.studies.sweep import breakpoints
from equilibrium.reports.studies.sweep.breakpoints import of_event
from equilibrium.studies.sweep import Sweep

NAMED_LINES, MOST_LINES = 6, 60
BUDGET = {
    "net_budget": theme.POLICY,
    "tax_revenue": theme.TAX,
    "subsidy_cost": theme.SUBSIDY,
    "tariff_revenue": theme.BASELINE,
}
NAMES = {
    "tax": "Tax",
    "subsidy": "Subsidy",
    "supply": "Supply",
    "demand": "Delivered",
    "supply_price": "Producer price",
    "demand_price": "Consumer price",
}


def floors(study: Sweep) -> list[Chart]:
    """Under a budget, the floors reached: against the money spent if it is the budget that varies."""
    points, setting, scenario = study.points, study.settings[0], study.scenario
    if "floor_share" not in points:
        return []
    shares, title = points["floor_share"], words.total("floor_share", scenario)
    data = _data(study, _totals(study, ["floor_share", "spending", "deficit"]))
    if not (money := {"max_subsidy_cost": "spending", "max_deficit": "deficit"}.get(setting.kind)):
        full = of_event(study, "rationed")
        pins = breakpoints.pins(study, full, "rationed") | {"y": np.ones(len(full))}
        figure = _figure(
            study, [_line(study, "Floors reached", shares, theme.SUBSIDY), pins], title, tickformat=".0%"
        )
        return [Chart("Floors reached", data, "", figure, styles=words.STYLES)]
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "name": "Floors reached",
        "x": points[money].to_numpy(),
        "y": shares.to_numpy(),
        "line": {"color": theme.SUBSIDY, "width": 3},
        "hoverinfo": "text",
        "hovertext": [
            plain(f"{percent(share)} of every floor for {amount(spent, scenario.currency)}")
            for share, spent in zip(shares, points[money], strict=True)
        ],
    }
    figure = spec([curve], xaxis=axis(words.total(money, scenario)), yaxis=axis(title, tickformat=".1%"))
    note = "Every floor is scaled back alike, and the caps hold in full. Money left over is not spent."
    return [Chart("Floors reached against money spent", data, note, figure, styles=words.STYLES)]


def welfare(study: Sweep) -> list[Chart]:
    return _changes(study, "welfare_change", "all parties together")


def treasuries(study: Sweep) -> list[Chart]:
    return _changes(study, "budget_change", "all treasuries together")


def _changes(study: Sweep, name: str, whose: str) -> list[Chart]:
    """Draw a change from the scenario as given: in total if that has a sound measure, and by region."""
    what, heading = words.total_name(name), words.total(name, study.scenario)
    total, regions = changes.total(study, name), changes.by_region(study, name)
    drawn = []
    if np.isfinite(total).any():
        figure = _figure(study, [_line(study, what, total, theme.POLICY)], heading)
        data = _data(study, total.to_frame(heading))
        drawn.append(Chart(f"{what}, {whose}", data, changes.MEASURED_FROM, figure, half_width=True))

    sizes = regions.abs().max()
    moved = int((sizes > 0).sum())
    traces = [
        _line(study, region, regions[region], colour)
        for region, colour in zip(
            regions.columns[largest(sizes, min(moved, NAMED_LINES))], theme.SERIES, strict=False
        )
    ]
    figure = _figure(study, traces, heading) if traces else empty("No region has a change to show.")
    money = study.scenario.currency
    data = _data(study, regions.rename(columns=lambda region: with_unit(f"Change in {region}", money)))
    note = changes.regions_note(study, name) + cut_note(len(traces), moved, "region", "most affected")
    return [*drawn, Chart(f"{what} by region", data, note.strip(), figure, half_width=True)]


def cost(study: Sweep) -> list[Chart]:
    figures = study.points["net_cost"]
    traces = [_line(study, "Net cost", figures, theme.LOSS), _pins(study, of_event(study, "binds"), "binds")]
    figure = _figure(study, traces, with_unit("Net cost", study.scenario.currency))
    if figures.isna().all() and study.counts["solved"]:
        figure = empty("There is no baseline to measure a cost from.")
    note = "What the policy alone costs all parties, against the same market with only the policy in force."
    return [
        Chart(
            "Net cost of the policy",
            _data(study, _totals(study, ["net_cost"])),
            note,
            figure,
            half_width=True,
        )
    ]


def budget(study: Sweep) -> list[Chart]:
    points, even = study.points, of_event(study, "surplus")
    parts = [part for part in BUDGET if part == "net_budget" or points[part].fillna(0).any()]
    traces = [
        _line(study, words_for(part), points[part], BUDGET[part], even if part == "net_budget" else None)
        for part in parts
    ]
    traces[0]["line"]["width"] = 3.5
    figure = _figure(
        study, [*traces, _pins(study, even, "surplus")], with_unit("Amount", study.scenario.currency)
    )
    return [Chart("Budget", _data(study, _totals(study, parts)), words.TREASURIES, figure, half_width=True)]


def groups(study: Sweep) -> list[Chart]:
    drawn, scenario = [], study.scenario
    for (name, levels), is_cap in zip(
        study.group_policy.items(), scenario.targets.groups.is_cap, strict=True
    ):
        side = SIDES[0 if is_cap else 1]
        binds = of_event(study, "binds").query("side == 'group' and name == @name")
        heading = with_unit(NAMES[side.instrument], Units.of_group(scenario, str(name)).price)
        traces = [_line(study, str(name), levels, side.colour, binds), _pins(study, binds, "binds")]
        title, data = f"Joint {side.instrument}: {name}", _data(study, levels.to_frame(heading))
        drawn.append(Chart(title, data, "", _figure(study, traces, heading), half_width=True))
    return drawn[:NAMED_LINES]


def policy(study: Sweep, good: Good) -> list[Chart]:
    return [_regions(study, good, side, side.instrument, side.instruments.capitalize()) for side in SIDES]


def prices(study: Sweep, good: Good) -> list[Chart]:
    return [_regions(study, good, side, f"{side.quantity}_price", f"{side.people} prices") for side in SIDES]


def quantities(study: Sweep, good: Good) -> list[Chart]:
    return [_regions(study, good, side, side.quantity, NAMES[side.quantity]) for side in SIDES]


def by_region(study: Sweep, good: Good, side: Side, figure: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One good's figures under the regions' names, and under headings that no other column can share."""
    levels = good.columns(study.scenario, side, getattr(study, figure))
    return levels, levels.rename(
        columns=lambda name: with_unit(f"{NAMES[figure]} in {name}", unit(good, figure))
    )


def unit(good: Good, figure: str) -> str:
    return good.units.quantity if figure in ("supply", "demand") else good.units.price


def _regions(study: Sweep, good: Good, side: Side, figure: str, title: str) -> Chart:
    levels, headed = by_region(study, good, side, figure)
    title, data, is_policy = good.title(title), _data(study, headed), figure == side.instrument
    if not (used := int((levels.abs().max() > 0).sum())):
        return Chart(title, data, "", empty("No point has any."), half_width=True)
    binds = good.rows(of_event(study, "binds").query("side == @side.noun and @is_policy"))
    size, which = (
        (levels.abs().max(), "highest") if is_policy else (levels.max() - levels.min(), "most changed")
    )
    # A line is known to reach 0 at its breakpoint only if nothing else is levied there.
    from_zero = not (study.scenario.targets.lower.any() or study.scenario.group_names or _varies_base(study))
    traces = []
    for rank, name in enumerate(
        levels.columns[largest(size.where(levels.abs().max() > 0), min(used, MOST_LINES))]
    ):
        named = rank < NAMED_LINES
        colour = (
            theme.fade(side.colour, 0.3) if not named else theme.SERIES[rank] if used > 1 else side.colour
        )
        trace = _line(study, name, levels[name], colour, binds[binds["name"] == name] if from_zero else None)
        traces.append(
            trace if named else trace | {"showlegend": False, "line": {"color": colour, "width": 1}}
        )
    heading, mode = with_unit(NAMES[figure], unit(good, figure)), "normal" if "price" in figure else "tozero"
    figure_spec = _figure(study, [*traces, _pins(study, binds, "binds")], heading, rangemode=mode)
    note = f"The {NAMED_LINES} {which} are named." if used > NAMED_LINES else ""
    return Chart(
        title, data, note + cut_note(len(traces), used, side.noun, which), figure_spec, half_width=True
    )


def _varies_base(study: Sweep) -> bool:
    return study.settings[0].parameter.signed


def _totals(study: Sweep, names: Sequence[str]) -> pd.DataFrame:
    return study.points[list(names)].rename(columns=lambda name: words.total(name, study.scenario))


def _values(study: Sweep) -> pd.Series:
    return study.points[str(study.settings[0])]


def _data(study: Sweep, figures: pd.DataFrame) -> pd.DataFrame:
    heading = words.heading(study.settings[0], study.scenario)
    return pd.concat([_values(study).rename(heading), figures], axis="columns")


def _line(
    study: Sweep, name: str, figures: pd.Series, colour: str, zeros: pd.DataFrame | None = None
) -> Spec:
    """`zeros` are breakpoints at which the line is known to pass through 0, between the points."""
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


def _pins(study: Sweep, found: pd.DataFrame, event: str) -> Spec:
    return breakpoints.pins(study, found, event) | {"y": np.zeros(len(found))}


def _figure(study: Sweep, traces: Sequence[Spec], title: str, **y_axis: str) -> Spec:
    values, setting = _values(study), study.settings[0]
    failed = values[words.outcomes(study.points["status"]) == "Failed"]
    drawn = [*traces, breakpoints.crosses("Failed", failed, np.zeros(len(failed))), *_impossible_band(study)]
    today = setting.is_factor and values.min() < 1 < values.max()
    rule = {"type": "line", "x0": 1, "x1": 1, "y0": 0, "y1": 1, "yref": "paper", "layer": "below"}
    margin = 0.02 * (values.max() - values.min())
    return spec(
        [trace for trace in drawn if len(trace["x"])],
        showlegend=True,
        xaxis=axis(
            words.heading(setting, study.scenario),
            range=[values.min() - margin, values.max() + margin],
        ),
        yaxis=axis(title, zerolinecolor=theme.BASELINE, **(y_axis or {"rangemode": "tozero"})),
        yaxis2={"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True},
        shapes=[rule | {"line": {"color": theme.BASELINE, "width": 1, "dash": "dot"}}] if today else [],
    )


def _impossible_band(study: Sweep) -> list[Spec]:
    """Each setting works one way on feasibility, so the impossible values form one band."""
    values = _values(study)
    ends = [*values[study.points["status"] == "infeasible"], *of_event(study, "impossible")[values.name]]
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
