"""The field, the box and the methods' paths, up to one moment.

Moment 2k − 1 is the prediction of step k, and moment 2k is its end.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.tabs.methods.stepping.paths import Path
from equilibrium.dashboard.tabs.methods.stepping.planes import GRID, Plane
from equilibrium.policy.search import BLACK_BOX_METHODS
from equilibrium.reports import theme
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, axis, plain, spec
from equilibrium.reports.numbers import count, number
from solvers.arrays import Array

GAP = np.full(2, np.nan)
MARGIN = 0.06  # Of the box, so that a step that leaves it can be seen.
NOTE = (
    "Grey arrows point along −F. A hollow mark is a predictor, a cross is a trial that was turned down, and "
    "the faint line is the rest of the path."
)
# The race's own colour for this method is the grey of the field.
COLOURS = dict(zip(BLACK_BOX_METHODS, theme.SERIES, strict=False)) | {"contraction-d2": theme.SERIES[7]}


def plane_chart(plane: Plane, paths: Mapping[str, Path], moment: int) -> Chart:
    drawn = [
        *_field(plane),
        *(trace for method, path in paths.items() for trace in _path(method, path, moment)),
    ]
    star = {"symbol": "star", "size": 13, "color": theme.INK, "line": {"color": "white", "width": 1}}
    drawn.append(_trace([plane.answer], "markers", name="Answer", marker=star, showlegend=True))
    across, up = (
        {"range": [-MARGIN * top, (1 + MARGIN) * top], "showgrid": False, "zeroline": False}
        for top in plane.upper
    )
    if 2 / 3 < plane.upper[0] / plane.upper[1] < 3 / 2:  # So that a circle is round, and a projection square.
        across, up = across | {"constrain": "domain"}, up | {"scaleanchor": "x", "constrain": "domain"}
    box = {"type": "rect", "x0": 0, "y0": 0, "x1": plane.upper[0], "y1": plane.upper[1], "layer": "below"}
    box |= {"line": {"color": theme.BOUND, "width": 1.5}, "fillcolor": theme.fade(theme.BASELINE, 0.06)}
    figure = spec(
        drawn,
        480,
        xaxis=axis(plane.axes[0], **across),
        yaxis=axis(plane.axes[1], **up),
        shapes=[box],
        showlegend=True,
    )
    return Chart("The field, the box and each path", _points(plane, paths), NOTE, figure)


def distance_chart(paths: Mapping[str, Path]) -> Chart:
    calls = {method: [1, *(step.calls for step in path.steps)] for method, path in paths.items()}
    lines = [
        _trace(
            np.column_stack([calls[method], np.maximum(path.distances, 1e-4 * path.distances.max())]),
            "lines",
            name=title_of(method),
            line={"color": COLOURS[method]},
            showlegend=True,
        )
        for method, path in paths.items()
    ]
    rows = [
        (title_of(method), *row)
        for method, path in paths.items()
        for row in zip(calls[method], path.distances, strict=True)
    ]
    data = pd.DataFrame(rows, columns=["Method", "Calls of F", "Distance"])
    figure = spec(
        lines, 280, xaxis=axis("Calls of F"), yaxis=axis("Distance", type="log", dtick=1), showlegend=True
    )
    return Chart("Distance from the answer", data, "", figure, half_width=True)


def step_table(paths: Mapping[str, Path], moment: int) -> Table:
    """The figures of the step on show. A method that has arrived stays at its last."""

    def pair(point: Array | None) -> str:
        return "–" if point is None else f"({number(round(point[0], 9), 3)}, {number(round(point[1], 9), 3)})"

    rows = []
    for method, path in paths.items():
        if at := min((moment + 1) // 2, len(path.steps)):
            step = path.steps[at - 1]
            end = step.end if 2 * at <= moment else None
            rows.append((title_of(method), at, step.beta, pair(step.start), pair(step.predictor), pair(end)))
    data = pd.DataFrame(rows, columns=["Method", "Step", "β·L", "From", "Predictor", "To"])
    return Table("This step in figures", data, styles={"β·L": "mixed"})


def fate(path: Path) -> str:
    steps = count(len(path.steps), "step")
    if path.arrived:
        return f"It arrives in {steps} and {count(path.steps[-1].calls if path.steps else 1, 'call')} of F."
    if path.settled:
        return f"After {steps} it rests at another answer: this problem has more than one."
    recent = path.distances[len(path.distances) // 2 :]
    half = len(recent) // 2
    steadily = (recent[1:] < (1 - 1e-7) * recent[:-1]).all()
    closing = half and (steadily or recent[half:].max() < 0.95 * recent[:half].min())
    course = "is still closing in, at" if closing else "does not converge: it is still at"
    return f"After {steps} it {course} a distance of {number(path.distances[-1], 2)}."


def _field(plane: Plane) -> list[Spec]:
    points, values = plane.grid
    cells = (
        -values / plane.upper
    )  # An arrow keeps its direction, and its length is measured against the grid.
    length = np.linalg.norm(cells, axis=-1, keepdims=True)
    with np.errstate(invalid="ignore"):
        tips = points + 0.7 / (GRID - 1) * plane.upper * cells / np.sqrt(length * length.max())
    arrows = _arrows(
        list(zip(points.reshape(-1, 2), tips.reshape(-1, 2), strict=True)),
        theme.fade(theme.BASELINE, 0.55),
        1,
        6,
    )
    contours = [
        {
            "type": "contour",
            "x": points[0, :, 0],
            "y": points[:, 0, 1],
            "z": values[..., entry],
            "name": plain(name),
            "contours": {"start": 0, "end": 0, "size": 1, "coloring": "none"},
            "line": {
                "color": theme.TAX if name.startswith("Cap") else theme.SUBSIDY,
                "width": 1,
                "dash": dash,
            },
            "showlegend": True,
            "hoverinfo": "skip",
        }
        for entry, (name, dash) in enumerate(zip(plane.zeros, ("dash", "dot"), strict=False))
    ]
    return [arrows, *contours]


def _path(method: str, path: Path, moment: int) -> list[Spec]:
    if not path.steps:
        return []
    colour, begun, ended = COLOURS[method], path.steps[: (moment + 1) // 2], path.steps[: moment // 2]
    whole = [path.steps[0].start, *(step.end for step in path.steps)]
    predicted = [step for step in begun if step.predictor is not None]
    # Only the step on show is drawn in full.
    latest = begun[-1:] if moment <= 2 * len(path.steps) else []
    aimed = [(step.start, step.aim) for step in latest if moment % 2 == 0]
    projected = [point for step in latest if aimed for point in (step.aim, step.end)]
    hollow = {"symbol": "circle-open", "size": 8, "color": colour, "line": {"width": 1.5}}
    cross = {"symbol": "x-thin", "size": 7, "line": {"color": colour, "width": 1.5}}
    traces = [
        _trace(whole, "lines", line={"color": theme.fade(colour, 0.38), "width": 1.5}),
        _trace(
            whole[: len(ended) + 1],
            "lines+markers",
            name=title_of(method),
            showlegend=True,
            line={"color": colour, "width": 2},
            marker={"size": 6},
        ),
        _trace(
            [point for step in predicted for point in (step.start, step.predictor, GAP)],
            "lines",
            line={"color": colour, "width": 1, "dash": "dot"},
        ),
        _trace([step.predictor for step in predicted], "markers", name="Predictor", marker=hollow),
        _trace(
            [point for step in latest for point in step.rejected], "markers", name="Turned down", marker=cross
        ),
        _trace(projected, "lines", line={"color": colour, "width": 1, "dash": "dash"}),
        _arrows(aimed, colour, 3, 12),
    ]
    return [trace | {"legendgroup": method} for trace in traces if len(trace["x"])]


def _arrows(spans: Sequence[tuple[Array, Array]], colour: str, width: float, head: int) -> Spec:
    marker: Spec = {
        "symbol": "arrow",
        "angleref": "previous",
        "size": [0, head, 0] * len(spans),
        "color": colour,
    }
    marker |= {"opacity": 1, "line": {"width": 0}}
    points = [point for span in spans for point in (*span, GAP)]
    return _trace(points, "lines+markers", line={"color": colour, "width": width}, marker=marker)


def _trace(points: Any, mode: str, **more: Any) -> Spec:
    x, y = np.reshape(np.array(points, float), (-1, 2)).T
    hover = {"hovertemplate": "%{x:.4g}, %{y:.4g}"} if "name" in more else {"hoverinfo": "skip"}
    return {"type": "scatter", "mode": mode, "x": x, "y": y, "showlegend": False, **hover, **more}


def _points(plane: Plane, paths: Mapping[str, Path]) -> pd.DataFrame:
    rows = [
        (title_of(method), at, role, *point)
        for method, path in paths.items()
        for at, step in enumerate(path.steps, 1)
        for role, point in (("Start", step.start), ("Predictor", step.predictor), ("End", step.end))
        if point is not None
    ]
    return pd.DataFrame(rows, columns=["Method", "Step", "Point", *plane.axes])
