"""The parameters that a study can shock. A factor multiplies a scenario's figures; a level replaces them."""

from dataclasses import dataclass
from typing import Literal

Unit = Literal["factor", "quantity", "price", "money", "ratio", "share"]
Effect = Literal["cells", "quantity", "response", "recalibration"]


@dataclass(frozen=True)
class Parameter:
    """`columns` are the figures that it changes, as "table.column", and `effect` is how.

    `level` names the parameter to use where a factor finds nothing to multiply. `positive` rules out a value
    of 0, and `signed` allows one below it.
    """

    label: str
    columns: tuple[str, ...]
    unit: Unit = "factor"
    effect: Effect = "cells"
    level: str = ""
    positive: bool = False
    signed: bool = False

    @property
    def is_factor(self) -> bool:
        return self.unit == "factor"

    @property
    def tables(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(column.partition(".")[0] for column in self.columns))

    def columns_of(self, table: str) -> list[str]:
        return [column for column in self.columns if column.startswith(f"{table}.")]


def _curves(label: str, table: str, effect: Effect, level: str = "", positive: bool = True) -> Parameter:
    return Parameter(label, (f"{table}.slope",), effect=effect, level=level, positive=positive)


PARAMETERS = {
    "caps": Parameter("Supply caps", ("sources.max_supply", "groups.bound"), level="max_supply"),
    "floors": Parameter("Demand floors", ("markets.min_demand", "groups.bound"), level="min_demand"),
    "ceilings": Parameter(
        "Tax and subsidy ceilings",
        ("sources.max_tax", "markets.max_subsidy", "groups.ceiling"),
        level="max_tax or max_subsidy",
    ),
    "freight": Parameter("Freight", ("routes.cost", "routes.slope")),
    "tariffs": Parameter(
        "Tariffs", ("routes.tariff", "routes.tariff_rate"), level="tariff_per_unit or tariff_rate"
    ),
    "supply": _curves("Supply", "sources", "quantity", "capacity", positive=False),
    "demand": _curves("Demand", "markets", "quantity", "capacity"),
    "supply_response": _curves("Supply elasticities", "sources", "response"),
    "demand_response": _curves("Demand elasticities", "markets", "response"),
    "cross_response": Parameter("Cross elasticities", ("sources.cross", "markets.cross")),
    "max_supply": Parameter("Supply cap", ("sources.max_supply",), "quantity"),
    "min_demand": Parameter("Demand floor", ("markets.min_demand",), "quantity"),
    "max_price": Parameter("Consumer price ceiling", ("markets.max_price",), "price", positive=True),
    "max_tax": Parameter("Tax ceiling", ("sources.max_tax",), "price"),
    "max_subsidy": Parameter("Subsidy ceiling", ("markets.max_subsidy",), "price"),
    "base_tax": Parameter("Tax in force", ("sources.base_tax",), "price", signed=True),
    "base_subsidy": Parameter("Subsidy in force", ("markets.base_subsidy",), "price", signed=True),
    "group_target": Parameter("Joint target", ("groups.bound",), "quantity"),
    "group_ceiling": Parameter("Joint instrument's ceiling", ("groups.ceiling",), "price"),
    "max_subsidy_cost": Parameter("Subsidy budget", ("about.max_subsidy_cost",), "money"),
    "max_deficit": Parameter("Deficit limit", ("about.max_deficit",), "money"),
    "tariff_per_unit": Parameter("Tariff", ("routes.tariff",), "price"),
    "tariff_rate": Parameter("Tariff rate", ("routes.tariff_rate",), "share"),
    "capacity": Parameter("Route capacity", ("routes.capacity",), "quantity"),
    "quota": Parameter("Quota", ("quotas.quantity",), "quantity"),
    "source_capacity": Parameter("Production capacity", ("sources.capacity",), "quantity"),
    "process_capacity": Parameter("Processing capacity", ("processes.capacity",), "quantity"),
    "process_cost": Parameter("Processing cost", ("processes.cost",), "price"),
    "supply_elasticity": Parameter("Supply elasticity", ("sources.elasticity",), "ratio", positive=True),
    "demand_elasticity": Parameter("Demand elasticity", ("markets.elasticity",), "ratio", positive=True),
    "trade_elasticity": Parameter(
        "Trade elasticity", ("about.trade_elasticity",), "ratio", "recalibration", positive=True
    ),
}
