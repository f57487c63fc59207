"""A sweep of two settings as heat maps, with its breakpoints."""

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, axis, empty, plain, spec
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import Units, with_unit
from equilibrium.reports.numbers import amount, number
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good
from equilibrium.reports.studies.sweep import breakpoints
from equilibrium.reports.studies.sweep.breakpoints import of_event
from equilibrium.reports.studies.sweep.lines import NAMED_LINES
from equilibrium.studies.sweep import Sweep

BALANCE = {
    "colorscale": [[0, theme.LOSS], [0.5, theme.fade(theme.BASELINE, 0.12)], [1, theme.GAIN]],
    "zmid": 0,
}


def floors(study: Sweep) -> list[Chart]:
    if "floor_share" not in study.points:
        return []
    shares = 100 * study.points["floor_share"]
    return [
        _heat_map(study, "Floors reached", shares, "%", _shades(theme.SUBSIDY), of_event(study, "rationed"))
    ]


def welfare(study: Sweep) -> list[Chart]:
    return [_change(study, "welfare_change")]


def treasuries(study: Sweep) -> list[Chart]:
    return [_change(study, "budget_change")]


def _change(study: Sweep, name: str) -> Chart:
    """Draw a change from the scenario as given, for all regions together."""
    figures = changes.total(study, name)
    chart = _heat_map(study, words.total_name(name), figures, study.scenario.currency, BALANCE)
    drawn = chart.spec if np.isfinite(figures).any() else empty("There is no sound change to show.")
    return Chart.of(chart, changes.MEASURED_FROM, drawn, half_width=True)


def cost(study: Sweep) -> list[Chart]:
    figures, money, edge = study.points["net_cost"], study.scenario.currency, of_event(study, "impossible")
    return [_heat_map(study, words.total_name("net_cost"), figures, money, _shades(theme.LOSS), edge)]


def budget(study: Sweep) -> list[Chart]:
    figures, even = study.points["net_budget"], of_event(study, "surplus")
    return [_heat_map(study, "Net budget", figures, study.scenario.currency, BALANCE, even)]


def groups(study: Sweep) -> list[Chart]:
    drawn, scenario = [], study.scenario
    for (name, levels), is_cap in zip(
        study.group_policy.items(), scenario.targets.groups.is_cap, strict=True
    ):
        side, unit = SIDES[0 if is_cap else 1], Units.of_group(scenario, str(name)).price
        binds = of_event(study, "binds").query("side == 'group' and name == @name")
        drawn.append(
            _heat_map(study, f"Joint {side.instrument}: {name}", levels, unit, _shades(side.colour), binds)
        )
    return drawn[:NAMED_LINES]


def policy(study: Sweep, good: Good) -> list[Chart]:
    drawn, binds = [], of_event(study, "binds")
    for side in SIDES:
        highest = good.columns(study.scenario, side, getattr(study, side.instrument)).max(axis="columns")
        own = pd.concat([good.rows(binds[binds["side"] == side.noun]), binds[binds["side"] == ""]]).fillna("")
        title = good.title(f"Highest {side.instrument}")
        drawn.append(_heat_map(study, title, highest, good.units.price, _shades(side.colour), own))
    return drawn


def prices(study: Sweep, good: Good) -> list[Chart]:
    price, quantity = (
        good.columns(study.scenario, SIDES[1], table) for table in (study.demand_price, study.demand)
    )
    mean = (price.where(quantity > 0) * quantity).sum(axis="columns", min_count=1) / quantity.sum(
        axis="columns"
    )
    return [
        _heat_map(
            study, good.title("Average consumer price"), mean, good.units.price, _shades(theme.SERIES[1])
        )
    ]


def quantities(study: Sweep, good: Good) -> list[Chart]:
    delivered = good.columns(study.scenario, SIDES[1], study.demand).sum(axis="columns", min_count=1)
    return [
        _heat_map(
            study, good.title("Quantity delivered"), delivered, good.units.quantity, _shades(theme.POLICY)
        )
    ]


def _shades(colour: str) -> Spec:
    return {"colorscale": [[0, theme.fade(colour, 0.08)], [1, colour]]}


def _heat_map(
    study: Sweep, title: str, figures: pd.Series, unit: str, colours: Spec, pinned: pd.DataFrame | None = None
) -> Chart:
    """`pinned` has breakpoints of one event."""
    headings = [words.heading(setting, study.scenario) for setting in study.settings]
    x, y = (study.points[str(setting)].to_numpy() for setting in study.settings)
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
    outcomes = words.outcomes(study.points["status"])
    overlays = [
        breakpoints.crosses(name, x[outcomes == name], y[outcomes == name])
        for name in ("Impossible", "Failed")
    ]
    if pinned is not None and len(pinned):
        pins = breakpoints.pins(study, pinned, pinned["event"].iloc[0])
        overlays.append(pins | {"y": pinned[str(study.settings[1])].to_numpy()})
    figure = spec(
        [heat | colours, *(trace for trace in overlays if len(trace["x"]))],
        showlegend=True,
        xaxis=axis(headings[0], showgrid=False, zeroline=False),
        yaxis=axis(headings[1], showgrid=False, zeroline=False),
    )
    data = pd.DataFrame({headings[0]: x, headings[1]: y, with_unit(title, unit): figures})
    return Chart(with_unit(title, unit), data, "", figure, half_width=True)
