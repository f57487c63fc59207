"""Point-feature label placement, by the greedy rule over eight positions.

See Christensen, Marks and Shieber, ACM Trans. Graph. 14, 1995. All figures are pixels, with y upwards.
"""

import numpy as np

from solvers.arrays import Array

# Plotly's positions, the most readable first, and the way that each moves a label from its point.
POSITIONS = {
    "bottom center": (0, -1), "top center": (0, 1), "middle right": (1, 0), "middle left": (-1, 0),
    "bottom right": (1, -1), "bottom left": (-1, -1), "top right": (1, 1), "top left": (-1, 1),
}  # fmt: skip
LINE_HEIGHT, GAP = 14, 3
MOST_TRIED = 80
SMALL_MARK = 5  # A label may cover the dot of a lesser place, but no mark wider than this.


def place_labels(
    points: Array, sizes: Array, widths: Array, frame: Array, most: int
) -> tuple[list[int], list[str]]:
    """The points that get a label, first come first served, and each one's position.

    A label stays inside `frame`, and clear of other labels, of the points that have one, and of wide marks.
    """
    names, ways = list(POSITIONS), np.array(list(POSITIONS.values()))
    marks = np.column_stack([points, sizes / 2, sizes / 2])  # A box is its centre, and half of each side.
    labels, named, positions = np.empty((0, 4)), [], []
    solid = sizes > SMALL_MARK
    for at in range(min(len(points), MOST_TRIED)):
        half = np.array([widths[at], LINE_HEIGHT]) / 2
        boxes = np.column_stack(
            [points[at] + ways * (half + sizes[at] / 1.6 + 1), np.tile(half, (len(ways), 1))]
        )
        inside = ((boxes[:, :2] >= half) & (boxes[:, :2] <= frame - half)).all(axis=1)
        others = marks[solid & (np.arange(len(points)) != at)]
        free = inside & ~_overlap(boxes, labels, GAP) & ~_overlap(boxes, others, 0)
        if free.any() and not _overlap(marks[[at]], labels, 0)[0]:
            labels = np.vstack([labels, boxes[free.argmax()]])
            named.append(at)
            positions.append(names[free.argmax()])
            solid[at] = True
        if len(named) == most:
            break
    return named, positions


def _overlap(boxes: Array, others: Array, gap: float) -> np.ndarray:
    apart = np.abs(boxes[:, None, :2] - others[:, :2]) - boxes[:, None, 2:] - others[:, 2:]
    return (apart.max(axis=2) < gap).any(axis=1)
