"""The tables of joint targets, and the keys of `about`."""

from dataclasses import replace
from math import inf, nan

from equilibrium.model.schema.columns import (
    POSITIVE,
    Column,
    Table,
    amount,
    from_format_2,
    limit,
    record,
    text,
)

GROUPS = Table(
    "groups",
    "group",
    "One row for each joint cap or joint floor, which has one tax or subsidy for all its members.",
    (
        text("name", "Name", "The group's name, as the members spell it.", required=True),
        replace(
            limit("max_supply", "Supply cap", "weighted quantity", "A cap on its sources' weighted supply."),
            blank="not given",
        ),
        limit("max_tax", "Tax ceiling", "money per weight", "The highest tax on each weighted unit."),
        amount(
            "min_demand",
            "Demand floor",
            "weighted quantity",
            "A floor under its markets' weighted demand.",
            "Leave the cell blank for a group of sources.",
            default=nan,
        ),
        limit(
            "max_subsidy", "Subsidy ceiling", "money per weight", "The highest subsidy on each weighted unit."
        ),
    ),
    since=2,
)

MEMBERS = Table(
    "members",
    "member",
    "One row for each source in a group with a cap, and each market in a group with a floor.",
    (
        text("group", "Group", "A name from the groups table.", required=True),
        text("name", "Name", "The source or market.", required=True),
        text("good", "Good", "The good that counts.", blank="all of the region's"),
        Column(
            "weight",
            "Weight",
            "weight per quantity",
            "What one unit counts for, such as its emissions or calories.",
            allowed=POSITIVE,
            default=1,
            cure="Delete the row of a member that does not count.",
        ),
    ),
    ("group", "name", "good"),
    since=2,
)

FREIGHT = ("freight_fixed", "freight_per_km")
_FREE = "Write 0 for no charge."
_NO_BUDGET = "Write 0 for no new money, or leave the key out for no limit."
ABOUT_NUMBERS = {
    column.name: column
    for column in (
        amount(
            "freight_fixed",
            "Fixed freight",
            "price",
            "With no routes table: the cost of shipping one unit, whatever the distance.",
            _FREE,
        ),
        amount(
            "freight_per_km",
            "Freight per kilometre",
            "price",
            "With no routes table: the further cost of each unit for each kilometre.",
            _FREE,
        ),
        *from_format_2(
            amount(
                "max_subsidy_cost",
                "Subsidy budget",
                "money",
                "The most that the cost of subsidies may rise over the baseline.",
                _NO_BUDGET,
                default=inf,
            ),
            amount(
                "max_deficit",
                "Deficit limit",
                "money",
                "The most that the net budget may fall below the baseline. 0: the policy pays for itself.",
                _NO_BUDGET,
                default=inf,
            ),
            Column(
                "trade_elasticity",
                "Trade elasticity",
                "",
                "For calibration: the percentage rise in a route's flow when its profit rises by 1% of "
                "the delivered price. 5 if blank.",
                allowed=POSITIVE,
                default=5,
                cure="Leave the key out for the usual 5.",
            ),
        ),
        record(
            "fitted_trade_elasticity",
            "Fitted trade elasticity",
            "",
            "Set by calibration: the trade elasticity with which it was fitted.",
            POSITIVE,
        ),
    )
}
# All that says what a government wants and may spend, as against what it already charges or pays.
TARGET_COLUMNS = {"sources": ("max_supply", "max_tax"), "markets": ("min_demand", "max_subsidy", "max_price")}
TARGET_TABLES = ("groups", "members")
TARGET_KEYS = ("max_subsidy_cost", "max_deficit")

ABOUT = {
    "title": "The scenario's name, shown at the top of reports.",
    "description": "What the scenario is, in a few sentences.",
    "question": "The policy question that it asks.",
    "quantity_unit": "The unit of every quantity, such as t.",
    "currency": "The unit of money, such as USD. Prices are in currency per quantity unit.",
    "source": "Where the observed figures come from.",
    "assumptions": "Which figures are assumed, not observed.",
    **{name: column.meaning for name, column in ABOUT_NUMBERS.items()},
    "estimated": "Set by calibration: what it estimated for want of observations.",
    "decimal": "point or comma: the decimal mark, where the numbers leave it in doubt.",
    "encoding": "The code page of CSV files that are not Unicode, such as windows-1252 or gbk.",
    "format": "The version of this format: 1, 2 or 3. A blank means the newest.",
}
