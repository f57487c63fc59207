"""Flows over country outlines, with taxes and subsidies at their regions."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.policy.solution import Solution
from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts import geography
from equilibrium.reports.charts.base import Spec, empty, hover, plain, short, spec
from equilibrium.reports.charts.geography import Window
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import SIDES, SOURCES, Side
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import amount, count, number
from equilibrium.reports.tables import table
from solvers.arrays import Array
from solvers.names import choose

_COLUMNS = {"baseline": "baseline_flow", "policy": "flow", "change": "flow_change"}
MAP_VIEWS = tuple(_COLUMNS)
MOST_FLOWS, MOST_PLACES, MOST_NAMES = 60, 150, 16
WIDEST_LINE, WIDEST_MARK = 7, 18


def has_map(scenario: Scenario) -> bool:
    return any(len(_places(frame)) for frame in (scenario.sources, scenario.markets))


def flow_map(solution: Solution, view: str | None = "policy") -> Chart:
    """One of `MAP_VIEWS`, or with None all three behind a switch inside the figure."""
    if view is not None:
        choose("view", view, _COLUMNS)
    flows = facts.flow_changes(solution)
    data = table("Map of flows", flows, Units.of(solution.scenario))
    if not has_map(solution.scenario):
        return Chart.of(data, "", empty("Give regions a lat and lon to see a map."))

    atlas = _Atlas.of(solution, flows)
    layers = {name: atlas.layers(name) for name in ([view] if view else MAP_VIEWS)}
    opening = view or "policy"
    traces = [trace | {"visible": name == opening} for name, layer in layers.items() for trace in layer]
    under, over = _land(atlas.window), atlas.names()
    figure = spec([under, *traces, over], 500, **_layout(atlas.window))
    if view is None:
        figure["layout"]["updatemenus"] = [_switch(layers, opening)]
    return Chart.of(data, atlas.note(view), figure)


@dataclass(frozen=True, eq=False)
class _Atlas:
    """A solution's regions and flows that have a place on the map."""

    solution: Solution
    units: Units
    window: Window
    regions: dict[Side, pd.DataFrame]
    flows: pd.DataFrame

    @classmethod
    def of(cls, solution: Solution, flows: pd.DataFrame) -> "_Atlas":
        places = [_places(solution.scenario.sources), _places(solution.scenario.markets)]
        # A source and a market of one name are one region, so either may give the coordinates.
        places = [own.combine_first(other) for own, other in (places, places[::-1])]
        window = Window.around(*pd.concat(places).to_numpy().T)
        regions = {}
        for side, place in zip(SIDES, places, strict=True):
            place = place.assign(lon=window.place(place["lon"].to_numpy()))
            regions[side] = side.table(solution).join(place, on="name", how="inner")
            flows = flows.join(place.add_prefix(f"{side.noun}_"), on=side.noun, how="inner")
        moves = (flows["source_lon"] != flows["market_lon"]) | (flows["source_lat"] != flows["market_lat"])
        return cls(solution, Units.of(solution.scenario), window, regions, flows[moves])

    def layers(self, view: str) -> list[Spec]:
        column = _COLUMNS[view]
        flows = self.flows[self.flows[column].abs() > 0]
        flows = flows.iloc[largest(flows[column].abs(), MOST_FLOWS)]
        if view == "change":
            lines = self.lines("More trade", flows[flows[column] > 0], column, theme.GAIN)
            lines += self.lines("Less trade", flows[flows[column] < 0], column, theme.LOSS, "dot")
        else:
            lines = self.lines("Flow", flows, column, theme.POLICY if view == "policy" else theme.BOUND)
        marks = [] if view == "baseline" else [self.instruments(side) for side in SIDES]
        return [*lines, *(self.dots(side) for side in SIDES), *(mark for mark in marks if len(mark["x"]))]

    def widest(self, column: str) -> float:
        """The baseline and the policy share a scale, so that a switch between them shows what changed."""
        columns = [column] if column == "flow_change" else ["baseline_flow", "flow"]
        return float(self.flows[columns].abs().max(axis=None))

    def lines(
        self, name: str, flows: pd.DataFrame, column: str, colour: str, dash: str = "solid"
    ) -> list[Spec]:
        if flows.empty:
            return []
        start, end = (flows[[f"{side.noun}_lon", f"{side.noun}_lat"]].to_numpy() for side in SIDES)
        curves = geography.arcs(start, end, self.window)
        # A trace has one width, so whole pixels keep the traces few.
        widths = np.maximum(np.round(WIDEST_LINE * flows[column].abs().to_numpy() / self.widest(column)), 1)
        group = {"legendgroup": name, "showlegend": False}
        lines = [
            _scatter(geography.polyline(curves[widths == width], self.window), "lines", **group)
            | {"line": {"color": theme.fade(colour, 0.6), "width": width, "dash": dash}}
            for width in np.unique(widths).tolist()
        ]
        points, headings = geography.arrowheads(curves, self.window)
        marker = {"symbol": "triangle-up", "angle": headings, "size": 5 + 1.6 * widths, "color": colour}
        hovers = [self.flow_hover(flow) for flow in flows.to_dict("records")]
        heads = _scatter(
            points, "markers", hovers, marker=marker | {"line": {"width": 0}, "opacity": 0.9}, **group
        )
        most = amount(flows[column].abs().max(), self.units.quantity)
        lines[len(lines) // 2] |= {"name": plain(f"{name}, up to {most}"), "showlegend": True}
        return [*lines, heads]

    def flow_hover(self, flow: dict[str, Any]) -> str:
        lines = (
            f"{view.capitalize()}: {amount(flow[column], self.units.quantity, view == 'change')}"
            for view, column in _COLUMNS.items()
        )
        return hover(f"{flow['source']} → {flow['market']}", lines)

    def dots(self, side: Side) -> Spec:
        regions = self.regions[side]
        regions = regions.iloc[largest(regions[side.quantity], MOST_PLACES)]
        return self.markers(regions, {"size": 4, "color": theme.BOUND}, showlegend=False)

    def instruments(self, side: Side) -> Spec:
        regions = self.regions[side]
        regions = regions[regions[side.instrument] > 0]
        regions = regions.iloc[largest(regions[side.instrument], MOST_PLACES)]
        highest = np.nanmax([0, *(self.regions[each][each.instrument].max() for each in SIDES)])
        marker = {
            "symbol": "circle" if side is SOURCES else "square",
            "size": np.maximum(
                WIDEST_MARK * np.sqrt(regions[side.instrument].to_numpy() / (highest or 1)), 6
            ),
            "color": theme.fade(side.colour, 0.55),
            "line": {"color": side.colour, "width": 1.2},
            "opacity": 1,
        }
        most = amount(regions[side.instrument].max(), self.units.price)
        return self.markers(regions, marker, name=plain(f"{words_for(side.instrument)}, up to {most}"))

    def markers(self, regions: pd.DataFrame, marker: Spec, **more: Any) -> Spec:
        hovers = [hover(name, lines) for name, lines in self.descriptions(regions["name"].tolist()).items()]
        return _scatter(regions[["lon", "lat"]].to_numpy(), "markers", hovers, marker=marker, **more)

    def descriptions(self, names: list[str]) -> dict[str, list[str]]:
        """Both sides of each region, since the marks of a source and a market may cover each other."""
        lines: dict[str, list[str]] = {name: [] for name in names}
        for side, regions in self.regions.items():
            columns = ["name", f"baseline_{side.quantity}", side.quantity, side.instrument]
            for name, before, after, level in regions.loc[regions["name"].isin(names), columns].to_numpy():
                lines[name].append(
                    f"{words_for(side.quantity)}: {number(before)} → {amount(after, self.units.quantity)}"
                )
                if level > 0:
                    lines[name].append(f"{words_for(side.instrument)}: {amount(level, self.units.price)}")
        return lines

    def names(self) -> Spec:
        regions = pd.concat(
            frame[["name", "lon", "lat"]].assign(size=frame[side.quantity], acted=frame[side.instrument] > 0)
            for side, frame in self.regions.items()
        )
        regions = (
            regions.sort_values(["acted", "size"], ascending=False).drop_duplicates("name").head(MOST_PLACES)
        )
        regions = regions.iloc[geography.spaced(regions[["lon", "lat"]].to_numpy(), self.window, MOST_NAMES)]
        return _scatter(
            regions[["lon", "lat"]].to_numpy(),
            "markers+text",
            text=[short(name) for name in regions["name"]],
            textposition="bottom center",
            textfont={"size": 11},
            marker={"size": 13, "color": theme.CLEAR},
            showlegend=False,
        )

    def note(self, view: str | None) -> str:
        if view in ("baseline", "change") and not facts.has_baseline(self.solution):
            return "There is no baseline to compare with."
        column, noun = _COLUMNS[view or "policy"], "change" if view == "change" else "flow"
        drawn = int((self.flows[column].abs() > 0).sum())
        note = "Arrows run from source to market, wider for more. Sales at home are not drawn."
        if not drawn:
            note = f"There is no {noun} between places."
        if drawn > MOST_FLOWS:
            note += f" Showing the {MOST_FLOWS} largest of {count(drawn, noun)}."
        if any(len(regions) > MOST_PLACES for regions in self.regions.values()):
            note += f" Only the {MOST_PLACES} largest sources, markets, taxes and subsidies are marked."
        for side, regions in self.regions.items():
            if unplaced := len(side.table(self.solution)) - len(regions):
                note += f" Left out for lack of coordinates: {count(unplaced, side.noun)}."
        return note


def _places(regions: pd.DataFrame) -> pd.DataFrame:
    return regions.set_index("name").reindex(columns=["lon", "lat"]).dropna().astype(float)


def _scatter(points: Array, mode: str, hovers: list[str] | None = None, **more: Any) -> Spec:
    x, y = np.ascontiguousarray(points.T, dtype=np.float32)
    tips = {"hovertext": hovers, "hoverinfo": "text"} if hovers else {"hoverinfo": "skip"}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **tips, **more}


def _land(window: Window) -> Spec:
    line = {"color": theme.fade(theme.BASELINE, 0.45), "width": 0.5}
    fill = {"fill": "toself", "fillcolor": theme.fade(theme.BASELINE, 0.14)}
    return _scatter(geography.land(window), "lines", line=line, showlegend=False, **fill)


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


def _switch(layers: dict[str, list[Spec]], opening: str) -> Spec:
    owners = [name for name, layer in layers.items() for _ in layer]
    buttons = [
        {
            "label": view.capitalize(),
            "method": "restyle",
            "args": [{"visible": [True, *(owner == view for owner in owners), True]}],
        }
        for view in layers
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
    return {"type": "buttons", "buttons": buttons, "active": list(layers).index(opening), **look, **where}
