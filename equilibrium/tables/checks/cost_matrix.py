"""Routes laid out as a matrix of costs, with sources down and markets across. A blank cell is closed."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import SCHEMAS
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults
from equilibrium.tables.layout import below_header, top_rows
from equilibrium.tables.sheet import Sheet, key

_LIST_HEADER = set(map(key, SCHEMAS[1]["routes"].names))
_MARKETS_DOWN = ("market", "markets", "to", "destination")


@dataclass(frozen=True, eq=False)
class CostMatrix(Sheet):
    """A matrix unrolled into a list of routes, whose faults still name the matrix's own cells."""

    def place(self, row: int, column: str = "") -> str:
        if column == "market":
            return f"{self.label}, header"
        return super().place(row, "" if column == "source" else self["market"][row])


def find_matrix(
    sheet: Sheet, sources: Collection[str], markets: Collection[str], faults: Faults
) -> CostMatrix | None:
    """The routes, if no row is a list's header and some row is mostly names of regions."""
    rows = top_rows(sheet) if sheet.header is None else {-1: list(sheet.header)}
    keys = {row: [key(cell) for cell in cells] for row, cells in rows.items()}
    if any(len(_LIST_HEADER.intersection(cells)) > 1 for cells in keys.values()):
        return None
    for regions in (markets, sources):  # With sources across it is still a matrix, the wrong way round.
        names = set(map(key, regions)) - {""}
        matches = {row: sum(cell in names for cell in cells[1:]) for row, cells in keys.items()}
        best = max(matches, key=matches.__getitem__)
        # Half will do in the first row. Further down, "North, Port, 5" is a route under a misspelt header.
        if matches[best] and 2 * matches[best] + (best == min(rows)) > sum(map(bool, rows[best][1:])):
            table = sheet if sheet.header else below_header(sheet, best, faults)
            return _unroll(table, sources, markets)
    return None


def _unroll(sheet: Sheet, sources: Collection[str], markets: Collection[str]) -> CostMatrix:
    side = next((at for at, name in enumerate(sheet.names) if key(name) == "source"), 0)
    grid = sheet.select(at for at in range(len(sheet.columns)) if at != side)
    spelling = {key(name): name for name in markets}
    across = [name if name in markets else spelling.get(key(name), name) for name in grid.names]
    strangers = set(sheet.columns[side].texts()).isdisjoint(sources) and set(across).isdisjoint(markets)
    if strangers or key(sheet.names[side]) in _MARKETS_DOWN:
        raise InputError(
            f"{sheet.label} seems to have markets down and sources across. Transpose it: a matrix of costs "
            "has a row for each source and a column for each market."
        )
    costs = Cells.joined(grid.columns)
    row, column = np.nonzero(costs.filled().reshape(len(across), len(sheet)).T)
    columns = (
        sheet.columns[side].take(row),
        Cells.of_values(across).take(column),
        costs.take(column * len(sheet) + row),
    )
    return CostMatrix(sheet.label, columns, sheet.rows[row], ("source", "market", "cost"), sheet.delimiter)
