"""Checking the tables together."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from equilibrium.model.freight import routes_by_distance
from equilibrium.model.schema import FREIGHT, MARKETS, ROUTES, SOURCES, TABLES, Columns
from equilibrium.tables.checks.about import check_about, find_about
from equilibrium.tables.checks.plausibility import doubts
from equilibrium.tables.checks.regions import check_regions, find_regions
from equilibrium.tables.checks.routes import check_routes, check_size, find_routes
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.notation import Mark
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet

_HOW_TO_STATE = ", or add the key decimal, with the value point or comma, to the about table"


class Checked(NamedTuple):
    sources: Columns
    markets: Columns
    routes: Columns
    about: dict[str, str]
    warnings: tuple[str, ...]
    routes_from_coordinates: bool


def check_scenario(sheets: Mapping[str, Sheet], decimal: Mark | None, faults: Faults) -> Checked:
    """Clean tables from the sheets of these names, or an InputError with all that is wrong in them."""
    found = find_about(sheets.get("about"), faults)
    tables = _find_tables(sheets, faults)

    stated = decimal or found.decimal
    numbers = {name: _numbers(name, sheet, stated) for name, sheet in tables.items()}
    numbers["about"] = found.numbers(stated, _HOW_TO_STATE)
    for file in numbers.values():
        file.neighbours = list(numbers.values())

    about = check_about(found, numbers["about"], faults)
    clean: dict[str, Columns] = {}
    for table in (SOURCES, MARKETS):
        if table.name in tables:
            routed = set(tables["routes"][table.noun].distinct()[0]) - {""} if "routes" in tables else set()
            clean[table.name] = check_regions(tables[table.name], table, numbers[table.name], routed, faults)
    if len(clean) < 2:
        faults.stop()
    sources, markets = clean.values()

    by_distance = any(found[name] for name in FREIGHT)
    if "routes" in tables:
        routes = check_routes(tables["routes"], numbers["routes"], sources["name"], markets["name"], faults)
        faults.stop()
        if by_distance and not (by_distance := _follow_rates(routes, sources, markets, about)):
            faults.warn(f"{found.label}: the freight rates are not used, since there is a routes table.")
    elif by_distance:
        check_size("Joining every source to every market", len(sources["name"]) * len(markets["name"]))
        for name, regions in clean.items():
            _require_coordinates(tables[name], regions, faults)
        faults.stop()
        routes = routes_by_distance(sources, markets, about)
    if not (by_distance or faults or ("routes" in tables and len(routes["cost"]))):
        faults.add(
            "The scenario has no routes. List them in a table called routes, with the columns source, "
            "market and cost; or give every region lat and lon, and put freight_fixed and freight_per_km "
            "in the about table."
        )
    faults.stop()
    return Checked(
        sources, markets, routes, about, (*faults.warnings, *doubts(sources, markets, routes)), by_distance
    )


def _find_tables(sheets: Mapping[str, Sheet], faults: Faults) -> dict[str, Sheet]:
    """The tables that could be made out. Routes with no rows, as a template leaves them, count as absent."""
    tables: dict[str, Sheet] = {}
    for table in (SOURCES, MARKETS):
        with faults.gathering():
            tables[table.name] = find_regions(sheets[table.name], table, faults)
    if len(tables) == 2 and "routes" in sheets and sheets["routes"].counts().any():
        sources, markets = (set(sheet["name"].distinct()[0]) - {""} for sheet in tables.values())
        with faults.gathering():
            if len(routes := find_routes(sheets["routes"], sources, markets, faults)):
                tables["routes"] = routes
    return tables


def _numbers(table: str, sheet: Sheet, stated: Mark | None) -> Numbers:
    columns = {column.name: sheet[column.name] for column in TABLES[table].columns if column.kind != "text"}
    return Numbers(columns, sheet.place, sheet.delimiter, stated, _HOW_TO_STATE)


def _require_coordinates(sheet: Sheet, regions: Columns, faults: Faults) -> None:
    faults.each(
        np.isnan(regions["lat"]) & np.isnan(regions["lon"]),
        lambda row: (
            f"{sheet.place(row, 'lat')}: {quoted(regions['name'][row])} has no coordinates, so its freight "
            "cannot be worked out. Give its lat and lon, or add a routes table."
        ),
    )


def _follow_rates(routes: Columns, sources: Columns, markets: Columns, about: Mapping[str, str]) -> bool:
    """Whether these are the very routes that the rates give, as when an editor hands them back unchanged."""
    if len(routes["cost"]) != len(sources["name"]) * len(markets["name"]) or tuple(routes) != ROUTES.names:
        return False
    built = routes_by_distance(sources, markets, about)
    return all(np.array_equal(routes[name], built[name], equal_nan=True) for name in built)
