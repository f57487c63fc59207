"""Finding the table on a sheet: below a title, among empty rows and columns, above a footnote."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.headers import TEXT, Vocabulary, named
from equilibrium.tables.second_header import with_row_above, with_row_below
from equilibrium.tables.sheet import Sheet, letters
from equilibrium.wording import listing

TOP = 50  # A header is looked for among this many filled rows.
TOTAL = re.compile(
    r"(grand |sub-? ?)?totals?( \(?(all|of|supply|demand|sources|markets|regions)\b.*)?:?"
    r"|(sum|summe|gesamt|insgesamt|totale|totaal|итого|合计|总计|小计):?",
    re.IGNORECASE,
)
SHORT_HEADER = "the header is one cell short, as R writes it, and was moved right by one."
_FIGURE = re.compile(r"(?!(19|20)\d\d$)[-+]?[\d.,]*\d%?")
_NOTE = re.compile(
    r"#\s|\*+\s|(data )?(sources?|notes?|quelle|fuente|注|(数据|资料)?来源)\s*[:：]", re.IGNORECASE
)


def find_table(sheet: Sheet, vocabulary: Vocabulary, faults: Faults, index: str = "") -> Sheet:
    """The table whose header best matches the vocabulary, with those columns under their own names.

    `index` is the column that a first one with no header stands for.
    """
    header, units, body = _split(sheet, vocabulary, faults)
    if sheet.header is None:
        if _has_row_names(header, body, vocabulary, index):
            header, units = ["", *header[:-1]], ["", *units[:-1]]
            faults.note(f"{sheet.label}: {SHORT_HEADER}")
        body = headed(body, header, faults)
        units = [unit for name, unit in zip(header, units, strict=True) if name]
        units = [""] * (len(body.names) - len(units)) + units
    else:
        body = replace(body.where(body.counts() > 0), header=tuple(header))
    if body.names[:1] == ("",):
        body = _with_index(body, vocabulary, index, faults)
    return named(body, vocabulary, faults, units)


def _split(sheet: Sheet, vocabulary: Vocabulary, faults: Faults) -> tuple[list[str], list[str], Sheet]:
    """The names and the units in a header of one row or two, and the rows below it."""
    joined, header, body = None, list(sheet.names), sheet
    if sheet.header is None:
        top = top_rows(sheet)
        first = row = header_row(top, vocabulary)
        header, body = top[row], below(sheet, row)
        if joined := with_row_above(header, top.get(row - 1, ()), vocabulary):
            first -= 1
            faults.note(f"{sheet.place(first)}: this row was read as part of the header.")
        note_titles(sheet, {at: cells for at, cells in top.items() if at < first}, faults)
    header, units = joined or (header, [""] * len(header))
    if len(body) and (joined := with_row_below(header, body.row(0), vocabulary, body.place(0), faults)):
        return *joined, body.take(slice(1, None))
    return header, units, body


def _has_row_names(header: list[str], body: Sheet, vocabulary: Vocabulary, index: str) -> bool:
    """R writes each row's name or number, with no cell for it in the header."""
    if body.widths is None or header[-1] or not all(header[:-1]):
        return False
    body = body.where(body.counts() > 0)
    if not len(body) or np.any(body.widths != len(header)) or not body.columns[0].filled().all():
        return False
    first = vocabulary.meaning(header[0])
    if first and first.kind != TEXT:
        return bool(index) and all(any(map(str.isalpha, name)) for name in body.columns[0].texts()[:TOP])
    return _is_serial(body.columns[0]) and all(
        any(map(str.isalpha, n)) for n in body.columns[1].texts()[:TOP]
    )


def _is_serial(cells: Cells) -> bool:
    start = cells.take(slice(TOP)).texts().tolist()
    return any(start == [str(first + at) for at in range(len(start))] for first in (0, 1))


def _with_index(sheet: Sheet, vocabulary: Vocabulary, index: str, faults: Faults) -> Sheet:
    """The first column, which has no header, gives the rows' names unless another does."""
    rivals = [name for name in sheet.names if (found := vocabulary.meaning(name)) and found.name == index]
    serial = _is_serial(sheet.columns[0])
    if index and not any(map(vocabulary.spelt, rivals)) and not (rivals and serial):
        return replace(sheet, header=(index, *sheet.names[1:]))
    (faults.note if serial or sheet.columns[0].text is not None else faults.warn)(
        f"{sheet.label}: the first column has no header, so it was left out."
    )
    return sheet


def top_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first filled rows, by position."""
    rows = np.flatnonzero(sheet.counts())[:TOP]
    if not len(rows):
        raise InputError(f"{sheet.label} is empty. Fill it in, or check that it is the right file.")
    blank = [""] * len(rows)
    columns = (blank if cells.is_void else cells.texts() for cells in sheet.take(rows).columns)
    return dict(zip(rows.tolist(), map(list, zip(*columns, strict=True)), strict=True))


def header_row(top: Mapping[int, list[str]], vocabulary: Vocabulary) -> int:
    """The first row with the most known names, or else the first that is wider than a title."""
    filled = {row: sum(map(bool, cells)) for row, cells in top.items()}
    wide = [row for row in top if filled[row] >= min(2, max(filled.values()))]
    return max(wide, key=lambda row: vocabulary.count(top[row]))


def note_titles(sheet: Sheet, above: Mapping[int, list[str]], faults: Faults) -> None:
    """Say what stands above the header. A figure there may have been meant to count."""
    for row, cells in above.items():
        filled = [cell for cell in cells if cell]
        said = f"{sheet.place(row)}: {quoted(', '.join(filled))} stands above the header, and was not used."
        (faults.warn if len(filled) > 1 and any(map(_FIGURE.fullmatch, filled)) else faults.note)(said)


def below(sheet: Sheet, row: int) -> Sheet:
    width = None if sheet.widths is None else int(sheet.widths[row])
    return replace(sheet.take(slice(row + 1, None)), header_width=width)


def headed(body: Sheet, header: Sequence[str], faults: Faults) -> Sheet:
    """The rows from `below`, in the columns that have a header, without footnotes and empty rows."""
    body = without_notes(replace(body.where(body.counts() > 0), header=tuple(header)), faults)
    headers = [at for at, name in enumerate(header) if name]
    if body.header_width is not None:
        body = _without_split_rows(body, max(body.header_width, headers[-1] + 1), faults)
    stray = [
        at
        for at, cells in enumerate(body.columns)
        if not (header[at] or cells.is_void) and cells.filled().any()
    ]
    # What stands just before the first header may be the rows' names, as in a matrix.
    corner = [headers[0] - 1] if headers[0] - 1 in stray else []
    if lost := [letters(at) for at in stray if at not in corner]:
        columns = f"column {lost[0]} has" if len(lost) == 1 else f"the columns {listing(lost)} have"
        faults.warn(f"{body.label}: {columns} no header, and went unused. Add one, or clear the cells.")
    body = body.select([*corner, *headers])
    return body.where(body.counts() > 0) if lost else body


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
            said = f"{sheet.place(row)}: {quoted(text)} was taken for a footnote, and the table ends there."
            (faults.note if _NOTE.match(text) else faults.warn)(said)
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
