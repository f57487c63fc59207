"""The routes table, and the names that it uses."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES, ROUTES, Columns
from equilibrium.tables.checks.columns import lost_formula, own_columns, read_numbers, require_columns
from equilibrium.tables.checks.cost_matrix import CostMatrix, find_matrix
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import TOTAL, find_table
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet, key
from equilibrium.wording import listing
from solvers.arrays import Indices
from solvers.names import nearest

_AS_MATRIX = ", or lay the costs out as a matrix with the sources' names down and the markets' names across"


def find_routes(sheet: Sheet, sources: Collection[str], markets: Collection[str], faults: Faults) -> Sheet:
    routes: Sheet | None = find_matrix(sheet, sources, markets, faults)
    if routes is None:
        routes = find_table(sheet, ROUTES.names, faults)
        require_columns(routes, ROUTES, _AS_MATRIX)
    check_size(routes.label, len(routes))
    return routes


def check_size(label: str, routes: int) -> None:
    if routes > MAX_ROUTES:
        raise InputError(
            f"{label} gives {routes:,} routes, and the limit is {MAX_ROUTES:,}. "
            "List only the routes that might be used, or merge small regions."
        )


def check_routes(
    sheet: Sheet, numbers: Numbers, sources: Collection[str], markets: Collection[str], faults: Faults
) -> Columns:
    """The clean table, in which `source` and `market` are positions."""
    source = _positions(sheet, "source", sources, markets, faults)
    market = _positions(sheet, "market", markets, sources, faults)
    _check_duplicates(sheet, source, market, faults)
    columns: Columns = {"source": source, "market": market}
    for column in ROUTES.columns[2:]:
        if isinstance(sheet, CostMatrix):  # Here NA and inf close a route, as a blank does.
            column = replace(column, required=False, default=inf)
        columns[column.name], _ = read_numbers(numbers, column, faults)
    if isinstance(sheet, CostMatrix):
        return {name: values[~np.isnan(columns["cost"])] for name, values in columns.items()}
    return columns | own_columns(sheet, ROUTES, faults)


def _positions(
    sheet: Sheet, side: str, names: Collection[str], opposite: Collection[str], faults: Faults
) -> Indices:
    """Where each route's end stands in its own table, or −1. Each wrong name is one fault."""
    texts, codes = sheet[side].distinct()
    position = {name: at for at, name in enumerate(names) if name}
    positions = np.array([position.get(text, -1) for text in texts], np.intp)[codes]
    if (positions >= 0).all() or not position:  # A table with no names has had its faults already.
        return positions

    def describe(row: int) -> str:
        text, more = texts[codes[row]], int((codes == codes[row]).sum()) - 1
        again = f" The same goes for {more:,} more of the routes." if more else ""
        return f"{sheet.place(row, side)}: {_unknown(text, side, list(position), opposite)}{again}"

    faults.each((positions < 0) & ~pd.Index(codes).duplicated(), describe)
    return positions


def _unknown(name: str, side: str, names: Sequence[str], opposite: Collection[str]) -> str:
    if not name:
        return f"the cell is blank. Name the {side} on every row, or delete the row."
    if TOTAL.fullmatch(name):
        return f"{quoted(name)} looks like a totals row or column, not a {side}. Delete it."
    if lost_formula(name):
        return lost_formula(name)
    padded = [known for known in names if known.lstrip("0") == name.lstrip("0")]
    guess = padded[0] if padded else nearest(name[:200], names[:20_000])
    add = f"add it to the {side}s table"
    if name in opposite and not (guess and key(guess) == key(name)):
        return f"{quoted(name)} is not a {side}. Check that source and market are not swapped, or {add}."
    if guess:
        return f"there is no {side} {quoted(name)}. Did you mean {quoted(guess)}? If not, {add}."
    return f"there is no {side} {quoted(name)}. Use one of {listing(map(quoted, names))}, or {add}."


def _check_duplicates(sheet: Sheet, source: Indices, market: Indices, faults: Faults) -> None:
    pairs = source.astype(np.int64) * (market.max(initial=0) + 2) + market
    if np.diff(np.sort(pairs)).all():
        return

    def describe(row: int) -> str:
        start, end = (quoted(sheet[side][row]) for side in ("source", "market"))
        return (
            f"{sheet.place(row)}: the route from {start} to {end} is a duplicate of the one in row "
            f"{sheet.rows[np.argmax(pairs == pairs[row])]}. Keep one of them."
        )

    faults.each(pd.Index(pairs).duplicated() & (source >= 0) & (market >= 0), describe)
