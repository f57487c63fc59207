"""A scenario's index sets, as in an algebraic modelling language: its goods, places and their pairs.

A blank good or hub in a table stands for several. Here each is spelt out, as positions in those sets.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from equilibrium.model.schema import Columns, is_blank
from solvers.arrays import Indices, Mask

ABSENT = -1
SIDES = {"source": "sources", "market": "markets"}


def distinct(*columns: Iterable[str]) -> tuple[str, ...]:
    """The names in these columns, in order of appearance."""
    return tuple(filter(None, dict.fromkeys(chain(*columns))))


def positions(values: np.ndarray, names: Sequence[str]) -> Indices:
    """Where each value stands among the names, or `ABSENT`."""
    position = {name: at for at, name in enumerate(names)}
    if is_blank(values):
        return np.broadcast_to(np.intp(position.get("", ABSENT)), len(values))
    codes, found = pd.factorize(values)
    return np.array([position.get(name, ABSENT) for name in found], np.intp)[codes]


@dataclass(frozen=True, eq=False)
class Sets:
    """`tables` has every table with every column. A route's `source` and `market` are positions in `ends`."""

    tables: Mapping[str, Columns]

    @cached_property
    def hubs(self) -> tuple[str, ...]:
        return distinct(self.tables["hubs"]["name"])

    @cached_property
    def places(self) -> tuple[str, ...]:
        return distinct(*(self.tables[name]["name"] for name in ("sources", "markets", "hubs")))

    @cached_property
    def goods(self) -> tuple[str, ...]:
        named = (self.tables[name]["good"] for name in ("sources", "markets", "recipes"))
        return distinct(self.tables["goods"]["name"], *named) or ("",)

    @cached_property
    def ends(self) -> dict[str, tuple[str, ...]]:
        """The places at which a route may start, under "source", and end, under "market"."""
        return {side: distinct(self.tables[table]["name"], self.hubs) for side, table in SIDES.items()}

    @cached_property
    def row_of(self) -> dict[str, Indices]:
        """For each side, the row of its table for each of its `ends` and each good, or `ABSENT`."""
        grids = {}
        for side, table in SIDES.items():
            names = self.tables[table]["name"]
            grid = grids[side] = np.full((len(self.ends[side]), len(self.goods)), ABSENT, np.intp)
            grid[positions(names, self.ends[side]), self.good_of(table)] = np.arange(len(names))
        return grids

    @cached_property
    def hub_of(self) -> dict[str, Indices]:
        """For each side, which hub each of its `ends` is, or `ABSENT`."""
        return {side: positions(np.array(ends, object), self.hubs) for side, ends in self.ends.items()}

    def units(self, usual: str) -> tuple[str, ...]:
        """The unit of each good: its own, or else the usual one."""
        own = dict(zip(self.tables["goods"]["name"], self.tables["goods"]["unit"], strict=True))
        return tuple(own.get(good) or usual for good in self.goods)

    def labels(self, side: str) -> tuple[str, ...]:
        """A side's rows: "Brazil (beans)", or "Brazil" where there is one good."""
        names, goods = (self.tables[SIDES[side]][column] for column in ("name", "good"))
        return tuple(names if len(self.goods) == 1 else map("{} ({})".format, names, goods))

    def good_of(self, table: str, column: str = "good") -> Indices:
        return positions(self.tables[table][column], self.goods)

    def has(self, side: str) -> Mask:
        """Which goods each of a side's `ends` has. A hub has them all."""
        return (self.row_of[side] != ABSENT) | (self.hub_of[side] != ABSENT)[:, None]

    def rows(self, side: str, names: np.ndarray, goods: Indices) -> Indices:
        """The rows of a side's table with these names and goods, or `ABSENT`."""
        ends = positions(names, self.ends[side])
        return np.where((ends == ABSENT) | (goods == ABSENT), ABSENT, self.row_of[side][ends, goods])

    @cached_property
    def shared_goods(self) -> Mask:
        """For each route with a blank good among several, which goods both its ends have."""
        routes, named = self.tables["routes"], self.good_of("routes")
        in_use = np.zeros(len(self.goods), bool)
        in_use[named[named != ABSENT]] = in_use[self.good_of("recipes")[self.recipes[1]]] = True
        for table in SIDES.values():
            in_use[self.good_of(table)] = True
        starts, ends = ((self.has(side) & in_use)[routes[side][named == ABSENT]] for side in SIDES)
        return starts & ends

    @cached_property
    def routes(self) -> tuple[Indices | slice, Indices]:
        """The row of the table behind each route, a slice if each row is one route, and the route's good."""
        named = self.good_of("routes")
        if self.goods == ("",) or not (blank := named == ABSENT).any():
            return slice(None), named
        counts = np.ones(len(named), np.intp)
        counts[blank] = self.shared_goods.sum(axis=1)
        rows = np.repeat(np.arange(len(named)), counts)
        goods = named[rows]
        goods[blank[rows]] = np.nonzero(self.shared_goods)[1]
        return rows, goods

    @cached_property
    def recipe_rows(self) -> list[list[int]]:
        """The rows of the recipes that serve each process: its hub's own, or else those with no hub."""
        recipes, processes = self.tables["recipes"], self.tables["processes"]
        rows = defaultdict(list)
        for row, process in enumerate(zip(recipes["process"], recipes["hub"], strict=True)):
            rows[process].append(row)
        each = zip(processes["name"], processes["hub"], strict=True)
        return [rows.get((name, hub)) or rows[name, ""] for name, hub in each]

    @cached_property
    def recipes(self) -> tuple[Indices, Indices]:
        """The process and the row of the recipes, for each input and output of each process."""
        counts = np.array([len(rows) for rows in self.recipe_rows], np.intp)
        rows = np.fromiter(chain.from_iterable(self.recipe_rows), np.intp)
        return np.repeat(np.arange(len(counts)), counts), rows

    @cached_property
    def group_of(self) -> Indices:
        """The group that each row of the members is in."""
        return positions(self.tables["members"]["group"], list(self.tables["groups"]["name"]))

    @cached_property
    def is_cap(self) -> Mask:
        """Which groups are of sources."""
        return np.isnan(self.tables["groups"]["min_demand"])

    def member_counts(self) -> Indices:
        """How many curves each row of the members stands for, at most. Nothing is spelt out."""
        counts, blank = np.ones(len(self.group_of), np.intp), self.good_of("members") == ABSENT
        for side in SIDES:
            rows, ends = self._members_on(side)
            counts[rows[blank[rows]]] = (self.row_of[side] != ABSENT).sum(axis=1)[ends[blank[rows]]]
        return counts

    @cached_property
    def members(self) -> tuple[Indices, Indices]:
        """The row of the members, and the curve among the sources' and then the markets', for each member."""
        goods, counts = self.good_of("members"), self.member_counts()
        all_rows, all_curves = [], []
        for side, first in (("source", 0), ("market", len(self.tables["sources"]["name"]))):
            here, ends = self._members_on(side)
            rows, ends = np.repeat(here, counts[here]), np.repeat(ends, counts[here])
            # A blank good takes each of its region's goods in turn, from a list of them all by region.
            owner, owned = np.nonzero(self.row_of[side] != ABSENT)
            turn = np.arange(len(rows)) - np.repeat(np.cumsum(counts[here]) - counts[here], counts[here])
            good, blank = goods[rows], goods[rows] == ABSENT
            good[blank] = owned[np.searchsorted(owner, ends[blank]) + turn[blank]]
            curves = self.row_of[side][ends, good]
            all_rows.append(rows[curves != ABSENT])
            all_curves.append(first + curves[curves != ABSENT])
        return np.concatenate(all_rows), np.concatenate(all_curves)

    def _members_on(self, side: str) -> tuple[Indices, Indices]:
        """The rows of the members that name one of a side's `ends` for a group of that side, and the ends."""
        ends = positions(self.tables["members"]["name"], self.ends[side])
        rows = np.flatnonzero((self.is_cap[self.group_of] == (side == "source")) & (ends != ABSENT))
        return rows, ends[rows]
