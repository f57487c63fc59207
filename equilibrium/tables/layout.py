"""Finding the table on a sheet: below a title, among empty rows and columns, above a footnote."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.sheet import Sheet, key, letters

TOP = 50  # A header is looked for among this many filled rows.
TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?( \(?(all|of|supply|demand|sources|markets|regions)\b.*)?:?"
    r"|(sum|summe|gesamt|insgesamt|totale|totaal|итого|合计|总计|小计):?",
    re.IGNORECASE,
)
_NOTE = re.compile(
    r"#\s|\*+\s|(data )?(sources?|notes?|quelle|fuente|注|(数据|资料)?来源)\s*[:：]", re.IGNORECASE
)


def find_table(sheet: Sheet, known: Iterable[str], faults: Faults) -> Sheet:
    """The table whose header best matches `known`, with those columns spelt as `known` spells them."""
    spelling = {key(name): name for name in known}
    if sheet.header is None:
        sheet = below_header(sheet, header_row(sheet, spelling), faults)
    sheet = replace(sheet, header=tuple(spelling.get(key(name), name) for name in sheet.names))
    for name, count in Counter(sheet.names).items():
        if name and count > 1:
            raise InputError(
                f"{sheet.label} has {count} columns called {quoted(name)}. Keep one, or rename them."
            )
    return sheet.where(sheet.counts() > 0)


def top_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first filled rows, by position."""
    rows = np.flatnonzero(sheet.counts())[:TOP]
    if not len(rows):
        raise InputError(f"{sheet.label} is empty. Fill it in, or check that it is the right file.")
    top = sheet.take(rows)
    return dict(
        zip(rows.tolist(), map(list, zip(*(c.texts() for c in top.columns), strict=True)), strict=True)
    )


def header_row(sheet: Sheet, keys: Iterable[str] = ()) -> int:
    """The first row with the most known names, or else the first that is wider than a title."""
    top, keys = top_rows(sheet), set(keys)
    filled = {row: sum(map(bool, cells)) for row, cells in top.items()}
    wide = [row for row in top if filled[row] >= min(2, max(filled.values()))]
    return max(wide, key=lambda row: len(keys.intersection(map(key, top[row]))))


def below_header(sheet: Sheet, row: int, faults: Faults) -> Sheet:
    body = replace(sheet.take(slice(row + 1, None)), header=tuple(sheet.row(row)))
    body = without_notes(body.where(body.counts() > 0), faults)
    if body.widths is not None and sheet.widths is not None:
        body = _without_split_rows(body, int(sheet.widths[row]), faults)
    first = next(at for at, name in enumerate(body.names) if name)
    for at, cells in enumerate(body.columns):
        if at > first and not body.names[at] and cells.filled().any():
            faults.warn(f"{sheet.label}: column {letters(at)} has no header, so it was left out.")
    # What stands just before the first header may be the rows' names, as in a matrix.
    corner = [first - 1] if first and body.columns[first - 1].filled().any() else []
    return body.select([*corner, *(at for at, name in enumerate(body.names) if name)])


def without_notes(sheet: Sheet, faults: Faults) -> Sheet:
    """Leave out last rows that hold one piece of text, and are set apart or open as a footnote does."""
    counts, end = sheet.counts(), len(sheet)
    start = end
    while start > max(1, end - TOP) and counts[start - 1] == 1:
        start -= 1
    for row in range(start, end):
        text = "".join(sheet.row(row))
        apart = sheet.rows[row] > sheet.rows[row - 1] + 1 and counts[row - 1] > 1 and " " in text
        if _NOTE.match(text) or (apart and any(map(str.isalpha, text))):
            faults.warn(
                f"{sheet.place(row)}: {quoted(text)} was taken for a footnote, and the table ends there."
            )
            return sheet.take(slice(row))
    return sheet


def _without_split_rows(body: Sheet, width: int, faults: Faults) -> Sheet:
    """Refuse rows that outrun the header: a bare 1,234 pushes every later cell into the wrong column."""
    assert body.widths is not None
    last = max(at for at, name in enumerate(body.names) if name)
    spilt = body.select(range(width, len(body.columns))).counts() > 0
    suspects = body.widths > width if (body.widths == width).any() else np.zeros(len(body), bool)
    suspects |= body.select(range(last + 1, len(body.columns))).counts() > 0
    if body.delimiter == ",":
        for row in np.flatnonzero(suspects & ~spilt)[:1000]:
            beyond = "".join(body.row(row)[last + 1 :])
            split = re.search(r"(^|,)-?\d+,\d", ",".join(body.row(row)))
            spilt[row] = bool(split) and not any(map(str.isalpha, beyond))
    faults.each(
        spilt,
        lambda row: (
            f"{body.place(row)}: {quoted(body.delimiter.join(body.row(row)))} has more cells than the "
            f"header. Put quotes around any cell that contains {body.delimiter!r}, or give the column a name."
        ),
    )
    return body.where(~spilt)
