"""A scenario: the tables, checked once and never changed."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from equilibrium.model.curves import DEMAND, SUPPLY, Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import Routes
from equilibrium.model.schema import MARKETS, ROUTES, SOURCES, Columns, Table
from equilibrium.model.targets import Targets

if TYPE_CHECKING:
    from equilibrium.tables.checks.scenario import Checked


@dataclass(frozen=True, eq=False, repr=False)
class Scenario:
    """Sources, markets, the routes between them and the government's targets.

    Make one with `equilibrium.load` or `Scenario.from_tables`. Scenarios with the same content are equal.
    """

    _checked: "Checked"

    @classmethod
    def from_tables(
        cls,
        sources: pd.DataFrame,
        markets: pd.DataFrame,
        routes: pd.DataFrame | None = None,
        about: Mapping[str, Any] | pd.DataFrame | None = None,
    ) -> "Scenario":
        """Check and copy the tables, or raise an InputError that lists their faults, counting rows from 1.

        `routes` is a list or a matrix of costs. Without it, routes come from the regions' coordinates and the
        freight rates in `about`.
        """
        from equilibrium.api.scenarios import checked

        return cls(checked({"sources": sources, "markets": markets, "routes": routes}, about))

    def replace(
        self,
        *,
        sources: pd.DataFrame | None = None,
        markets: pd.DataFrame | None = None,
        routes: pd.DataFrame | None = None,
        about: Mapping[str, Any] | pd.DataFrame | None = None,
    ) -> "Scenario":
        """A scenario with these tables in place of its own, checked again."""
        return self.from_tables(
            self.sources if sources is None else sources,
            self.markets if markets is None else markets,
            self.routes if routes is None and not self.routes_from_coordinates else routes,
            self.about if about is None else about,
        )

    @property
    def sources(self) -> pd.DataFrame:
        """A copy of the table: every column of the format, blank where not given, and then the user's own."""
        return _frame(self._checked.sources)

    @property
    def markets(self) -> pd.DataFrame:
        return _frame(self._checked.markets)

    @property
    def routes(self) -> pd.DataFrame:
        routes = self._checked.routes
        ends = {"source": self.source_names, "market": self.market_names}
        return _frame(routes | {side: pa.array(names).take(routes[side]) for side, names in ends.items()})

    @property
    def routes_from_coordinates(self) -> bool:
        return self._checked.routes_from_coordinates

    @property
    def about(self) -> Mapping[str, str]:
        return MappingProxyType(self._checked.about)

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
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was accepted but is probably a mistake."""
        return self._checked.warnings

    @cached_property
    def source_names(self) -> tuple[str, ...]:
        return tuple(self._checked.sources["name"])

    @cached_property
    def market_names(self) -> tuple[str, ...]:
        return tuple(self._checked.markets["name"])

    @cached_property
    def economy(self) -> Economy:
        sources, markets, routes = self._checked[:3]
        ends = _read_only(routes["source"]), _read_only(routes["market"] + len(sources["name"]))
        figures = {name: _filled(routes, ROUTES, name) for name in ROUTES.names[2:]}
        curves = _curves(sources, SUPPLY), _curves(markets, DEMAND)
        return Economy.one_good(*curves, Routes.between(*ends, **figures))

    @cached_property
    def targets(self) -> Targets:
        sources, markets = self._checked[:2]
        return Targets.of(
            max_supply=_filled(sources, SOURCES, "max_supply"),
            min_demand=_filled(markets, MARKETS, "min_demand"),
            max_tax=_filled(sources, SOURCES, "max_tax"),
            max_subsidy=_filled(markets, MARKETS, "max_subsidy"),
        )

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the content, whatever kind of file it came from."""
        digest = hashlib.sha256(json.dumps(self._checked.about, sort_keys=True).encode())
        for columns in self._checked[:3]:
            for name, values in columns.items():
                digest.update(
                    json.dumps([name, values.tolist() if values.dtype == object else len(values)]).encode()
                )
                if values.dtype != object:
                    digest.update(
                        np.where(np.isnan(values), np.nan, values).data
                    )  # NaN has many bit patterns.
        return digest.hexdigest()[:32]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.fingerprint == other.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __reduce__(self) -> tuple[type["Scenario"], tuple["Checked"]]:
        return type(self), (self._checked,)  # What is cached is built again, read-only again.

    def __repr__(self) -> str:
        title = f" {self.title!r}" if self.title else ""
        sources, markets, routes = len(self.source_names), len(self.market_names), len(self.economy.routes)
        return f"<Scenario{title}: {sources:,} × {markets:,}, routes: {routes:,}>"


def _frame(columns: Mapping[str, Any]) -> pd.DataFrame:
    def series(values: Any) -> Any:
        if isinstance(values, np.ndarray) and values.dtype == object:
            values = pa.array(values, pa.string(), mask=values == "")
        return values.to_pandas() if isinstance(values, pa.Array) else values

    return pd.DataFrame({name: series(values) for name, values in columns.items()}, copy=True)


def _curves(regions: Columns, sign: int) -> Curves:
    shape = np.where(regions["curve"] == "", "linear", regions["curve"]).astype(str)
    figures = (regions[name] for name in ("intercept", "slope", "base_price", "base_quantity"))
    return Curves(sign, *map(_read_only, (shape, *figures, np.abs(regions["elasticity"]))))


def _filled(columns: Columns, table: Table, name: str) -> np.ndarray:
    blank = np.isnan(columns[name])
    return _read_only(np.where(blank, table[name].default, columns[name]) if blank.any() else columns[name])


def _read_only(values: np.ndarray) -> np.ndarray:
    values = np.ascontiguousarray(values)
    values.flags.writeable = False
    return values
