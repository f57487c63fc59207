"""From headers as people write them, such as Country or "Tariff (%)", to the names of a format."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from equilibrium.model.errors import InputError
from equilibrium.model.schema import OWN_MARK
from equilibrium.tables.cells import Cells, as_mask
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels
from equilibrium.tables.own_words import own_words
from equilibrium.tables.sheet import Heading, Sheet, key
from equilibrium.tables.units import is_percent, read_measure
from equilibrium.wording import listing

TEXT, SHARE = "text", "share"
_BRACKETED = re.compile(r"(.*?\w)[\s,]*[(\[（](.*)[)\]）]\W*", re.DOTALL)
_LONGEST = 100


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The columns of a table. `kinds` says what each holds: text, a share, a quantity, a price or another.

    `synonyms` has each column's other names, joined by bars. A column in `exact` goes by its own name alone.
    One in `unless_words` is not read where it plainly holds the user's own words. `blanks` has the
    figure that a blank stands for in a column.
    """

    kinds: Mapping[str, str]
    synonyms: Mapping[str, str] = field(default_factory=dict)
    exact: Collection[str] = ()
    unless_words: Collection[str] = ()
    blanks: Mapping[str, float] = field(default_factory=dict)

    def without(self, names: Collection[str]) -> "Vocabulary":
        kinds = {name: kind for name, kind in self.kinds.items() if name not in names}
        return replace(self, kinds=kinds) if names else self

    def without_guessing(self, names: Collection[str]) -> "Vocabulary":
        return replace(self, exact={*self.exact, *names}) if names else self

    def spelt(self, header: str) -> str | None:
        """The column that has this very name, but for case and spacing."""
        return header if header in self.kinds else self._names.get(key(header))

    def meaning(self, header: str, unit: str = "") -> Heading | None:
        """The column that a header stands for. `unit` is what a second row of headers has for it."""
        if name := self.spelt(header):
            return self._heading(name, header, unit)
        if header.startswith(OWN_MARK) or not 0 < len(header) <= _LONGEST:
            return None
        for stem, suffix in _splits(header):
            if name := self.spelt(stem) or self._others.get(_short(stem)):
                heading = self._heading(name, header, suffix or unit)
                return None if heading.name in self.exact else heading
        return None

    def count(self, cells: Sequence[str]) -> int:
        """How many columns a row would name, if it were the header."""
        return len({found.name for cell in set(cells[:200]) if (found := self.meaning(cell))})

    def _heading(self, name: str, header: str, unit: str) -> Heading:
        if unit and is_percent(unit) and f"{name}_rate" in self.kinds:
            name = f"{name}_rate"
        return Heading(name, header, unit, self.kinds[name])

    @cached_property
    def _names(self) -> dict[str, str]:
        return {key(name): name for name in self.kinds}

    @cached_property
    def _others(self) -> dict[str, str]:
        words = {name: f"{name}|{self.synonyms.get(name, name)}" for name in self.kinds}
        return {_short(word): name for name, joined in words.items() for word in joined.split("|")}


def _short(name: str) -> str:
    return key(name).replace("maximum", "max").replace("minimum", "min").rstrip("*:").removesuffix("s")


def _splits(header: str) -> Iterator[tuple[str, str]]:
    """Each way to read a header as a name and a unit. Outside brackets, only a known unit counts as one."""
    yield header, ""
    if bracketed := _BRACKETED.fullmatch(header):
        yield bracketed[1], bracketed[2].strip()
    for gap in reversed(list(re.finditer(r"[\s_,:]+|(?=%)", header))):
        if read_measure(unit := header[gap.end() :]):
            yield header[: gap.start()], unit


def named(sheet: Sheet, vocabulary: Vocabulary, faults: Faults, units: Sequence[str] = ()) -> Sheet:
    """The sheet with the vocabulary's names for headers, and its percentages as shares."""
    check_labels(sheet.names, lambda _: f"{sheet.label}, header", faults)
    set_aside = worded_columns(sheet, vocabulary, faults)
    chosen = match_headers(sheet.label, sheet.names, vocabulary.without(set_aside), faults, units)
    header = tuple(chosen[at].name if at in chosen else name for at, name in enumerate(sheet.names))
    for name, count in Counter(header).items():
        if name and count > 1:
            raise InputError(
                f"{sheet.label} has {count} columns called {quoted(name)}. Keep one, or rename them."
            )
    columns = list(sheet.columns)
    for at, heading in chosen.items():
        if heading.kind == SHARE and is_percent(heading.unit):
            columns[at] = _as_percentages(columns[at], f"{sheet.label}, column {heading.typed}", faults)
    told = {h.name: h for h in chosen.values() if h.unit or not vocabulary.spelt(h.typed)}
    typed = {heading.name: heading.typed for heading in chosen.values()}
    return replace(
        sheet, header=header, columns=tuple(columns), headings=told, typed=typed, set_aside=set_aside
    )


