"""The sources and markets tables."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import ANY, CALIBRATION, LINE, Column, Table
from equilibrium.tables.cells import spell
from equilibrium.tables.checks.columns import no_number
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.checks.totals import refuse_totals
from equilibrium.tables.faults import quoted
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing
from solvers.arrays import Mask

_FORMS = "Give either intercept and slope, or base_price, base_quantity and elasticity."
_INSTRUMENTS = {"sources": "tax", "markets": "subsidy"}


def require_curves(sheet: Sheet, table: Table) -> None:
    if not len(sheet):
        raise InputError(f"{sheet.label} has no rows. Add one for each {table.noun}.")
    if not any(set(form) <= set(sheet.names) for form in (LINE, CALIBRATION)) and not _fixed(sheet).any():
        found = listing([quoted(name) for name in sheet.names if name], most=8)
        lacking = min(([n for n in form if n not in sheet.names] for form in (LINE, CALIBRATION)), key=len)
        raise InputError(
            f"{sheet.label} lacks {listing(lacking)} for its curves; its columns are {found}. {_FORMS}"
        )


def check_regions(rows: Rows, routed: Collection[str]) -> None:
    """`routed` are the names that the routes and hubs use for this side."""
    fixed, instrument = _fixed(rows.sheet), _INSTRUMENTS[rows.table.name]
    in_force = f"base_{instrument}" in rows.table.names and rows.sheet[f"base_{instrument}"].filled().any()
    rows.read(
        *(_or_zero(rows.table[name]) for name in ("base_quantity", "elasticity") if fixed.any()),
        *([replace(rows.table[f"max_{instrument}"], allowed=ANY)] if in_force else []),
    )
    real = ~refuse_totals(rows, routed)
    rows.require_names(real)
    rows.refuse_duplicates(real)
    _check_curves(rows, real & ~fixed)
    if fixed.any():
        _check_fixed(rows, fixed)
    if in_force:
        _check_ceilings(rows, instrument)
    check_coordinates(rows)


def check_coordinates(rows: Rows) -> None:
    for given, lacking in (("lat", "lon"), ("lon", "lat")):
        rows.refuse(
            rows.given(given) & ~rows.given(lacking),
            lacking,
            lambda row: f"{_who(rows, row)} has only one coordinate. Give both lat and lon, or neither.",
        )


def _fixed(sheet: Sheet) -> Mask:
    texts, codes = sheet["curve"].distinct()
    return np.array([key(text) == "fixed" for text in texts])[codes]


def _or_zero(column: Column) -> Column:
    return replace(column, allowed=replace(column.allowed, excluded=np.nan))


def _who(rows: Rows, row: int) -> str:
    return quoted(rows["name"][row]) if rows["name"][row] else "the row"


def _figures(rows: Rows, row: int, form: tuple[str, ...]) -> str:
    return listing(f"{name} {rows.sheet[name][row][:30]}" for name in form if rows.given(name)[row])


def _check_curves(rows: Rows, among: Mask) -> None:
    line, point = (
        np.any([rows.given(name) for name in form], axis=0) & among for form in (LINE, CALIBRATION)
    )
    rows.refuse(
        line & point,
        "",
        lambda row: (
            f"{_who(rows, row)} has two conflicting curves, one by {_figures(rows, row, LINE)} and one "
            f"by {_figures(rows, row, CALIBRATION)}. Clear the cells of one of them."
        ),
    )
    rows.refuse(among & ~line & ~point, "", lambda row: f"{_who(rows, row)} has no curve. {_FORMS}")
    for form, chosen in ((LINE, line & ~point), (CALIBRATION, point & ~line)):
        for name in form:
            _require(rows, chosen, name, form)
    rows.refuse(
        line & ~point & (rows["curve"] == "isoelastic"),
        "curve",
        lambda row: (
            "'isoelastic' conflicts with intercept and slope, which give a straight line. "
            f"Clear the cell, or give {listing(CALIBRATION)} instead."
        ),
    )


def _require(rows: Rows, among: Mask, name: str, form: tuple[str, ...]) -> None:
    rows.refuse(
        among & ~rows.given(name),
        name,
        lambda row: (
            f"{no_number(rows.sheet[name][row])}, but {_who(rows, row)} has {_figures(rows, row, form)}. "
            f"Fill in all of {listing(form)}."
        ),
    )


def _check_fixed(rows: Rows, fixed: Mask) -> None:
    for column in (rows.table["base_quantity"], rows.table["elasticity"]):
        why = f"0 is out of range: {column.name} must be {column.allowed.words}. {column.cure}"
        rows.refuse(~fixed & (rows[column.name] == 0), column.name, lambda _, why=why: why)  # type: ignore[misc]
    rows.refuse(
        fixed & ~rows.given("base_quantity"),
        "base_quantity",
        lambda row: f"{_who(rows, row)} has a fixed curve, but no quantity. Give the quantity that is fixed.",
    )
    rows.refuse(
        fixed & (rows.given("intercept") | rows.given("slope")),
        "curve",
        lambda row: (
            f"'fixed' conflicts with {_figures(rows, row, LINE)}: it fixes the quantity. Clear those cells, "
            "or for a fixed price clear this one and write a slope of 0."
        ),
    )
    if rows.has("capacity"):
        rows.refuse(
            fixed & (rows["capacity"] < rows["base_quantity"]),
            "capacity",
            lambda row: (
                f"{rows.shown(row, 'capacity')} is less than the fixed supply of {_who(rows, row)}, "
                f"{spell(rows['base_quantity'][row])}. Raise the capacity, or lower base_quantity."
            ),
        )


def _check_ceilings(rows: Rows, instrument: str) -> None:
    ceiling, base = f"max_{instrument}", f"base_{instrument}"
    in_force = rows.table.filled({base: rows[base]}, base)
    rows.refuse(
        rows[ceiling] < in_force,
        ceiling,
        lambda row: (
            f"the ceiling {rows.shown(row, ceiling)} is under the {instrument} in force "
            f"at {_who(rows, row)}, "
            f"a {base} of {spell(in_force[row])}. It bounds the whole {instrument}, not the rise: write "
            f"{spell(in_force[row])} or more, or leave the cell blank."
        ),
    )
