"""The number formats that change what a cell means: percentages, codes such as 001, and dates."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from math import nan
from typing import TypeAlias

from equilibrium.tables.cells import spell

# From a stored number to the number and the text of its cell.
Display: TypeAlias = Callable[[float], tuple[float, str]]

# Excel's own formats, which a file gives by number alone (ECMA-376, part 1, 18.8.30).
_DATES = (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59))
BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys(_DATES, "yyyy-mm-dd")

_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
# A % in quotes, after a backslash or as a currency is only written after the number, and does not scale it.
_WRITTEN_PERCENT = re.compile(r'(?i)("[^",]*?|\\|\[\$)([%％]|\bpct\b|\bper ?cent\b)')


def display(code: str, from_1904: bool = False) -> Display | None:
    """How a format shows a number, or None if it only decorates it."""
    bare = _LITERAL.sub("", code)
    if re.search("(?i)[dmhys]", bare.partition(";")[0]):
        return lambda days: (nan, _date(days, from_1904))
    if "%" in bare:
        return percentage
    if any(map(_WRITTEN_PERCENT.match, _LITERAL.findall(code.partition(";")[0]))):
        return dressed_as_percent
    if len(code) > 1 and not code.strip("0"):
        return lambda number: (number, f"{int(number):0{len(code)}d}" if number.is_integer() else "")
    return None


def percentage(number: float) -> tuple[float, str]:
    return number, f"{100 * number:.10g}%"


def dressed_as_percent(number: float) -> tuple[float, str]:
    """The text has every digit of the number, which is how `Cells.dressed_as_percent` knows it."""
    return number, f"{spell(number)}%"


def _date(days: float, from_1904: bool) -> str:
    # Excel counts a 29 February 1900, which never was.
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if 0 < days < 60 else 30)
    try:
        moment = epoch + timedelta(milliseconds=round(days * 86_400_000))
    except (OverflowError, ValueError):
        return "#VALUE!"
    return str(moment.time() if 0 <= days < 1 else moment)
