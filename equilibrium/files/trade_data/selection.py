"""Narrowing the statistics, question by question, to one good in one year and one unit."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from equilibrium.files.trade_data import areas
from equilibrium.files.trade_data.flows import MIRROR_RULES
from equilibrium.files.trade_data.layouts import Statistics
from equilibrium.files.trade_data.questions import CURRENCIES, Answers, Question, assumptions, choice
from equilibrium.model.errors import InputError
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.units import TONNE, Unit, convertible
from equilibrium.wording import listing

QUANTITIES = ("production", "use", "imports", "exports")
_LABELS = ("area", "partner", "item", "year", "element", "unit")
_MOST_AREAS = 1000
_UNITS = (TONNE, "1000 t", "million t", "kg", "unit")
_ITEMS = {
    "balances": ("item", "Item", "The good to study."),
    "flows": ("trade_item", "Item traded", "The good, as the list of flows calls it."),
    "prices": ("price_item", "Item priced", "The good, as the list of prices calls it."),
}


class Selection:
    """`questions` are those reached with these answers, and `settled` has the answers to them.

    Once none is `unanswered`, `records` holds the chosen rows of every table, with quantities in `unit`.
    """

    def __init__(self, tables: Sequence[Statistics], answers: Answers, faults: Faults) -> None:
        self.questions: list[Question] = []
        self.settled: dict[str, Any] = {}
        self.records, self.unit = pd.DataFrame(), TONNE
        self._answers, self._faults = answers, faults
        if chosen := self._choose(list(tables)):
            records = pd.concat(map(_labelled, chosen), ignore_index=True)
            self.records = records[
                (records["element"] != "price") | (records["value"] != 0)
            ]  # 0: not reported.
            self._leave_out_sums()
            if self._convert():
                self._ask_the_rest()

    @property
    def unanswered(self) -> list[Question]:
        return [question for question in self.questions if self.settled[question.key] is None]

    def _ask(self, question: Question) -> Any:
        self.questions.append(question)
        self.settled[question.key] = question.settle(self._answers)
        return self.settled[question.key]

    def _choose(self, tables: list[Statistics]) -> list[Statistics]:
        """The tables cut to the item and the year, or none while those are open."""
        item = None
        for kind, question in _ITEMS.items():
            if items := sorted(set().union(*(_found(t, "item") for t in tables if t.kind == kind))):
                item = self._ask(Question(*question, tuple(items), _same_item(item, items)))
                if item is None:
                    return []
                tables = [_only(t, "item", item) if t.kind == kind else t for t in tables]
        sides = [
            set().union(*(_found(t, "year") for t in tables if t.kind == kind))
            for kind in ("balances", "flows")
        ]
        if not any(sides):
            return tables
        if not (years := set.intersection(*filter(None, sides))):
            balances, trade = (listing(sorted(side)) for side in sides)
            raise InputError(
                f"The balances are for {balances}, and the flows for {trade}. Give both for one year."
            )
        year = self._ask(choice("year", "Year", "The year to reproduce.", tuple(sorted(years, reverse=True))))
        return [] if year is None else [_only(table, "year", year) for table in tables]

    def _leave_out_sums(self) -> None:
        records = self.records
        names = [name for name in dict.fromkeys([*records["area"], *records["partner"]]) if name]
        if len(names) > _MOST_AREAS:
            raise InputError(
                f"The data name {len(names):,} areas, and the limit is {_MOST_AREAS:,}. Sum some of them."
            )
        sums, left_out = pd.Series(False, records.index), []
        for _, side in records.groupby("is_trade"):  # A list's "China" may be the sheet's "China, mainland".
            found = areas.totals({*side["area"], *side["partner"]})
            sums[side.index] = side["area"].isin(found) | side["partner"].isin(found)
            left_out += sorted(found)
        if groups := areas.groups(names):
            about = (
                f"If the members of {listing(groups)} have rows of their own, these would count them twice."
            )
            # FAOSTAT's groups are always sums of its countries.
            is_sum = records["reported"][records["area"].isin(groups) | records["partner"].isin(groups)].all()
            default = "drop" if is_sum and len(groups) + len(areas.totals(names)) < len(names) else None
            if (
                self._ask(choice("aggregates", "Groups of countries", about, ("drop", "keep"), default))
                != "keep"
            ):
                sums |= records["area"].isin(groups) | records["partner"].isin(groups)
                left_out += groups
        self.records = records[~sums]
        if left_out:
            shown = listing(map(quoted, dict.fromkeys(left_out)), most=40)
            self._faults.note(f"Left out, as sums of other areas or no place: {shown}.")

    def _convert(self) -> bool:
        """Put every quantity in one unit, once the user has named those that the tables do not."""
        records = self.records.copy()
        counted = records["element"].isin(QUANTITIES)
        unnamed = (
            counted
            & records["unit"].map(convertible).isna()
            & ~(records["reported"] & records["unit"].ne(""))
        )
        for key, what, is_trade in (("unit", "balances", False), ("trade_unit", "flows", True)):
            if (rows := unnamed & (records["is_trade"] == is_trade)).any():
                if len(written := sorted(set(records["unit"][rows]))) > 1:
                    raise InputError(
                        f"The {what} are in units that Pigou does not know: {listing(map(quoted, written))}. "
                        f"Write each as one of {listing(_UNITS)}."
                    )
                about = f"The {what} do not say clearly what their quantities are in."
                records.loc[rows, "unit"] = self._ask(choice(key, f"Unit of the {what}", about, _UNITS)) or ""
        if any(self.settled.get(key, "") is None for key in ("unit", "trade_unit")):
            return False
        read = {text: convertible(text) or Unit(text, 1.0) for text in set(records["unit"])}
        records["base"] = records["unit"].map(lambda text: read[text].base)
        records["value"] *= (
            records["unit"]
            .map(lambda text: read[text].size)
            .astype(float)
            .mask(records["element"] == "price", 1)
        )
        produced = set(records["base"][records["element"] == "production"])
        if not produced:
            raise InputError(
                "The data give no country's production of this item in this year. Add Production."
            )
        self.unit = TONNE if TONNE in produced else min(produced)
        kept = counted & (records["base"] == self.unit)
        if converted := sorted(text for text in set(records["unit"][kept]) if read[text].size != 1):
            self._faults.note(
                f"Quantities in {listing(map(quoted, converted))} were converted to {self.unit}."
            )
        self._check_other_units(records[counted & ~kept], records[kept])
        self.records = records[kept | ~counted]
        return True

    def _check_other_units(self, others: pd.DataFrame, kept: pd.DataFrame) -> None:
        """Eggs come by weight and by number. Leaving one out loses nothing if the other is there."""
        if len(others):
            figure = ["area", "partner", "element"]
            lost = others[~others.set_index(figure).index.isin(kept.set_index(figure).index)]
            units = listing(map(quoted, sorted(set(others["unit"]))))
            said = f"Figures in {units} cannot be converted to {self.unit}"
            if len(lost):
                self._faults.warn(
                    f"{said}, so some of those of {listing(dict.fromkeys(lost['area']))} are missing."
                )
            else:
                self._faults.note(f"{said}, and were left out.")

    def _ask_the_rest(self) -> None:
        records = self.records
        if {"exports", "imports"} <= set(records["element"][records["is_trade"]]):
            about = "Whose figure to take where exporter and importer both report a flow."
            self._ask(choice("mirror", "Mirror flows", about, tuple(MIRROR_RULES), "importer"))
        prices = records[records["element"] == "price"]
        stated = tuple(sorted(set(prices["unit"]) - {""}))
        if len(stated) > 1:
            raise InputError(f"The prices are in {listing(stated)}. Give them all in one currency.")
        about = "The money that prices and freight are in."
        currency = self._ask(choice("currency", "Currency", about, stated or CURRENCIES, "USD"))
        unit_value = _unit_value(records) if currency == "USD" else None
        unit_value = unit_value or (float(f"{prices['value'].median():.4g}") if len(prices) else None)
        priced = set(prices["area"])
        needs_price = bool({*records["area"], *records["partner"]} - priced - {""})
        for question in assumptions(self.unit, currency, unit_value, needs_price):
            self._ask(question)


def _found(table: Statistics, label: str) -> set[str]:
    return set(table.records[label][table.records["element"].isin([*QUANTITIES, "price"])].unique()) - {""}


def _same_item(item: str | None, items: list[str]) -> str | None:
    """The item of that name, or a lone one that is like it, as Wheat is like Wheat and products."""
    if item in items:
        return item
    alike = len(items) == 1 and (item is None or item[:3].casefold() == items[0][:3].casefold())
    return items[0] if alike else None


def _only(table: Statistics, label: str, value: str) -> Statistics:
    """The rows with this item or year. A table that names none is taken to be about it."""
    rows = table.records[table.records[label] == value] if _found(table, label) else table.records
    return Statistics(table.label, rows, table.is_trade, table.reported)


def _labelled(table: Statistics) -> pd.DataFrame:
    plain = table.records.astype(dict.fromkeys(_LABELS, object))
    return plain.assign(label=table.label, is_trade=table.is_trade, reported=table.reported)


def _unit_value(records: pd.DataFrame) -> float | None:
    """The value of exports over their quantity, among the rows that give both."""
    values = records[(records["element"] == "export_value") & (records["base"] == "USD")]
    both = values.merge(records[records["element"] == "exports"], on=["label", "area", "partner"])
    money, quantity = both["value_x"].sum(), both["value_y"].sum()
    return float(f"{money / quantity:.4g}") if money > 0 and quantity > 0 else None
