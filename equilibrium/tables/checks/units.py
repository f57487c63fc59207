"""The units that headers state must agree, since no figure is ever converted."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from equilibrium.model.schema import OWN_MARK
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.notation import is_missing
from equilibrium.tables.sheet import Heading, key
from equilibrium.tables.units import Measure, read_measure

_YEAR = re.compile(r"\b(19|20)\d\d([/-]\d+)?\b,?")
_UNIT_COLUMN = re.compile(r"(?i)(.*[\s_])?(units?|uom|currency)([\s_]of[\s_].*)?")
_CURE = "Pigou converts no units: give the figures in one unit, and correct the header."


class Statement(NamedTuple):
    """Somebody's word that figures are in the unit `text`."""

    who: str
    text: str

    @property
    def measure(self) -> Measure | None:
        return read_measure(self.text)

    def __str__(self) -> str:
        return f"{self.who} is in {quoted(self.text)}"


def check_units(
    headings: Iterable[tuple[str, Heading]],
    faults: Faults,
    quantities: Sequence[str] = (),
    currency: str = "",
) -> None:
    """`headings` come with their table's label. `quantities` and `currency` are the units of the whole."""
    stated: dict[str, list[Statement]] = {"quantity": [], "price": []}
    for label, heading in headings:
        if heading.kind in stated and (text := _YEAR.sub("", heading.unit).strip(" ,")):
            statement = Statement(f"the column {quoted(heading.typed)} of {label}", text)
            stated[heading.kind].append(statement)
            _check_kind(statement, heading, faults)
    whole = [Statement("the scenario", unit) for unit in dict.fromkeys(quantities) if unit]
    if stated["quantity"]:
        _compare([*stated["quantity"], *whole[: len(whole) == 1]], faults)
        for unit in whole if len(whole) > 1 else ():
            if not _agree(stated["quantity"][0], unit):
                faults.warn(
                    f"Units may differ: {stated['quantity'][0]}, but a good is in {quoted(unit.text)}."
                )
    _compare(stated["price"], faults)
    if stated["price"] and not faults:
        _check_prices(stated["price"][0], [*stated["quantity"], *whole][:1], currency, faults)


def _check_kind(statement: Statement, heading: Heading, faults: Faults) -> None:
    if not (measure := statement.measure):
        return
    if any(unit.base == "km" for unit in (measure.unit, *measure.per)):
        faults.add(
            f"Units differ: {statement}, but {heading.name} is not by distance. Give the whole figure."
        )
    elif heading.kind == "quantity" and measure.unit.is_money:
        faults.add(f"Units differ: {statement}, but {heading.name} is a quantity. Divide it by the price.")
    elif not measure.unit.base and measure.unit.size > 1:
        faults.warn(f"Units may differ: {statement}, and was not multiplied out. Name its whole unit.")


def _agree(one: Statement, other: Statement) -> bool | None:
    """None where a unit is unknown, and so it cannot be told."""
    if key(one.text) == key(other.text):
        return True
    return one.measure.agrees(other.measure) if one.measure and other.measure else None


def _compare(statements: list[Statement], faults: Faults) -> None:
    verdicts = {_agree(*pair): pair for pair in reversed(list(combinations(statements, 2)))}
    if False in verdicts:
        faults.add("Units differ: {}, and {}. {}".format(*verdicts[False], _CURE))
    elif None in verdicts:
        faults.warn("Units may differ: {}, and {}. {}".format(*verdicts[None], _CURE))


def _check_prices(price: Statement, quantities: list[Statement], currency: str, faults: Faults) -> None:
    """Prices by the tonne and quantities in kt give the right policy, but wrong sums of money."""
    if not (measure := price.measure):
        return
    money = read_measure(currency)
    if money and money.unit.is_money and measure.unit.is_money and money.unit.base != measure.unit.base:
        faults.add(f"Units differ: {price}, and the scenario's currency is {quoted(currency)}. {_CURE}")
        return
    for quantity in quantities:
        counted = quantity.measure if measure.per else None
        if counted and not measure.agrees(Measure(money.unit if money else measure.unit, (counted.unit,))):
            faults.warn(
                f"Units differ: {price}, and {quantity}. Nothing was converted, so sums of money are in "
                f"{price.text} times {quantity.text}, and every other price must be in {price.text} too."
            )


def check_unit_columns(
    tables: Mapping[str, tuple[Mapping[str, np.ndarray], np.ndarray]],
    faults: Faults,
    quantities: Mapping[str, str],
    currency: str = "",
) -> None:
    """Warn where a column such as unit or currency differs between the rows of one good.

    `tables` has each table's own columns and its rows' goods, and `quantities` the stated unit of each good.
    """
    stated: dict[tuple[str, str], list[Statement]] = defaultdict(list)
    for label, (columns, goods) in tables.items():
        for name, values in columns.items():
            if not _UNIT_COLUMN.fullmatch(name[:99]) or name.startswith(OWN_MARK) or values.dtype != object:
                continue
            for good, text in (
                pd.DataFrame({"good": goods, "text": values}).drop_duplicates()[:1000].to_numpy()
            ):
                if not is_missing(text):
                    statement = Statement(f"a row of {label} (column {name[:60]})", text)
                    stated[_subject(name, statement), good].append(statement)
    for (subject, good), statements in stated.items():
        whole = {"quantity": quantities.get(good), "money": currency}.get(subject)
        if whole and read_measure(whole) and statements[0].measure:
            statements.append(Statement("the scenario", whole))
        if other := next((other for other in statements if not _agree(statements[0], other)), None):
            faults.warn(
                f"Units differ: {statements[0]}, and {other}. Nothing was converted, so give every figure in "
                "one unit."
            )


def _subject(column: str, statement: Statement) -> str:
    """What a unit is of. One column may give tonnes in one table and USD/t in the next."""
    measure = statement.measure
    if (
        re.search("(?i)price|cost|freight|tariff|tax", column)
        or "/" in statement.text
        or (measure and measure.per)
    ):
        return "quantity" if measure and measure.period and not measure.per else "price"
    return "money" if "currency" in column.lower() or (measure and measure.unit.is_money) else "quantity"
