"""A workbook to fill in: every column with its note, and a small scenario that already solves."""

from collections.abc import Sequence
from dataclasses import replace
from math import isfinite

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from equilibrium.files.examples import EXAMPLES
from equilibrium.files.saving import about_frame, write_about, write_table
from equilibrium.files.workbook_writer import workbook_bytes, write_cell
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import ABOUT, ABOUT_NUMBERS, NEWEST_FORMAT, OWN_MARK, SCHEMAS, Column, Table

_CHECKED_ROWS = 5000
_STEPS = (
    "Type over the example in the other sheets. Each header has a note.",
    "Give each region's curve in one way: intercept and slope, or base_price, base_quantity and elasticity.",
    f"A blank cell means not given. Delete columns that you do not need, and start your own with {OWN_MARK}.",
    "Routes may also be a matrix of costs, with sources down and markets across.",
    "Or empty the routes sheet, give every region lat and lon, and put the two freight rates in about.",
    "Upload the workbook in the dashboard, or run: pigou solve FILE.xlsx --out report.html",
)
_MORE = {
    1: "For several goods, observed flows, taxes in force, joint targets or a budget: pigou template --full",
    NEWEST_FORMAT: (
        "Only sources, markets and routes are needed. Empty or delete any other sheet that you do not use."
    ),
}


def template_bytes(full: bool = False) -> bytes:
    """The template for one good, or the `full` one, with several goods and every table."""
    example = _several_goods() if full else EXAMPLES["three-regions"].scenario
    return workbook_bytes(lambda book: _fill(book, example, NEWEST_FORMAT if full else example.format))


def _several_goods() -> Scenario:
    """Invented: beans are crushed at a port into oil and meal, under a joint cap and a tariff-rate quota."""

    def table(header: str, *rows: Sequence[object]) -> pd.DataFrame:
        return pd.DataFrame(rows, columns=header.split())

    curve = "name good base_price base_quantity elasticity"
    return Scenario.from_tables(
        table(curve, ("North", "beans", 400, 60, 0.5), ("South", "beans", 400, 40, 0.5)),
        table(curve, ("Capital", "oil", 900, 20, -0.5), ("Capital", "meal", 360, 78, -0.4)),
        table(
            "source market good via cost tariff quota",
            ("North", "Port", "beans", None, 10, None, None),
            ("South", "Port", "beans", None, 12, None, None),
            ("Port", "Capital", "meal", None, 8, None, None),
            ("Port", "Capital", "oil", "in quota", 15, None, "oil quota"),
            ("Port", "Capital", "oil", "over quota", 15, 40, None),
        ),
        {"quantity_unit": "t", "currency": "USD"},
        goods=table("name unit", ("beans", "t"), ("oil", "t"), ("meal", "t")),
        hubs=table("name", ["Port"]),
        processes=table("name hub cost", ("crushing", "Port", 30)),
        recipes=table(
            "process good amount",
            *(("crushing", *row) for row in (("beans", -1), ("oil", 0.2), ("meal", 0.78))),
        ),
        quotas=table("name quantity", ("oil quota", 10)),
        groups=table("name max_supply", ("harvest", 95)),
        members=table("group name", ("harvest", "North"), ("harvest", "South")),
        cross_elasticities=table(
            "side name good price_of elasticity", ("market", "Capital", "meal", "oil", 0.02)
        ),
    )


def _fill(book: Workbook, example: Scenario, version: int) -> None:
    tables = [
        replace(table, columns=tuple(column for column in table.columns if not column.record))
        for table in SCHEMAS[version].values()
    ]
    _write_guide(book, tables, [*_STEPS, _MORE[version]])
    for table in tables:
        rows = example.table(table.name).reindex(columns=table.names)
        _add_checks(write_table(book, table, rows), table)
    # The format stays blank, which means the newest, so that any column may be added.
    given = {"title": "My scenario", "quantity_unit": example.quantity_unit, "currency": example.currency}
    hidden = [name for name, key in ABOUT_NUMBERS.items() if key.record or key.since > version]
    names = [name for name in ABOUT if name not in (*hidden, "estimated")]
    about = about_frame({name: given.get(name) for name in names})
    write_about(book, about.assign(meaning=[ABOUT[name] for name in names]))


def _write_guide(book: Workbook, tables: Sequence[Table], steps: Sequence[str]) -> None:
    sheet = book.add_worksheet("guide")
    sheet.hide_gridlines(2)
    for at, width in enumerate((18, 18, 28, 32, 80)):
        sheet.set_column(at, at, width)
    heading = book.add_format({"bold": True, "font_size": 13})
    header = book.add_format({"bold": True, "bottom": 1})
    lines = [(["A scenario for Pigou"], heading), *(([step], None) for step in steps)]
    for table in tables:
        lines += [([], None), ([table.name], heading), ([table.meaning], None)]
        lines += [(["Column", "Unit", "Takes", "If blank", "Meaning"], header)]
        lines += [([c.name, c.unit, c.takes, c.if_blank, c.meaning], None) for c in table.columns]
    for row, (cells, style) in enumerate(lines):
        for at, text in enumerate(cells):
            write_cell(sheet, row, at, text, style)


def _add_checks(sheet: Worksheet, table: Table) -> None:
    """Have the spreadsheet query a wrong value as it is typed. Routes are left free to become a matrix."""
    if table.name != "routes":
        for at, column in enumerate(table.columns):
            if rule := _rule(column):
                message = {"error_type": "warning", "error_message": f"{column.name} must be {column.takes}."}
                sheet.data_validation(1, at, _CHECKED_ROWS, at, rule | message)


def _rule(column: Column) -> dict[str, object]:
    low, high = column.allowed.low, column.allowed.high
    if column.choices:
        return {"validate": "list", "source": list(column.choices)}
    if isfinite(high):
        return {"validate": "decimal", "criteria": "between", "minimum": low, "maximum": high}
    if isfinite(low):
        return {
            "validate": "decimal",
            "criteria": ">" if column.allowed.excluded == low else ">=",
            "value": low,
        }
    return {}
