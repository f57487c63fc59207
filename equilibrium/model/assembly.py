"""From a scenario's tables to the arrays of its economy and its targets."""

from dataclasses import fields
from typing import TypeVar

import numpy as np
from scipy import sparse

from equilibrium.model.curves import DEMAND, SUPPLY, Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import Nodes, Processes, Quotas, Routes
from equilibrium.model.schema import MEMBERS, QUOTAS, SCHEMA, Columns, is_blank
from equilibrium.model.sets import ABSENT, SIDES, Sets, positions
from equilibrium.model.targets import Groups, Targets
from solvers.arrays import Array, Indices

_ROUTE_FIGURES = ("slope", "capacity", "tariff", "tariff_rate", "loss", "min_flow", "margin", "attachment")
Part = TypeVar("Part", Economy, Targets, Curves, Nodes, Routes, Processes, Quotas, Groups)


def economy(sets: Sets) -> Economy:
    """The nodes are those of the sources and then the markets that are not at hubs, and then the hubs'."""
    numbering = _Numbering(sets)
    return _read_only(
        Economy(
            _read_only(numbering.nodes),
            _curves(sets, "source"),
            _curves(sets, "market"),
            numbering.curve_node["source"],
            numbering.curve_node["market"],
            _figures(sets, "sources", "capacity"),
            _routes(sets, numbering),
            _processes(sets, numbering),
            _quotas(sets),
        )
    )


def targets(sets: Sets, max_subsidy_cost: float, max_deficit: float) -> Targets:
    sides = {
        "sources": ("max_supply", "max_tax", "base_tax"),
        "markets": ("min_demand", "max_subsidy", "base_subsidy", "max_price"),
    }
    figures = {name: _figures(sets, table, name) for table, names in sides.items() for name in names}
    regions = [sets.tables[table]["name"] for table in SIDES.values()]
    return _read_only(
        Targets(
            **figures,
            groups=_groups(sets),
            max_subsidy_cost=max_subsidy_cost,
            max_deficit=max_deficit,
            goods=np.concatenate([sets.good_of(table) for table in SIDES.values()]),
            places=positions(np.concatenate(regions), sets.places),
        )
    )


def cross_elasticities(sets: Sets, side: str) -> sparse.csr_array | None:
    """A row for the curve that responds, and a column for the curve whose price moves."""
    table = sets.tables["cross_elasticities"]
    here = (table["side"] == side) & (table["elasticity"] != 0)
    if not here.any():
        return None
    goods = (sets.good_of("cross_elasticities", column)[here] for column in ("good", "price_of"))
    at = tuple(sets.rows(side, table["name"][here], good) for good in goods)
    size = len(sets.tables[SIDES[side]]["name"])
    return sparse.csr_array((table["elasticity"][here], at), shape=(size, size))


class _Numbering:
    """The node of each end and good. A hub has a node only for the goods that something there touches."""

    def __init__(self, sets: Sets) -> None:
        self.sets = sets
        touched = self._touched()
        self.grid, self.curve_node = {}, {}
        places: list[Indices] = []
        goods: list[Indices] = []
        for side, table in SIDES.items():
            names, good = sets.tables[table]["name"], sets.good_of(table)
            own = positions(names, sets.hubs) == ABSENT
            self.curve_node[side] = sum(map(len, goods)) + np.cumsum(own) - 1
            places.append(positions(names[own], sets.places))
            goods.append(good[own])
        first = sum(map(len, goods))
        self.at_hub = first - 1 + np.cumsum(touched).reshape(touched.shape)
        for side in SIDES:
            rows, hub = sets.row_of[side], sets.hub_of[side]
            grid = self.grid[side] = self.curve_node[side][rows]
            grid[hub != ABSENT] = self.at_hub[hub[hub != ABSENT]]
            self.curve_node[side][rows[rows != ABSENT]] = grid[rows != ABSENT]
        hub, good = np.nonzero(touched)
        place = np.concatenate([*places, positions(np.array(sets.hubs, object), sets.places)[hub]])
        self.nodes = Nodes(place, np.concatenate([*goods, good]), np.arange(len(place)) >= first)

    def of_routes(self, side: str) -> Indices:
        rows, goods = self.sets.routes
        ends, grid = self.sets.tables["routes"][side][rows], self.grid[side]
        if grid.shape[1] == 1 and (grid[:, 0] == np.arange(len(grid))).all():
            return ends  # The table's own column serves, and ten million routes save a copy.
        return grid[ends, goods]

    def recipe_places(self) -> tuple[Indices, Indices]:
        """The hub and the good of each input and output."""
        process, rows = self.sets.recipes
        hubs = positions(self.sets.tables["processes"]["hub"], self.sets.hubs)
        return hubs[process], self.sets.good_of("recipes")[rows]

    def _touched(self) -> np.ndarray:
        sets = self.sets
        touched = np.zeros((len(sets.hubs), len(sets.goods)), bool)
        if sets.hubs:
            touched[self.recipe_places()] = True
            rows, goods = sets.routes
            for side in SIDES:
                used, hub = sets.row_of[side] != ABSENT, sets.hub_of[side]
                used[sets.tables["routes"][side][rows], goods] = True
                touched[hub[hub != ABSENT]] |= used[hub != ABSENT]
        return touched


