"""The scenario format: its tables, their columns and its limits. Checks, templates and docs follow it."""

from dataclasses import dataclass
from math import inf, nan
from typing import Literal, TypeAlias

import numpy as np

from equilibrium.model.shapes import SHAPES

# A checked table. A blank is NaN among numbers and "" among text.
Columns: TypeAlias = dict[str, np.ndarray]

FORMAT = 1
MAX_REGIONS = 500_000
MAX_ROUTES = 10_000_000
LARGEST = 1e50  # Products of a few such figures still fit a float.


@dataclass(frozen=True)
class Range:
    """The numbers that a column takes, in words and in figures."""

    words: str
    low: float = -inf
    high: float = inf
    excluded: float = nan


ANY = Range("any number")
NOT_NEGATIVE = Range("0 or more", low=0)
POSITIVE = Range("above 0", low=0, excluded=0)


@dataclass(frozen=True)
class Column:
    """`default` is the figure that a blank cell stands for, and `cure` is advice on a value out of range."""

    name: str
    label: str
    unit: str
    meaning: str
    kind: Literal["text", "number", "rate"] = "number"
    allowed: Range = ANY
    default: float = nan
    required: bool = False
    choices: tuple[str, ...] = ()
    cure: str = ""

    @property
    def takes(self) -> str:
        return " or ".join(self.choices) or ("text" if self.kind == "text" else self.allowed.words)

    @property
    def if_blank(self) -> str:
        if self.required:
            return "required"
        if self.choices:
            return self.choices[0]
        return {inf: "no limit", 0: "0"}.get(self.default, "not given")


@dataclass(frozen=True)
class Table:
    name: str
    noun: str
    meaning: str
    columns: tuple[Column, ...]

    def __getitem__(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


LINE = ("intercept", "slope")
CALIBRATION = ("base_price", "base_quantity", "elasticity")


def _limit(name: str, label: str, unit: str, meaning: str) -> Column:
    cure = "Leave the cell blank for no limit."
    return Column(name, label, unit, meaning, allowed=NOT_NEGATIVE, default=inf, cure=cure)


def _curve(side: str, moves: str, elasticity: Range) -> tuple[Column, ...]:
    return (
        Column("intercept", "Intercept", "price", f"The {side} price at a quantity of zero."),
        Column(
            "slope",
            "Slope",
            "price per quantity",
            f"How far the {side} price {moves} with each further unit. 0 is a fixed price.",
            allowed=NOT_NEGATIVE,
            cure=f"Leave out the sign: the {side} price always {moves} by the slope.",
        ),
        Column(
            "base_price",
            "Base price",
            "price",
            f"An observed price on the {side} curve.",
            allowed=POSITIVE,
            cure="Give the price observed, or use intercept and slope instead.",
        ),
        Column(
            "base_quantity",
            "Base quantity",
            "quantity",
            "The quantity observed at the base price.",
            allowed=POSITIVE,
            cure=f"For a region with no {side} today, use intercept and slope, or remove the row.",
        ),
        Column(
            "elasticity",
            "Elasticity",
            "",
            f"The percentage change in {side} when the price changes by 1%.",
            allowed=elasticity,
            cure=f"For {side} that hardly responds to its price, write a small figure such as 0.01.",
        ),
        Column(
            "curve",
            "Curve",
            "",
            "The shape of the curve through the base price and quantity.",
            kind="text",
            choices=tuple(SHAPES),
        ),
    )


_NAME = Column("name", "Name", "", "The region's name, as the routes spell it.", kind="text", required=True)
_PLACE = (
    Column(
        "lat",
        "Latitude",
        "degrees",
        "Degrees north of the equator; south is negative.",
        allowed=Range("from -90 to 90", -90, 90),
        cure="Use decimal degrees, and check that lat and lon are not swapped.",
    ),
    Column(
        "lon",
        "Longitude",
        "degrees",
        "Degrees east of Greenwich; west is negative.",
        allowed=Range("from -180 to 360", -180, 360),
        cure="Use decimal degrees.",
    ),
)

SOURCES = Table(
    "sources",
    "source",
    "One row for each region that produces the good.",
    (
        _NAME,
        *_curve("supply", "rises", POSITIVE),
        _limit("max_supply", "Supply cap", "quantity", "The most that the source should produce."),
        _limit("max_tax", "Tax ceiling", "price", "The highest tax that may be charged on each unit."),
        *_PLACE,
    ),
)

MARKETS = Table(
    "markets",
    "market",
    "One row for each region that uses the good.",
    (
        _NAME,
        *_curve("demand", "falls", Range("of either sign, but not 0", excluded=0)),
        Column(
            "min_demand",
            "Demand floor",
            "quantity",
            "The least that the market should receive.",
            allowed=NOT_NEGATIVE,
            default=0,
            cure="Leave the cell blank for no floor.",
        ),
        _limit(
            "max_subsidy", "Subsidy ceiling", "price", "The highest subsidy that may be paid on each unit."
        ),
        *_PLACE,
    ),
)

ROUTES = Table(
    "routes",
    "route",
    "One row for each open route. A pair that is not listed is closed.",
    (
        Column("source", "Source", "", "A name from the sources table.", kind="text", required=True),
        Column("market", "Market", "", "A name from the markets table.", kind="text", required=True),
        Column("cost", "Freight cost", "price", "The cost of shipping one unit.", required=True),
        Column(
            "slope",
            "Slope",
            "price per quantity",
            "How far the cost rises with each further unit shipped.",
            allowed=NOT_NEGATIVE,
            default=0,
            cure="Leave the cell blank for a constant cost.",
        ),
        _limit("capacity", "Capacity", "quantity", "The most that the route can carry."),
        Column("tariff", "Tariff", "price", "A duty on each unit.", default=0),
        Column(
            "tariff_rate",
            "Tariff rate",
            "share",
            "A duty on the value at the border, tax and freight included. Write 0.1 or 10%.",
            kind="rate",
            allowed=Range("above -1", low=-1, excluded=-1),
            default=0,
            cure="Write 0.1 or 10% for a tenth of the value.",
        ),
    ),
)

TABLES = {table.name: table for table in (SOURCES, MARKETS, ROUTES)}

FREIGHT = ("freight_fixed", "freight_per_km")
ABOUT = {
    "title": "The scenario's name, shown at the top of reports.",
    "description": "What the scenario is, in a few sentences.",
    "question": "The policy question that it asks.",
    "quantity_unit": "The unit of every quantity, such as t.",
    "currency": "The unit of money, such as USD. Prices are in currency per quantity unit.",
    "source": "Where the observed figures come from.",
    "assumptions": "Which figures are assumed, not observed.",
    "freight_fixed": "With no routes table: the cost of shipping one unit, whatever the distance.",
    "freight_per_km": "With no routes table: the further cost of each unit for each kilometre.",
    "decimal": "point or comma: the decimal mark, where the numbers leave it in doubt.",
    "encoding": "The code page of CSV files that are not Unicode, such as windows-1252 or gbk.",
    "format": f"The version of this format: {FORMAT}, which is also what a blank means.",
}
