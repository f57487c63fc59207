"""A solution's regions and flows, placed on the map and drawn as layers."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import Columns
from equilibrium.reports import theme
from equilibrium.reports.charts import geography
from equilibrium.reports.charts.base import Spec, hover, plain, short_names, text_width
from equilibrium.reports.charts.geography import Window
from equilibrium.reports.charts.label_placement import place_labels
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side, Trade
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import amount, number, rounded
from equilibrium.results.frames import route_names
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Indices

# Each view, and the field of `Trade` that it draws.
VIEWS = {"baseline": "baseline_flow", "policy": "flow", "change": "flow_change"}
MOST_FLOWS, MOST_PLACES, MOST_NAMES = 60, 150, 24
WIDEST_LINE, WIDEST_MARK, DOT = 7, 18, 4


def coordinates(scenario: Scenario) -> Array:
    """Each node's longitude and latitude, or NaN. A row with none of its own takes those of its place."""
    economy = scenario.economy
    points = np.column_stack(scenario.coordinates[::-1])[economy.nodes.place]
    for table, nodes in (scenario.sources, economy.source_node), (scenario.markets, economy.market_node):
        own = table[["lon", "lat"]].to_numpy(dtype=float)
        given = ~np.isnan(own).any(axis=1) & ~economy.nodes.hub[nodes]
        points[nodes[given]] = own[given]
    return points


