"""The graph of the direct dependencies in a precision matrix."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, depth_first_order, minimum_spanning_tree

from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, hover, short_names, spec
from equilibrium.reports.theme import BASELINE, GAIN, LOSS, fade
from solvers.arrays import Array

MOST_LINKS, MOST_NAMES = 400, 40
WIDTHS = (1.0, 2.5, 4.5)


def partial_correlations(precision: Array) -> Array:
    """The correlation of each pair once all other variables are held fixed, with 0 on the diagonal."""
    spread = np.sqrt(np.diag(precision))
    return (1 - np.eye(len(spread))) * -precision / np.outer(spread, spread) + 0.0


def dependency_graph(partial: Array, names: Sequence[str]) -> Chart:
    ends = np.argwhere(np.triu(partial))
    ends = ends[np.argsort(-np.abs(partial[*ends.T]), kind="stable")]
    strengths, labels = partial[*ends.T], np.array(names)
    data = pd.DataFrame(
        {"Variable": labels[ends[:, 0]], "With": labels[ends[:, 1]], "Partial correlation": strengths}
    )
    places = _on_a_circle(partial)
    traces = [*_links(places[ends[:MOST_LINKS]], strengths[:MOST_LINKS]), _nodes(places, partial, names)]
    hidden = {"visible": False, "fixedrange": True}
    figure = spec(
        traces, 400, showlegend=True, xaxis=hidden | {"range": [-1.5, 1.5]},
        yaxis=hidden | {"range": [-1.2, 1.2], "scaleanchor": "x"},
    )  # fmt: skip
    note = "A line joins two variables that are related with all others held fixed. Thicker is stronger."
    if len(ends) > MOST_LINKS:
        note += f" These are the strongest {MOST_LINKS} of {len(ends):,}. The CSV file has them all."
    return Chart("Dependency graph", data, note, figure)


def _on_a_circle(partial: Array) -> Array:
    """Walking the tree of strongest links puts related variables side by side."""
    tree = minimum_spanning_tree(csr_array(-np.abs(partial)))
    _, groups = connected_components(tree, directed=False)
    roots = np.unique(groups, return_index=True)[1]
    order = np.concatenate([depth_first_order(tree, root, False, False) for root in roots])
    angles = 2 * np.pi * np.argsort(order) / len(order)
    return np.column_stack([np.sin(angles), np.cos(angles)])


def _links(ends: Array, strengths: Array) -> Iterator[Spec]:
    """A trace has one width and one colour, so the links are sorted into a few."""
    grades = np.ceil(len(WIDTHS) * (np.abs(strengths) / np.abs(strengths).max(initial=0)))
    for name, colour, sign in (("Move together", GAIN, 1), ("Move apart", LOSS, -1)):
        used = np.unique(grades[sign * strengths > 0])
        for grade in used:
            chosen = ends[(sign * strengths > 0) & (grades == grade)]
            x, y = np.concatenate([chosen, np.full((len(chosen), 1, 2), np.nan)], axis=1).reshape(-1, 2).T
            yield {
                "type": "scatter", "mode": "lines", "x": x, "y": y, "name": name, "legendgroup": name,
                "showlegend": bool(grade == used[-1]), "hoverinfo": "skip",
                "line": {"color": fade(colour, 0.4 + 0.2 * grade), "width": WIDTHS[int(grade) - 1]},
            }  # fmt: skip


def _nodes(places: Array, partial: Array, names: Sequence[str]) -> Spec:
    named = len(names) <= MOST_NAMES
    sides = [
        ("top center" if y > 0 else "bottom center")
        if abs(x) < 0.05
        else "middle right"
        if x > 0
        else "middle left"
        for x, y in places
    ]
    links = np.count_nonzero(partial, axis=1)
    return {
        "type": "scatter", "mode": "markers+text" if named else "markers", "showlegend": False,
        "x": places[:, 0], "y": places[:, 1], "text": short_names(names), "textposition": sides,
        "textfont": {"size": 11}, "marker": {"color": BASELINE, "size": 11 if named else 5},
        "cliponaxis": False,
        "hovertext": [hover(name, [f"Links: {count}"]) for name, count in zip(names, links, strict=True)],
        "hoverinfo": "text",
    }  # fmt: skip
