"""The sources and markets tables."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import CALIBRATION, LINE, MAX_REGIONS, Table
from equilibrium.tables.checks.columns import (
    Columns,
    lost_formula,
    no_number,
    own_columns,
    read_choices,
    read_numbers,
    require_columns,
)
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import TOTAL, find_table
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet
from equilibrium.wording import listing
from solvers.arrays import Mask

_MAYBE_TOTAL = re.compile(r"|world|all( \w+)?|overall|.*\btotal\b.*", re.IGNORECASE)
_FORMS = "Give either intercept and slope, or base_price, base_quantity and elasticity."


def find_regions(sheet: Sheet, table: Table, faults: Faults) -> Sheet:
    sheet = find_table(sheet, table.names, faults)
    if "name" not in sheet.names and sheet.names[:1] == ("",):
        sheet = replace(sheet, header=("name", *sheet.names[1:]))
    require_columns(sheet, table)
    if not len(sheet):
        raise InputError(f"{sheet.label} has no rows. Add one for each {table.noun}.")
    if len(sheet) > MAX_REGIONS:
        raise InputError(
            f"{sheet.label} has {len(sheet):,} rows, and the limit is {MAX_REGIONS:,}. Merge small regions."
        )
    if not any(set(form) <= set(sheet.names) for form in (LINE, CALIBRATION)):
        found = listing([quoted(name) for name in sheet.names if name], most=8)
        lacking = min(([n for n in form if n not in sheet.names] for form in (LINE, CALIBRATION)), key=len)
        raise InputError(
            f"{sheet.label} lacks {listing(lacking)} for its curves; its columns are {found}. {_FORMS}"
        )
    return sheet


def check_regions(
    sheet: Sheet, table: Table, numbers: Numbers, routed: Collection[str], faults: Faults
) -> Columns:
    """The clean table. `routed` are the names that the routes table uses for this side."""
    columns: Columns = {"name": sheet["name"].texts()}
    given: dict[str, Mask] = {}
    for column in table.columns[1:]:
        if column.choices:
            columns[column.name] = read_choices(sheet, column, faults)
        else:
            columns[column.name], given[column.name] = read_numbers(numbers, column, faults)
    real = ~_totals_rows(sheet, table, columns, routed, faults)
    _check_names(sheet, columns["name"], real, faults)
    _check_curves(sheet, columns, given, real, faults)
    faults.each(
        given["lat"] != given["lon"],
        lambda row: (
            f"{sheet.place(row, 'lon' if given['lat'][row] else 'lat')}: {quoted(columns['name'][row])} has "
            "only one coordinate. Give both lat and lon, or neither."
        ),
    )
    return columns | own_columns(sheet, table, faults)


def _totals_rows(
    sheet: Sheet, table: Table, columns: Columns, routed: Collection[str], faults: Faults
) -> Mask:
    """A firm may be called Total, and the World may be a market: the routes or the figures must tell too."""
    names = columns["name"]
    totals = np.zeros(len(names), bool)
    quantities = [columns[column.name] for column in table.columns if column.unit == "quantity"]
    for row, name in enumerate(names):
        if TOTAL.fullmatch(name):
            totals[row] = name not in routed or any(_sums_others(values, row) for values in quantities)
        elif row in (0, len(names) - 1) and _MAYBE_TOTAL.fullmatch(name) and name not in routed:
            totals[row] = any(_sums_others(values, row) for values in quantities)
    faults.each(
        totals,
        lambda row: (
            f"{sheet.place(row, 'name')}: {quoted(names[row] or '(no name)')} looks like a totals row, "
            f"not a {table.noun}. Delete the row, or rename it if it is a real {table.noun}."
        ),
    )
    return totals


def _sums_others(values: np.ndarray, row: int) -> bool:
    others = np.delete(values, row)
    others = others[(others > 0) & np.isfinite(others)]
    return len(others) > 1 and bool(np.isclose(values[row], others.sum(), rtol=1e-3, atol=0))


def _check_names(sheet: Sheet, names: np.ndarray, real: Mask, faults: Faults) -> None:
    first: dict[str, int] = {}
    for row in np.flatnonzero(real).tolist():
        name, fault = names[row], lost_formula(names[row])
        if not name:
            fault = "the name is blank. Name the region, or delete the row."
        elif first.setdefault(name, row) != row:
            fault = f"{quoted(name)} is a duplicate of row {sheet.rows[first[name]]}. Rename or delete one."
        if fault:
            faults.add(f"{sheet.place(row, 'name')}: {fault}")


def _check_curves(sheet: Sheet, columns: Columns, given: dict[str, Mask], real: Mask, faults: Faults) -> None:
    line, point = (np.any([given[name] for name in form], axis=0) & real for form in (LINE, CALIBRATION))

    def who(row: int) -> str:
        return quoted(columns["name"][row]) if columns["name"][row] else "the row"

    def figures(row: int, form: tuple[str, ...]) -> str:
        return listing(f"{name} {sheet[name][row][:30]}" for name in form if given[name][row])

    faults.each(
        line & point,
        lambda row: (
            f"{sheet.place(row)}: {who(row)} has two conflicting curves, one by {figures(row, LINE)} and one "
            f"by {figures(row, CALIBRATION)}. Clear the cells of one of them."
        ),
    )
    faults.each(real & ~line & ~point, lambda row: f"{sheet.place(row)}: {who(row)} has no curve. {_FORMS}")
    for form, chosen in ((LINE, line & ~point), (CALIBRATION, point & ~line)):
        for name in form:
            faults.each(
                chosen & ~given[name],
                lambda row, name=name, form=form: (  # type: ignore[misc]
                    f"{sheet.place(row, name)}: {no_number(sheet[name][row])}, but {who(row)} has "
                    f"{figures(row, form)}. Fill in all of {listing(form)}."
                ),
            )
    faults.each(
        line & ~point & (columns["curve"] != "") & (columns["curve"] != "linear"),
        lambda row: (
            f"{sheet.place(row, 'curve')}: {quoted(columns['curve'][row])} conflicts with intercept and "
            f"slope, which give a straight line. Clear the cell, or give {listing(CALIBRATION)} instead."
        ),
    )
