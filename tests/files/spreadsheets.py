"""One scenario, written without the product's own writers."""

import csv
import io
import zipfile

import openpyxl
import pandas as pd
import pytest

from equilibrium import InputError, Scenario


def rows(name="Côte Nord"):
    return {
        "sources": [
            ["name", "intercept", "slope", "max_supply"],
            [name, 1200.5, 0.25, 3000],
            ["NA", -40, 1.125, None],
            ["001", 7, 1.5, 1250000],
        ],
        "markets": [["name", "intercept", "slope"], ["Port, East", 5000, 2.5], ["Hills", 4000.75, 3]],
        "routes": [
            ["source", "market", "cost", "tariff_rate"],
            [name, "Port, East", 1000.5, 0.073],
            ["NA", "Hills", 2, None],
            ["001", "Hills", 0, 0.1],
        ],
        "about": [["key", "value"], ["title", "Wood; coal, and more"]],
    }


def expected(name="Côte Nord"):
    return Scenario.from_tables(*(pd.DataFrame(table[1:], columns=table[0]) for table in rows(name).values()))


def as_csv(table, number=str, **dialect):
    text = io.StringIO()
    spelt = ([number(cell) if isinstance(cell, int | float) else cell for cell in row] for row in table)
    csv.writer(text, **{"lineterminator": "\n"} | dialect).writerows(spelt)
    return text.getvalue()


def uploads(tables=None, encoding="utf-8", **dialect):
    return [
        (f"{name}.csv", as_csv(table, **dialect).encode(encoding))
        for name, table in (tables or rows()).items()
    ]


def as_zip(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files:
            archive.writestr(name, data)
    return buffer.getvalue()


def as_workbook(tables, finish=lambda book: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        for row in table:
            sheet.append(row)
    finish(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def refusal(read, *arguments, **options):
    with pytest.raises(InputError) as caught:
        read(*arguments, **options)
    return str(caught.value)
