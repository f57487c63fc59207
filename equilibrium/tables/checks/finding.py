"""Making out each of a scenario's tables on its sheet."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_REGIONS, MAX_ROUTES, Table
from equilibrium.model.sets import SIDES
from equilibrium.tables.checks.columns import require_columns
from equilibrium.tables.checks.cost_matrix import find_matrix
from equilibrium.tables.checks.regions import require_curves
from equilibrium.tables.checks.routes import check_size
from equilibrium.tables.faults import Faults
from equilibrium.tables.layout import find_table
from equilibrium.tables.sheet import Sheet

_AS_MATRIX = ", or lay the costs out as a matrix with the sources' names down and the markets' names across"
_LONG_TABLES = ("recipes", "members", "cross_elasticities")


def find_tables(sheets: Mapping[str, Sheet], schema: Mapping[str, Table], faults: Faults) -> dict[str, Sheet]:
    """The tables that could be made out. An optional one with no rows, as a template has, is absent."""
    found: dict[str, Sheet] = {}
    for name, table in schema.items():
        if name != "routes" and (name in SIDES.values() or is_filled(sheets.get(name))):
            with faults.gathering():
                found[name] = _find(sheets[name], table, faults)
    if set(SIDES.values()) <= set(found) and is_filled(sheets.get("routes")):
        with faults.gathering():
            ends = (_names(found, table) | _names(found, "hubs") for table in SIDES.values())
            found["routes"] = _find_routes(sheets["routes"], schema["routes"], *ends, faults=faults)
    return {name: found[name] for name in schema if found.get(name)}


def is_filled(sheet: Sheet | None) -> bool:
    return sheet is not None and bool(sheet.counts().any())


def _names(found: Mapping[str, Sheet], table: str) -> set[str]:
    return set(found[table]["name"].distinct()[0]) - {""} if table in found else set()


def _find(sheet: Sheet, table: Table, faults: Faults) -> Sheet:
    sheet = find_table(sheet, table.names, faults)
    if table.names[0] not in sheet.names and sheet.names[:1] == ("",):
        sheet = replace(sheet, header=(table.names[0], *sheet.names[1:]))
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


def _find_routes(
    sheet: Sheet, table: Table, sources: Collection[str], markets: Collection[str], faults: Faults
) -> Sheet:
    routes: Sheet | None = find_matrix(sheet, sources, markets, faults)
    if routes is None:
        routes = find_table(sheet, table.names, faults)
        require_columns(routes, table, _AS_MATRIX)
    check_size(routes.label, len(routes))
    return routes
