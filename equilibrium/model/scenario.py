"""A scenario: the tables, checked once and never changed."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa

from equilibrium.model import assembly
from equilibrium.model.content import Content, Messages, frame
from equilibrium.model.economy import Economy
from equilibrium.model.freight import coordinates
from equilibrium.model.schema import ABOUT_NUMBERS
from equilibrium.model.schema.policy import TARGET_COLUMNS, TARGET_KEYS, TARGET_TABLES
from equilibrium.model.sets import Sets
from equilibrium.model.targets import Targets
from solvers.arrays import Array, Indices, Mask

Frame: TypeAlias = pd.DataFrame | None
About: TypeAlias = Mapping[str, Any] | pd.DataFrame | None

NO_TARGETS = "The scenario's own targets were left out."


class _Table:
    """A copy of the table: every column of the scenario's format, and then the user's own."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, scenario: "Scenario", owner: type) -> pd.DataFrame:
        return self if scenario is None else scenario.table(self.name)


class _Names:
    """A column of names, one for each row of its table."""

    def __init__(self, table: str, column: str = "name") -> None:
        self.table, self.column = table, column

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, scenario: "Scenario", owner: type) -> tuple[str, ...]:
        if scenario is None:
            return self
        return vars(scenario).setdefault(self.name, tuple(scenario._sets.tables[self.table][self.column]))


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Sources, markets, the network between them and the government's targets.

    Make one with `equilibrium.load` or `Scenario.from_tables`. Scenarios with the same content are equal.

    Attributes
    ----------
    sources, markets, routes, goods, hubs, processes, recipes, quotas, groups, members, cross_elasticities
        A copy of each table, as a DataFrame. One that is not in use has no rows.
    economy, targets
        The same as arrays. The attributes that end in `_names` give the names behind their positions.

    Examples
    --------
    >>> import equilibrium
    >>> scenario = equilibrium.load("three-regions")
    >>> list(scenario.tables)
    ['sources', 'markets', 'routes']
    """

    _content: Content

    sources, markets, routes, goods, hubs = _Table(), _Table(), _Table(), _Table(), _Table()
    processes, recipes, quotas, groups, members = _Table(), _Table(), _Table(), _Table(), _Table()
    cross_elasticities = _Table()

    source_names, market_names = _Names("sources"), _Names("markets")
    process_names, process_hubs = _Names("processes"), _Names("processes", "hub")
    hub_names, quota_names, group_names = _Names("hubs"), _Names("quotas"), _Names("groups")

    @classmethod
    def from_tables(
        cls,
        sources: pd.DataFrame,
        markets: pd.DataFrame,
        routes: Frame = None,
        about: About = None,
        **tables: Frame,
    ) -> "Scenario":
        """Check and copy the tables.

        Parameters
        ----------
        sources, markets : DataFrame
            A row for each region and good.
        routes : DataFrame, optional
            A list, or a matrix of costs. Without it, routes follow from coordinates and the rates in `about`.
        about : mapping or DataFrame, optional
            The title, units, freight rates and budget.
        goods, hubs, processes, recipes, quotas, groups, members, cross_elasticities : DataFrame, optional
            The tables of a network with several goods, and of joint targets. They go by keyword.

        Returns
        -------
        Scenario

        Raises
        ------
        InputError
            With the place and cure of each fault. Rows count from 1.

        Examples
        --------
        >>> farms = pd.DataFrame({"name": ["North"], "intercept": 10, "slope": 1})
        >>> towns = pd.DataFrame({"name": ["Port"], "intercept": 90, "slope": 1})
        >>> Scenario.from_tables(farms, towns, pd.DataFrame({"Port": [2]}, index=["North"]))
        <Scenario: 1 source, 1 market and 1 route>
        """
        from equilibrium.api.scenarios import checked

        return cls(checked({"sources": sources, "markets": markets, "routes": routes, **tables}, about))

    def replace(self, *, about: About = None, **tables: Frame) -> "Scenario":
        """A scenario with these tables in place of its own, checked again.

        Parameters
        ----------
        about, **tables
            As for `from_tables`, by keyword. A table with no rows removes the scenario's own.

        Returns
        -------
        Scenario
            It keeps the warnings and notes on how this one's files were read.

        Examples
        --------
        >>> import equilibrium
        >>> scenario = equilibrium.load("three-regions")
        >>> scenario.replace(sources=scenario.sources.assign(base_tax=2)).targets.base_tax
        array([2., 2., 2.])
        """
        from equilibrium.api.scenarios import replaced

        given = {name: table for name, table in tables.items() if table is not None}
        kept = {name: self.table(name) for name in self._in_use if name not in given}
        return type(self)(replaced(self._content, kept | given, self.about if about is None else about))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the scenario, in the lowest format that holds it, so that `equilibrium.load` gives it back.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the kind of file: .xlsx, .json, or .zip for CSV tables.

        Examples
        --------
        >>> import equilibrium, tempfile
        >>> scenario = equilibrium.load("three-regions")
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     scenario.save(f"{folder}/mine.json")
        ...     equilibrium.load(f"{folder}/mine.json") == scenario
        True
        """
        from equilibrium.api.scenarios import save

        save(self, path)

    def table(self, name: str) -> pd.DataFrame:
        """The table of that name, as the attribute of that name gives it."""
        columns: dict[str, Any] = self._content.columns(name)
        if name == "routes":
            columns |= {side: pa.array(ends).take(columns[side]) for side, ends in self._sets.ends.items()}
        return frame(columns)

    def columns(self, name: str) -> dict[str, np.ndarray]:
        """A table's columns in the newest format, as arrays to read only. A blank is NaN or ""."""
        columns = dict(self._sets.tables[name])
        if name == "routes":
            columns |= {side: np.array(ends, object)[columns[side]] for side, ends in self._sets.ends.items()}
        return columns

    def without_targets(self) -> "Scenario":
        """Return the same market with no targets, to ask a question of your own about it.

        Caps, floors, price ceilings, groups, the ceilings on instruments and the budget are left out, and so
        is the scenario's `question`. Taxes, subsidies, tariffs and quotas in force stay.

        Returns
        -------
        Scenario
            A note on it says that its targets were left out. One that has none is returned as it is.

        Examples
        --------
        >>> import equilibrium
        >>> market = equilibrium.load("three-regions").without_targets()
        >>> equilibrium.solve(market).sources["tax"].tolist()
        [0.0, 0.0, 0.0]
        """
        if not self.has_targets:
            return self
        given = self._content.tables
        tables = {
            name: self.table(name).drop(columns=[column for column in columns if column in given[name]])
            for name, columns in TARGET_COLUMNS.items()
        }
        tables |= {name: self.table(name).iloc[:0] for name in TARGET_TABLES if name in given}
        dropped = ("question", *self._budget_keys)
        about = {key: value for key, value in self.about.items() if key not in dropped}
        bare = self.replace(about=about, **tables)._content
        return type(self)(bare._replace(on_reading=bare.on_reading.joined(Messages(notes=(NO_TARGETS,)))))

    def with_targets_scaled(self, caps: float, floors: float) -> "Scenario":
        """Every cap and floor at these percentages of its own. That needs no second check, so it is quick."""
        if not (0 < caps < np.inf and 0 < floors < np.inf):
            raise ValueError(f"The percentages must be positive, and they are {caps} and {floors}.")
        percents = {name: at for name, at in (("max_supply", caps), ("min_demand", floors)) if at != 100}
        tables = {
            table: columns
            | {name: columns[name] * at / 100 for name, at in percents.items() if name in columns}
            for table, columns in self._content.tables.items()
        }
        scaled = type(self)(self._content._replace(tables=tables))
        vars(scaled)["economy"] = self.economy
        return scaled

    def same_table(self, other: "Scenario", name: str) -> bool:
        """Whether the other's table of that name has the same cells, apart from the user's own columns."""
        ours, theirs = (one._content.tables.get(name, {}) for one in (self, other))
        if ours.keys() != theirs.keys() or (name == "routes" and self._sets.ends != other._sets.ends):
            return False
        return all(
            np.array_equal(ours[key], theirs[key], equal_nan=ours[key].dtype != object) for key in ours
        )

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that have rows, by name. Routes that follow from coordinates are not among them."""
        return {name: self.table(name) for name in self._in_use}

    @property
    def has_targets(self) -> bool:
        """Whether there is anything that `without_targets` would leave out."""
        given = self._content.tables
        in_columns = any(
            column in given[name] for name, columns in TARGET_COLUMNS.items() for column in columns
        )
        return in_columns or any(name in given for name in TARGET_TABLES) or bool(self._budget_keys)

    @property
    def format(self) -> int:
        """The lowest version of the scenario format that holds it."""
        return self._content.format

    @property
    def routes_from_coordinates(self) -> bool:
        return self._content.routes_from_coordinates

    @property
    def about(self) -> Mapping[str, str]:
        return MappingProxyType(self._content.about)

    @property
    def title(self) -> str:
        return self.about.get("title", "")

    @property
    def quantity_unit(self) -> str:
        return self.about.get("quantity_unit", "")

    @property
    def currency(self) -> str:
        return self.about.get("currency", "")

    @property
    def trade_elasticity(self) -> float:
        return self._number("trade_elasticity")

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was accepted but is probably a mistake, or was not used."""
        return self._content.on_reading.joined(self._content.on_checking).warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how headers and layouts were read, and on free text that was not used."""
        return self._content.on_reading.joined(self._content.on_checking).notes

    @property
    def good_names(self) -> tuple[str, ...]:
        """`("",)` where the only good has no name."""
        return self._sets.goods

    @cached_property
    def good_units(self) -> tuple[str, ...]:
        return self._sets.units(self.quantity_unit)

    @property
    def place_names(self) -> tuple[str, ...]:
        """Each name of a source, market or hub, once."""
        return self._sets.places

    @cached_property
    def curve_labels(self) -> tuple[str, ...]:
        """The sources and then the markets: "Brazil (beans)", or "Brazil" where there is one good."""
        return self._sets.labels("source") + self._sets.labels("market")

    @cached_property
    def route_rows(self) -> Indices:
        """The row of the routes table behind each of `economy.routes`."""
        return np.arange(len(self._sets.tables["routes"]["cost"]))[self._sets.routes[0]]

    @cached_property
    def route_via(self) -> np.ndarray:
        """The `via` of each of `economy.routes`, "" where it has none."""
        return self._sets.tables["routes"]["via"][self._sets.routes[0]]

    @property
    def calibrated(self) -> bool:
        return not np.isnan(self._number("fitted_trade_elasticity"))

    @property
    def base_flow(self) -> Array:
        """The observed flow on each of `economy.routes`, NaN where blank."""
        return self._sets.tables["routes"]["base_flow"][self._sets.routes[0]]

    @property
    def base_level(self) -> Array:
        return self._sets.tables["processes"]["base_level"]

    @cached_property
    def fitted_routes(self) -> Mask:
        """Which of `economy.routes` have the attachment that calibration gave them."""
        routes = self._sets.tables["routes"]
        return (routes["attachment"] == routes["fitted_attachment"])[self._sets.routes[0]]

    @cached_property
    def fitted_processes(self) -> Mask:
        processes = self._sets.tables["processes"]
        return processes["slope"] == processes["fitted_slope"]

    @cached_property
    def coordinates(self) -> tuple[Array, Array]:
        """The latitudes and the longitudes of `place_names`, NaN where they are not known."""
        return coordinates(self._sets, ("hubs", "sources", "markets"), self.place_names)

    @cached_property
    def economy(self) -> Economy:
        return assembly.economy(self._sets)

    @cached_property
    def targets(self) -> Targets:
        return assembly.targets(self._sets, self._number("max_subsidy_cost"), self._number("max_deficit"))

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, whatever kind of file it came from."""
        return self._content.fingerprint()

    @cached_property
    def _sets(self) -> Sets:
        return self._content.sets()

    @property
    def _in_use(self) -> list[str]:
        return [name for name in self._content.tables if name != "routes" or not self.routes_from_coordinates]

    @property
    def _budget_keys(self) -> list[str]:
        return [key for key in TARGET_KEYS if np.isfinite(self._number(key))]

    def _number(self, name: str) -> float:
        """In format 1, a key of a later format is the user's own."""
        column = ABOUT_NUMBERS[name]
        return float(self.about.get(name, column.default) if column.since <= self.format else column.default)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[type["Scenario"], tuple[Content]]:
        return type(self), (self._content,)  # What is cached is built again, read-only again.

    def __repr__(self) -> str:
        title = f" {self.title!r}" if self.title else ""
        return f"<Scenario{title}: {self._content.sizes()}>"

    def _repr_html_(self) -> str:
        from equilibrium.api.scenarios import view

        return view(self)
