"""From each layout of trade statistics to one list of records.

FAOSTAT by area   Area, Element, Item, Year, Unit, Value; or a column for each year, such as Y2020
FAOSTAT's matrix  the same, with Reporter Countries and Partner Countries in place of Area
balance sheet     a row for each country, and a column for each of production, use, imports and exports
list of flows     exporter, importer, quantity
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import TOTAL, top_rows, without_notes
from equilibrium.tables.notation import Mark
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.second_header import only_units
from equilibrium.tables.sheet import Sheet, key
from equilibrium.tables.units import TONNE, Unit, read_measure, read_unit
from equilibrium.wording import listing

_LABELS = {
    "area": "area|country|name|region|entity|reporter|reporter countries|reporter country|"
    "exporter|origin|from",
    "partner": "partner|partner countries|partner country|importer|destination|to",
    "item": "item|good|commodity|product|crop",
    "element": "element|attribute",
    "year": "year",
    "unit": "unit|units",
    "month": "month|months",
}
_ELEMENTS = {
    "production": "production|production quantity|output",
    "use": "use|domestic supply quantity|domestic use|consumption|domestic consumption|"
    "demand|utilisation|utilization",
    "imports": "imports|import|import quantity",
    "exports": "exports|export|export quantity",
    "export_value": "export value",
    "price": "price|producer price (USD/tonne)",
}
_FIGURES = {
    "value": "value|quantity|volume|flow",
    "lat": "lat|latitude",
    "lon": "lon|longitude",
}
_ROLES = {
    key(word): role for role, words in (_LABELS | _ELEMENTS | _FIGURES).items() for word in words.split("|")
}
HEADERS = tuple(_ROLES)
_OWN = re.compile(r"(?i)#.*|.*\b(code|flag|domain|note|iso\d?)\b.*|Y\d{4}[FN]|")
_ANNUAL = "Annual value"
_YEAR = re.compile(r"Y?((?:19|20)\d\d)")


@dataclass(frozen=True, eq=False)
class Statistics:
    """One table's `records`: area, partner, item, year, element, unit, value and row. Absent labels are "".

    Trade has partners. It is `reported` where either end may state a flow; in a plain list the area exports.
    """

    label: str
    records: pd.DataFrame
    is_trade: bool
    reported: bool

    @cached_property
    def kind(self) -> str:
        """Balances, flows or prices. FAOSTAT has other names for its items in each."""
        priced = self.reported and len(self.records) and (self.records["element"] == "price").all()
        return "flows" if self.is_trade else "prices" if priced else "balances"


def find_header(sheet: Sheet) -> Sheet | None:
    """The table below its header, if it is in one of the layouts."""
    if not sheet.counts().any():
        return None
    tops = {-1: list(sheet.names)} if sheet.header else top_rows(sheet)
    for row, cells in tops.items():
        roles = {_role(cell)[0] for cell in cells[:1000]}
        long = "element" in roles and roles & {"value", "by_year"}
        if "area" in roles and (long or "production" in roles or {"partner", "value"} <= roles):
            body = replace(sheet.take(slice(row + 1, None)), header=tuple(cells))
            body = body.where(body.counts() > 0)
            if len(body) and only_units(units := body.row(0)):
                header = (
                    f"{name} ({unit})" if read_measure(unit) else name
                    for name, unit in zip(cells, units, strict=True)
                )
                body = replace(body.take(slice(1, None)), header=tuple(header))
            return body
    return None


def read_statistics(sheet: Sheet, decimal: Mark | None, faults: Faults) -> Statistics:
    """`sheet` comes from `find_header`."""
    sheet = without_notes(sheet, faults)
    labels, figures = _columns(sheet, faults)
    is_trade, long = "partner" in labels, "element" in labels
    if len(sheet) and TOTAL.fullmatch(last := sheet[labels["area"]][len(sheet) - 1]):
        faults.note(f"{sheet.place(len(sheet) - 1)}: {quoted(last)} was taken for a sum, and left out.")
        sheet = sheet.take(slice(-1))
    shared = {
        role: _categories(sheet[labels[role]] if role in labels else Cells(len(sheet))) for role in _LABELS
    }
    for role in {"area", "partner"} & set(labels):
        _require_names(sheet, labels[role], faults)
    if long:
        elements = {name: _ROLES.get(key(name), "") for name in shared["element"].categories}
        if unread := [quoted(name) for name, role in elements.items() if name and role not in _ELEMENTS]:
            faults.note(f"{sheet.label}: the rows of {listing(unread)} are not needed, and were not used.")
        shared["element"] = shared["element"].map(lambda name: elements[name], na_action=None)
    months = shared.pop("month")
    if "month" in labels and not is_trade:  # A plain list of flows may have a row for each month.
        shared["element"] = np.where(months.isin(["", _ANNUAL]), shared["element"], "")
        faults.note(f"{sheet.label}: only the rows of {_ANNUAL} were used, and not those of single months.")
    numbers = Numbers({name: sheet[name] for name in figures}, sheet.place, sheet.delimiter, decimal)
    parts = []
    for name, (role, detail) in figures.items():
        part = pd.DataFrame(shared | {"value": numbers.read(name, faults, gaps=True)[0], "row": sheet.rows})
        if role == "by_year":
            part["year"] = detail
        elif detail or role in ("price", "lat", "lon"):
            part["unit"] = detail
        if not long:
            part["element"] = "exports" if is_trade else role
        parts.append(part[part["value"].notna() & part["element"].isin([*_ELEMENTS, *_FIGURES])])
    faults.stop()
    return Statistics(sheet.label, pd.concat(parts, ignore_index=True), is_trade, long)


def _role(header: str) -> tuple[str, str]:
    """What a column holds, and its year or its unit: production_kt is production, in kt."""
    if key(header) in _ROLES:
        return _ROLES[key(header)], ""
    if year := _YEAR.fullmatch(header):
        return "by_year", year[1]
    if (unit := read_unit(header)) and unit.base == TONNE:
        return "value", header
    for gap in re.finditer(r"[ _,(\[]+", header[:60]):
        role, unit_text = _ROLES.get(key(header[: gap.start()]), ""), header[gap.end() :].strip(")]")
        if (
            role == "price"
            and (measure := read_measure(unit_text))
            and measure.per in ((), (Unit(TONNE, 1),))
        ):
            return role, measure.unit.base if measure.unit.size == 1 else unit_text
        if role in (*_ELEMENTS, "value") and role != "price" and read_unit(unit_text):
            return role, unit_text
    return "", ""


def _columns(sheet: Sheet, faults: Faults) -> tuple[dict[str, str], dict[str, tuple[str, str]]]:
    """The header of each column of labels, by role; and the role and detail of each column of figures."""
    roles = [(name, *_role(name)) for name in sheet.names]
    found = {role for _, role, _ in roles}
    if "element" in found:
        wanted = ["value" if "value" in found else "by_year"]
    else:
        wanted = ["value"] if "partner" in found else [*_ELEMENTS, "lat", "lon"]
    if "partner" in found and any(key(name) == "value" for name in sheet.names) and "element" not in found:
        # Beside a quantity, a value is money.
        roles = (
            [c for c in roles if key(c[0]) != "value"] if sum(c[1] == "value" for c in roles) > 1 else roles
        )
    taken: dict[tuple[str, str], str] = {}
    for name, role, detail in roles:
        if role in (*_LABELS, *wanted):
            if (slot := (role, detail if role == "by_year" else "")) in taken:
                raise InputError(
                    f"{sheet.label}: both {quoted(taken[slot])} and {quoted(name)} could be the {role} "
                    "column. Remove one, or start its name with #."
                )
            taken[slot] = name
    if unread := [
        quoted(name) for name in sheet.names if name not in taken.values() and not _OWN.fullmatch(name)
    ]:
        faults.note(f"{sheet.label}: of the columns, {listing(unread, most=20)} went unused.")
    labels = {role: name for name, role, _ in roles if role in _LABELS}
    figures = {name: (role, detail) for name, role, detail in roles if role in wanted}
    if not figures:
        raise InputError(f"{sheet.label} has no column of quantities. Call it quantity, or Value.")
    return labels, figures


def _require_names(sheet: Sheet, column: str, faults: Faults) -> None:
    faults.each(
        ~sheet[column].filled(), lambda row: f"{sheet.place(row, column)}: there is no name. Fill it in."
    )


def _categories(cells: Cells) -> pd.Categorical:
    """Millions of rows name a few hundred areas."""
    texts, codes = cells.distinct()
    recoded, distinct = pd.factorize(np.array(texts, object))
    return pd.Categorical.from_codes(recoded[codes], distinct)
