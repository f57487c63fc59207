"""The tables of what traders do: routes and their quotas, and processes and their recipes."""

from dataclasses import replace
from math import nan

from equilibrium.model.schema.columns import (
    Column,
    Range,
    Table,
    amount,
    as_entered,
    from_format_2,
    limit,
    record,
    text,
)

_CONSTANT_COST = "Leave the cell blank for a constant cost."
_MARGIN = Column(
    "margin", "Margin", "price", "An unexplained cost of each unit, which calibration sets.", default=0
)
_FITTED_SLOPE = record(
    "fitted_slope",
    "Fitted slope",
    "price per quantity",
    "Set by calibration: a copy of the slope that it fitted. A slope that differs is your own.",
)
_ATTACHMENT = amount(
    "attachment",
    "Attachment",
    "price per quantity",
    "Buyers' attachment to this supplier: how much less they pay for each further unit. Calibration sets it, "
    "and it bears no duty.",
    "Leave the cell blank where buyers do not mind who supplies them.",
)
_FITTED_ATTACHMENT = record(
    "fitted_attachment",
    "Fitted attachment",
    "price per quantity",
    "Set by calibration: a copy of the attachment that it fitted. One that differs is your own.",
)

ROUTES = Table(
    "routes",
    "route",
    "One row for each open route. A pair that is not listed is closed.",
    (
        text("source", "Source", "A name from the sources table, or a hub.", required=True),
        text("market", "Market", "A name from the markets table, or a hub.", required=True),
        *from_format_2(
            text("good", "Good", "What the route carries.", blank="each good that both ends have"),
            text("via", "Via", "A name that tells parallel routes apart, such as rail or road."),
        ),
        Column("cost", "Freight cost", "price", "The cost of shipping one unit.", required=True),
        amount(
            "slope",
            "Slope",
            "price per quantity",
            "Congestion: how far the freight rises with each further unit shipped.",
            _CONSTANT_COST,
        ),
        limit("capacity", "Capacity", "quantity", "The most that the route can carry."),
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
        *from_format_2(
            Column(
                "loss",
                "Loss",
                "share",
                "The share that is lost on the way. Write 0.02 or 2%.",
                kind="rate",
                allowed=Range("0 or more, and below 1", 0, 1, excluded=1),
                default=0,
                cure="Write 0.02 or 2% for a fiftieth of what is shipped.",
            ),
            amount(
                "min_flow",
                "Least flow",
                "quantity",
                "The least that is shipped, even at a loss.",
                "Leave the cell blank for no least flow.",
            ),
            text("quota", "Quota", "A name from the quotas table, which limits this route with others."),
            amount(
                "base_flow",
                "Observed flow",
                "quantity",
                "What was shipped, for calibration. Once any route has one, a blank is 0.",
                "Give trade in the other direction a route of its own.",
                default=nan,
            ),
            _MARGIN,
        ),
        replace(_ATTACHMENT, since=3),
        *as_entered("flow", "quantity"),
        _FITTED_SLOPE,  # Format 2's record, which loading turns into the next.
        replace(_FITTED_ATTACHMENT, since=3),
    ),
    ("source", "market", "good", "via"),
)

QUOTAS = Table(
    "quotas",
    "quota",
    "One row for each limit that is shared by the routes that name it.",
    (
        text("name", "Name", "The quota's name, as the routes spell it.", required=True),
        replace(
            amount(
                "quantity",
                "Quantity",
                "quantity",
                "The most that its routes carry.",
                "Write 0 for a ban.",
                nan,
            ),
            required=True,
        ),
        replace(
            text("holder", "Holder", "Who gets the rent. The government is the importing one."),
            choices=("importer", "exporter", "government"),
        ),
    ),
    since=2,
)

PROCESSES = Table(
    "processes",
    "process",
    "One row for each way of turning goods into goods at each hub.",
    (
        text("name", "Name", "The process's name, as the recipes spell it.", required=True),
        text("hub", "Hub", "A name from the hubs table.", required=True),
        Column("cost", "Cost", "money per level", "The cost of one unit, besides its inputs.", default=0),
        amount(
            "slope",
            "Slope",
            "money per level²",
            "How far the cost rises with each further unit.",
            _CONSTANT_COST,
        ),
        limit("capacity", "Capacity", "level", "The highest level at which it can run."),
        amount(
            "base_level",
            "Observed level",
            "level",
            "The level at which it ran, for calibration.",
            "Write 0 for a process that stood idle.",
            default=nan,
        ),
        replace(_MARGIN, unit="money per level"),
        *as_entered("level", "level"),
        replace(_FITTED_SLOPE, unit="money per level²"),
    ),
    ("name", "hub"),
    since=2,
)

RECIPES = Table(
    "recipes",
    "recipe",
    "One row for each input and each output of a process.",
    (
        text("process", "Process", "A name from the processes table.", required=True),
        text("hub", "Hub", "The hub that the row is for.", blank="each hub with no rows of its own"),
        text("good", "Good", "The input or output.", blank="the only good"),
        Column(
            "amount",
            "Amount",
            "quantity per level",
            "For one unit of the process: positive for an output, negative for an input.",
            required=True,
        ),
    ),
    ("process", "hub", "good"),
    since=2,
)
