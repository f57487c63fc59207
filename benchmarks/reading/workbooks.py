"""Loading and checking a workbook, beside two libraries that only read the cells of its routes."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import openpyxl
from python_calamine import CalamineWorkbook

from benchmarks.timing import print_table, timed
from equilibrium.files.scenarios import load
from equilibrium.tables.lecture import lecture_market

SOURCES = 200


def by_calamine(file: Path) -> int:
    return len(CalamineWorkbook.from_path(file).get_sheet_by_name("routes").to_python())


def by_openpyxl(file: Path) -> int:
    return sum(1 for _ in openpyxl.load_workbook(file, read_only=True)["routes"].values)


def row(routes: int, folder: Path) -> list[object]:
    file, scenario = folder / f"{routes}.xlsx", lecture_market(SOURCES, routes // SOURCES)
    scenario.save(file)
    loaded, seconds = timed(lambda: load(file))
    (rows, calamine), (same, other) = (
        timed(lambda read=read: read(file)) for read in (by_calamine, by_openpyxl)
    )
    assert loaded == scenario
    assert rows == same == routes + 1
    return [f"{routes:,}", seconds, seconds / calamine, seconds / other]


def rows() -> Iterator[list[object]]:
    with tempfile.TemporaryDirectory() as folder:
        yield from (row(routes, Path(folder)) for routes in (10_000, 100_000))


def main() -> None:
    print_table("Loading a workbook", ["routes", "Pigou (s)", "÷ calamine", "÷ openpyxl"], rows())
