"""The routes table, as a list or as a matrix of costs with sources down and markets across."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from equilibrium.model.checks.columns import Columns, lost_formula, own_columns, read_numbers, require_columns
from equilibrium.model.checks.regions import TOTAL
from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES, ROUTES
from equilibrium.model.tables.cells import Cells
from equilibrium.model.tables.faults import Faults, listing, quoted
from equilibrium.model.tables.layout import below_header, find_table, top_rows
from equilibrium.model.tables.numbers import Numbers
from equilibrium.model.tables.sheet import Sheet, key
from solvers.arrays import Indices
from solvers.names import nearest

_AS_MATRIX = ", or lay the costs out as a matrix with the sources' names down and the markets' names across"


@dataclass(frozen=True, eq=False)
class CostMatrix(Sheet):
    """A matrix unrolled into a list of routes, whose faults still name the matrix's own cells."""

    def place(self, row: int, column: str = "") -> str:
        if column == "market":
            return f"{self.label}, header"
        return super().place(row, "" if column == "source" else self["market"][row])


def find_routes(sheet: Sheet, sources: Collection[str], markets: Collection[str], faults: Faults) -> Sheet:
    rows = {-1: list(sheet.names)} if sheet.header is not None else top_rows(sheet)
    known = set(map(key, ROUTES.names))
    if all(len(known.intersection(map(key, cells))) < 2 for cells in rows.values()):
        for across in (markets, sources):
            best = max(rows, key=lambda row: _matches(rows[row], across))
            if 2 * _matches(rows[best], across) > sum(map(bool, rows[best][1:])) - (best == min(rows)):
                return _unroll(
                    sheet if best < 0 else below_header(sheet, best, faults), sources, markets, faults
                )
    sheet = find_table(sheet, ROUTES.names, faults)
    require_columns(sheet, ROUTES, _AS_MATRIX)
    check_size(sheet.label, len(sheet))
    return sheet


def check_size(label: str, routes: int) -> None:
    if routes > MAX_ROUTES:
        raise InputError(
            f"{label} gives {routes:,} routes, and the limit is {MAX_ROUTES:,}. "
            "List only the routes that might be used, or merge small regions."
        )


def _matches(cells: Sequence[str], names: Collection[str]) -> int:
    return sum(cell in names for cell in cells[1:] if cell)


def _unroll(sheet: Sheet, sources: Collection[str], markets: Collection[str], faults: Faults) -> Sheet:
    """One route for each filled cell."""
    corner, *across = sheet.names
    down = set(sheet.columns[0].texts()) - {""}
    says_markets = key(corner) in ("market", "markets", "to", "destination")
    if says_markets or (down.isdisjoint(sources) and not any(name in markets for name in across)):
        raise InputError(
            f"{sheet.label} seems to have markets down and sources across. Transpose it: a matrix of costs "
            "has a row for each source and a column for each market."
        )
    costs = Cells.joined(sheet.columns[1:])
    row, column = np.nonzero(costs.filled().reshape(len(across), len(sheet)).T)
    check_size(sheet.label, len(row))
    columns = (
        sheet.columns[0].take(row),
        Cells.of_values(across).take(column),
        costs.take(column * len(sheet) + row),
    )
    return CostMatrix(sheet.label, columns, sheet.rows[row], ("source", "market", "cost"), sheet.delimiter)


def check_routes(
    sheet: Sheet, numbers: Numbers, sources: Sequence[str], markets: Sequence[str], faults: Faults
) -> Columns:
    """The clean table, in which `source` and `market` are positions."""
    source = _positions(sheet, "source", sources, markets, faults)
    market = _positions(sheet, "market", markets, sources, faults)
    _check_duplicates(sheet, source, market, faults)
    columns: Columns = {"source": source, "market": market}
    for column in ROUTES.columns[2:]:
        if isinstance(sheet, CostMatrix):  # Here NA is a closed route, as a blank is.
            column = replace(column, required=False)
        columns[column.name], _ = read_numbers(numbers, column, faults)
    if isinstance(sheet, CostMatrix):
        return {name: values[~np.isnan(columns["cost"])] for name, values in columns.items()}
    return columns | own_columns(sheet, ROUTES, faults)


def _positions(
    sheet: Sheet, side: str, names: Sequence[str], opposite: Sequence[str], faults: Faults
) -> Indices:
    """Where each route's end stands in its own table, or −1. A wrong name is one fault, however often used."""
    texts, codes = sheet[side].distinct()
    position = {name: at for at, name in enumerate(names) if name}
    positions = np.array([position.get(text, -1) for text in texts], np.intp)[codes]
    if (positions >= 0).all():
        return positions

    def describe(row: int) -> str:
        text, more = texts[codes[row]], int((codes == codes[row]).sum()) - 1
        again = f" The same goes for {more:,} more of the routes." if more else ""
        return f"{sheet.place(row, side)}: {_unknown(text, side, list(position), opposite)}{again}"

    faults.each((positions < 0) & ~pd.Index(codes).duplicated(), describe)
    return positions


def _unknown(name: str, side: str, names: Sequence[str], opposite: Sequence[str]) -> str:
    if not name:
        return f"the cell is blank. Name the {side} on every row, or delete the row."
    if TOTAL.fullmatch(name):
        return f"{quoted(name)} looks like a totals row or column, not a {side}. Delete it."
    if lost_formula(name):
        return lost_formula(name)
    padded = [known for known in names if known.lstrip("0") == name.lstrip("0")]
    guess = padded[0] if padded else nearest(name[:200], names[:20_000])
    if name in opposite and not (guess and key(guess) == key(name)):
        return f"{quoted(name)} is not a {side}. Check that source and market are not swapped, or add it to {side}s."
    advice = (
        f"Did you mean {quoted(guess)}? If not, add"
        if guess
        else f"Use one of {listing(map(quoted, names))}, or add"
    )
    return f"there is no {side} {quoted(name)}. {advice} it to the {side}s table."


def _check_duplicates(sheet: Sheet, source: Indices, market: Indices, faults: Faults) -> None:
    pairs = source.astype(np.int64) * (market.max(initial=0) + 2) + market
    if np.diff(np.sort(pairs)).all():
        return
    faults.each(
        pd.Index(pairs).duplicated() & (source >= 0) & (market >= 0),
        lambda row: (
            f"{sheet.place(row)}: the route from {quoted(sheet['source'][row])} to {quoted(sheet['market'][row])} "
            f"is a duplicate of the one in row {sheet.rows[np.argmax(pairs == pairs[row])]}. Keep one of them."
        ),
    )
