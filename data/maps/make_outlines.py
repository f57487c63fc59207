"""Derive outlines.json from the npm package world-atlas.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python data/maps/make_outlines.py package/countries-110m.json

Each ring is a list of longitude, latitude, longitude, … in steps of `1 / per_degree`. Every pair but the
first is the move from the point before. A ring that crosses the date line runs on past ±180°.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Points = NDArray[np.float64]

PER_DEGREE = 20
TOLERANCE = 0.08  # degrees


def simplify(points: Points) -> Points:
    """Douglas and Peucker's method: drop the points that lie within the tolerance of a chord."""
    if len(points) < 3:
        return points
    chord, offsets = points[-1] - points[0], points - points[0]
    length = np.hypot(*chord)
    distance = np.abs(offsets @ [chord[1], -chord[0]]) / length if length else np.hypot(*offsets.T)
    farthest = int(distance.argmax())
    if distance[farthest] <= TOLERANCE:
        return points[[0, -1]]
    return np.vstack([simplify(points[: farthest + 1])[:-1], simplify(points[farthest:])])


def unwrap(points: Points) -> Points:
    return np.column_stack([np.unwrap(points[:, 0], period=360), points[:, 1]])


def rings(topology: dict[str, Any]) -> list[Points]:
    # Neighbours share arcs, so simplifying arcs and not rings leaves no gaps along borders.
    scale, shift = topology["transform"]["scale"], topology["transform"]["translate"]
    arcs = [simplify(unwrap(np.cumsum(arc, axis=0) * scale + shift)) for arc in topology["arcs"]]
    return [
        unwrap(np.vstack([(arcs[index] if index >= 0 else arcs[~index][::-1])[:-1] for index in ring]))
        for country in topology["objects"]["countries"]["geometries"]
        if country["properties"]["name"] != "Antarctica"
        for polygon in (country["arcs"] if country["type"] == "MultiPolygon" else [country["arcs"]])
        for ring in polygon
    ]


def encode(ring: Points) -> list[int]:
    return np.diff(np.round(ring * PER_DEGREE).astype(int), axis=0, prepend=0).ravel().tolist()


def main(source: str) -> None:
    topology = json.loads(Path(source).read_text(encoding="utf-8"))
    outlines = {
        "per_degree": PER_DEGREE,
        "rings": [encode(ring) for ring in rings(topology) if len(ring) > 2],
    }
    text = json.dumps(outlines, separators=(",", ":"))
    Path(__file__).with_name("outlines.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main(*sys.argv[1:])
