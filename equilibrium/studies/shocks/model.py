"""A scenario's arrays, read and replaced by the names of their columns, such as "routes.cost"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from solvers.arrays import Array

if TYPE_CHECKING:  # Workers import this module, and should not wait for pandas.
    from equilibrium.model.scenario import Scenario

# Changed columns. Any leading axis counts draws. A figure of `about` is a column with one row.
Columns = dict[str, Array]

_HOLDERS = {
    "sources": "economy.supply",
    "markets": "economy.demand",
    "routes": "economy.routes",
    "processes": "economy.processes",
    "quotas": "economy.quotas",
    "groups": "targets.groups",
}


@dataclass(frozen=True, eq=False)
class Model:
    """A market and its targets.

    Two columns of each side are in no table. A curve given by its slope turns about its "pivot" quantity when
    its elasticity changes, as a calibrated one turns about its base point. "cross" is a factor on each row's
    cross elasticities. `recalibrate` gives the economy at another `trade_elasticity`.
    """

    economy: Economy
    targets: Targets
    pivot: Array
    trade_elasticity: float
    recalibrate: Callable[[float], Economy] | None = None

    @classmethod
    def of(cls, scenario: "Scenario") -> "Model":
        economy = scenario.economy
        return cls(economy, scenario.targets, np.zeros(len(economy.curves)), scenario.trade_elasticity)

    def __getitem__(self, column: str) -> Array:
        table, name = column.split(".")
        if name == "cross":
            return np.ones(len(self[f"{table}.slope"]))
        if name == "pivot":
            return np.split(self.pivot, [len(self.economy.supply)])[table == "markets"]
        return np.atleast_1d(attrgetter(_path(column))(self))

    def with_columns(self, columns: Mapping[str, Array]) -> "Model":
        """Parts that stay the same are shared."""
        changes: dict[str, Any] = {}
        for column, values in columns.items():
            if column.startswith("about."):
                changes[_path(column)] = float(values[0])
            elif column.endswith(".cross"):
                if (cross := attrgetter(_path(column))(self)) is not None:
                    changes[_path(column)] = sparse.csr_array(sparse.diags_array(values) @ cross)
            elif not column.endswith(".pivot"):
                changes[_path(column)] = values
        return _replaced(self, changes)


def _path(column: str) -> str:
    table, name = column.split(".")
    if name in Targets.__dataclass_fields__:
        return f"targets.{name}"
    return {"sources.capacity": "economy.capacity", "about.trade_elasticity": name}.get(
        column, f"{_HOLDERS.get(table)}.{name}"
    )


def _replaced(holder: Any, changes: Mapping[str, Any]) -> Any:
    """`dataclasses.replace`, by dotted paths."""
    fields: dict[str, Any] = {}
    nested: dict[str, dict[str, Any]] = {}
    for path, value in changes.items():
        name, _, rest = path.partition(".")
        if rest:
            nested.setdefault(name, {})[rest] = value
        else:
            fields[name] = value
    fields |= {name: _replaced(getattr(holder, name), inner) for name, inner in nested.items()}
    return replace(holder, **fields)
