"""Round numbers that look mistyped. The highest is the policy in force, so a slip reorders the log."""

from collections.abc import Iterator

import numpy as np

from equilibrium.policy.screening.figures import WHOLE_ROUND, Suspect
from solvers.arrays import Array

LONE_GAP = 10  # Times the longest other gap, from which a last round stands apart.
WIDE_GAP = 90  # The same for any round. A log may well open with a baseline from long before.
YEARS = 1900, 2100


def stray_rounds(numbers: Array) -> Iterator[Suspect]:
    """Yield the round beside the widest gap in these rising numbers, if that is out of all proportion."""
    gaps = np.diff(numbers)
    if not len(gaps):
        return
    cut = int(gaps.argmax())
    low, high = numbers[: cut + 1], numbers[cut + 1 :]
    if low[-1] >= 10_000 and len(str(low[-1])) == len(str(high[0])):  # Dates, such as 202412 and 202501.
        return
    is_lone = len(high) == 1 < len(low)
    if gaps[cut] >= (LONE_GAP if is_lone else WIDE_GAP) * np.delete(gaps, cut).max(initial=1):
        low_weight, high_weight = ((len(side), YEARS[0] < side[0] < YEARS[1]) for side in (low, high))
        at, like = (cut, cut + 1) if high_weight > low_weight else (cut + 1, cut)
        yield Suspect("round", at, WHOLE_ROUND, numbers[at], numbers[like], like)
