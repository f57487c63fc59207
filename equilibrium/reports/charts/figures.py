"""Charts as Plotly figures that stand alone, as in a notebook."""

from copy import deepcopy

import plotly.graph_objects as go

from equilibrium.reports.blocks import Chart
from equilibrium.reports.charts.base import Spec, plain

TITLE_ROOM = 40  # Pixels.
GAP = 0.18  # Of the width, for the names beside each later chart.


def figure(*charts: Chart) -> go.Figure:
    """The charts side by side, each under its title. One with nothing to show gives way to the others."""
    drawn = [chart for chart in charts if chart.spec["data"]] or charts[:1]
    specs = [deepcopy(chart.spec) for chart in drawn]
    layout = specs[0]["layout"]
    data = specs[0]["data"] if len(specs) == 1 else _side_by_side(specs)
    layout["margin"]["t"] += TITLE_ROOM
    layout["height"] = TITLE_ROOM + max(spec["layout"]["height"] for spec in specs)
    title = "; ".join(plain(chart.title) for chart in drawn)
    layout["title"] = {"text": title, "x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 14}}
    # A notebook may be dark, and will not recolour the text as our own pages do.
    return go.Figure(data, layout | {"paper_bgcolor": "white"})


def _side_by_side(specs: list[Spec]) -> list[Spec]:
    """Give each chart axes of its own in the first one's layout, and return all their traces."""
    layout, traces, named = specs[0]["layout"], [], set()
    width = (1 + GAP) / len(specs)
    for at, spec in enumerate(specs):
        tag, own = str(at + 1) if at else "", spec["layout"]
        domain = [at * width, min((at + 1) * width - GAP, 1)]
        layout[f"xaxis{tag}"] = own.get("xaxis", {}) | {"domain": domain, "anchor": f"y{tag}"}
        layout[f"yaxis{tag}"] = own.get("yaxis", {}) | {"anchor": f"x{tag}"}
        for trace in spec["data"]:
            listed = trace.get("showlegend", True) and trace.get("name") not in named
            named.add(trace.get("name"))
            group = trace.get("legendgroup", trace.get("name"))
            traces.append(
                trace | {"xaxis": f"x{tag}", "yaxis": f"y{tag}", "showlegend": listed, "legendgroup": group}
            )
    layout["margin"]["t"] = max(spec["layout"]["margin"]["t"] for spec in specs)
    layout["showlegend"] = any(spec["layout"].get("showlegend", True) for spec in specs)
    return traces
