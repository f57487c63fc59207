"""Progress bars that cost nothing when the work is quick."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import streamlit as st

from equilibrium.dashboard.widgets.text import plain
from solvers.driver import Progress
from solvers.result import Record

Advance = Callable[[float, str], None]
SECONDS_BETWEEN_DRAWS = 0.25


@contextmanager
def progress_bar(label: str) -> Iterator[Advance]:
    """Give the block an `advance(share done, detail)`.

    Drawing the bar is also what lets Streamlit abandon the work when the user changes something.
    """
    place = st.empty()
    drawn_at = time.monotonic()

    def advance(share: float, detail: str = "") -> None:
        nonlocal drawn_at
        if time.monotonic() - drawn_at >= SECONDS_BETWEEN_DRAWS:
            place.progress(min(1.0, max(0.0, share)), plain(f"{label}: {detail}" if detail else label))
            drawn_at = time.monotonic()

    try:
        yield advance
    finally:
        place.empty()


def converging(advance: Advance, tol: float, detail: Callable[[Record], str] | None = None) -> Progress:
    """A solver's `progress`, which fills the bar by the digits gained on the way to `tol`."""
    first, least = math.inf, math.inf

    def progress(record: Record) -> None:
        nonlocal first, least
        least = min(least, max(record.residual, tol))
        first = least if math.isinf(first) else first
        share = math.log(first / least) / math.log(first / tol) if 0 < tol < first < math.inf else 0.0
        advance(share, detail(record) if detail else f"iteration {record.iteration:,}")

    return progress
