"""The routes table, and the quotas that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTE_GOODS, MAX_ROUTES, ROUTES, is_blank
from equilibrium.model.sets import ABSENT, SIDES, Sets, positions
from equilibrium.tables.cells import spell
from equilibrium.tables.checks.cost_matrix import CostMatrix
from equilibrium.tables.checks.rows import Rows
from equilibrium.tables.faults import quoted
from equilibrium.tables.notation import is_missing
from equilibrium.wording import listing
from solvers.arrays import Indices


def check_size(label: str, routes: int) -> None:
    if routes > MAX_ROUTES:
        raise InputError(
            f"{label} gives {routes:,} routes, and the limit is {MAX_ROUTES:,}. "
            "List only the routes that might be used, or merge small regions."
        )


def read_routes(rows: Rows, ends: Mapping[str, Sequence[str]]) -> Rows:
    """The routes with their figures, and with positions among the `ends` for `source` and `market`."""
    for side, opposite in zip(SIDES, reversed(SIDES), strict=True):
        rows.columns[side] = rows.positions(side, ends[side], side, opposite=ends[opposite])
    if isinstance(rows.sheet, CostMatrix):  # Here NA and inf close a route, as a blank does.
        rows.read(replace(ROUTES["cost"], required=False, default=inf))
        kept = np.flatnonzero(rows.given("cost"))
        columns = {name: values[kept] for name, values in rows.columns.items()}
        return replace(rows, sheet=rows.sheet.take(kept), columns=columns, entered={})
    observed = "base_flow" in rows.table.names and rows.sheet["base_flow"].filled().any()
    rows.read(*([replace(ROUTES["cost"], required=False)] if observed else []))
    if rows.has("via"):
        rows["via"][np.isin(rows["via"], list(filter(is_missing, pd.unique(rows["via"]))))] = ""
    if rows.has("min_flow"):
        rows.refuse(
            rows["min_flow"] > rows["capacity"],
            "min_flow",
            lambda row: (
                f"{rows.shown(row, 'min_flow')} is more than the capacity of {rows.shown(row, 'capacity')}. "
                "Lower it, or raise the capacity."
            ),
        )
    if observed:
        _check_observed(rows)
    return rows


def _check_observed(rows: Rows) -> None:
    """Once a route is calibrated, its bounds may be a shock that the observed flow knew nothing of."""
    flow, as_observed = rows["base_flow"], np.isnan(rows["margin"])

    def seen(row: int) -> str:
        return f"{_route(rows, row)} has an observed base_flow of {rows.shown(row, 'base_flow')}"

    rows.refuse(
        ~rows.given("cost") & ("cost" in rows.sheet.names),
        "cost",
        lambda row: (
            f"{seen(row)}, but no cost, which leaves it closed. Give its cost (0 is one)."
            if flow[row] > 0
            else "there is no cost. Write a number (0 is one), or remove the row."
        ),
    )
    rows.refuse(
        as_observed & (flow > rows["capacity"]),
        "base_flow",
        lambda row: (
            f"{seen(row)}, but is {'over' if rows['capacity'][row] else 'closed by'} its capacity of "
            f"{rows.shown(row, 'capacity')}. Correct the flow, or raise or clear the capacity."
        ),
    )
    rows.refuse(
        as_observed & (flow < rows["min_flow"]),
        "base_flow",
        lambda row: f"{seen(row)}, under its min_flow of {rows.shown(row, 'min_flow')}. Correct one of them.",
    )


def check_expansion(label: str, sets: Sets) -> None:
    """Refuse, before they are spelt out, blank goods that stand for too many routes."""
    if len(sets.goods) == 1:
        return
    blank = int((sets.good_of("routes") == ABSENT).sum())
    if blank * len(sets.goods) > MAX_ROUTE_GOODS:
        raise InputError(
            f"{label} gives {blank:,} routes for each of {len(sets.goods):,} goods, and the limit on their "
            f"product is {MAX_ROUTE_GOODS:,}. List only the routes that might be used, each with its good."
        )
    routes = len(sets.tables["routes"]["cost"]) - blank + int(sets.shared_goods.sum())
    check_size(f"{label}, with a route for each good,", routes)


def check_routes(rows: Rows, sets: Sets) -> None:
    """What needs the goods of both ends."""
    table_row, goods = sets.routes
    each = np.arange(len(rows))[table_row] if len(sets.goods) > 1 else None
    _refuse_parallel(rows, sets, each, goods)
    if each is None:
        return
    named = sets.good_of("routes")
    for side in SIDES:
        rows.refuse(
            (named != ABSENT) & ~sets.has(side)[rows[side], named],
            "good",
            lambda row, side=side: (  # type: ignore[misc]
                f"the {side} {rows.shown(row, side)} has no {rows.shown(row, 'good')}. Add that row to the "
                f"{side}s table, list the place in the hubs table, or delete this route."
            ),
        )
    rows.refuse(
        (np.bincount(each, minlength=len(rows)) > 1) & (rows["base_flow"] > 0),
        "good",
        lambda row: (
            f"{_route(rows, row)} carries several goods, so its base_flow needs its good. "
            "Give each good a row of its own."
        ),
    )


def _refuse_parallel(rows: Rows, sets: Sets, each: Indices | None, goods: Indices) -> None:
    routes = rows["source"].astype(np.int64) * len(sets.ends["market"]) + rows["market"]
    if rows.has("via"):
        via = pd.factorize(rows["via"])[0]
        routes = pd.factorize(routes)[0] * (via.max() + 1) + via
    if each is not None:
        routes = routes[each] * len(sets.goods) + goods
    if np.diff(np.sort(routes)).all():
        return
    each = np.arange(len(rows)) if each is None else each
    again = np.flatnonzero(pd.Index(routes).duplicated())

    def describe(row: int) -> str:
        route = again[each[again] == row][0]
        good = f" for {quoted(sets.goods[goods[route]])}" if len(sets.goods) > 1 else ""
        via = ", or if they are parallel routes give each a name in a column called via"
        return (
            f"{_route(rows, row)}{good} is a duplicate of the one in row "
            f"{rows.sheet.rows[each[np.argmax(routes == routes[route])]]}. "
            f"Keep one of them{via if 'via' in rows.table.names else ''}."
        )

    rows.refuse(np.isin(np.arange(len(rows)), each[again]), "", describe)


def check_quotas(quotas: Rows, sets: Sets, units: tuple[str, ...]) -> None:
    routes, (table_row, goods) = sets.tables["routes"], sets.routes
    if is_blank(routes["quota"]):
        return
    quota = positions(routes["quota"], list(quotas["name"]))[table_row]
    within = quota != ABSENT
    least = np.bincount(quota[within], ROUTES.filled(routes, "min_flow")[table_row][within], len(quotas))
    quotas.refuse(
        least > quotas["quantity"] * (1 + 1e-12),
        "quantity",
        lambda row: (
            f"{quotas.shown(row, 'quantity')} is less than the {spell(least[row])} that the routes of "
            f"{quotas.shown(row, 'name')} must carry by their min_flow. Raise it, or lower those."
        ),
    )
    unit, spelt = pd.factorize(np.array(units, object))
    owner, unit = np.divmod(np.unique(quota[within] * len(spelt) + unit[goods[within]]), len(spelt))
    quotas.refuse(
        np.bincount(owner, minlength=len(quotas)) > 1,
        "name",
        lambda row: (
            f"the routes of {quotas.shown(row, 'name')} carry goods in "
            f"{listing(map(quoted, spelt[unit[owner == row]]))}, which cannot be added up. "
            "Give each unit a quota of its own."
        ),
    )


def _route(rows: Rows, row: int) -> str:
    return f"the route from {rows.shown(row, 'source')} to {rows.shown(row, 'market')}"
