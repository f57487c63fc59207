"""Delimited text. Python's reader takes the top of a file and anything ragged; Arrow's takes the bulk."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from equilibrium.files.csv_writer import FORMULA_START
from equilibrium.files.limits import MAX_COLUMNS, check_density, check_shape
from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells
from equilibrium.tables.sheet import Sheet, key
from solvers.arrays import Indices

DELIMITERS = "\t;|,"  # The comma is last, since it may also be a decimal mark.
_HEAD_ROWS = 60
_STRETCH = 1 << 20  # Characters read at a time, so that one ragged row slows only its neighbours.
_LONGEST_LINE = 100 * MAX_COLUMNS
_END = "\x00"  # A line after the last, which only an unclosed quote can swallow.
_NUMBER = r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d+)?|(?i:nan?|inf)"


class _Block(NamedTuple):
    columns: list[pa.ChunkedArray]
    widths: Indices


def read_csv(text: str, label: str, known: Iterable[str] = ()) -> Sheet:
    """Every cell of the file. The header names in `known` help to tell the delimiter."""
    if "\r" in text:
        text = (
            re.sub("\r+\n|\r", "\n", text)
            if "\r\r\n" in text
            else text.replace("\r\n", "\n").replace("\r", "\n")
        )
    _check_size(text, label)
    if text.startswith("```"):  # It was copied with its Markdown fence.
        text = text[text.find("\n") :].rstrip().removesuffix("```")
    if stated := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):  # Excel's own hint.
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = _delimiter(text, set(map(key, known)) - {""})
    if delimiter == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)

    return _sheet(list(_blocks(_Lines(text), delimiter, label)), label, delimiter, guarded="'" in text)


def _check_size(text: str, label: str) -> None:
    """Refuse, by counting alone, what would swamp the readers."""
    check_shape(label, text.count("\n"), 1)
    for start in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if text.find("\n", start, start + _LONGEST_LINE) < 0:
            raise InputError(
                f"{label}, line {text.count(chr(10), 0, start) + 1:,}: the line runs to millions of "
                f"characters. A table has at most {MAX_COLUMNS:,} columns. Check that this is the right file."
            )
    if len(text) > _LONGEST_LINE and (cells := max(map(text.count, DELIMITERS))):
        check_density(label, cells, len(text) - cells)


class _Lines:
    """The lines of a text from `position` on, which either reader may move forward."""

    def __init__(self, text: str) -> None:
        self.text, self.position = text, 0

    def __iter__(self) -> Iterator[str]:
        while line := self.ahead(0):
            self.position += len(line)
            yield line

    def ahead(self, size: int) -> str:
        """The next whole lines, of at least `size` characters."""
        return self.text[self.position : self.text.find("\n", self.position + size) + 1 or None]


def _blocks(lines: _Lines, delimiter: str, label: str) -> Iterator[_Block]:
    count = width = widest = cells = 0
    while stretch := lines.ahead(_STRETCH):
        if block := _bulk(stretch, delimiter, width):
            lines.position += len(stretch)
        else:
            records = _records(lines, delimiter, label, count)
            block = _block(list(islice(records, stretch.count("\n") + 1 if count else _HEAD_ROWS)), label)
            width = int(np.bincount(block.widths, block.widths > 0).argmax()) or width
        count, cells = count + len(block.widths), cells + int(block.widths.sum())
        widest = max(widest, len(block.columns))
        _check_cells(label, count, widest, cells)
        yield block


def _records(lines: Iterable[str], delimiter: str, label: str, count: int) -> Iterator[list[str]]:
    """Rows, of which `count` have been read already."""
    try:
        for row in csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True):
            if row == [_END]:
                return
            if row and row[-1].endswith(_END):
                break
            count += 1
            yield row
    except csv.Error:  # A cell of over 131,072 characters.
        pass
    raise InputError(
        f"{label}, row {count + 1}: a cell does not end. "
        'Close the quotation mark (") that opens it, or shorten it.'
    )


def _delimiter(text: str, known: set[str]) -> str:
    lines = list(islice(filter(str.strip, _Lines(text)), _HEAD_ROWS))

    def merit(delimiter: str) -> tuple[int, bool]:
        try:
            rows = list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return 0, False
        split = [row for row in rows if len(row) > 1]
        named = {key(cell) for row in split for cell in row[:100]} & known if known else ()
        # Titles and footnotes aside, a true delimiter is in every row.
        body = (
            [row for row in rows if len(row) > 1 or any(mark in row[0] for mark in DELIMITERS)]
            if all(rows)
            else rows
        )
        return len(named), 2 * len(split) > len(body) or (bool(split) and len(split) == len(body))

    merits = {delimiter: merit(delimiter) for delimiter in DELIMITERS}
    best = max(merits, key=merits.__getitem__)
    if any(merits[best]):
        return best
    return " " if _spaced_numbers(lines) else ","


def _spaced_numbers(lines: list[str]) -> bool:
    """Whether this is a matrix as NumPy and MATLAB write one, and not one column of numbers such as 1 234."""
    rows = [line.split() for line in lines if not line.startswith("#")]
    grouped = all(re.fullmatch(r"-?\d{1,3}( \d{3})*(\.\d+)?", " ".join(row)) for row in rows)
    return not grouped and all(len(row) > 1 and re.fullmatch(_NUMBER, row[-1]) for row in rows[1:] or rows)


def _block(rows: list[list[str]], label: str) -> _Block:
    widths = np.fromiter(map(len, rows), np.intp, len(rows))
    _check_cells(label, len(rows), int(widths.max(initial=0)), int(widths.sum()))
    return _Block([pa.chunked_array([column], pa.string()) for column in zip_longest(*rows)], widths)


def _check_cells(label: str, rows: int, columns: int, written: int) -> None:
    check_shape(label, rows, columns)
    check_density(label, rows * columns, written)


def _bulk(text: str, delimiter: str, width: int) -> _Block | None:
    """A stretch of rows of this width, or None where the two readers might disagree on it."""
    if len(text) < 10_000 or not width or delimiter == " " or not delimiter.isascii():
        return None
    if not text.endswith("\n") or ('"' in text and (f'{delimiter} "' in text or re.search('(?m)^ +"', text))):
        return None
    data = (text + delimiter.join([_END] * width)).encode()
    names = [str(at) for at in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 22),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if table.columns[-1][-1].as_py() != _END:
        return None
    return _Block(table[:-1].columns, np.full(len(table) - 1, width))


def _sheet(blocks: list[_Block], label: str, delimiter: str, guarded: bool) -> Sheet:
    widths = np.concatenate([np.zeros(0, np.intp), *(block.widths for block in blocks)])
    columns = []
    for _ in range(widths.max(initial=0)):
        parts: list[pa.Array] = []
        for block in blocks:
            # A column leaves its block once taken, so that the file is never held twice over.
            parts += (
                block.columns.pop(0).chunks if block.columns else [pa.nulls(len(block.widths), pa.string())]
            )
        text = pa.concat_arrays(parts)
        if guarded and pc.starts_with(text, "'").true_count:
            text = pc.replace_substring_regex(text, f"^'({FORMULA_START})", r"\1", max_replacements=1)
        columns.append(Cells.of_text(text))
    return Sheet(label, tuple(columns), np.arange(1, len(widths) + 1), delimiter=delimiter, widths=widths)
