"""How a setting's values are written: 0.8, or `80%` of today's figure, or a change of `-20%`."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any, Literal, NamedTuple

from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.parser import Setting, read_head

WRITTEN = re.compile(r"(?P<sign>[-+]?)\s*(?P<size>[^-+\s%][^\s%]*)\s*(?P<percent>%?)")
SIGNS = str.maketrans("−–％", "--%")


class Value(NamedTuple):
    """`number` is the plain figure, the share, or the factor that makes the change."""

    number: float
    form: Literal["plain", "share", "change"]


def read_value(given: Any, context: str) -> Value:
    if isinstance(given, Real) and not isinstance(given, bool):
        value = Value(float(given), "plain")
    else:
        value = _written(given, context)
    if not math.isfinite(value.number):
        raise InputError(f"The value {given!r} for {context} is not a finite number.")
    return value


def read_values(text: str, given: Any) -> tuple[str, list[float]]:
    """The setting and its numbers. Percentages make a level `relative`, unless it is itself a share."""
    head, places = read_head(text)
    context = repr(text)
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        raise InputError(f"{context} was given {given!r}. Give a list of numbers, such as [0.8, 1.2].")
    given = list(given)
    values = [read_value(value, context) for value in given]
    if any(value.form == "change" for value in values):
        values = [Value(1.0, "change") if value == (0.0, "share") else value for value in values]
    forms, shown = {value.form for value in values}, ", ".join(map(str, given[:6]))
    if "change" in forms and len(forms) > 1:
        raise InputError(
            f"{context} has {shown}: some are changes and some are not. Write all as changes, such as -20% "
            "and +20%, or none, such as 80% and 120%."
        )
    if not head.is_factor and head.parameter.unit == "share":
        if "change" in forms:
            raise InputError(
                f"{shown} for {context} could mean percentage points or a share of today's rate. Give the "
                f"new rate, such as 10%, or write '{replace(head, relative=True)}{places}'."
            )
    elif not head.is_factor and forms - {"plain"}:
        if "plain" in forms:
            raise InputError(
                f"{context} has {shown}: some are amounts and some are percentages of today's. Give one kind."
            )
        head = replace(head, relative=True)
        text = f"{head}{places}"
    return text, [_in_range(head, value.number, context) for value in values]


def _written(given: Any, context: str) -> Value:
    match = WRITTEN.fullmatch(given.translate(SIGNS).strip()) if isinstance(given, str) else None
    try:
        number = float(match["sign"] + match["size"]) if match else None
    except ValueError:
        number = None
    if match is None or number is None:
        raise InputError(f"{context} has {given!r} in place of a number. Write one such as 0.8, 80% or -20%.")
    if match["percent"]:
        return Value((100 + number) / 100, "change") if match["sign"] else Value(number / 100, "share")
    if match["sign"] == "+":
        raise InputError(
            f"{given} for {context} could be the new value or a rise. Give the new value without a sign, or "
            "a rise as a percentage, such as +20%."
        )
    return Value(number, "plain")


def _in_range(setting: Setting, number: float, context: str) -> float:
    parameter = setting.parameter
    if setting.kind == "demand_elasticity" and not setting.relative:
        number = abs(number)  # Tables take it with either sign.
    if parameter.signed and not setting.relative:
        return number
    if number < 0 or (number == 0 and parameter.positive):
        least = "more than 0" if parameter.positive else "0 or more"
        hint = ": it is a factor, so 0.8 is a fall of 20%, and so is -20%" if setting.is_factor else ""
        raise InputError(f"The value for {context} is {number:g}. Give {least}{hint}.")
    return number
