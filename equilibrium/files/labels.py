"""Telling whether a matrix's first row and first column are labels or numbers."""

import re
from collections.abc import Sequence

import numpy as np

from equilibrium.tables.cells import Cells
from equilibrium.tables.formulas import has_no_value
from equilibrium.tables.notation import Written
from equilibrium.tables.sheet import Sheet

_INDEX_NAMES = ("id", "index", "name", "label", "row", "year", "date")


def find_labels(sheet: Sheet, gaps: bool) -> tuple[bool, bool]:
    """Whether the first row names the columns, and whether the first column names the rows."""
    corner, *top = sheet.row(0)
    side = list(sheet.columns[0].texts()[1:])
    if not side:
        return are_words([corner, *top]), is_word(corner)
    if not top:
        return is_word(corner), False
    across, down = are_words(top), are_words(side)
    if corner and not is_word(corner):
        counted = [corner, *top] == [str(at) for at in range(len(top) + 1)]  # As pandas heads bare columns.
        return across or (counted and any(re.search("[.,]", cell) for cell in side)), down
    # Years and codes are labels that look like numbers. A corner that holds no number gives them away.
    heads_labels = not corner or corner.casefold() in _INDEX_NAMES
    if across:
        return True, down or (heads_labels and all(side))
    if down:
        years = _are_serial(top) and len(top[0]) == 4
        return years or (heads_labels and all(top)), True
    both = _are_codes(top) and _are_codes(side)
    if gaps and not corner:  # The blank corner may be just one more gap.
        orderly = top == side or (_are_serial(top) and _are_serial(side))
        both = both and orderly and (len(top) + len(side) > 5 or top[0] == "0")
    return both, both


def is_word(text: str) -> bool:
    return are_words([text])


def are_words(texts: Sequence[str]) -> bool:
    """Whether words outnumber numbers. One slip of the keyboard does not make a header."""
    texts = [text for text in texts if text and not has_no_value(text)]
    if not texts:
        return False
    written = Written(Cells.of_values(texts))
    point, comma = written.readings.values()
    padded = np.array([bool(re.fullmatch(r"0\d+", text)) for text in texts])
    numbers = ~(np.isnan(point) & np.isnan(comma)) & ~padded
    return bool((~numbers & ~written.missing()).sum() > numbers.sum())


def _are_codes(texts: Sequence[str]) -> bool:
    return len(set(texts)) == len(texts) and all(re.fullmatch("[0-9]{1,15}", text) for text in texts)


def _are_serial(texts: Sequence[str]) -> bool:
    return len(texts) > 1 and _are_codes(texts) and bool((np.diff([int(text) for text in texts]) == 1).all())
