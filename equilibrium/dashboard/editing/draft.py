"""A scenario with a user's changes on top, whether or not they make sense yet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from decimal import ROUND_DOWN, ROUND_UP, Context
from functools import cached_property
from typing import Any

import pandas as pd

from equilibrium.calibration.calibrate import calibrate
from equilibrium.calibration.result import Calibration
from equilibrium.dashboard.editing import references, route_labels
from equilibrium.dashboard.editing.edits import Edits
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import FREIGHT, SCHEMA
from equilibrium.tables.cells import spell

# Each table of regions with its target and its ceiling.
BOUNDS = {"sources": ("max_supply", "max_tax"), "markets": ("min_demand", "max_subsidy")}
TABLES = (*SCHEMA, "about")
MOST_PERCENT = 200
_PLACES = ("sources", "markets", "hubs")
_PLACE = re.compile(rf"^({'|'.join(SCHEMA)}), row (\d+(?:,\d{{3}})*)")


@dataclass(frozen=True)
class Adjustments:
    """Changes to all regions at once.

    `caps` and `floors` are percentages of those in the tables, the groups' among them. A ceiling stands in
    for the scenario's own, except in a region for which one was typed. Without `targets` the
    scenario's own are left out, and those that are typed still count.
    """

    caps: int = 100
    floors: int = 100
    max_tax: float | None = None
    max_subsidy: float | None = None
    targets: bool = True


@dataclass(frozen=True, eq=False)
class Draft:
    """Once calibrated, a draft has the result for its `base`, and the draft that it was as its `origin`."""

    base: Scenario
    adjustments: Adjustments = field(default_factory=Adjustments)
    edits: Mapping[str, Edits] = field(default_factory=lambda: dict.fromkeys(TABLES, Edits()))
    origin: "Draft | None" = None
    calibration: Calibration | None = None

    @property
    def original(self) -> Scenario:
        """The scenario as it was opened."""
        return self.origin.original if self.origin else self.base

    @property
    def described(self) -> Scenario:
        """What changes are counted from. Calibration alone leaves the description and the question true."""
        return self.original if self.origin and self.origin.changed else self.base

    @cached_property
    def start(self) -> Scenario:
        """What is typed over: the base, with or without its own targets."""
        return self.base if self.adjustments.targets else self.base.without_targets()

    @property
    def rows_edited(self) -> int:
        return sum(map(len, self.edits.values()))

    @property
    def changed(self) -> bool:
        return bool(self.rows_edited or self.origin) or self.adjustments != Adjustments()

    def adjusted(self, **adjustments: Any) -> "Draft":
        """A move of a slider keeps the checked scenario that it scales."""
        draft = replace(self, adjustments=replace(self.adjustments, **adjustments))
        if adjustments.keys() <= {"caps", "floors"}:
            vars(draft)["_unslid"] = self._unslid
        return draft

    def with_edits(self, table: str, edits: Edits) -> "Draft":
        return replace(self, edits={**self.edits, table: edits})

    def with_figures(self, table: str, column: str, figures: Mapping[int, float | None]) -> "Draft":
        typed = {row: {column: figure} for row, figure in figures.items()}
        return self.with_edits(table, self.edits[table].typing(typed))

    def with_targets_at(self, table: str, quantities: Mapping[int, float]) -> "Draft":
        """Type these quantities as targets, rounded to six digits on the side that leaves them met."""
        outward = Context(6, ROUND_UP if table == "sources" else ROUND_DOWN)
        rounded = {row: float(outward.create_decimal(f"{value:.8e}")) for row, value in quantities.items()}
        return self.with_figures(table, BOUNDS[table][0], rounded)

    def with_about(self, key: str, value: float | None) -> "Draft":
        about, edits = self.table("about"), self.edits["about"]
        cells = {"key": key, "value": None if value is None else spell(value)}
        rows = about.index[about["key"] == key].tolist()
        return self.with_edits("about", edits.typing({rows[0]: cells}) if rows else edits.adding([cells]))

    def calibrated(self) -> "Draft":
        """The sliders stay as they are, and every other change is written in. Raises InputError."""
        origin = self._unslid
        calibration, sliders = calibrate(origin.scenario), (self.adjustments.caps, self.adjustments.floors)
        return Draft(calibration.scenario, Adjustments(*sliders), origin=origin, calibration=calibration)

    def is_own(self, table: str, column: str) -> bool:
        """Whether the user has a column of their own under a name that a later format would read."""
        return SCHEMA[table][column].since > self.base.format and column in self.base.table(table)

    def has_rows(self, table: str) -> bool:
        return bool(self.edits[table]) or not self.start.table(table).empty

    def table(self, name: str) -> pd.DataFrame:
        """The table as typed, before the adjustments, with every column of the newest format."""
        if name not in self._typed:
            self._typed[name] = self.edits[name].applied_to(self._followed(name))
        return self._typed[name].copy()

    def in_force(self, name: str) -> pd.DataFrame:
        """The table that is solved. A row that is wholly blank is one still being typed, and is left out."""
        table = self.table(name)
        if self.edits[name]:
            table = table.dropna(how="all")
        for side, (target, ceiling) in BOUNDS.items():
            percent = self.adjustments.caps if side == "sources" else self.adjustments.floors
            if name in (side, "groups") and percent != 100:
                table[target] = table[target] * percent / 100
            if name == side and (everywhere := getattr(self.adjustments, ceiling)) is not None:
                typed = table.index.isin(self.edits[name].rows_typed_in(ceiling)) & table[ceiling].notna()
                table[ceiling] = table[ceiling].where(typed, everywhere)
        return table

    @property
    def routes_follow_coordinates(self) -> bool:
        return self.base.routes_from_coordinates and not self.edits["routes"]

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables in force that may differ from the base's."""
        names = [name for name in SCHEMA if self.edits[name] or self._renames_reach(name)]
        names += [*BOUNDS, *["groups"] * bool(self.start.group_names)] * (self.adjustments != Adjustments())
        names = [name for name in names if name != "routes" or not self.routes_follow_coordinates]
        return {name: self.as_input(name) for name in dict.fromkeys(names)}

    def as_input(self, name: str) -> pd.DataFrame:
        """A blank column of a later format is left out, so that it cannot change how the rest is read."""
        table = self.in_force(name).reset_index(drop=True)
        later = [c.name for c in SCHEMA[name].columns if c.since > self.start.format and not c.required]
        return table.drop(columns=[column for column in later if table[column].isna().all()])

    def about(self) -> pd.DataFrame:
        """Freight rates are spent once the routes that they gave have been edited."""
        about = self.in_force("about")
        spent = self.base.routes_from_coordinates and not self.routes_follow_coordinates
        return about[~about["key"].isin(FREIGHT)] if spent else about

    @cached_property
    def scenario(self) -> Scenario:
        """Raises InputError while an entry is invalid."""
        if not self.rows_edited and self.adjustments == Adjustments():
            return self.base
        if (sliders := (self.adjustments.caps, self.adjustments.floors)) != (100, 100) and all(sliders):
            return self._unslid.scenario.with_targets_scaled(*sliders)
        try:
            return self.start.replace(about=self.about() if self.rows_edited else None, **self.tables())
        except InputError as error:
            raise InputError(*(_PLACE.sub(self._named, fault) for fault in error.faults)) from None

    def ends(self, side: str) -> pd.Series:
        """The label behind each name that the base's routes have for their "source" or "market"."""
        return route_labels.ends(self._given(f"{side}s")["name"], self._given("hubs")["name"])

    @cached_property
    def _unslid(self) -> "Draft":
        if (self.adjustments.caps, self.adjustments.floors) == (100, 100):
            return self
        return replace(self, adjustments=replace(self.adjustments, caps=100, floors=100))

    @cached_property
    def _typed(self) -> dict[str, pd.DataFrame]:
        return {}

    def _named(self, place: re.Match[str]) -> str:
        """An editor shows no row numbers, so say whose row it is."""
        row = self.in_force(place[1]).iloc[int(place[2].replace(",", "")) - 1]
        names = row[list(SCHEMA[place[1]].identity)].dropna().tolist()
        if place[1] == "routes":
            names[:2] = [" to ".join(names[:2])]
        return f"{place[0]} ({', '.join(names)})" if any(names) else place[0]

    def _given(self, name: str) -> pd.DataFrame:
        if name == "about":
            # A key that was left out keeps its row, with no value, since edits go by the rows' labels.
            rows = [(key, self.start.about.get(key)) for key in self.base.about]
            return pd.DataFrame(rows, columns=["key", "value"], dtype="string")
        return _completed(self.start.table(name), name)

    def _renames_reach(self, name: str) -> bool:
        parents = {
            parent for reference in references.REFERENCES.get(name, ()) for parent in reference.parents
        }
        edits = [self.edits[parent] for parent in parents]
        direct = any(edit.removed or edit.rows_typed_in("name") for edit in edits)
        return direct or any(map(self._renames_reach, parents))

    def _followed(self, name: str) -> pd.DataFrame:
        """The base's table, with the names that the other tables now have."""
        drawn = name == "routes" and self.base.routes_from_coordinates
        if drawn and any(self.edits[table] for table in (*_PLACES, "about")):
            return self._routes_drawn_again()
        table = self._given(name)
        if name == "routes":
            table = route_labels.labelled(table, self.ends("source"), self.ends("market"))
        if not self._renames_reach(name):
            return table

        def renamed(parent: str) -> pd.Series:
            return references.renames(self._given(parent)["name"], self.table(parent)["name"])

        sides = table.get("side")
        if name == "members":
            caps = self._given("groups").dropna(subset="max_supply")["name"]
            sides = table["group"].isin(caps).map({True: "source", False: "market"})
        return references.followed(table, name, renamed, sides)

    def _routes_drawn_again(self) -> pd.DataFrame:
        without = self.with_edits("routes", Edits())
        routes = self.start.replace(about=without.about(), **without.tables()).routes
        sources, markets, hubs = (self.in_force(name)["name"] for name in _PLACES)
        ends = (route_labels.ends(regions, hubs) for regions in (sources, markets))
        return route_labels.labelled(_completed(routes, "routes"), *ends)


def _completed(table: pd.DataFrame, name: str) -> pd.DataFrame:
    lacking = [column for column in SCHEMA[name].columns if column.name not in table]
    if not lacking:
        return table
    blanks = {c.name: pd.Series(None, table.index, "string" if c.kind == "text" else float) for c in lacking}
    table = pd.concat([table, pd.DataFrame(blanks)], axis="columns")
    return table[list(dict.fromkeys([*SCHEMA[name].names, *table]))]
