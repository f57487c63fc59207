"""Figures that stand for "none": −999 from a statistical package, or 0 from an export that has no blanks."""

from collections.abc import Iterator

import numpy as np

from equilibrium.model.content import Content
from equilibrium.model.schema import SCHEMA, Columns
from equilibrium.model.sets import SIDES, Sets, positions
from equilibrium.tables.faults import Faults, quoted
from solvers.arrays import Array, Mask

_CODES = (-99, -999, -999.9, -9999, -99999, -999999, 999, 9999, 99999, 999999, 9999999)
_RARE = 0.1
LOOKS_CODED = "was read as a figure, but looks like a code for a missing one"
# What a limit of 0 does, and the column without which it does nothing.
_ZERO_LIMITS = {
    ("sources", "max_supply"): ("allows no supply", "name"),
    ("sources", "capacity"): ("allows no supply", "name"),
    ("sources", "max_tax"): ("allows no tax", "max_supply"),
    ("markets", "max_subsidy"): ("allows no subsidy", "min_demand"),
    ("routes", "capacity"): ("closes it", "cost"),
    ("processes", "capacity"): ("keeps it idle", "name"),
}


def missing_codes(values: Array) -> Mask:
    """Where a figure such as −999 stands. A true one would have neighbours of its size."""
    coded = np.isin(values, _CODES)
    for code in np.unique(values[coded]):
        others = values[~np.isin(values, _CODES) & np.isfinite(values)]
        if (others * np.sign(code) > abs(code) / 4).any() or (code > 0 and not others.any()):
            coded &= values != code
    return coded


def warn_of_placeholders(content: Content, sets: Sets) -> Iterator[str]:
    for table, columns in content.tables.items():
        for name, values in columns.items():
            column = SCHEMA[table][name]
            if column.kind == "text" or column.record or name in ("lat", "lon", "margin"):
                continue
            # A huge limit does no harm, and an observed quantity may be any size.
            harmless = column.default == np.inf or (column.unit == "quantity" and name != "min_demand")
            if not harmless and (coded := missing_codes(values)).any():
                cure = "delete the route" if (table, name) == ("routes", "cost") else "leave the cell blank"
                where = _where(sets, table, coded)
                said = f"the {name} of {values[coded][0]:.10g} {where} {LOOKS_CODED}"
                yield f"{table}: {said}. If it is, {cure}."
        yield from _zeros(sets, table, columns)


def _zeros(sets: Sets, table: str, columns: Columns) -> Iterator[str]:
    """A 0 beside blanks is surely meant. In a column with no blanks, it may stand for them."""
    for (owner, name), (effect, needs) in _ZERO_LIMITS.items():
        if owner == table and name in columns and needs in columns and not np.isnan(columns[name]).any():
            zero = (columns[name] == 0) & (
                columns[needs] > 0 if needs in ("max_supply", "min_demand") else True
            )
            if zero.any():
                yield (
                    f"{table}: the {name} of 0 {_where(sets, table, zero)} {effect}. If 0 stands for no "
                    "limit, leave the cell blank."
                )
    if "lat" in columns and "lon" in columns:
        nowhere = (columns["lat"] == 0) & (columns["lon"] == 0)
        if (
            nowhere.any()
            and (np.hypot(columns["lat"], columns["lon"])[~nowhere] > 5).all()
            and not nowhere.all()
        ):
            yield (
                f"{table}: lat 0 and lon 0 {_where(sets, table, nowhere)} is a point in the Atlantic. If 0 "
                "stands for not known, give the true coordinates or leave both blank."
            )


def check_free_routes(sets: Sets, in_matrix: bool, faults: Faults) -> None:
    """Where every pair of regions has a cost, a 0 between two of them may stand for no route.

    It often does in a matrix. In a list, a rare one is more likely a shared border.
    """
    routes, sources, markets = sets.tables["routes"], sets.ends["source"], sets.ends["market"]
    free = routes["cost"] == 0
    if sets.hubs or len(free) != len(sources) * len(markets) or not free.any():
        return
    itself = positions(np.array(sources, object), markets)
    abroad = itself[routes["source"]] != routes["market"]
    # With different names on the two sides, each region's one free route is likely to be to its own market.
    homes = (itself < 0).all() and all(np.bincount(routes[side][free]).max() == 1 for side in SIDES)
    free &= abroad & ~(routes["slope"] > 0) & ~(routes["attachment"] > 0)
    if not in_matrix and free.sum() <= _RARE * abroad.sum():
        return
    if (
        free.any()
        and (routes["cost"][abroad] > 0).any()
        and not (homes and free.sum() == min(len(sources), len(markets)))
    ):
        faults.warn(
            f"routes: the cost of 0 {_where(sets, 'routes', free)} makes shipping free. If 0 stands for no "
            "route, delete the route, or in a matrix leave the cell blank."
        )


def _where(sets: Sets, table: str, rows: Mask) -> str:
    columns, row, more = sets.tables[table], int(rows.argmax()), int(rows.sum()) - 1
    others = f" (and {more:,} more)" if more else ""
    if table == "routes":
        source, market = (quoted(sets.ends[side][columns[side][row]]) for side in SIDES)
        return f"from {source} to {market}{others}"
    return f"at {quoted(columns['name' if 'name' in columns else 'process'][row])}{others}"
