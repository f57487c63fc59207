"""What the statistics leave open, in a form that a terminal and a page can both ask."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isfinite
from typing import TypeAlias

from equilibrium.model.errors import InputError
from equilibrium.model.schema import NOT_NEGATIVE, POSITIVE, Range
from equilibrium.tables.faults import quoted
from equilibrium.wording import listing
from solvers.names import nearest

Answer: TypeAlias = str | float
Answers: TypeAlias = Mapping[str, Answer | None]

KEYS = (
    *(
        "item",
        "trade_item",
        "price_item",
        "year",
        "aggregates",
        "unit",
        "trade_unit",
        "mirror",
        "currency",
        "price",
    ),
    *("supply_elasticity", "demand_elasticity", "freight_fixed", "freight_per_km"),
)
CURRENCIES = ("USD", "EUR", "GBP", "CNY", "INR", "BRL", "local currency")


@dataclass(frozen=True)
class Question:
    """The answer is one of `choices`, or a number if there are none. With no `default` it must be given."""

    key: str
    label: str
    help: str
    choices: tuple[str, ...] = ()
    default: Answer | None = None
    allowed: Range = POSITIVE

    def settle(self, answers: Answers) -> Answer | None:
        """The answer given, checked, or else the default."""
        given = answers.get(self.key)
        text = "" if given is None else str(given).strip()
        if not text:
            return self.default
        return self._choice(text) if self.choices else self._number(text)

    @property
    def options(self) -> str:
        return f"The choices are {listing(map(quoted, self.choices), most=12)}." if self.choices else ""

    def request(self, name: str) -> str:
        """The sentence for one who has not given the argument called `name`."""
        return f"{self.label}: give it with {name}. {self.help} {self.options}".strip()

    def _choice(self, text: str) -> str:
        for choice in sorted(self.choices, key=text.__ne__):
            if choice.casefold() == text.casefold():
                return choice
        guess = next(
            (c for c in self.choices if text.casefold() in c.casefold()), nearest(text, self.choices)
        )
        hint = f"Did you mean {quoted(guess)}? " if guess else ""
        raise InputError(f"{self.label}: there is no {quoted(text)}. {hint}{self.options}")

    def _number(self, text: str) -> float:
        try:
            number = float(text.replace("−", "-"))
        except ValueError:
            number = float("nan")
        if not isfinite(number) or number < self.allowed.low or number == self.allowed.excluded:
            raise InputError(f"{self.label}: write a number {self.allowed.words}, and not {quoted(text)}.")
        return number


def choice(key: str, label: str, help: str, choices: tuple[str, ...], default: str | None = None) -> Question:
    """A lone choice is its own default."""
    return Question(key, label, help, choices, choices[0] if len(choices) == 1 else default)


def assumptions(unit: str, currency: str, unit_value: float | None, needs_price: bool) -> list[Question]:
    """The figures that no balance sheet holds. The default freight is that of grain, in dollars a tonne."""
    price, as_grain = f"{currency}/{unit}", (currency, unit) == ("USD", "t")
    basis = " The default is the exports' unit value, or else the median price." if unit_value else ""
    questions = [
        Question(
            "price",
            f"Price ({price})",
            f"The price in exporting countries, wherever none is given.{basis}",
            (),
            unit_value,
        ),
        Question(
            "supply_elasticity",
            "Supply elasticity",
            "The percentage by which production rises when its price rises by 1%.",
            (),
            0.3,
        ),
        Question(
            "demand_elasticity",
            "Demand elasticity",
            "The percentage by which use changes when its price rises by 1%.",
            (),
            -0.3,
            Range("other than 0", excluded=0),
        ),
        Question(
            "freight_fixed",
            f"Fixed freight ({price})",
            "The cost of shipping one unit abroad, whatever the distance.",
            (),
            10.0 if as_grain else None,
            NOT_NEGATIVE,
        ),
        Question(
            "freight_per_km",
            f"Freight for each km ({price})",
            "The further cost of one unit for each kilometre.",
            (),
            0.004 if as_grain else None,
            NOT_NEGATIVE,
        ),
    ]
    return questions if needs_price else questions[1:]
