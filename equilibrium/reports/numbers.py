"""Figures as a reader wants them: a few digits, grouped, with a unit."""

import math
import unicodedata
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from solvers.arrays import Array

MISSING = "–"
SCALES = ((1e12, " trillion"), (1e9, " billion"), (1e6, " million"))
# Outside this range a figure is written with an exponent.
SMALLEST, LARGEST = 1e-4, 1e15


def number(value: float, digits: int = 4, signed: bool = False) -> str:
    """One figure, to `digits` significant digits: 0.01235, 12.35, 123,457, 12.35 million, 1.23e-08."""
    if math.isnan(value):
        return MISSING
    return _sign(value, signed) + _magnitude(abs(value), digits)


def amount(value: float, unit: str, signed: bool = False) -> str:
    """A figure with its unit. A currency's symbol goes in front: 12 USD/t, but $12/t."""
    if math.isnan(value) or not unit:
        return number(value, signed=signed)
    if unicodedata.category(unit[0]) == "Sc" and (unit[1:2] in ("", "/") or unit[1:].startswith(" per ")):
        return _sign(value, signed) + unit[0] + number(abs(value)) + unit[1:]
    return f"{number(value, signed=signed)} {'× ' * unit[0].isdigit()}{unit}"


def rough(value: float, digits: int = 2, signed: bool = False) -> str:
    """A figure with only the digits that a model can support: 640 million, 12,000."""
    return number(_significant(value, digits), signed=signed)


def about(value: float, unit: str, digits: int = 2) -> str:
    """A rough amount, which says so unless it happens to be exact: about 640 million USD."""
    near = _significant(value, digits)
    exact = math.isnan(value) or math.isclose(near, value, rel_tol=1e-5)
    return ("" if exact else "about ") + amount(near, unit)


def rounded(value: float, unit: str, signed: bool = False) -> str:
    """A price or quantity as a sentence gives it, to three digits: 72.6 USD/t."""
    return amount(_significant(value, 3), unit, signed)


def percent(share: float, signed: bool = False) -> str:
    if not math.isfinite(share):
        return number(share, signed=signed)
    points = 100 * share
    return number(points, 3 if abs(points) >= 1 else 2, signed) + "%"


def count(how_many: int, noun: str, plural: str = "") -> str:
    return f"{how_many:,} {noun if how_many == 1 else plural or noun + 's'}"


def decimals(values: ArrayLike) -> int:
    """The decimals for a column: four digits for its largest figure, and up to two more for a typical one."""
    sizes = _sizes(values)
    if not len(sizes):
        return 0
    for_largest = 3 - _exponent(sizes.max())
    for_typical = 2 - _exponent(float(np.median(sizes[sizes >= 1e-6 * sizes.max()])))
    most = max(0, min(max(for_largest, for_typical), for_largest + 2))
    # Round figures, such as a user types, get no trailing zeros.
    return next((places for places in range(min(most, 15)) if (sizes == sizes.round(places)).all()), most)


def scale(values: ArrayLike) -> tuple[float, str] | None:
    """The divisor and word that keep figures under ten digits, or None if they need exponents."""
    largest = _sizes(values).max(initial=0.0)
    if 0 < largest < 10 * SMALLEST or largest >= LARGEST:
        return None
    return next(((size, word) for size, word in SCALES if largest >= 1000 * size), (1.0, ""))


class Notation(NamedTuple):
    """How to write figures so that they line up: in units of `size`, to so many decimal `places`."""

    size: float
    word: str
    places: int

    @classmethod
    def of(cls, *columns: ArrayLike) -> "Notation | None":
        """One notation for all these columns, or None if they need exponents."""
        largest = max(_sizes(values).max(initial=0.0) for values in columns)
        if (shared := scale([largest])) is None:
            return None
        size, word = shared
        places = max(decimals(np.divide(values, size)) for values in columns)
        return cls(size, word, min(places, max(0, 5 - _exponent(largest / size or 1))))

    @classmethod
    def alike(cls, columns: Sequence[Array]) -> "list[Notation | None]":
        """A notation for each column: the same for all, but for any whose figures it would hide."""
        trial = cls.of(*columns)
        shown = [trial is not None and trial.shows(values) for values in columns]
        shared = trial if all(shown) or not any(shown) else cls.of(*compress(columns, shown))
        return [shared if fits else cls.of(values) for values, fits in zip(columns, shown, strict=True)]

    @classmethod
    def of_one(cls, value: float) -> "Notation | None":
        """The notation nearest to what `number` writes."""
        size, word = next(((size, word) for size, word in SCALES if abs(value) >= size), (1.0, ""))
        return cls(size, word, decimals([value / size])) if scale([value]) else None

    @classmethod
    def of_shares(cls, shares: ArrayLike) -> "Notation":
        points = np.round(100 * _sizes(shares), 9)
        return cls(0.01, "%", 0 if (points == np.round(points)).all() else 2)

    def shows(self, values: ArrayLike) -> bool:
        """Whether the largest of these figures keeps three digits."""
        return not 0 < _sizes(values).max(initial=0.0) < self.size * 10.0 ** (2 - self.places)

    def write(self, value: float, signed: bool = False) -> str:
        if value == 0 or not math.isfinite(value):
            return number(value, signed=signed)
        rounded = round(value / self.size, self.places)
        return f"{_sign(rounded, signed)}{abs(rounded):,.{self.places}f}{self.word}"


def column(values: ArrayLike, signed: bool = False, notation: Notation | None = None) -> list[str]:
    """A column of figures in one notation, by default its own."""
    figures = np.asarray(values, dtype=float).tolist()
    if notation := notation or Notation.of(values):
        return [notation.write(figure, signed) for figure in figures]
    return [number(figure, 3, signed) for figure in figures]


def without_dust(values: ArrayLike, size: ArrayLike) -> Array:
    """Set to zero what is only rounding error beside figures of this `size`."""
    figures = np.asarray(values, dtype=float)
    return np.where(np.abs(figures) < 1e-9 * np.nan_to_num(size, posinf=0.0), 0.0, figures)


def _significant(value: float, digits: int) -> float:
    # Twice, so that 624.9999999 and 625.0000001 from two methods come out alike.
    return float(f"{float(f'{value:.6g}'):.{digits}g}")


def _magnitude(size: float, digits: int) -> str:
    if size == 0 or math.isinf(size):
        return "∞" if size else "0"
    # Round first, so that 999,999.9 is seen to be a million.
    rounded = float(f"{size:.{digits}g}")
    if not SMALLEST <= rounded < LARGEST:
        return f"{size:.{min(digits, 3)}g}"
    divisor, word = next(((unit, word) for unit, word in SCALES if rounded >= unit), (1.0, ""))
    text = f"{size / divisor:,.{max(0, digits - 1 - _exponent(rounded / divisor))}f}"
    return (text.rstrip("0").rstrip(".") if "." in text else text) + word


def _sign(value: float, signed: bool) -> str:
    return "−" if value < 0 else "+" if signed and value > 0 else ""


def _exponent(size: float) -> int:
    return math.floor(math.log10(size))


def _sizes(values: ArrayLike) -> Array:
    sizes = np.abs(np.asarray(values, dtype=float))
    return sizes[np.isfinite(sizes) & (sizes > 0)]
