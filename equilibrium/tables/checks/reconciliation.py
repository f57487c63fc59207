"""Observed figures that calibration changed by much. The tables record them, so a saved file warns too."""

from collections.abc import Iterator

import numpy as np

from equilibrium.model.sets import SIDES, Sets
from equilibrium.wording import listing

LARGE_CHANGE = 0.1
MOST_NAMED = 3
FIGURES = {
    ("sources", "price"): "producer price in",
    ("markets", "price"): "consumer price in",
    ("sources", "quantity"): "supply in",
    ("markets", "quantity"): "demand in",
    ("routes", "flow"): "flow from",
    ("processes", "level"): "level of",
}


def warn_of_large_changes(sets: Sets) -> Iterator[str]:
    """Name the figures that moved most to balance the accounts, since a typo is the likeliest cause."""
    total, worst = 0, []
    for (table, figure), words in FIGURES.items():
        observed, fitted = (sets.tables[table][f"{kind}_{figure}"] for kind in ("observed", "fitted"))
        rows = np.flatnonzero(observed > 0)
        rows = rows[np.abs(fitted[rows] - observed[rows]) > LARGE_CHANGE * observed[rows]]
        shares = fitted[rows] / observed[rows] - 1
        total += len(rows)
        for at in np.argsort(-np.abs(shares), kind="stable")[:MOST_NAMED]:
            row, share = rows[at], f"{shares[at]:+,.1%}".replace("-", "−")
            change = f"{_rounded(observed[row])} to {_rounded(fitted[row])}, {share}"
            worst.append((abs(shares[at]), f"the {words} {_name(sets, table, row)} ({change})"))
    if total:
        worst.sort(key=lambda entry: -entry[0])
        yield (
            f"In calibration, {total:,} figure{'s' * (total > 1)} changed by over {LARGE_CHANGE:.0%} to "
            f"balance{', most of all' if total > MOST_NAMED else ':'} "
            f"{listing(text for _, text in worst[:MOST_NAMED])}. Check the figures and their units, and "
            "whether a flow, a change in stocks or a tax in force is missing. A place that re-exports "
            "belongs in the hubs table."
        )


def _name(sets: Sets, table: str, row: int) -> str:
    columns = sets.tables[table]
    if table == "processes":
        return " at ".join(filter(None, (columns["name"][row], columns["hub"][row])))
    if table == "routes":
        name = " to ".join(sets.ends[side][columns[side][row]] for side in SIDES)
        name += f" via {columns['via'][row]}" if columns["via"][row] else ""
    else:
        name = columns["name"][row]
    good = columns["good"][row]
    return f"{name} ({good})" if good and len(sets.goods) > 1 else name


def _rounded(figure: float) -> str:
    return f"{float(f'{figure:.4g}'):,.12g}"
