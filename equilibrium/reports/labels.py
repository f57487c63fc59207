"""The words and units that readers see in place of column names."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario
from equilibrium.wording import plural


@dataclass(frozen=True)
class Units:
    """A scenario's units. Each is empty where the scenario does not give it."""

    quantity: str = ""
    money: str = ""

    @classmethod
    def of(cls, scenario: "Scenario", good: str | None = None) -> Self:
        """Those of one good, or of all. Goods in different units have no unit of quantity in common."""
        units = (
            {*scenario.good_units} if good is None else {scenario.good_units[scenario.good_names.index(good)]}
        )
        return cls(plural(units.pop()) if len(units) == 1 else "", scenario.currency)

    @classmethod
    def of_group(cls, scenario: "Scenario", name: str) -> Self:
        """Its members' own, unless weights turn their quantities into something else, such as emissions."""
        targets = scenario.targets
        members = targets.groups.weights[[scenario.group_names.index(name)]]
        units = {scenario.good_units[good] for good in targets.good[members.indices].tolist()}
        plain = len(units) == 1 and (members.data == 1).all()
        return cls(plural(units.pop()) if plain else "weighted units", scenario.currency)

    @classmethod
    def of_target(cls, scenario: "Scenario", row: Mapping[Any, Any]) -> Self:
        """Those of a row of `Solution.shortfalls`."""
        return (
            cls.of_group(scenario, row["name"])
            if row["side"] == "group"
            else cls.of(scenario, row.get("good"))
        )

    @property
    def price(self) -> str:
        if not self.money:
            return f"per {self._each}" if self.quantity else ""
        return self.money + (" per " if " " in self.money + self._each else "/") + self._each

    @property
    def slope(self) -> str:
        return f"{self.price} per {self._each}" if self.price else ""

    @property
    def _each(self) -> str:
        return self.quantity.removesuffix("s") if self.quantity.endswith("units") else self.quantity or "unit"


# Column names and their words, under the attribute of `Units` that measures them.
_WORDS = {
    "quantity": {
        "supply": "Supply",
        "demand": "Delivered",
        "flow": "Flow",
        "max_supply": "Supply cap",
        "min_demand": "Demand floor",
        "baseline_supply": "Baseline supply",
        "baseline_demand": "Baseline delivered",
        "baseline_flow": "Baseline flow",
        "flow_change": "Change in flow",
        "target": "Target",
        "quantity": "Quantity",
        "shortfall": "Missed by",
        "base_quantity": "Base quantity",
        "baseline_quantity": "Baseline quantity",
        "capacity": "Capacity",
        "used": "Used",
        "baseline_used": "Baseline used",
    },
    "price": {
        "price": "Price",
        "tax": "Tax",
        "subsidy": "Subsidy",
        "max_tax": "Tax ceiling",
        "max_subsidy": "Subsidy ceiling",
        "baseline_price": "Baseline price",
        "base_price": "Base price",
        "intercept": "Intercept",
        "cost": "Freight cost",
        "tariff": "Tariff",
        "duty": "Duty",
        "rent": "Rent",
        "baseline_rent": "Baseline rent",
        "base_tax": "Tax in force",
        "base_subsidy": "Subsidy in force",
        "tax_change": "Change in tax",
        "subsidy_change": "Change in subsidy",
        "max_price": "Price ceiling",
    },
    "money": {
        "surplus": "Surplus",
        "baseline_surplus": "Baseline surplus",
        "surplus_change": "Change in surplus",
        "producer_surplus": "Producer surplus",
        "consumer_surplus": "Consumer surplus",
        "tax_revenue": "Tax revenue",
        "subsidy_cost": "Subsidy cost",
        "tariff_revenue": "Tariff revenue",
        "route_rents": "Route rents",
        "quota_rents": "Quota rents",
        "quota_revenue": "Quota revenue",
        "process_rents": "Processors' rents",
        "baseline_process_rents": "Baseline rents",
        "net_budget": "Net budget",
        "net_social_payoff": "Net social payoff",
        "net_cost": "Net cost of the policy",
        "baseline": "Baseline",
        "policy": "Policy",
        "change": "Change",
    },
    "slope": {"slope": "Slope"},
    "": {
        "name": "Region",
        "source": "Source",
        "market": "Market",
        "side": "Side",
        "good": "Good",
        "unit": "Unit",
        "via": "Via",
        "hub": "Hub",
        "kind": "Kind of target",
        "holder": "Holder",
        "level": "Level",
        "baseline_level": "Baseline level",
        "curve": "Curve",
        "elasticity": "Elasticity",
        "lat": "Latitude",
        "lon": "Longitude",
        "tariff_rate": "Tariff rate",
        "price_gap": "Price gap",
        "quantity_gap": "Quantity gap",
        "condition": "Condition",
        "residual": "Residual",
        "tolerance": "Tolerance",
    },
}
_COLUMNS = {name: (words, kind) for kind, names in _WORDS.items() for name, words in names.items()}


def with_unit(words: str, unit: str) -> str:
    return f"{words} ({unit})" if unit else words


def split_unit(heading: str) -> tuple[str, str]:
    """Undo `with_unit`."""
    words, _, unit = heading.partition(" (")
    return (words, unit[:-1]) if unit.endswith(")") else (heading, "")


def words_for(column: str) -> str:
    return _COLUMNS.get(column, (column, ""))[0]


def unit_for(column: str, units: Units) -> str:
    kind = _COLUMNS.get(column, (column, ""))[1]
    return getattr(units, kind) if kind else ""


def label(column: str, units: Units) -> str:
    """The heading of a column, with its unit. A column of the user's own keeps its name."""
    return with_unit(words_for(column), unit_for(column, units))


def labelled(frame: pd.DataFrame, units: Units, **words: str) -> pd.DataFrame:
    """The table under readers' headings. `words` gives other words for a column; its unit stays."""
    headings = [
        with_unit(words.get(column) or words_for(column), unit_for(column, units)) for column in frame
    ]
    return frame.set_axis(headings, axis="columns")
