"""The tables and columns of a field log, and the format in which each first appeared."""

from math import nan
from typing import NamedTuple

from equilibrium.tables.headers import SHARE, TEXT, Vocabulary
from equilibrium.tables.synonyms import PLACE

NEWEST_FORMAT = 2
GROUP = "group"


class Column(NamedTuple):
    """`kind` says what it holds, where units matter. `synonyms` are its other names, joined by bars.

    `blank` is the figure that a blank cell stands for, if any does.
    """

    kind: str
    meaning: str
    synonyms: str = ""
    optional: bool = False
    since: int = 1
    blank: float = nan


def _added(kind: str, meaning: str, blank: float = nan) -> Column:
    return Column(kind, meaning, optional=True, since=2, blank=blank)


def _side(meaning: str) -> Column:
    return Column(TEXT, meaning, "type|role|kind")


_SIDE = _side("source, market or group. A region that is both a source and a market has a row for each.")
_NAMED = Column(TEXT, "The region, as in the targets table.", PLACE)
_GOOD = _added(TEXT, "The good, where there are several.")
SCHEMA = {
    "targets": {
        "side": _SIDE,
        "name": Column(
            TEXT, "The region. List those with no target too: their quantities show how prices move.", PLACE
        ),
        "good": _GOOD,
        "target": Column(
            "quantity",
            "A source's cap on supply, or a market's floor on demand. Blank means none.",
            "cap or floor|cap/floor|target quantity|goal",
        ),
        "ceiling": Column(
            "price",
            "The highest tax at a source, or subsidy at a market. Blank means none.",
            "max policy|policy ceiling|max tax or subsidy",
            optional=True,
        ),
        "base_policy": _added("price", "The tax or subsidy that stays in force anyway. Blank means 0.", 0),
        "max_price": _added("price", "A ceiling on what a market's consumers pay. It needs their price."),
    },
    "rounds": {
        # A round may be a label, such as 2019/20.
        "round": Column(
            TEXT,
            "A whole number that rises with time: 1, 2, 3, or a year.",
            "year|season|period|marketing year|crop year|fiscal year",
        ),
        "side": _SIDE,
        "name": _NAMED,
        "good": _GOOD,
        "policy": Column(
            "price",
            "The whole tax charged at a source, or subsidy paid at a market, for each unit.",
            "tax or subsidy|tax/subsidy|instrument",
        ),
        "quantity": Column(
            "quantity",
            "The supply or demand observed under that policy. Blank means not observed.",
            "observed|observed quantity|qty|volume",
        ),
        "price": _added("price", "What producers kept after tax, or consumers paid after subsidy, if known."),
        "new_target": _added("quantity", "The cap or floor from this round on. Blank means no change."),
        "shift": _added(SHARE, "A known change since the round before, at any price: -20% for a drought.", 0),
    },
    "members": {
        "group": Column(TEXT, "A group of the targets table.", since=2),
        "side": _side("source or market. A group of sources has a cap, and one of markets a floor."),
        "name": _NAMED,
        "good": _added(TEXT, "The good. Blank means all of the region's."),
        "weight": _added("", "What each unit counts for, such as its emissions. Blank means 1.", 1),
    },
}


def columns_of(table: str, version: int = NEWEST_FORMAT) -> dict[str, Column]:
    return {name: column for name, column in SCHEMA[table].items() if column.since <= version}


def _since(table: str) -> int:
    """The first format that has the table."""
    return max(column.since for column in SCHEMA[table].values() if not column.optional)


def meanings_of(table: str) -> dict[str, str]:
    return {name: column.meaning for name, column in SCHEMA.get(table, {}).items()}


def vocabulary_of(*tables: str, version: int | None = NEWEST_FORMAT) -> Vocabulary:
    """The headers that these tables of a log may have. With no `version`, later ones may be the user's."""
    known = version or NEWEST_FORMAT
    columns = {name: column for table in tables for name, column in columns_of(table, known).items()}
    synonyms = {name: column.synonyms for name, column in columns.items() if column.synonyms}
    later = [
        name
        for table in tables
        for name, column in SCHEMA[table].items()
        if column.kind != TEXT and column.since > _since(table)
    ]
    kinds = {name: column.kind for name, column in columns.items()}
    blanks = {name: column.blank for name, column in columns.items()}
    return Vocabulary(kinds, synonyms, unless_words=() if version else later, blanks=blanks)
