"""Flows over country outlines, with taxes and subsidies at their regions."""

import numpy as np

from equilibrium.model.scenario import Scenario
from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.atlas import MOST_FLOWS, MOST_PLACES, VIEWS, Atlas
from equilibrium.reports.charts.base import WIDE, Spec, empty, spec
from equilibrium.reports.charts.geography import HEIGHT, Window
from equilibrium.reports.facts import Trade
from equilibrium.reports.numbers import count
from equilibrium.reports.tables import end_words, of_goods
from equilibrium.results.solution import Solution
from solvers.names import choose

MAP_VIEWS = tuple(VIEWS)


def has_map(scenario: Scenario) -> bool:
    return bool(np.isfinite(np.add(*scenario.coordinates)).any())


def flow_map(
    solution: Solution, view: str | None = "policy", *, good: str | None = None, height: int = HEIGHT
) -> Chart:
    """One of `MAP_VIEWS`, or with None all three behind a switch inside the figure."""
    opening = view or "policy"
    choose("view", opening, VIEWS)
    scenario, good = solution.scenario, facts.one_good(solution, good)
    trade = Trade.of(solution, good).merged(scenario)
    flows = trade.frame(scenario).drop(columns="via", errors="ignore")
    data = of_goods("Map of flows", flows, scenario, good, **end_words(scenario))
    if not has_map(scenario):
        return Chart.of(data, "", empty("Give regions a lat and lon to see a map."))

    atlas = Atlas.of(solution, good, trade, height)
    # Each layer, from the bottom up, with the views that show it.
    layers = [
        ([atlas.land()], MAP_VIEWS),
        *((atlas.flows(name), (name,)) for name in ([view] if view else MAP_VIEWS)),
        (atlas.instruments() if view != "baseline" else [], ("policy", "change")),
        (atlas.regions(), MAP_VIEWS),
    ]
    traces = [trace | {"visible": opening in views} for layer, views in layers for trace in layer]
    figure = spec(traces, height + 70, **_layout(atlas.window))
    if view is None:
        figure["layout"]["updatemenus"] = [
            _switch([views for layer, views in layers for _ in layer], opening)
        ]
    return Chart.of(
        data,
        _note(atlas, [view] if view else list(MAP_VIEWS)),
        figure,
        min_width=WIDE if atlas.window.is_wide else 0,
    )


def _note(atlas: Atlas, views: list[str]) -> str:
    if "policy" not in views and not facts.has_baseline(atlas.solution):
        return "There is no baseline to compare with."
    noun = "change" if views == ["change"] else "flow"
    flows = max(int((np.abs(getattr(atlas.trade, VIEWS[view])) > 0).sum()) for view in views)
    notes = ["Arrows follow the goods, wider for more. Sales at home are not drawn."]
    if not flows:
        notes = [f"There is no {noun} between places."]
    if flows > MOST_FLOWS:
        rest = f"of {count(flows, noun)}" if len(views) == 1 else "flows in each view"
        notes.append(f"Showing the {MOST_FLOWS} largest {rest}.")
    placed = {side: ~np.isnan(atlas.points[table["node"], 0]) for side, table in atlas.tables.items()}
    if any(mask.sum() > MOST_PLACES for mask in placed.values()):
        notes.append(f"Only the {MOST_PLACES} largest sources, markets, taxes and subsidies are marked.")
    if unplaced := [count(int((~mask).sum()), side.noun) for side, mask in placed.items() if not mask.all()]:
        notes.append(f"Left out for lack of coordinates: {' and '.join(unplaced)}.")
    return " ".join(notes)


def _layout(window: Window) -> Spec:
    # The whole world keeps its edges. A part of it grows to fill the frame.
    bare = {"visible": False, "constrain": "domain" if window.is_world else "range"}
    return {
        "xaxis": bare | {"range": [window.west, window.east]},
        "yaxis": bare
        | {"range": [window.south, window.north], "scaleanchor": "x", "scaleratio": window.stretch},
        "margin": {"l": 0, "r": 0, "t": 24, "b": 0},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 0,
            "yanchor": "top",
            "bgcolor": theme.CLEAR,
            "font": {"size": 11},
            "traceorder": "normal",
        },
        "dragmode": "zoom",
    }


def _switch(views_of_traces: list[tuple[str, ...]], opening: str) -> Spec:
    buttons = [
        {
            "label": view.capitalize(),
            "method": "restyle",
            "args": [{"visible": [view in views for views in views_of_traces]}],
        }
        for view in MAP_VIEWS
    ]
    # Plotly paints the active button near-white on any page, so the buttons bring their own colours.
    look = {"bgcolor": "#D5D9DF", "bordercolor": theme.BASELINE, "font": {"color": theme.INK, "size": 12}}
    where = {
        "direction": "right",
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "bottom",
        "pad": {"b": 4, "l": 1},
    }
    return {"type": "buttons", "buttons": buttons, "active": MAP_VIEWS.index(opening), **look, **where}
