"""Cells that say that they have no value, in a column where a blank stands for a figure."""

from collections.abc import Callable
from math import isfinite

import numpy as np

from equilibrium.tables.cells import Cells, spell
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.notation import DASHES, is_missing

_NOTHING = ("", "none", "no limit", "no cap", "no floor")  # A dash is left as "".
_PROGRAMS_BLANKS = ("na", "nan", "null", "<na>")


def warn_of_gaps(cells: Cells, blank: float | str, place: Callable[[int], str], faults: Faults) -> bool:
    """Warn where a marker such as n/a will count as `blank`, and return whether one does.

    A blank limit is no limit and needs no warning. Where a blank is 0, a dash says just that. So does NA,
    as R writes each blank, unless the column shows that it is neither a blank nor a 0 by having those too.
    """
    if cells.text is None or not (isinstance(blank, str) or isfinite(blank)):
        return False
    texts, codes = cells.distinct()
    harmless: tuple[str, ...] = ()
    if blank == 0 or isinstance(blank, str):
        has_others = not codes.all() or any(text and not text.strip("0.,%") and "0" in text for text in texts)
        harmless = _NOTHING if has_others and blank == 0 else _NOTHING + _PROGRAMS_BLANKS
    unknown = np.array([is_missing(t) and t.strip(DASHES).casefold() not in harmless for t in texts])
    unknown[0] = False
    rows = np.flatnonzero(unknown[codes])
    if len(rows):
        shown = blank if isinstance(blank, str) else spell(blank)
        others = f", as were {len(rows) - 1:,} more like it" if len(rows) > 1 else ""
        faults.warn(
            f"{place(int(rows[0]))}: {quoted(cells[int(rows[0])])} was read as blank, which stands for "
            f"{shown}{others}. If {shown} is meant, write it or clear the cell. If not, give the right value."
        )
    return bool(len(rows))
