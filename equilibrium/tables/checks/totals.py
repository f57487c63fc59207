"""Rows that sum the others, and are no region of their own."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from equilibrium.model.sets import SIDES, Sets
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import quoted
from equilibrium.tables.layout import TOTAL
from solvers.arrays import Array, Mask

_WHOLE = re.compile(
    r"(the |whole )?world|global|all( \w+)?|overall|national|aggregate|"
    r"monde|mundo|welt|世界|全国|.*\btotal\b.*",
    re.IGNORECASE,
)


def may_be_total(name: str) -> bool:
    return bool(TOTAL.fullmatch(name) or _WHOLE.fullmatch(name[:200]))


def sums_others(values: Array, row: int) -> bool:
    others = np.delete(values, row)
    others = others[(others > 0) & np.isfinite(others)]
    return len(others) > 1 and bool(np.isclose(values[row], others.sum(), rtol=1e-3, atol=0))


def refuse_totals(rows: Rows, routed: Collection[str]) -> Mask:
    """A firm may be called Total, and the World may be a market: the routes or the figures must tell too."""
    names = rows["name"]
    totals = np.zeros(len(names), bool)
    quantities = [rows[column.name] for column in rows.table.columns if column.unit == "quantity"]
    for row, name in enumerate(names):
        if TOTAL.fullmatch(name):
            totals[row] = name not in routed or any(sums_others(values, row) for values in quantities)
        elif row in (0, len(names) - 1) and (not name or may_be_total(name)) and name not in routed:
            totals[row] = any(sums_others(values, row) for values in quantities)
    noun = rows.table.noun
    rows.refuse(
        totals,
        "name",
        lambda row: (
            f"{quoted(names[row] or '(no name)')} looks like a totals row, not a {noun}. "
            f"Delete the row, or rename it if it is a real {noun}."
        ),
    )
    return totals


def warn_of_aggregates(sets: Sets) -> Iterator[str]:
    """A World as large as all the others together, or any region that is their very sum on both sides."""
    sums: list[set[str]] = []
    wholes = set()
    for table in SIDES.values():
        names, goods = sets.tables[table]["name"], np.maximum(sets.good_of(table), 0)
        given = np.nan_to_num(sets.tables[table]["base_quantity"])
        sums.append(set())
        rest = np.bincount(goods, given)[goods] - given
        company = np.bincount(goods, given > 0)[goods] > 2
        for row in np.flatnonzero(company & (given > 0.9 * rest)):
            if may_be_total(names[row]):
                wholes.add(names[row])
            elif np.isclose(given[row], rest[row], rtol=1e-3):
                sums[-1].add(names[row])
    for name in sorted(wholes | set.intersection(*sums)):
        yield (
            f"{quoted(name)} is as large as all the other regions together. If it includes them, they are "
            "counted twice: delete it, or take them out of it and call it Rest of world."
        )
