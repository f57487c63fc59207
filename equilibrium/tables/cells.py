"""One column of a table, before anyone has said whether it holds names or numbers."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from math import isnan, nan
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from solvers.arrays import Array, Indices, Mask

SPACES = " \t\r\n\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


@dataclass(frozen=True, eq=False)
class Cells:
    """`numbers` are those that arrived as numbers (NaN elsewhere), and `text` the rest (null elsewhere).

    Either is None where the column has none. A cell has both where a workbook shows its number in a
    telling way, as 10% or 001. `merged` marks the cells that hold a copy of a merged cell's value.
    """

    length: int
    numbers: Array | None = None
    text: pa.Array | None = None
    merged: Mask | None = None

    @classmethod
    def of_text(cls, text: pa.Array) -> "Cells":
        text = pc.utf8_trim(text.cast(pa.string()), SPACES)
        empty = pc.equal(text, "")
        if empty.true_count + text.null_count == len(text):
            return cls(len(text))
        return cls(len(text), text=pc.if_else(empty, None, text) if empty.true_count else text)

    @classmethod
    def of_values(cls, values: Iterable[Any]) -> "Cells":
        pairs = [_number_and_text(value) for value in values]
        numbers = np.array([number for number, _ in pairs], float)
        text = pa.array([text or None for _, text in pairs], pa.string())
        return cls(len(pairs), numbers, text if text.null_count < len(text) else None)

    @classmethod
    def of_series(cls, series: pd.Series) -> "Cells":
        # Whole numbers too long for a float are codes, and keep their digits as text.
        if series.dtype.kind == "f" or (series.dtype.kind in "iu" and not (series.abs() > 2**53).any()):
            return cls(len(series), series.to_numpy(float, na_value=nan, copy=True))
        try:
            text = pa.array(series, pa.string(), from_pandas=True)
        except (pa.ArrowException, UnicodeError):
            return cls.of_values(series)
        return cls.of_text(text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text)

    @classmethod
    def joined(cls, parts: Sequence["Cells"]) -> "Cells":
        """The parts end to end."""
        numbers = text = merged = None
        if any(part.numbers is not None for part in parts):
            numbers = np.concatenate([part.typed_numbers() for part in parts])
        if any(part.text is not None for part in parts):
            text = pa.concat_arrays([p.text or pa.nulls(p.length, pa.string()) for p in parts])
        if any(part.merged is not None for part in parts):
            merged = np.concatenate(
                [np.zeros(p.length, bool) if p.merged is None else p.merged for p in parts]
            )
        return cls(sum(part.length for part in parts), numbers, text, merged)

    @property
    def is_void(self) -> bool:
        """Whether nothing was ever typed here, as in the thousands of columns before a stray cell."""
        return self.numbers is None and self.text is None

    def __getitem__(self, row: int) -> str:
        """The cell as its author sees it."""
        if self.text is not None and (text := self.text[row].as_py()):
            return tidy(text)
        return "" if self.numbers is None else spell(self.numbers[row])

    def take(self, rows: Indices | slice) -> "Cells":
        length = len(range(self.length)[rows]) if isinstance(rows, slice) else len(rows)
        numbers = None if self.numbers is None else self.numbers[rows]
        merged = None if self.merged is None else self.merged[rows]
        text = self.text
        if text is not None:
            text = text[rows] if isinstance(rows, slice) else text.take(rows)
        return Cells(length, numbers, text, merged)

    def typed_numbers(self) -> Array:
        return np.broadcast_to(nan, self.length) if self.numbers is None else self.numbers

    def filled(self) -> Mask:
        filled = np.zeros(self.length, bool) if self.numbers is None else ~np.isnan(self.numbers)
        return filled if self.text is None else filled | as_mask(self.text.is_valid())

    def dressed_as_percent(self) -> Mask:
        """Where a workbook's format writes % after a number without scaling it, so that 5 shows as 5%."""
        dressed = np.zeros(self.length, bool)
        if self.numbers is not None and self.text is not None:
            shown = as_mask(pc.match_substring_regex(self.text, r"^-?[\d.]+(e[-+]\d+)?%$"))
            rows = np.flatnonzero(shown & (np.abs(self.numbers) > 0))
            figures = pc.utf8_rtrim(self.text.take(rows), "%").cast(pa.float64()).to_numpy()
            dressed[rows] = figures == self.numbers[rows]
        return dressed

    def distinct(self) -> tuple[list[str], Indices]:
        """The texts that occur, and which of them each cell holds. A million routes name few regions."""
        texts, codes = [""], np.zeros(self.length, np.intp)
        if self.numbers is not None:
            found, numbers = pd.factorize(self.numbers)
            texts, codes = ["", *map(spell, numbers)], found + 1
        if self.text is not None:
            encoded = self.text.dictionary_encode()
            found = encoded.indices.fill_null(-1).to_numpy()
            codes = np.where(found < 0, codes, found + len(texts))
            texts += map(tidy, encoded.dictionary.to_pylist())
        return texts, codes

    def texts(self) -> np.ndarray:
        texts, codes = self.distinct()
        return np.array(texts, object)[codes]


def as_mask(flags: pa.Array) -> Mask:
    return (flags.fill_null(False) if flags.null_count else flags).to_numpy(zero_copy_only=False)


def tidy(text: str) -> str:
    """Text without what nobody can see: outer spaces, control codes, and how an accent was typed."""
    if text.isascii() and text.isprintable():
        return text.strip()
    text = _UNPRINTABLE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").strip(SPACES)


def spell(number: float) -> str:
    """The shortest text that reads back as this number."""
    return "" if isnan(number) else repr(float(number)).removesuffix(".0")


@dataclass(frozen=True)
class Shown:
    """A workbook's number, and the text that its format makes of it."""

    number: float
    text: str


def _number_and_text(value: Any) -> tuple[float, str]:
    if isinstance(value, float):
        return value, ""
    if isinstance(value, str):
        return nan, tidy(value)
    if isinstance(value, Shown):
        return value.number, value.text
    if value is None or value is pd.NA or value is pd.NaT:
        return nan, ""
    if isinstance(value, bool) or (isinstance(value, int) and abs(value) > 2**53):
        return nan, str(value)
    return (float(value), "") if isinstance(value, Real | Decimal) else (nan, tidy(str(value)))
