"""A solution's regions and flows, placed on the map and drawn as layers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from equilibrium.model.scenario import Scenario
from equilibrium.reports import theme
from equilibrium.reports.charts import geography
from equilibrium.reports.charts.base import LONGEST_NAME, Spec, hover, plain, short_names
from equilibrium.reports.charts.geography import Window
from equilibrium.reports.charts.rows import largest
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side, Trade
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import amount, number
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Indices

# Each view, and the field of `Trade` that it draws.
VIEWS = {"baseline": "baseline_flow", "policy": "flow", "change": "flow_change"}
MOST_FLOWS, MOST_PLACES, MOST_NAMES = 60, 150, 24
WIDEST_LINE, WIDEST_MARK = 7, 18


def coordinates(scenario: Scenario) -> dict[Side, Array]:
    """Each region's longitude and latitude, or NaN. A source and a market of one name may share theirs."""
    names = scenario.source_names, scenario.market_names
    given = [np.column_stack([table["lon"], table["lat"]]) for table in (scenario.sources, scenario.markets)]
    for own, other in ((0, 1), (1, 0)):
        twins = {name: at for at, name in enumerate(names[other])}
        for at in np.flatnonzero(np.isnan(given[own]).any(axis=1)).tolist():
            given[own][at] = given[other][twins[names[own][at]]] if names[own][at] in twins else np.nan
    return dict(zip(SIDES, given, strict=True))


@dataclass(frozen=True, eq=False)
class Atlas:
    """`trade` holds only the flows that run between two different points of the map."""

    solution: Solution
    units: Units
    window: Window
    places: dict[Side, Array]
    trade: Trade

    @classmethod
    def of(cls, solution: Solution, places: dict[Side, Array], trade: Trade) -> "Atlas":
        points = np.vstack(list(places.values()))
        window = Window.around(*points[~np.isnan(points[:, 0])].T)
        places = {side: np.column_stack([window.place(at[:, 0]), at[:, 1]]) for side, at in places.items()}
        distance = np.abs(places[SOURCES][trade.source] - places[MARKETS][trade.market]).sum(axis=1)
        return cls(solution, Units.of(solution.scenario), window, places, trade.take(distance > 0))

    def land(self) -> Spec:
        line = {"color": theme.fade(theme.BASELINE, 0.45), "width": 0.5, "simplify": False}
        fill: Spec = {"fill": "toself", "fillcolor": theme.fade(theme.BASELINE, 0.14)}
        return _scatter(geography.land(self.window), "lines", line=line, showlegend=False, **fill)

    def flows(self, view: str) -> list[Spec]:
        size = getattr(self.trade, VIEWS[view])
        shown = largest(np.abs(size), MOST_FLOWS)
        rises, falls = shown[size[shown] > 0], shown[size[shown] < 0]
        if view == "change":
            width = size / np.nanmax(np.abs(size), initial=np.finfo(float).tiny)
            more = self._arrows("More trade", rises, size, width, theme.GAIN)
            return more + self._arrows("Less trade", falls, size, width, theme.LOSS, "dot")
        # The baseline and the policy share a scale, so that a switch between them shows what changed.
        width = size / np.nanmax([self.trade.baseline_flow, self.trade.flow], initial=np.finfo(float).tiny)
        return self._arrows("Flow", rises, size, width, theme.POLICY if view == "policy" else theme.BOUND)

    def instruments(self) -> list[Spec]:
        """Taxes and subsidies, on one scale of area."""
        layers = []
        for side, symbol in ((SOURCES, "circle"), (MARKETS, "square")):
            levels = side.levels(self.solution)
            if len(shown := self._largest(side, np.where(levels > 0, levels, np.nan))):
                area = levels[shown] / self.solution.outcome.policy.max()
                marker = {
                    "symbol": symbol,
                    "size": np.maximum(WIDEST_MARK * np.sqrt(area), 6),
                    "color": theme.fade(side.colour, 0.55),
                    "line": {"color": side.colour, "width": 1.2},
                    "opacity": 1,
                }
                name = f"{words_for(side.instrument)}, up to {amount(levels[shown[0]], self.units.price)}"
                layers.append(_scatter(self.places[side][shown], "markers", marker=marker, name=plain(name)))
        return layers

    def regions(self) -> list[Spec]:
        """A dot for each region, and a name for as many as have room: first those with a tax or subsidy."""
        lines: dict[tuple[str, float, float], list[str]] = {}
        rank: dict[tuple[str, float, float], tuple[bool, float]] = {}
        for side in SIDES:
            names, levels = side.names(self.solution), side.levels(self.solution)
            before, after = (
                getattr(at, side.quantity) for at in (self.solution.baseline, self.solution.outcome)
            )
            marked = self._largest(side, after), self._largest(side, np.where(levels > 0, levels, np.nan))
            for at in np.union1d(*marked).tolist():
                east, north = self.places[side][at].tolist()
                region = names[at], east, north
                lines.setdefault(region, []).extend(self._describe(side, before[at], after[at], levels[at]))
                rank[region] = max(rank.get(region, (False, 0.0)), (levels[at] > 0, after[at]))
        regions = sorted(rank, key=rank.__getitem__, reverse=True)
        points = np.array([region[1:] for region in regions]).reshape(-1, 2)
        hovers = [hover(region[0], lines[region]) for region in regions]
        lengths = [min(len(name), LONGEST_NAME) for name, _, _ in regions]
        named = geography.spaced(points, lengths, self.window, MOST_NAMES)
        # A name near an edge runs inwards.
        across = (points[named, 0] - self.window.west) / self.window.width
        sides = np.select([across < 0.07, across > 0.93], ["bottom right", "bottom left"], "bottom center")
        words: Spec = {"text": short_names([regions[at][0] for at in named]), "textposition": sides.tolist()}
        # An unseen marker holds each name clear of the tax or subsidy above it.
        spacer: Spec = {"marker": {"size": 13, "color": theme.CLEAR}, "textfont": {"size": 11}}
        return [
            _scatter(points, "markers", hovers, marker={"size": 4, "color": theme.BOUND}, showlegend=False),
            _scatter(points[named], "markers+text", showlegend=False, **words, **spacer),
        ]

    def _largest(self, side: Side, sizes: Array) -> Indices:
        placed = np.flatnonzero(~np.isnan(self.places[side][:, 0] + sizes))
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
        curves = geography.arcs(
            self.places[SOURCES][trade.source], self.places[MARKETS][trade.market], self.window
        )
        # A trace has one width, so whole pixels keep the traces few.
        pixels = np.maximum(np.round(WIDEST_LINE * np.abs(width[rows])), 1)
        group: Spec = {"legendgroup": name, "showlegend": False}
        lines = [
            _scatter(geography.polyline(curves[pixels == wide], self.window), "lines", **group)
            | {"line": {"color": theme.fade(colour, 0.6), "width": wide, "dash": dash}}
            for wide in np.unique(pixels).tolist()
        ]
        name = f"{name}, up to {amount(abs(size[rows[0]]), self.units.quantity)}"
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
        routes = zip(*trade.names(self.solution.scenario), *lines, strict=True)
        return [hover(f"{source} → {market}", figures) for source, market, *figures in routes]


def _scatter(points: Array, mode: str, hovers: list[str] | None = None, **more: Any) -> Spec:
    x, y = np.ascontiguousarray(points.T, dtype=np.float32)
    tips = {"hovertext": hovers, "hoverinfo": "text"} if hovers else {"hoverinfo": "skip"}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, **tips, **more}
