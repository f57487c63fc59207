"""A scenario from published statistics: FAOSTAT's downloads, or a balance sheet and a list of flows.

layouts → selection (by `questions`) → accounts → assembly
"""

from collections.abc import Iterator, Sequence
from copy import deepcopy
from dataclasses import dataclass
from typing import TypeAlias

import pandas as pd

from equilibrium.files.containers import File, contents, label_of
from equilibrium.files.entry import Entry, Hints, tables_of
from equilibrium.files.loading import table_called
from equilibrium.files.trade_data.accounts import draw_up
from equilibrium.files.trade_data.assembly import scenario_tables
from equilibrium.files.trade_data.layouts import HEADERS, Statistics, find_header, read_statistics
from equilibrium.files.trade_data.questions import KEYS, Answer, Answers, Question
from equilibrium.files.trade_data.selection import Selection
from equilibrium.files.unused import list_unused
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.tables.checks.about import about_sheet
from equilibrium.tables.checks.scenario import check_scenario
from equilibrium.tables.faults import Faults
from equilibrium.tables.numbers import decimal_mark
from equilibrium.tables.sheet import Sheet
from equilibrium.wording import listing
from solvers.names import unknown

__all__ = ["Question", "TradeData", "read_faostat", "read_trade_data", "recognise"]

Source: TypeAlias = File | pd.DataFrame

# What FAOSTAT packs beside its data in a bulk download.
_CODE_LISTS = (
    "_Flags",
    "_AreaCodes",
    "_ItemCodes",
    "_Elements",
    "_Units",
    "_ReporterCountries",
    "_PartnerCountries",
    "_NOFLAG",
)
_LAYOUTS = (
    "A FAOSTAT download has the columns Area, Element, Item, Year, Unit and Value. A balance sheet has "
    "country and production, and a list of flows has exporter, importer and quantity."
)


@dataclass(frozen=True, eq=False)
class TradeData:
    """Statistics that have been read, and become a scenario once their questions are answered."""

    _tables: tuple[Statistics, ...]
    _faults: Faults

    def questions(self, answers: Answers) -> tuple[Question, ...]:
        """Every question reached so far. Ask again after each answer, since later ones depend on it."""
        return tuple(Selection(self._tables, answers, Faults()).questions)

    def scenario(self, answers: Answers) -> Scenario:
        """The uncalibrated scenario, whose warnings and notes say all that was left out or assumed."""
        for name in answers.keys() - KEYS:
            raise InputError(unknown("question", name, KEYS))
        faults = deepcopy(self._faults)
        chosen = Selection(self._tables, answers, faults)
        if chosen.unanswered:
            raise InputError(*(question.request(question.key) for question in chosen.unanswered))
        settled, given = (
            chosen.settled,
            {name for name, answer in answers.items() if answer not in (None, "")},
        )
        if idle := sorted(given - settled.keys()):
            faults.warn(
                f"These data leave no question of {listing(idle)}, so what was given for it was not used."
            )
        figures = {
            q.key: f"{q.label.lower()[0]}{q.label[1:]} {settled[q.key]:g}"
            for q in chosen.questions
            if not q.choices
        }
        if defaults := [text for name, text in figures.items() if name not in given]:
            faults.warn(f"These are defaults, so check them for your good: {listing(defaults)}.")
        accounts = draw_up(chosen.records, settled.get("mirror", "importer"), chosen.unit, faults)
        frames = scenario_tables(accounts, settled, faults)
        about = {
            "title": ", ".join(settled[name] for name in ("item", "year") if name in settled)
            or "Observed trade",
            "quantity_unit": chosen.unit,
            "currency": settled["currency"],
            "source": f"{listing(dict.fromkeys(table.label for table in self._tables))}.",
            "assumptions": f"Assumed: {listing(figures.values())}. Home sales are production less exports. "
            "Where no price was given, a net importer's is the average delivered price of its imports.",
        }
        sheets = {name: Sheet.of_frame(name, frame) for name, frame in frames.items()}
        return Scenario(check_scenario(sheets | {"about": about_sheet(about)}, None, faults))


def read_faostat(
    *files: Source, decimal: str | None = None, encoding: str | None = None, **answers: Answer
) -> Scenario:
    """Make a scenario of one good from FAOSTAT's downloads, or from a balance sheet and a list of flows.

    Parameters
    ----------
    *files : path or DataFrame
        Balances by country, and any flows between countries and producer prices, in any order.
    decimal, encoding : str, optional
        As for `load`.
    **answers : str or float
        What the data leave open: `item`, `trade_item`, `price_item`, `year`, `aggregates`, `unit`,
        `trade_unit`, `mirror`, `currency`, `price`, `supply_elasticity`, `demand_elasticity`,
        `freight_fixed` and `freight_per_km`.
        An InputError names each one that is needed, with its choices.

    Returns
    -------
    Scenario
        With the observed flows as `base_flow`, ready for `calibrate`.

    Examples
    --------
    >>> import pandas as pd
    >>> balances = pd.DataFrame({"country": ["Uganda", "Kenya"], "production_kt": [30, 40]})
    >>> flows = pd.DataFrame({"exporter": ["Uganda"], "importer": ["Kenya"], "tonnes": [5000]})
    >>> read_faostat(balances, flows, price=200).routes["base_flow"].tolist()
    [25000.0, 5000.0, nan, 40000.0]
    """
    return read_trade_data(files, decimal=decimal, encoding=encoding).scenario(answers)


def read_trade_data(
    files: Sequence[Source], *, decimal: str | None = None, encoding: str | None = None
) -> TradeData:
    faults, tables = Faults(), []
    for label, found in _contents(files, encoding):
        sheets = {
            entry: find_header(entry.read(Hints(HEADERS, encoding, (), faults)))
            for entry in _candidates(found)
        }
        used = {entry: sheet for entry, sheet in sheets.items() if sheet is not None}
        if not used:
            raise InputError(f"{label} holds neither balances nor flows. {_LAYOUTS}")
        list_unused(label, [e for e in found if not e.name.endswith(_CODE_LISTS)], used, faults)
        tables += [read_statistics(sheet, decimal_mark(decimal), faults) for sheet in used.values()]
    if all(table.kind != "balances" for table in tables):
        raise InputError(
            "Flows or prices alone are not enough. Give each country's production with them: FAOSTAT's "
            "food balances or crop production, or a table with the columns country and production."
        )
    return TradeData(tuple(tables), faults)


def recognise(files: Sequence[Source]) -> bool:
    """Whether these are statistics for `read_trade_data`, and not the tables of a scenario."""
    try:
        found = [entry for _, inside in _contents(files, "latin-1") for entry in _candidates(inside)]
        if any(table_called(entry.name) in ("sources", "markets") for entry in found):
            return False
        return any(find_header(entry.read(Hints(HEADERS, "latin-1"))) is not None for entry in found)
    except InputError:
        return False


def _contents(files: Sequence[Source], encoding: str | None) -> Iterator[tuple[str, list[Entry]]]:
    for number, file in enumerate(files, start=1):
        if isinstance(file, pd.DataFrame):
            sheet = Sheet.of_frame(f"DataFrame {number}", file)
            yield sheet.label, [Entry(sheet.label, sheet.label, lambda _, sheet=sheet: sheet)]  # type: ignore[misc]
        else:
            yield label_of(file), contents(file, encoding)


def _candidates(found: list[Entry]) -> list[Entry]:
    tables = [entry for entry in tables_of(found) if not entry.name.startswith("#")]
    return [entry for entry in tables if not entry.name.endswith(_CODE_LISTS)] or tables
