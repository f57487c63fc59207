"""What a study can change. A factor multiplies the scenario's figures, and a level replaces them."""

from dataclasses import dataclass
from typing import Literal

Place = Literal["sources", "markets", "regions", "routes"]
Unit = Literal["factor", "quantity", "price", "ratio"]


@dataclass(frozen=True)
class Kind:
    """`figure` is the key of its effect in `changes`. `level` names the kind to use where a factor finds
    nothing to multiply, and `positive` rules out a value of 0."""

    label: str
    place: Place
    figure: str
    unit: Unit = "factor"
    level: str = ""
    positive: bool = False

    @property
    def is_factor(self) -> bool:
        return self.unit == "factor"


KINDS = {
    "caps": Kind("Supply caps", "sources", "bounds", level="max_supply"),
    "floors": Kind("Demand floors", "markets", "bounds", level="min_demand"),
    "ceilings": Kind("Tax and subsidy ceilings", "regions", "ceilings", level="max_tax or max_subsidy"),
    "freight": Kind("Freight", "routes", "freight"),
    "tariffs": Kind("Tariffs", "routes", "tariffs", level="tariff_per_unit or tariff_rate"),
    "supply": Kind("Supply", "sources", "quantity", level="capacity"),
    "demand": Kind("Demand", "markets", "quantity", level="capacity", positive=True),
    "supply_response": Kind("Supply elasticities", "sources", "response", positive=True),
    "demand_response": Kind("Demand elasticities", "markets", "response", positive=True),
    "max_supply": Kind("Supply cap", "sources", "bounds", "quantity"),
    "min_demand": Kind("Demand floor", "markets", "bounds", "quantity"),
    "max_tax": Kind("Tax ceiling", "sources", "ceilings", "price"),
    "max_subsidy": Kind("Subsidy ceiling", "markets", "ceilings", "price"),
    "tariff_per_unit": Kind("Tariff", "routes", "tariff", "price"),
    "tariff_rate": Kind("Tariff rate", "routes", "tariff_rate", "ratio"),
    "capacity": Kind("Route capacity", "routes", "capacity", "quantity"),
    "supply_elasticity": Kind("Supply elasticity", "sources", "elasticity", "ratio", positive=True),
    "demand_elasticity": Kind("Demand elasticity", "markets", "elasticity", "ratio", positive=True),
}
