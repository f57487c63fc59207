"""Rows that name rows of other tables, and follow them when those are renamed or deleted."""

from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

# For a table's name: each old name's new one, which is NaN if it has gone.
Renames = Callable[[str], pd.Series]


class Reference(NamedTuple):
    """`parents` are tried in turn. A row goes when what it names does, unless it is `optional`.

    Given a `side`, it holds only for the rows of that side.
    """

    column: str
    parents: tuple[str, ...]
    optional: bool = False
    side: str = ""


_GOOD = Reference("good", ("goods",))
_AT_HUB = Reference("name", ("hubs",), optional=True)
_REGION = tuple(Reference("name", (f"{side}s",), side=side) for side in ("source", "market"))
REFERENCES = {
    "sources": (_GOOD, _AT_HUB),
    "markets": (_GOOD, _AT_HUB),
    "routes": (
        Reference("source", ("hubs", "sources")),
        Reference("market", ("hubs", "markets")),
        Reference("quota", ("quotas",), optional=True),
        _GOOD,
    ),
    "processes": (Reference("hub", ("hubs",)),),
    "recipes": (Reference("process", ("processes",)), Reference("hub", ("hubs",)), _GOOD),
    "members": (*_REGION, Reference("group", ("groups",)), _GOOD),
    "cross_elasticities": (*_REGION, _GOOD, Reference("price_of", ("goods",))),
}


def renames(before: pd.Series, after: pd.Series) -> pd.Series:
    """A name with several rows changes once they all agree on a new one, and goes with the last of them."""
    rows = after.reindex(before.index).groupby(before, sort=False)
    new = rows.first()
    return new.where(rows.nunique() <= 1, new.index.to_series())


def followed(table: pd.DataFrame, name: str, renamed: Renames, sides: pd.Series | None) -> pd.DataFrame:
    """The table with the names that others now have. `sides` has "source" or "market" for each row."""
    for column, parents, optional, side in REFERENCES.get(name, ()):
        new = pd.concat(map(renamed, parents))
        # A hub that is deleted leaves its source or market, if it has one.
        new = new.groupby(level=0, sort=False).first()
        moved = new[new != new.index]
        rows = table[column].isin(moved.index)
        if side and sides is not None:
            rows &= sides.reindex(table.index) == side
        gone = rows & table[column].isin(moved.index[moved.isna()])
        if column == "name" and optional:
            rows &= ~gone
        if rows.any():
            table = table.assign(**{column: table[column].mask(rows, table[column].map(moved))})
            table = table if optional else table[~gone]
    return table
