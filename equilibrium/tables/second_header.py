"""Headers of two rows: units or labels under the names, or groups of columns above them."""

import re
from collections.abc import Sequence

from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import NO_STORED_VALUE
from equilibrium.tables.headers import TEXT, Vocabulary
from equilibrium.tables.notation import DASHES, is_missing
from equilibrium.tables.sheet import key
from equilibrium.tables.units import read_measure
from equilibrium.wording import listing

Row = Sequence[str]
Header = tuple[list[str], list[str]]  # Each column's name, and its unit.

_NO_NAME = re.compile(r"units?:?|text|string|[(\[].*[)\]]", re.IGNORECASE)
_NO_WORD = re.compile(rf"[#={NO_STORED_VALUE}].*|[+-]?(inf|infinity|∞)|true|false|err:.*", re.IGNORECASE)


def with_row_below(
    header: Row, row: Row, vocabulary: Vocabulary, place: str, faults: Faults
) -> Header | None:
    """The names and units, if `row` has words in place of figures and so is no row of data."""
    if not "".join(row).strip(DASHES):
        return list(header), [""] * len(header)
    for name, cell in zip(header, row, strict=True):  # Nearly every table is settled here, and quickly.
        if vocabulary.kinds.get(name, TEXT) != TEXT and not (is_missing(cell) or _is_word(cell)):
            return None
    names = [_joined(*cells, vocabulary) for cells in zip(header, row, _groups(header), strict=True)]
    meanings = [vocabulary.meaning(name) for name in names]
    kinds = [found.kind if found else None for found in meanings]
    figures = [cell for cell, kind in zip(row, kinds, strict=True) if kind not in (None, TEXT)]
    words = [cell for cell in figures if not is_missing(cell)]
    if not words or not all(map(_is_word, words)):
        return None
    unnamed = all(
        is_missing(cell) or _NO_NAME.fullmatch(cell) or key(cell) == key(top) or vocabulary.meaning(cell)
        for top, cell, kind in zip(header, row, kinds, strict=True)
        if kind == TEXT
    )
    sure = unnamed or all(read_measure(word) and not word[0].isdigit() for word in words)
    may_be_words = all(h.name in vocabulary.unless_words for h in meanings if h and h.kind != TEXT)
    if not sure and (may_be_words or not 1 < len(words) == len(figures)):
        return None
    (faults.note if sure else faults.warn)(
        f"{place}: the row with {listing(map(quoted, dict.fromkeys(words)))} was read as part of the header."
    )
    units = [
        _unit(cell, vocabulary) if name == top and kind != TEXT else ""
        for name, top, cell, kind in zip(names, header, row, kinds, strict=True)
    ]
    return names, units


def with_row_above(header: Row, row: Row, vocabulary: Vocabulary) -> Header | None:
    """The names and units, if `row` adds to the header and so is no title."""
    if sum(map(bool, row)) < 2:
        return None
    names = [
        name if name and vocabulary.spelt(name) else _above(top, name, group, vocabulary)
        for top, name, group in zip(row, header, _groups(row), strict=True)
    ]
    units = [top if name and read_measure(top) else "" for top, name in zip(row, header, strict=True)]
    return (names, units) if names != list(header) or any(units) else None


def only_units(cells: Row) -> bool:
    """Whether a row under a matrix's header has nothing but units and dashes."""
    return any(cells) and all(not cell.strip(DASHES) or read_measure(cell) for cell in cells)


def _groups(row: Row) -> list[str]:
    """A title over several columns stands above the first of them."""
    groups = [""]
    for cell in row:
        groups.append(cell or groups[-1])
    return groups[1:]


def _compound(group: str, part: str, vocabulary: Vocabulary) -> str:
    """As "base" above "price" is base_price."""
    found = vocabulary.meaning(both := f"{group} {part}") if group and part else None
    return both if found and not read_measure(part) and not part.startswith(("(", "[")) else ""


def _joined(top: str, below: str, group: str, vocabulary: Vocabulary) -> str:
    if top and vocabulary.spelt(top):
        return top
    if vocabulary.spelt(below):
        return below
    return _compound(group, below, vocabulary) or top or below


def _above(top: str, name: str, group: str, vocabulary: Vocabulary) -> str:
    return _compound(group, name, vocabulary) or name or (top if vocabulary.meaning(top) else "")


def _is_word(cell: str) -> bool:
    if _NO_WORD.fullmatch(cell):
        return False
    return not any(map(str.isdigit, cell)) or bool(read_measure(cell))


def _unit(cell: str, vocabulary: Vocabulary) -> str:
    if read_measure(cell):
        return cell.strip("()[]")
    if found := vocabulary.meaning(cell):
        return found.unit
    if bracketed := re.search(r"[(\[](.*)[)\]]", cell[:200]):
        return bracketed[1]
    return "" if " " in cell or is_missing(cell) else cell
