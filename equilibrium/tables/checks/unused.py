"""What a scenario keeps but does not use: the user's own columns and keys.

Figures get a warning, since they may have been meant to count. Free text and marked columns get a note.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from equilibrium.model.content import Content
from equilibrium.model.schema import (
    ABOUT,
    ABOUT_NUMBERS,
    FREIGHT,
    NEWEST_FORMAT,
    OWN_MARK,
    SCHEMA,
    Column,
    is_blank,
)
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.headers import Vocabulary
from equilibrium.tables.notation import is_missing
from equilibrium.tables.own_words import own_words
from equilibrium.tables.sheet import key
from equilibrium.tables.synonyms import HINTS, vocabulary_of
from equilibrium.tables.units import read_measure
from equilibrium.wording import listing
from solvers.names import nearest

_LABEL = re.compile(
    r"(?i)(.*[\s_])?(id|code|iso ?\d?|m49|no\.?|number|index|year|date|updated|version|"
    r"notes?|comments?|remarks?)"
    r"|unnamed: \d+|x|\.{3}\d+|countries|population"
)
_FIGURE = re.compile(
    r"(?i)[(<>~≈]? ?[-+−]? ?([a-z]{0,3}[$€£¥₹] ?|[a-z]{3} )?[.,]?\d[\d.,' ]*(e[-+]?\d+)?\)? ?[^\s\d-]{0,10}"
    r"|=.*|yes|no|y|n|true|false|open|closed|banned|inf"
)
_MOST_HINTS = 50
_SAMPLE = 200
_KEYS = Vocabulary(dict.fromkeys(ABOUT, ""), {name: column.label for name, column in ABOUT_NUMBERS.items()})


def clashes(content: Content) -> dict[tuple[str, str], Column]:
    """What a later format would read each of the user's own columns and keys as, by its table and name."""
    found = {("about", name): column for name, column in ABOUT_NUMBERS.items() if name in content.about}
    for table, columns in content.own.items():
        vocabulary = vocabulary_of(table, NEWEST_FORMAT).without_guessing(["good"])
        for name in columns:
            if heading := vocabulary.meaning(name):
                found[table, name] = SCHEMA[table][heading.name]
    return {place: column for place, column in found.items() if column.since > content.format}


def list_unused(content: Content, faults: Faults, is_stated: bool) -> None:
    """Account for all of the user's own columns and keys. `is_stated` says that the file gave its format."""
    clashing = clashes(content)
    for (table, name), column in clashing.items():
        values = np.array([content.about[name]], object) if table == "about" else content.own[table][name]
        # With no format stated, words were set aside with a warning of their own.
        if not is_blank(values) and (is_stated or not own_words(Cells.of_series(pd.Series(values)))):
            faults.warn(
                f"{table}: {quoted(name)} is not used in format {content.format}, but format "
                f"{column.since} would read it."
            )
    for table, columns in content.own.items():
        own = {name: values for name, values in columns.items() if (table, name) not in clashing}
        read = content.tables.get(table, {})
        list_columns(table, own, vocabulary_of(table, NEWEST_FORMAT), read, faults, HINTS.get(table, {}))
    keys = {name: np.array([value], object) for name, value in content.about.items() if name not in ABOUT}
    list_columns("about", keys, _KEYS, content.about, faults, HINTS["about"], "key")
    if not content.routes_from_coordinates and any(name in content.about for name in FREIGHT):
        faults.warn(
            "about: the freight rates are not used, since there is a routes table. Remove one of them."
        )


def list_columns(
    label: str,
    own: Mapping[str, np.ndarray],
    vocabulary: Vocabulary,
    in_use: Collection[str],
    faults: Faults,
    hints: Mapping[str, str] | None = None,
    noun: str = "column",
) -> None:
    """Account for each of a table's `own` columns. `in_use` are the vocabulary's columns that it fills."""
    figures: list[str] = []
    harmless: list[str] = []
    for at, (name, values) in enumerate(own.items()):
        if name.startswith(OWN_MARK):
            harmless.append(quoted(name))
        elif is_blank(values):
            continue
        elif at < _MOST_HINTS and (meant := _meant(name, values, vocabulary, in_use, hints or {})):
            faults.warn(
                f"{label}: the {noun} {quoted(name)} is not used. If it means {meant}, put it under that "
                f"name. If it is your own, start its name with {OWN_MARK}."
            )
        else:
            (figures if _holds_figures(name, values) else harmless).append(quoted(name))
    if figures:
        faults.warn(
            f"{label}: {_not_used(noun, figures)}, and so cannot change the answer. To keep a {noun} as your "
            f"own, start its name with {OWN_MARK}."
        )
    if harmless:
        faults.note(f"{label}: {_not_used(noun, harmless)}.")


def _not_used(noun: str, names: list[str]) -> str:
    one = len(names) == 1
    return f"the {noun}{'' if one else 's'} {listing(names, most=20)} {'is' if one else 'are'} not used"


def _meant(
    name: str, values: np.ndarray, vocabulary: Vocabulary, in_use: Collection[str], hints: Mapping[str, str]
) -> str | None:
    """The column that this one may stand for. Among words, only a slip of the pen is a sign."""
    known = [column for column in vocabulary.kinds if column not in vocabulary.exact]
    free = [column for column in known if column not in in_use]
    if _holds_figures(name, values):
        heading = vocabulary.meaning(name)
        return (
            heading.name
            if heading and heading.name in free
            else hints.get(key(name)) or nearest(name[:99], known, 0.72)
        )
    return None if _LABEL.fullmatch(name[:99]) else nearest(name[:99], free, 0.8)


def _holds_figures(name: str, values: np.ndarray) -> bool:
    if _LABEL.fullmatch(name[:99]):
        return False
    if values.dtype != object:
        return True
    cells = [
        cell
        for cell in map(str, pd.unique(values)[:_SAMPLE])
        if not is_missing(cell) and not read_measure(cell)
    ]
    return 2 * sum(bool(_FIGURE.fullmatch(cell[:99])) for cell in cells) >= max(len(cells), 1)
