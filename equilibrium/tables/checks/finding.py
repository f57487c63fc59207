"""Making out each of a scenario's tables on its sheet."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import (
    CALIBRATION,
    LINE,
    MAX_REGIONS,
    MAX_ROUTES,
    NEWEST_FORMAT,
    ROUTES,
    SCHEMAS,
    Table,
)
from equilibrium.model.sets import SIDES
from equilibrium.tables.checks.columns import require_columns
from equilibrium.tables.checks.cost_matrix import Ends, find_matrix
from equilibrium.tables.checks.regions import require_curves
from equilibrium.tables.checks.routes import check_size
from equilibrium.tables.checks.set_aside import later_columns
from equilibrium.tables.faults import Faults
from equilibrium.tables.headers import Vocabulary
from equilibrium.tables.layout import find_table
from equilibrium.tables.sheet import Sheet
from equilibrium.tables.synonyms import FLOW, vocabulary_of

_AS_MATRIX = ", or lay the costs out as a matrix with the sources' names down and the markets' names across"
_LONG_TABLES = ("recipes", "members", "cross_elasticities")


def find_tables(
    sheets: Mapping[str, Sheet],
    version: int | None,
    faults: Faults,
    has_rates: bool,
    own: Collection[tuple[str, str]] = (),
) -> dict[str, Sheet]:
    """The tables that could be made out. An optional one with no rows, as a template has, is absent.

    With no `version`, later columns that hold words are set aside. So are those in `own`, by table and name.
    In format 1, a header is guessed only if its table could not do without it.
    """
    stated, version = version, version or NEWEST_FORMAT
    schema, found = SCHEMAS[version], dict[str, Sheet]()
    several = version > 1 and _has_several_goods(sheets)

    def words(table: Table) -> Vocabulary:
        optional = [c.name for c in table.columns if not c.required and c.name not in (*LINE, *CALIBRATION)]
        optional += ["slope"] * (table.name == "routes")
        exact = optional if version == 1 else [] if several else ["good"]
        vocabulary = vocabulary_of(table.name, version).without_guessing(exact).without(kept(table.name))
        return vocabulary if stated else replace(vocabulary, unless_words=later_columns(table))

    def kept(table: str) -> list[str]:
        return [column for owner, column in own if owner == table]

    for name, table in schema.items():
        if name != "routes" and (name in SIDES.values() or is_filled(sheets.get(name))):
            with faults.gathering():
                found[name] = _find(sheets[name], table, words(table), faults)
    if set(SIDES.values()) <= set(found) and is_filled(sheets.get("routes")):
        with faults.gathering():
            ends = Ends(*(_names(found, table) | _names(found, "hubs") for table in SIDES.values()))
            ends = ends._replace(hubs=_names(found, "hubs"))
            found["routes"] = _find_routes(sheets["routes"], words(schema["routes"]), ends, has_rates, faults)
    return {
        name: replace(found[name], set_aside=(*found[name].set_aside, *kept(name)))
        for name in schema
        if found.get(name)
    }


def _has_several_goods(sheets: Mapping[str, Sheet]) -> bool:
    """With one good, a column such as product or crop only describes its rows."""
    if any(is_filled(sheets.get(name)) for name in ("goods", "recipes", "cross_elasticities")):
        return True
    for name in SIDES.values():
        vocabulary = vocabulary_of(name, NEWEST_FORMAT)
        if name not in sheets or (sheets[name].header and all(map(vocabulary.spelt, sheets[name].names))):
            continue
        with suppress(InputError):
            table = find_table(sheets[name], vocabulary_of(name, 1), Faults(), "name")
            if pd.Index(table["name"].texts()).has_duplicates:
                return True
    return False


def is_filled(sheet: Sheet | None) -> bool:
    return sheet is not None and bool(sheet.counts().any())


def _names(found: Mapping[str, Sheet], table: str) -> set[str]:
    return set(found[table]["name"].distinct()[0]) - {""} if table in found else set()


def _find(sheet: Sheet, table: Table, vocabulary: Vocabulary, faults: Faults) -> Sheet:
    if table.name in SIDES.values() and not (sheet.header and all(map(vocabulary.spelt, sheet.names))):
        vocabulary = _for_curves(sheet, vocabulary)
    sheet = find_table(sheet, vocabulary, faults, table.names[0])
    require_columns(sheet, table)
    if table.name in SIDES.values():
        require_curves(sheet, table)
    if table.name == "groups" and {"max_supply", "min_demand"}.isdisjoint(sheet.names):
        raise InputError(
            f"{sheet.label} has no column called max_supply or min_demand. Add one, for the targets."
        )
    if len(sheet) > (most := MAX_ROUTES if table.name in _LONG_TABLES else MAX_REGIONS):
        raise InputError(
            f"{sheet.label} has {len(sheet):,} rows, and the limit is {most:,}. Merge small regions."
        )
    return sheet


def _for_curves(sheet: Sheet, vocabulary: Vocabulary) -> Vocabulary:
    """Where every row has its curve already, a column such as price is the user's own."""
    plain = vocabulary.without_guessing((*LINE, *CALIBRATION))
    with suppress(InputError):
        table = find_table(sheet, plain, Faults(), "name")
        whole = [np.all([table[name].filled() for name in form], axis=0) for form in (LINE, CALIBRATION)]
        if np.any(whole, axis=0).all():
            return plain
    return vocabulary


def _find_routes(sheet: Sheet, vocabulary: Vocabulary, ends: Ends, has_rates: bool, faults: Faults) -> Sheet:
    routes: Sheet | None = find_matrix(sheet, ends, faults)
    if routes is None:
        by_distance = has_rates and "cost" not in find_table(sheet, vocabulary, Faults()).names
        if by_distance:  # It is a list of flows, then.
            vocabulary = replace(vocabulary, synonyms={**vocabulary.synonyms, "base_flow": FLOW})
        routes = find_table(sheet, vocabulary, faults)
        require_columns(
            routes, replace(ROUTES, columns=ROUTES.columns[:2]) if by_distance else ROUTES, _AS_MATRIX
        )
    check_size(routes.label, len(routes))
    return routes