def _curves(sets: Sets, side: str) -> Curves:
    regions = sets.tables[SIDES[side]]
    shape = np.where(regions["curve"] == "", "linear", regions["curve"]).astype(str)
    intercept, slope, price, quantity = (
        np.ascontiguousarray(regions[n]) for n in ("intercept", "slope", "base_price", "base_quantity")
    )
    elasticity = np.where(shape == "fixed", np.nan, np.abs(regions["elasticity"]))
    sign = SUPPLY if side == "source" else DEMAND
    return _read_only(
        Curves(sign, shape, intercept, slope, price, quantity, elasticity, cross_elasticities(sets, side))
    )


def _routes(sets: Sets, numbering: _Numbering) -> Routes:
    table, (rows, _) = sets.tables["routes"], sets.routes
    figures: Columns = {
        name: _figures(sets, "routes", name)[rows] for name in _ROUTE_FIGURES if not is_blank(table[name])
    }
    if not is_blank(table["quota"]):
        figures["quota"] = positions(table["quota"], list(sets.tables["quotas"]["name"]))[rows]
    origin, destination = map(numbering.of_routes, SIDES)
    return _read_only(Routes.between(origin, destination, table["cost"][rows], **figures))


def _processes(sets: Sets, numbering: _Numbering) -> Processes:
    if not sets.recipe_rows:
        return Processes.none(len(numbering.nodes))
    process, rows = sets.recipes
    recipes = sparse.csr_array(
        (sets.tables["recipes"]["amount"][rows], (process, numbering.at_hub[numbering.recipe_places()])),
        shape=(len(sets.recipe_rows), len(numbering.nodes)),
    )
    recipes.eliminate_zeros()
    figures = (_figures(sets, "processes", name) for name in ("cost", "slope", "capacity", "margin"))
    return _read_only(Processes(recipes, *figures))


def _quotas(sets: Sets) -> Quotas:
    holder = sets.tables["quotas"]["holder"]
    holder = np.where(holder == "", QUOTAS["holder"].choices[0], holder).astype(str)
    return _read_only(Quotas(_figures(sets, "quotas", "quantity"), holder))


def _groups(sets: Sets) -> Groups:
    regions = sum(len(sets.tables[table]["name"]) for table in SIDES.values())
    if not len(sets.is_cap):
        return Groups.none(regions)
    rows, curves = sets.members
    weights = sparse.csr_array(
        (MEMBERS.filled(sets.tables["members"], "weight")[rows], (sets.group_of[rows], curves)),
        shape=(len(sets.is_cap), regions),
    )
    bound, ceiling = (
        np.where(sets.is_cap, *(_figures(sets, "groups", name) for name in names))
        for names in (("max_supply", "min_demand"), ("max_tax", "max_subsidy"))
    )
    return _read_only(Groups(weights, sets.is_cap, bound, ceiling))


def _figures(sets: Sets, table: str, name: str) -> Array:
    return np.ascontiguousarray(SCHEMA[table].filled(sets.tables[table], name))


def _read_only(part: Part) -> Part:
    for field in fields(part):
        if isinstance(values := getattr(part, field.name), np.ndarray):
            values.flags.writeable = False
    return part
