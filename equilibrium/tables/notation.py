"""Numbers as text: 1234.5, 1,234.5, 1.234,5, 1 234,5, −3, $12 and 10%."""

import re
from functools import cached_property
from math import nan
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from equilibrium.tables.cells import Cells, as_mask
from solvers.arrays import Array, Mask

Mark = Literal[".", ","]
MARKS: tuple[Mark, Mark] = (".", ",")

_CURRENCY = "[$€£¥₹]"
_REWRITES = (
    ("[−–]", "-"),
    (rf"^([+-]?){_CURRENCY} ?(.)", r"\1\2"),
    (rf"(\d) ?{_CURRENCY}$", r"\1"),
    (r"^\(([\d.,' ]+)\)$", r"-\1"),  # An accountant's minus.
    (r"^([\d.,' ]+)-$", r"-\1"),  # SAP's.
    (r"(\d)['’](\d)", r"\1 \2"),
    (r"^([^eE]*[\d.,]) ?%$", r"\1e-2"),  # As an exponent, 7.3% is exactly the float 0.073.
    ("∞", "inf"),
)
DASHES = "-‐‑‒–—―−－"
_MISSING = rf"(?i)^(na|n/a|n\.[ad]\.?|nan|null|none|<na>|[{DASHES}]+|\.\.?\.?|…|:|no (limit|cap|floor))$"


def _pattern(mark: Mark) -> str:
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    grouped = "|".join(rf"[1-9]\d{{0,2}}({gap}\d{{3}})+" for gap in (group, " "))
    indian = rf"|[1-9]\d?({group}\d\d)+{group}\d{{3}}" if mark == "." else ""
    return rf"(?i)^[+-]?(((\d+|{grouped}{indian})({point}\d*)?|{point}\d+)(e[+-]?\d+)?|inf|infinity)$"


class Written:
    """The text of one column, read with either decimal mark. A reading is NaN where it makes no sense."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self.text: pa.Array = cells.text
        if cells.numbers is not None:
            self.text = pc.if_else(np.isnan(cells.numbers), cells.text, None)

    @cached_property
    def plain(self) -> Array | None:
        """The numbers, if all are written as a program would write them. This is the fast path."""
        try:
            # A failed cast is slow, so a sample goes first.
            _floats(self.text[:100])
            return _floats(self.text)
        except pa.ArrowInvalid:
            return None

    @cached_property
    def readings(self) -> dict[Mark, Array]:
        text = self.text
        dressed = as_mask(pc.match_substring_regex(text, r"[^\d.,eE+-]|-$"))
        if dressed.any():
            bare = pc.utf8_normalize(text.filter(dressed), "NFKC")
            for pattern, replacement in _REWRITES:
                bare = pc.replace_substring_regex(bare, pattern, replacement)
            text = pc.replace_with_mask(text, dressed, bare)
        return {mark: _read(text, mark) for mark in MARKS}

    def only(self, mark: Mark) -> Mask:
        """The cells that make sense with this decimal mark and not with the other."""
        return ~np.isnan(self.readings[mark]) & np.isnan(self.readings[other(mark)])

    def doubtful(self) -> Mask:
        point, comma = self.readings.values()
        return (point < comma) | (point > comma)

    def has(self, symbol: str) -> Mask:
        return as_mask(pc.match_substring(self.cells.text, symbol))

    def missing(self) -> Mask:
        """Cells that say, as R, pandas and printed tables do, that they have no value."""
        return as_mask(pc.match_substring_regex(self.text, _MISSING))


def is_missing(text: str) -> bool:
    """Whether a cell is blank, or says that it has no value."""
    return not text or bool(re.fullmatch(_MISSING, text))


def other(mark: Mark) -> Mark:
    return "," if mark == "." else "."


def _read(text: pa.Array, mark: Mark) -> Array:
    text = pc.if_else(pc.match_substring_regex(text, _pattern(mark)), text, None)
    for old, new in ((other(mark), ""), (" ", ""), (",", ".")):
        text = pc.replace_substring(text, old, new)
    return _floats(text)


def _floats(text: pa.Array) -> Array:
    return text.cast(pa.float64()).fill_null(nan).to_numpy()
