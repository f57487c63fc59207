"""Processes and their recipes."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES
from equilibrium.model.sets import Sets, distinct
from equilibrium.tables.checks.rows import Rows, names_in
from equilibrium.tables.faults import quoted

MAX_RECIPE_PAIRS = 100_000_000  # The sum, over the processes, of the square of their number of goods.


def name_processes(read: Mapping[str, Rows], goods: Sequence[str]) -> None:
    """Check the names that the two tables use."""
    hubs = names_in(read, "hubs")
    if processes := read.get("processes"):
        processes.refer("hub", hubs, "hub")
        processes.refuse_duplicates(processes["hub"] != "")
    if recipes := read.get("recipes"):
        recipes.refer("process", distinct(names_in(read, "processes")), "process")
        recipes.refer("hub", hubs, "hub")
        found = recipes.positions("good", goods, "good", blank=not goods)
        recipes.columns["good"] = np.array([*goods, ""], object)[found]


def check_processes(processes: Rows, recipes: Rows | None, sets: Sets) -> None:
    if recipes:
        # One good may be both an input and an output, as seed is.
        recipes.refuse_duplicates(also=list(np.sign(recipes["amount"])))
        known = set(zip(processes["name"], processes["hub"], strict=True))
        served = zip(recipes["process"], recipes["hub"], strict=True)
        recipes.refuse(
            np.array([bool(hub) and (name, hub) not in known for name, hub in served]),
            "hub",
            lambda row: (
                f"there is no process {recipes.shown(row, 'process')} at {recipes.shown(row, 'hub')}. "
                "Add it to the processes table, or correct the hub."
            ),
        )
    if (size := sum(map(len, sets.recipe_rows))) > MAX_ROUTES:
        raise InputError(
            f"The processes have {size:,} inputs and outputs in all, and the limit is {MAX_ROUTES:,}. "
            "Merge like goods, or small hubs."
        )
    # Newton's method needs a figure for each pair of goods that a process links.
    if (pairs := sum(len(rows) ** 2 for rows in sets.recipe_rows)) > MAX_RECIPE_PAIRS:
        raise InputError(
            f"The processes link {pairs:,} pairs of inputs and outputs in all, and the limit is "
            f"{MAX_RECIPE_PAIRS:,}. Split the longest recipes, or merge like goods or small hubs."
        )
    shared = {rows[0]: rows for rows in sets.recipe_rows if rows}  # Many hubs may have one recipe.
    changing = {first for first, rows in shared.items() if _changes_something(sets, rows)}
    processes.refuse(
        np.array([not rows or rows[0] not in changing for rows in sets.recipe_rows]),
        "name",
        lambda row: (
            f"{quoted(processes['name'][row])} at {quoted(processes['hub'][row])} has no recipe, or one that "
            "changes nothing. List its inputs and outputs in the recipes table, or delete the row."
        ),
    )
    processes.refuse(
        (processes["base_level"] > processes["capacity"]) & np.isnan(processes["margin"]),
        "base_level",
        lambda row: (
            f"the observed level {processes.shown(row, 'base_level')} is over the capacity of "
            f"{processes.shown(row, 'capacity')}. Correct one of them."
        ),
    )


def _changes_something(sets: Sets, rows: list[int]) -> bool:
    recipes, net = sets.tables["recipes"], Counter[str]()
    for row in rows:
        net[recipes["good"][row]] += recipes["amount"][row]
    return any(net.values())
