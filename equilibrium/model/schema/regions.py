"""The tables of places and what they trade: sources, markets, hubs, goods and cross elasticities."""

from dataclasses import replace
from math import inf

from equilibrium.model.schema.columns import (
    NOT_NEGATIVE,
    POSITIVE,
    Column,
    Range,
    Table,
    amount,
    as_entered,
    from_format_2,
    limit,
    text,
)

LINE = ("intercept", "slope")
CALIBRATION = ("base_price", "base_quantity", "elasticity")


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
            cure=f"For {side} that hardly responds to its price, write a small figure such as 0.01. "
            "For none at all, set curve to fixed.",
        ),
        Column(
            "curve",
            "Curve",
            "",
            "The shape of the curve through the base price and quantity.",
            kind="text",
            choices=("linear", "isoelastic", "fixed"),
        ),
    )


_NAME = text("name", "Name", "The region's name, as the routes spell it.", required=True)
_GOOD = text("good", "Good", "With several goods, a region has a row for each.", blank="the only good")
_AS_ENTERED = (*as_entered("price", "price"), *as_entered("quantity", "quantity"))
_COORDINATES = (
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
        *from_format_2(_GOOD),
        *_curve("supply", "rises", POSITIVE),
        limit("max_supply", "Supply cap", "quantity", "The most that the source should produce."),
        limit("max_tax", "Tax ceiling", "price", "The highest tax that may be charged on each unit."),
        *from_format_2(
            Column(
                "base_tax",
                "Tax in force",
                "price",
                "The tax on each unit today; negative for a producer subsidy.",
                default=0,
            ),
            limit("capacity", "Capacity", "quantity", "The most that it can produce. It earns a rent."),
        ),
        *_COORDINATES,
        *_AS_ENTERED,
    ),
    ("name", "good"),
)

MARKETS = Table(
    "markets",
    "market",
    "One row for each region that uses the good.",
    (
        _NAME,
        *from_format_2(_GOOD),
        *_curve("demand", "falls", Range("of either sign, but not 0", excluded=0)),
        amount(
            "min_demand",
            "Demand floor",
            "quantity",
            "The least that the market should receive.",
            "Leave the cell blank for no floor.",
        ),
        limit(
            "max_subsidy", "Subsidy ceiling", "price", "The highest subsidy that may be paid on each unit."
        ),
        *from_format_2(
            Column(
                "base_subsidy",
                "Subsidy in force",
                "price",
                "The subsidy on each unit today; negative for a sales tax.",
                default=0,
            ),
            Column(
                "max_price",
                "Price ceiling",
                "price",
                "The most that consumers should pay.",
                allowed=POSITIVE,
                default=inf,
                cure="Leave the cell blank for no limit.",
            ),
        ),
        *_COORDINATES,
        *_AS_ENTERED,
    ),
    ("name", "good"),
)

GOODS = Table(
    "goods",
    "good",
    "One row for each good. The table is optional, and lists every good if it is there.",
    (
        text("name", "Name", "The good's name, as the other tables spell it.", required=True),
        text("unit", "Unit", "The unit of its quantities. Its prices are per unit.", blank="quantity_unit"),
    ),
    since=2,
)

HUBS = Table(
    "hubs",
    "hub",
    "One row for each port, mill or country with one price for each good. Goods may pass through it.",
    (replace(_NAME, meaning="A source or market of the same name trades here with no route."), *_COORDINATES),
    since=2,
)

CROSS_ELASTICITIES = Table(
    "cross_elasticities",
    "cross elasticity",
    "One row for each response of a region's supply or demand to the price of another of its goods.",
    (
        replace(
            text("side", "Side", "Whether supply or demand responds.", True), choices=("source", "market")
        ),
        text("name", "Name", "The source or market.", required=True),
        text("good", "Good", "The good whose quantity responds.", required=True),
        text("price_of", "Price of", "The good whose price moves.", required=True),
        Column(
            "elasticity",
            "Elasticity",
            "",
            "The percentage change in the quantity, with its sign, when that price rises by 1%.",
            required=True,
        ),
    ),
    ("side", "name", "good", "price_of"),
    since=2,
)