@dataclass(frozen=True, eq=False)
class Atlas:
    """One good's map. `points` has each node's, and `trade` only the flows between two different points."""

    solution: Solution
    units: Units
    window: Window
    points: Array
    tables: dict[Side, Columns]
    trade: Trade

    @classmethod
    def of(cls, solution: Solution, good: str | None, trade: Trade, height: int) -> "Atlas":
        scenario, points = solution.scenario, coordinates(solution.scenario)
        window = replace(Window.around(*points[~np.isnan(points[:, 0])].T), height=height)
        points[:, 0] = window.place(points[:, 0])
        start, end = trade.ends(scenario)
        apart = np.abs(points[start] - points[end]).sum(axis=1) > 0
        tables = {side: side.columns(solution, good) for side in SIDES}
        return cls(solution, Units.of(scenario, good), window, points, tables, trade.take(apart))

    def land(self) -> Spec:
        line = {"color": theme.fade(theme.BASELINE, 0.45), "width": 0.5, "simplify": False}
        fill: Spec = {"fill": "toself", "fillcolor": theme.fade(theme.BASELINE, 0.14)}
        return _scatter(geography.land(self.window), "lines", line=line, showlegend=False, **fill)

    def flows(self, view: str) -> list[Spec]:
        size = getattr(self.trade, VIEWS[view])
        shown = largest(np.abs(size), MOST_FLOWS)
        rises, falls = shown[size[shown] > 0], shown[size[shown] < 0]
        if view == "change":
            width = size / _highest(np.abs(size))
            more = self._arrows("More trade", rises, size, width, theme.GAIN)
            return more + self._arrows("Less trade", falls, size, width, theme.LOSS, "dot")
        # The baseline and the policy share a scale, so that a switch between them shows what changed.
        width = size / _highest(self.trade.baseline_flow, self.trade.flow)
        return self._arrows("Flow", rises, size, width, theme.POLICY if view == "policy" else theme.BOUND)

    def instruments(self) -> list[Spec]:
        """Taxes and subsidies, on one scale of area."""
        layers = []
        for side, symbol in ((SOURCES, "circle"), (MARKETS, "square")):
            levels, nodes = (self.tables[side][column] for column in (side.instrument, "node"))
            if len(shown := self._largest(side, np.where(levels > 0, levels, np.nan))):
                marker = {
                    "symbol": symbol,
                    "size": self._mark_sizes(levels[shown]),
                    "color": theme.fade(side.colour, 0.55),
                    "line": {"color": side.colour, "width": 1.2},
                    "opacity": 1,
                }
                name = f"{words_for(side.instrument)}, up to {rounded(levels[shown[0]], self.units.price)}"
                layers.append(_scatter(self.points[nodes[shown]], "markers", marker=marker, name=plain(name)))
        return layers

    def regions(self) -> list[Spec]:
        """A dot for each place, and a name for as many as have room: first those with a tax or subsidy."""
        places = sorted(self._places().items(), key=lambda item: item[1].rank, reverse=True)
        points = np.array([key[1:] for key, _ in places]).reshape(-1, 2)
        hovers = [hover(key[0], place.lines) for key, place in places]
        texts = short_names([key[0] for key, _ in places])
        widths = np.array([text_width(text) for text in texts])
        sizes = np.array([max(place.size, DOT) for _, place in places])
        named, positions = place_labels(
            self.window.pixels(points), sizes, widths, self.window.frame, MOST_NAMES
        )
        words: Spec = {"text": [texts[at] for at in named], "textposition": positions}
        # An unseen marker holds each name clear of the tax or subsidy beside it.
        spacer: Spec = {
            "marker": {"size": sizes[named], "color": theme.CLEAR, "line": {"width": 0}},
            "textfont": {"size": 11, "shadow": "auto"},
        }
        return [
            _scatter(points, "markers", hovers, marker={"size": DOT, "color": theme.BOUND}, showlegend=False),
            _scatter(points[named], "markers+text", showlegend=False, **words, **spacer),
        ]

    def _places(self) -> dict[tuple[str, float, float], "_Place"]:
        """By name and point: the largest regions, those with an instrument, and the hubs on routes drawn."""
        scenario, places = self.solution.scenario, defaultdict[tuple[str, float, float], _Place](_Place)
        for side, table in self.tables.items():
            columns = ["name", "node", f"baseline_{side.quantity}", side.quantity, side.instrument]
            names, at_nodes, before, after, levels = (table[column] for column in columns)
            marked = self._largest(side, after), self._largest(side, np.where(levels > 0, levels, np.nan))
            sizes = np.where(levels > 0, self._mark_sizes(levels), 0.0)
            for at in np.union1d(*marked).tolist():
                east, north = self.points[at_nodes[at]].tolist()
                place = places[names[at], east, north]
                place.lines += self._describe(side, before[at], after[at], levels[at])
                place.rank = max(place.rank, (levels[at] > 0, after[at]))
                place.size = max(place.size, sizes[at])
        nodes, drawn = scenario.economy.nodes, self.trade.take(slice(MOST_FLOWS))
        passing = np.bincount(np.concatenate(drawn.ends(scenario)), np.tile(drawn.flow, 2), len(nodes))
        for node in np.flatnonzero(nodes.hub & (passing > 0)).tolist():
            east, north = self.points[node].tolist()
            place = places[scenario.place_names[nodes.place[node]], east, north]
            place.lines.append(
                f"Hub price: {amount(self.solution.outcome.node_price[node], self.units.price)}"
            )
            place.rank = max(place.rank, (False, passing[node]))
        return places

    def _mark_sizes(self, levels: Array) -> Array:
        highest = _highest(*(table[side.instrument] for side, table in self.tables.items()))
        return np.maximum(WIDEST_MARK * np.sqrt(np.maximum(levels, 0.0) / highest), 6)

    def _largest(self, side: Side, sizes: Array) -> Indices:
        placed = np.flatnonzero(~np.isnan(self.points[self.tables[side]["node"], 0] + sizes))
        return placed[largest(sizes[placed], MOST_PLACES)]

    def _describe(self, side: Side, before: float, after: float, level: float) -> list[str]:
        lines = [
            f"{words_for(side.quantity)}: {amount(after, self.units.quantity)} (baseline {number(before)})"
        ]
        return (
            [*lines, f"{words_for(side.instrument)}: {amount(level, self.units.price)}"] if level else lines
        )

    def _arrows(
        self, name: str, rows: Indices, size: Array, width: Array, colour: str, dash: str = "solid"
    ) -> list[Spec]:
        if not len(rows):
            return []
        trade = self.trade.take(rows)
        start, end = trade.ends(self.solution.scenario)
        curves = geography.arcs(self.points[start], self.points[end], self.window)
        # A trace has one width, so whole pixels keep the traces few.
        pixels = np.maximum(np.round(WIDEST_LINE * np.abs(width[rows])), 1)
        group: Spec = {"legendgroup": name, "showlegend": False}
        lines = [
            _scatter(geography.polyline(curves[pixels == wide], self.window), "lines", **group)
            | {"line": {"color": theme.fade(colour, 0.6), "width": wide, "dash": dash}}
            for wide in np.unique(pixels).tolist()
        ]
        name = f"{name}, up to {rounded(abs(size[rows[0]]), self.units.quantity)}"
        lines[-1] |= {"name": plain(name), "showlegend": True}
        points, headings = geography.arrowheads(curves, self.window)
        # A full-sized head would hide a short arrow, and its neighbours too.
        lengths = np.hypot(*(curves[:, -1] - curves[:, 0]).T) * self.window.pixels_per_degree
        sizes = np.minimum(5, lengths / 8) + 1.6 * pixels
        head = {"symbol": "triangle-up", "angle": headings, "size": sizes, "color": colour}
        marker = head | {"line": {"width": 0}, "opacity": 0.9}
        return [*lines, _scatter(points, "markers", self._flow_hovers(trade), marker=marker, **group)]

    def _flow_hovers(self, trade: Trade) -> list[str]:
        unit = self.units.quantity
        lines = [
            [
                f"{view.capitalize()}: {amount(flow, unit, view == 'change')}"
                for flow in getattr(trade, field).tolist()
            ]
            for view, field in VIEWS.items()
        ]
        ends = route_names(self.solution.scenario, trade.route)
        routes = zip(ends["source"], ends["market"], *lines, strict=True)
        return [hover(f"{source} → {market}", figures) for source, market, *figures in routes]


@dataclass
class _Place:
    """What the pointer shows at a place, its claim to a name on the map, and the width of its mark."""

    lines: list[str] = field(default_factory=list)
    rank: tuple[bool, float] = (False, 0.0)
    size: float = 0.0


def _highest(*figures: ArrayLike) -> float:
    """Something to divide by, even where there are no figures."""
    return np.fmax.reduce(np.concatenate(figures), initial=np.finfo(float).tiny)


def _scatter(points: Array, mode: str, hovers: list[str] | None = None, **more: Any) -> Spec:
    x, y = np.ascontiguousarray(points.T, dtype=np.float32)
    tips = {"hovertext": hovers, "hoverinfo": "text"} if hovers else {"hoverinfo": "skip"}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **tips, **more}
