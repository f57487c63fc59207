"""Rows that sum the others, and are no region of their own."""

import re
from collections.abc import Collection

import numpy as np

from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import quoted
from equilibrium.tables.layout import TOTAL
from solvers.arrays import Mask

_MAYBE_TOTAL = re.compile(r"|world|all( \w+)?|overall|.*\btotal\b.*", re.IGNORECASE)


def refuse_totals(rows: Rows, routed: Collection[str]) -> Mask:
    """A firm may be called Total, and the World may be a market: the routes or the figures must tell too."""
    names = rows["name"]
    totals = np.zeros(len(names), bool)
    quantities = [rows[column.name] for column in rows.table.columns if column.unit == "quantity"]
    for row, name in enumerate(names):
        if TOTAL.fullmatch(name):
            totals[row] = name not in routed or any(_sums_others(values, row) for values in quantities)
        elif row in (0, len(names) - 1) and _MAYBE_TOTAL.fullmatch(name) and name not in routed:
            totals[row] = any(_sums_others(values, row) for values in quantities)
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


def _sums_others(values: np.ndarray, row: int) -> bool:
    others = np.delete(values, row)
    others = others[(others > 0) & np.isfinite(others)]
    return len(others) > 1 and bool(np.isclose(values[row], others.sum(), rtol=1e-3, atol=0))