def worded_columns(sheet: Sheet, vocabulary: Vocabulary, faults: Faults) -> tuple[str, ...]:
    """Return those of the vocabulary's `unless_words` that hold the user's own words, and warn of each."""
    candidates: dict[str, list[int]] = defaultdict(list)
    for at, header in enumerate(sheet.names if vocabulary.unless_words else ()):
        if (heading := vocabulary.meaning(header)) and heading.name in vocabulary.unless_words:
            candidates[heading.name].append(at)
    worded = []
    for name, rivals in candidates.items():
        rivals = [at for at in rivals if vocabulary.spelt(sheet.names[at])] or rivals
        if all(examples := [own_words(sheet.columns[at]) for at in rivals]):
            worded.append(name)
            faults.warn(
                f"{sheet.label}: the column {quoted(sheet.names[rivals[0]])} holds words such as "
                f"{quoted(examples[0])}, so it was taken for your own and is not used. If it is meant to "
                f"count, write figures in it. If not, start its name with {OWN_MARK}."
            )
    return tuple(worded)


def match_headers(
    label: str, headers: Sequence[str], vocabulary: Vocabulary, faults: Faults, units: Sequence[str] = ()
) -> dict[int, Heading]:
    """What each header stands for, by position. A column's own name goes before any guess at it."""
    chosen: dict[int, Heading] = {}
    guesses: dict[str, dict[int, Heading]] = defaultdict(dict)
    for at, header in enumerate(headers):
        if heading := vocabulary.meaning(header, units[at] if units else ""):
            (chosen if vocabulary.spelt(header) == heading.name else guesses[heading.name])[at] = heading
    taken = {heading.name for heading in chosen.values()}
    guessed: dict[int, Heading] = {}
    for name, rivals in guesses.items():
        if name not in taken and len(rivals) > 1:
            raise InputError(
                f"{label}: each of {listing(quoted(headers[at]) for at in rivals)} could be the column "
                f"{name}. Call the right one {name}, and start the others' names with {OWN_MARK}."
            )
        guessed |= {} if name in taken else rivals
    chosen |= guessed
    for heading in chosen.values():
        if heading.kind not in (SHARE, TEXT) and is_percent(heading.unit):
            raise InputError(
                f"{label}: the column {quoted(heading.typed)} is in per cent, but {heading.name} takes the "
                f"figure itself. Write that, or start the header with {OWN_MARK} if the column is your own."
            )
    if guessed:
        readings = (
            f"{quoted(h.typed)} as {h.name}{' in per cent' * is_percent(h.unit)}" for h in guessed.values()
        )
        faults.note(f"{label}: read {listing(readings, most=20)}.")
    return chosen


def _as_percentages(cells: Cells, place: str, faults: Faults) -> Cells:
    """A % after each figure that has none, as if the user had typed it."""
    text = pa.nulls(cells.length, pa.string()) if cells.text is None else cells.text
    bare = cells.filled() & (~as_mask(pc.match_substring(text, "%")) | cells.dressed_as_percent())
    figures = set(cells.take(np.flatnonzero(bare)).distinct()[0]) - {"", "0"}
    if (
        figures
        and all(re.fullmatch(r"0?[.,]\d+", figure) for figure in figures)
        and max(figures).strip("0.,")
    ):
        faults.warn(
            f"{place}: every figure is under 1, and {max(figures)} was read as {max(figures)}%, as the "
            "header says. If they are shares already, take the % out of the header. If not, write % after "
            "each."
        )
    numbers = cells.numbers
    if numbers is not None:
        typed, at = np.unique(numbers[bare], return_inverse=True)
        numbers = numbers.copy()
        numbers[bare] = np.array([float(f"{x / 100:.15g}") for x in typed])[at]
    text = pc.replace_substring_regex(text, r"(\d)$", r"\1%")
    return replace(cells, numbers=numbers, text=None if cells.text is None else text)
