"""The goods that the tables name, and the cross elasticities between them."""

from collections.abc import Mapping

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_GOODS, MAX_PLACE_GOODS
from equilibrium.model.sets import ABSENT, SIDES, Sets, distinct
from equilibrium.tables.checks.rows import Rows, names_in
from equilibrium.tables.faults import quoted
from equilibrium.wording import listing


def require_goods_throughout(read: Mapping[str, Rows]) -> None:
    """Either every source and market names its good, or no table does."""
    sides = [read[table] for table in SIDES.values()]
    naming = [rows for rows in sides if rows.has("good")]
    naming += [read[table] for table in ("goods", "cross_elasticities") if table in read]
    naming += [
        rows
        for rows in (read.get(table) for table in ("routes", "recipes", "members"))
        if rows is not None and "good" in rows.table.names and rows.sheet["good"].filled().any()
    ]
    for rows in sides if naming else ():
        if rows.has("good"):
            cure = "the cell is blank, though other rows name their good. Name it here too."
            rows.refuse(rows["good"] == "", "good", lambda _, cure=cure: cure)  # type: ignore[misc]
        else:
            rows.faults.add(
                f"{rows.sheet.label} has no column called good, though {naming[0].sheet.label} names goods. "
                f"Add the column, with the good of each {rows.table.noun}."
            )


def check_goods(read: Mapping[str, Rows]) -> tuple[str, ...]:
    """The goods' names. Without a table of them, a recipe may name one that another recipe takes or gives."""
    sides = [read[table] for table in SIDES.values()]
    goods = distinct(names_in(read, "goods")) or distinct(*(rows["good"] for rows in sides))
    if "goods" in read:
        for rows in sides:
            rows.refer("good", goods, "good")
    elif goods and "recipes" in read:
        named, amount = read["recipes"]["good"], read["recipes"]["amount"]
        taken = set(named[amount < 0])
        goods = distinct(goods, (good for good in named[amount > 0] if good in taken))
    places = len(distinct(*(names_in(read, table) for table in ("sources", "markets", "hubs"))))
    if len(goods) > MAX_GOODS or places * len(goods) > MAX_PLACE_GOODS:
        raise InputError(
            f"The scenario has {len(goods):,} goods and {places:,} places. The limits are "
            f"{MAX_GOODS:,} goods, "
            f"and {MAX_PLACE_GOODS:,} for goods times places. Merge like goods, or small regions."
        )
    return goods


def check_cross_elasticities(rows: Rows, sets: Sets) -> None:
    rows.refuse(
        rows["good"] == rows["price_of"],
        "price_of",
        lambda row: (
            f"{rows.shown(row, 'price_of')} is the row's own good. Give its own elasticity in the "
            f"{rows['side'][row]}s table, and delete this row."
        ),
    )
    rows.refuse_duplicates()
    for side in SIDES:
        for column in ("good", "price_of"):
            _require_curve(rows, sets, side, column)


def _require_curve(rows: Rows, sets: Sets, side: str, column: str) -> None:
    regions, here = sets.tables[SIDES[side]], rows["side"] == side
    found = sets.rows(side, rows["name"], sets.good_of("cross_elasticities", column))

    def curve(row: int) -> str:
        return f"{side} {quoted(rows['name'][row])} with the good {quoted(rows[column][row])}"

    def lacking(row: int) -> str:
        own = listing(map(quoted, regions["good"][regions["name"] == rows["name"][row]]))
        has = f"That {side} has {own}" if own else "Check the side and the name"
        return f"there is no {curve(row)}. {has}: correct the row, or add that one to the {side}s table."

    rows.refuse(here & (found == ABSENT), column, lacking)
    rigid = np.isnan(regions["elasticity"]) | (regions["curve"] == "fixed")
    rows.refuse(
        here & (found != ABSENT) & rigid[found],
        column,
        lambda row: (
            f"the {curve(row)} has no elasticity of its own. A cross elasticity needs both curves to have "
            "base_price, base_quantity and elasticity, and not to be fixed."
        ),
    )
