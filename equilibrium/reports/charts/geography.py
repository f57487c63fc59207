"""The geometry of the map. Plotly's own maps fetch their outlines, so ours are plain lines on plain axes."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from equilibrium.resources import DATA
from solvers.arrays import Array

ARC_POINTS = 13
# In pixels: the height of the land on show, its width on a phone, and that of a wide map on paper.
HEIGHT, PHONE, WORLD = 430, 350, 700


@dataclass(frozen=True)
class Window:
    """The part of the world on show. `east` passes 180 where the window spans the date line."""

    west: float
    east: float
    south: float
    north: float
    height: int = HEIGHT

    @classmethod
    def around(cls, lon: Array, lat: Array) -> Self:
        """The narrowest window that holds the places: the widest empty band of longitudes is left out."""
        order = np.sort((lon + 180) % 360 - 180)
        gaps = np.diff(order, prepend=order[-1] - 360)
        first = int(gaps.argmax())
        span = 360 - gaps[first]
        margin = max(0.1 * max(span, np.ptp(lat)), 3.0)
        if span > 240:
            west = _seam(order)
            return cls(west, west + 360, max(min(lat.min() - 8, -56), -90), min(max(lat.max() + 8, 78), 90))
        south, north = max(lat.min() - margin, -90), min(lat.max() + margin, 90)
        return cls(order[first] - margin, order[first] + span + margin, south, north)

    @property
    def width(self) -> float:
        return self.east - self.west

    @property
    def is_world(self) -> bool:
        return self.width >= 360

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is drawn than one of longitude."""
        middle = np.clip((self.south + self.north) / 2, -60, 60)
        return 1.2 if self.is_world else float(1 / np.cos(np.radians(middle)))

    @property
    def is_wide(self) -> bool:
        """Whether a phone would shrink it to a strip."""
        return self.width > 1.6 * (self.north - self.south) * self.stretch

    @property
    def pixels_per_degree(self) -> float:
        """Of longitude, at the least."""
        across = WORLD if self.is_wide else PHONE
        return min(across / self.width, self.height / ((self.north - self.south) * self.stretch))

    @property
    def frame(self) -> Array:
        """Its width and height in pixels, at the least."""
        return self.pixels(np.array([self.east, self.north]))

    def pixels(self, points: Array) -> Array:
        return (points - [self.west, self.south]) * [1, self.stretch] * self.pixels_per_degree

    def place(self, lon: Array) -> Array:
        return (lon - self.west) % 360 + self.west


def land(window: Window) -> Array:
    """The outlines in and around the window, as rows of x and y, with a row of NaN after each."""
    # A regional map grows to fill its frame, so it needs more than its own window.
    reach = 0.0 if window.is_world else 2 * max(window.width, window.north - window.south)
    low, high = [window.west - reach, window.south - reach], [window.east + reach, window.north + reach]
    rings, lowest, highest = _outlines()
    parts = [
        rings[ring] + shift
        for shift in np.array([[-360, 0], [0, 0], [360, 0]])
        for ring in np.flatnonzero(((highest + shift > low) & (lowest + shift < high)).all(axis=1))
    ]
    return np.vstack([np.empty((0, 2)), *parts])


def arcs(start: Array, end: Array, window: Window) -> Array:
    """A gentle curve for each pair of places, as [pair, point, x or y].

    Each takes the short way round the globe and bends to its left, so opposite flows do not overlap.
    """
    step = end - start
    step[:, 0] = (step[:, 0] + 180) % 360 - 180
    left = np.column_stack([-step[:, 1] * window.stretch, step[:, 0] / window.stretch])
    along = np.linspace(0, 1, ARC_POINTS)[:, None]
    return start[:, None] + along * step[:, None] + 0.35 * along * (1 - along) * left[:, None]


def polyline(curves: Array, window: Window) -> Array:
    """Join curves into one broken line. One that leaves by an edge comes back in at the other."""
    ends = curves[:, -1, 0]
    shift = window.place(ends) - ends
    leaving = np.abs(shift) > 180
    copies = curves[leaving] + np.outer(shift[leaving], [1, 0])[:, None]
    curves = np.concatenate([curves, copies])
    return np.concatenate([curves, np.full((len(curves), 1, 2), np.nan)], axis=1).reshape(-1, 2)


def arrowheads(curves: Array, window: Window) -> tuple[Array, Array]:
    """A point past the middle of each curve, and the heading there, in degrees clockwise from north."""
    at = 2 * ARC_POINTS // 3
    east, north = (curves[:, at + 1] - curves[:, at - 1]).T
    points = np.column_stack([window.place(curves[:, at, 0]), curves[:, at, 1]])
    return points, np.degrees(np.arctan2(east, north * window.stretch))


def _seam(lon: Array) -> float:
    """Where to cut a map of the world: the Bering Strait, or else a clearer part of the Pacific."""
    choices = -170.0 + np.array([0, 5, 10, -10, 20, 30, -20])
    clearance = np.abs((lon[:, None] - choices + 180) % 360 - 180).min(axis=0)
    return float(choices[np.minimum(clearance, 8).argmax()])


@cache
def _outlines() -> tuple[list[Array], Array, Array]:
    """The closed rings, and the south-west and north-east corner of each."""
    stored = json.loads((DATA / "maps" / "outlines.json").read_text(encoding="utf-8"))
    rings = [np.reshape(moves, (-1, 2)).cumsum(axis=0) / stored["per_degree"] for moves in stored["rings"]]
    return (
        [np.vstack([ring, ring[0], [np.nan, np.nan]]) for ring in rings],
        np.array([ring.min(axis=0) for ring in rings]),
        np.array([ring.max(axis=0) for ring in rings]),
    )
