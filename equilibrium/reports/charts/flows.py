"""Who ships to whom, as a Sankey diagram and as a matrix."""

import numpy as np
import pandas as pd

from equilibrium.reports import facts, theme
from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import WIDE, Spec, axis, empty, hover, plain, short_names, spec
from equilibrium.reports.facts import SIDES, Trade
from equilibrium.reports.labels import Units, label, words_for
from equilibrium.reports.names import titled
from equilibrium.reports.numbers import amount, percent
from equilibrium.reports.tables import end_words, table
from equilibrium.results.solution import Solution

FEW_LINKS, MOST_LINKS, MOST_NODES = 15, 80, 30
MOST_CELLS_ACROSS = 50
NOTHING = "Nothing is shipped."


def sankey(solution: Solution, *, good: str | None = None) -> Chart:
    scenario, good = solution.scenario, facts.one_good(solution, good)
    units, flows = Units.of(scenario, good), _largest_first(solution, good)
    title = "Flows between places" if scenario.hub_names else "Flows from sources to markets"
    data = table(titled(title, good), flows, units, **end_words(scenario))
    if flows.empty:
        return Chart.of(data, "", empty(NOTHING))

    flows, left_out = _trade(flows)
    shown = flows.head(MOST_LINKS)
    for end in ("source", "market"):
        shown = shown[(~shown[end].duplicated()).cumsum() <= MOST_NODES]
    (source, sources), (market, markets) = (pd.factorize(shown[end]) for end in ("source", "market"))
    at_home = (shown["source"] == shown["market"]).to_numpy()
    trace = {
        "type": "sankey",
        "node": _nodes(solution, good, [sources, markets]),
        "link": {
            "source": source,
            "target": market + len(sources),
            "value": shown["flow"].to_numpy(),
            "color": np.where(
                at_home, theme.fade(theme.BASELINE, 0.25), theme.fade(theme.POLICY, 0.3)
            ).tolist(),
            "customdata": _hovers(shown, units),
            "hovertemplate": "%{customdata}<extra></extra>",
        },
        "textfont": {"size": 11, "shadow": "none"},
    }
    height = max(260, 40 + 24 * max(len(sources), len(markets)))
    note = "Sources are on the left, orange if taxed, and markets on the right, blue if subsidised."
    if scenario.hub_names:
        note += " A hub is on the left for what it sends, and on the right for what it receives."
    note += " Grey bands are sales at home." if at_home.any() else left_out
    figure = spec([trace], height, margin={"l": 4, "r": 4, "t": 12, "b": 12})
    return Chart.of(data, note + _share_note(shown["flow"], flows["flow"]), figure)


def flow_matrix(solution: Solution, *, good: str | None = None) -> Chart:
    good, ends = facts.one_good(solution, good), end_words(solution.scenario)
    units, flows = Units.of(solution.scenario, good), _largest_first(solution, good)
    data = table(titled("Flows as a matrix", good), flows, units, **ends)
    if flows.empty:
        return Chart.of(data, "", empty(NOTHING))

    # Regions enter with their largest flow, so the flows that matter most are sure of a cell.
    shown = flows[(~flows["source"].duplicated()).cumsum() <= MOST_CELLS_ACROSS]
    shown = shown[(~shown["market"].duplicated()).cumsum() <= MOST_CELLS_ACROSS]
    row, sources = pd.factorize(shown["source"])
    # Markets follow the order of the sources that they share a name with, so sales at home form a diagonal.
    markets = pd.Index(shown["market"].unique())
    markets = sources.intersection(markets, sort=False).append(markets.difference(sources, sort=False))
    column = markets.get_indexer(shown["market"])
    cells = np.full((len(sources), len(markets)), np.nan)
    hovers = np.full(cells.shape, "", dtype=object)
    cells[row, column], hovers[row, column] = shown["flow"], _hovers(shown, units)
    shades = [(0, 0.15), (0.05, 0.3), (0.3, 0.65), (1, 1)]
    trace = {
        "type": "heatmap",
        "x": _categories(markets),
        "y": _categories(sources),
        "z": cells,
        "zmin": 0,
        "zmax": shown["flow"].max(),
        "hovertext": hovers.tolist(),
        "hoverinfo": "text",
        "hoverongaps": False,
        "xgap": 1,
        "ygap": 1,
        "colorscale": [[share, theme.fade(theme.POLICY, alpha)] for share, alpha in shades],
        "colorbar": {
            "title": {"text": plain(label("flow", units)), "side": "right", "font": {"size": 12}},
            "thickness": 10,
            "outlinewidth": 0,
            "exponentformat": "B",
            "tickfont": {"size": 10},
        },
    }
    names = {"type": "category", "tickfont": {"size": 10}, "showgrid": False, "fixedrange": True}
    figure = spec(
        [trace],
        max(300, 150 + 14 * len(sources)),
        xaxis=axis(ends["market"], **names, autotickangles=[0, -90]),
        yaxis=axis(ends["source"], **names, autorange="reversed"),
        plot_bgcolor=theme.fade(theme.BASELINE, 0.06),
    )
    note = "A blank cell is a route that is idle or closed."
    note += _share_note(shown["flow"], flows["flow"], "flows of the largest regions")
    return Chart.of(
        data, note, figure, min_width=min(240 + 12 * len(markets), WIDE) if len(markets) > 10 else 0
    )


