"""The scenario format: its tables, their columns and its limits. Checks, templates and docs follow it."""

from collections.abc import Mapping
from dataclasses import replace

from equilibrium.model.schema.activities import PROCESSES, QUOTAS, RECIPES, ROUTES
from equilibrium.model.schema.columns import (
    ANY,
    NOT_NEGATIVE,
    POSITIVE,
    Column,
    Columns,
    Range,
    Table,
    is_blank,
)
from equilibrium.model.schema.policy import ABOUT, ABOUT_NUMBERS, FREIGHT, GROUPS, MEMBERS
from equilibrium.model.schema.regions import (
    CALIBRATION,
    CROSS_ELASTICITIES,
    GOODS,
    HUBS,
    LINE,
    MARKETS,
    SOURCES,
)

__all__ = [
    "ABOUT", "ABOUT_NUMBERS", "ANY", "CALIBRATION", "CROSS_ELASTICITIES", "FREIGHT", "GOODS", "GROUPS",
    "HUBS", "LINE", "MARKETS", "MEMBERS", "NOT_NEGATIVE", "POSITIVE", "PROCESSES", "QUOTAS", "RECIPES",
    "ROUTES", "SOURCES", "Column", "Columns", "Range", "Table", "is_blank",
]  # fmt: skip

NEWEST_FORMAT = 3
OWN_MARK = "#"  # Before the name of a column, key or sheet that is the user's own.

MAX_REGIONS = 500_000  # Rows of any table but routes, recipes, members and cross elasticities.
MAX_ROUTES = 10_000_000  # Rows of those four, also once each blank good or hub is spelt out.
MAX_GOODS = 1_000
MAX_PLACE_GOODS = 10_000_000  # Places times goods.
MAX_ROUTE_GOODS = 100_000_000  # Routes with a blank good times goods.
LARGEST = 1e50  # Products of a few such figures still fit a float.

SCHEMA = {
    table.name: table
    for table in (
        SOURCES, MARKETS, ROUTES, GOODS, HUBS, PROCESSES, RECIPES, QUOTAS, GROUPS, MEMBERS, CROSS_ELASTICITIES
    )
}  # fmt: skip


def _in_format(table: Table, version: int) -> Table:
    """Return the table without the columns and choices that came after that version."""
    later_choices = ("fixed",) if version == 1 else ()
    columns = [
        replace(column, choices=tuple(choice for choice in column.choices if choice not in later_choices))
        for column in table.columns
        if column.since <= version
    ]
    identity = tuple(name for name in table.identity if table[name].since <= version)
    return replace(table, columns=tuple(columns), identity=identity)


SCHEMAS = {
    version: {name: _in_format(table, version) for name, table in SCHEMA.items() if table.since <= version}
    for version in range(1, NEWEST_FORMAT + 1)
}


def lowest_format(tables: Mapping[str, Columns], about: Mapping[str, str]) -> int:
    """The first format that holds these tables, which have no blank columns, and these keys."""
    parts = [SCHEMA[name] for name in tables]
    columns = [SCHEMA[name][column] for name, table in tables.items() for column in table]
    columns += [ABOUT_NUMBERS[name] for name in about if name in ABOUT_NUMBERS]
    fixed = any((table["curve"] == "fixed").any() for table in tables.values() if "curve" in table)
    return max(1 + fixed, *(table.since for table in parts), *(column.since for column in columns))
