"""A scenario with a user's changes on top, whether or not they make sense yet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from functools import cached_property

import numpy as np
import pandas as pd

from equilibrium.dashboard.editing.edits import Edits
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import MAX_REGIONS, TABLES
from solvers.arrays import Indices

# Each table of regions with its target and its ceiling.
BOUNDS = {"sources": ("max_supply", "max_tax"), "markets": ("min_demand", "max_subsidy")}
MOST_PERCENT = 200
_SPAN = 2 * MAX_REGIONS
_PLACE = re.compile(r"^(sources|markets|routes), row (\d+(?:,\d{3})*)")


@dataclass(frozen=True)
class Adjustments:
    """Changes to all regions at once.

    `caps` and `floors` are percentages of those in the tables. A ceiling stands in for the scenario's own,
    except in a region for which one was typed.
    """

    caps: int = 100
    floors: int = 100
    max_tax: float | None = None
    max_subsidy: float | None = None


@dataclass(frozen=True, eq=False)
class Draft:
    base: Scenario
    adjustments: Adjustments = field(default_factory=Adjustments)
    edits: Mapping[str, Edits] = field(default_factory=lambda: dict.fromkeys(TABLES, Edits()))

    @property
    def rows_edited(self) -> int:
        return sum(map(len, self.edits.values()))

    @property
    def changed(self) -> bool:
        return bool(self.rows_edited) or self.adjustments != Adjustments()

    def with_edits(self, table: str, edits: Edits) -> "Draft":
        return replace(self, edits={**self.edits, table: edits})

    def with_targets_at(self, table: str, quantities: Mapping[int, float]) -> "Draft":
        """Type these quantities as targets, rounded to six digits on the side that leaves them met."""
        outward = Context(6, ROUND_UP if table == "sources" else ROUND_DOWN)
        typed = {
            row: {BOUNDS[table][0]: float(outward.create_decimal(f"{quantity:.8e}"))}
            for row, quantity in quantities.items()
        }
        return self.with_edits(table, self.edits[table].typing(typed))

    def table(self, name: str) -> pd.DataFrame:
        """The table as typed, before the adjustments."""
        unedited = self._unedited_routes() if name == "routes" else getattr(self.base, name)
        return self.edits[name].applied_to(unedited)

    def in_force(self, name: str) -> pd.DataFrame:
        """The table that is solved. A row that is wholly blank is one still being typed, and is left out."""
        table = self.table(name)
        if self.edits[name]:
            table = table.dropna(how="all")
        if name not in BOUNDS:
            return table
        target, ceiling = BOUNDS[name]
        percent = self.adjustments.caps if name == "sources" else self.adjustments.floors
        if percent != 100:
            table[target] = table[target] * percent / 100
        if (everywhere := getattr(self.adjustments, ceiling)) is not None:
            typed = table.index.isin(self.edits[name].rows_typed_in(ceiling)) & table[ceiling].notna()
            table[ceiling] = table[ceiling].where(typed, everywhere)
        return table

    @property
    def routes_follow_coordinates(self) -> bool:
        return self.base.routes_from_coordinates and not self.edits["routes"]

    def tables(self) -> dict[str, pd.DataFrame]:
        names = BOUNDS if self.routes_follow_coordinates else TABLES
        return {name: self.in_force(name).reset_index(drop=True) for name in names}

    @cached_property
    def scenario(self) -> Scenario:
        """Raises InputError while an entry is invalid."""
        try:
            return self.base.replace(**self.tables()) if self.changed else self.base
        except InputError as error:
            raise InputError(*(_PLACE.sub(self._named, fault) for fault in error.faults)) from None

    def _named(self, place: re.Match[str]) -> str:
        """An editor shows no row numbers, so say whose row it is."""
        row = self.in_force(place[1]).iloc[int(place[2].replace(",", "")) - 1]
        names = row.reindex(["source", "market"] if place[1] == "routes" else ["name"]).dropna()
        return f"{place[0]} ({' to '.join(names)})" if len(names) else place[0]

    def _unedited_routes(self) -> pd.DataFrame:
        """The routes of the regions as they now are: a route follows its ends when they are renamed or go."""
        sources, markets = self.in_force("sources"), self.in_force("markets")
        regions_edited = bool(self.edits["sources"] or self.edits["markets"])
        if self.base.routes_from_coordinates and regions_edited:
            rebuilt = self.base.replace(sources=sources, markets=markets)
            ends = rebuilt.economy.routes
            labels = route_label(
                sources.index.to_numpy()[ends.origin],
                markets.index.to_numpy()[ends.destination - len(sources)],
            )
            return rebuilt.routes.set_axis(labels)
        ends = self.base.economy.routes
        market = ends.destination - len(self.base.source_names)
        routes = self.base.routes.set_axis(route_label(ends.origin, market))
        if not regions_edited:
            return routes
        routes["source"] = sources["name"].reindex(ends.origin).array
        routes["market"] = markets["name"].reindex(market).array
        return routes[np.isin(ends.origin, sources.index) & np.isin(market, markets.index)]


def route_label(source: Indices, market: Indices) -> Indices:
    """A route's label comes from the labels of its ends, so it holds however the regions are edited."""
    return source.astype(np.int64) % _SPAN * _SPAN + market % _SPAN


def route_ends(label: int) -> tuple[int, int]:
    source, market = (end - _SPAN if end >= MAX_REGIONS else end for end in divmod(label, _SPAN))
    return source, market