def _share_note(shown: pd.Series, every: pd.Series, which: str = "largest flows") -> str:
    if len(shown) == len(every):
        return ""
    share = percent(min(shown.sum() / every.sum(), 0.999))
    return f" Showing the {which}: {len(shown):,} of {len(every):,}, with {share} of the volume."


def _trade(flows: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    """Leave out sales at home where they would crowd out the trade between regions, and say so."""
    at_home = flows["source"] == flows["market"]
    share = flows["flow"][at_home].sum() / flows["flow"].sum()
    leading = flows["flow"].head(MOST_LINKS)
    if len(flows) <= FEW_LINKS or leading[at_home].sum() < leading.sum() / 2 or at_home.all():
        return flows, ""
    return flows[~at_home], f" Sales at home, {percent(min(share, 0.999))} of all supply, are left out."


def _largest_first(solution: Solution, good: str | None) -> pd.DataFrame:
    """What goes from each place to each other, by whatever route."""
    trade = Trade.of(solution, good).merged(solution.scenario)
    return trade.take(trade.flow > 0).frame(solution.scenario)[["source", "market", "flow"]]


def _nodes(solution: Solution, good: str | None, names: list[pd.Index]) -> Spec:
    units = Units.of(solution.scenario, good)
    labels, colours, hovers = [], [], []
    for side, shown in zip(SIDES, names, strict=True):
        regions = (
            side.table(solution, good).set_index("name").reindex(shown)[[side.quantity, side.instrument]]
        )
        labels += short_names(shown.tolist())
        for name, quantity, level in regions.itertuples():
            colours.append(side.colour if level > 0 else theme.BASELINE)
            lines = [
                f"{words_for(side.quantity)}: {amount(quantity, units.quantity)}",
                f"{words_for(side.instrument)}: {amount(level, units.price)}",
            ]
            hovers.append(hover(name, ["Hub"] if np.isnan(quantity) else lines))
    return {
        "label": labels,
        "color": colours,
        "customdata": hovers,
        "hovertemplate": "%{customdata}<extra></extra>",
        "thickness": 12,
        "pad": 14,
        "line": {"width": 0},
    }


def _hovers(flows: pd.DataFrame, units: Units) -> list[str]:
    return [
        hover(f"{source} → {market}", [amount(flow, units.quantity)])
        for source, market, flow in flows[["source", "market", "flow"]].to_numpy()
    ]


def _categories(names: pd.Index) -> list[str]:
    """Names for an axis that drops labels when it runs out of room. Zero-width spaces keep them distinct."""
    labels: list[str] = []
    for text in short_names(names.tolist()):
        while text in labels:
            text += "\u200b"
        labels.append(text)
    return labels
