"""The two tables of a field log, and their checks."""

import numpy as np
import pandas as pd

from equilibrium.model.content import Messages
from equilibrium.model.errors import InputError
from equilibrium.model.schema import Columns
from equilibrium.tables.checks.columns import own_columns
from equilibrium.tables.checks.log_figures import numbered_rounds, refuse_totals, warn_of_placeholders
from equilibrium.tables.checks.units import check_unit_columns, check_units
from equilibrium.tables.checks.unused import list_columns
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.headers import Vocabulary, match_headers
from equilibrium.tables.notation import is_missing
from equilibrium.tables.sheet import Sheet
from equilibrium.tables.synonyms import PLACE
from equilibrium.wording import listing
from solvers.names import nearest

_SIDE = "source or market. A region that is both has a row for each."
COLUMNS = {
    "targets": {
        "side": _SIDE,
        "name": "The region. List those with no target too: their quantities show how prices move.",
        "target": "A source's cap on supply, or a market's floor on demand. Blank means none.",
        "ceiling": "The highest tax at a source, or subsidy at a market. Blank means none.",
    },
    "rounds": {
        "round": "A whole number that rises with time: 1, 2, 3, or a year.",
        "side": _SIDE,
        "name": "The region, as in the targets table.",
        "policy": "The tax charged at a source, or the subsidy paid at a market, for each unit.",
        "quantity": "The supply or demand observed under that policy. Blank means not observed.",
    },
}
TEXT = ("side", "name")
_OPTIONAL = ("ceiling",)
# What each column of figures holds, where units matter. A round may be a label, such as 2019/20.
_KINDS = dict.fromkeys((*TEXT, "round"), "text") | {
    "target": "quantity",
    "ceiling": "price",
    "policy": "price",
    "quantity": "quantity",
}
_SYNONYMS = {
    "round": "year|season|period|marketing year|crop year|fiscal year",
    "side": "type|role|kind",
    "name": PLACE,
    "target": "cap or floor|cap/floor|target quantity|goal",
    "ceiling": "max policy|policy ceiling|max tax or subsidy",
    "policy": "tax or subsidy|tax/subsidy|instrument",
    "quantity": "observed|observed quantity|qty|volume",
}
_SIDES = {"source": "source|supply|supplier|producer", "market": "market|demand|consumer"}


def vocabulary_of(*tables: str) -> Vocabulary:
    """The headers that these tables of a log may have."""
    return Vocabulary({name: _KINDS.get(name, "") for table in tables for name in COLUMNS[table]}, _SYNONYMS)


def checked_tables(
    targets: pd.DataFrame, rounds: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, Messages]:
    """Clean copies, the targets with their sources first, and the warnings and notes on them."""
    faults = Faults()
    regions, log = _Table("targets", targets, faults), _Table("rounds", rounds, faults)
    check_units([(table.label, heading) for table in (regions, log) for heading in table.headings], faults)
    faults.stop()
    for table in (regions, log):
        table.check_cells()
    faults.stop()
    refuse_totals(log.frame, log.label, faults)
    faults.stop()
    regions.check_unique(["side", "name"])
    log.check_unique(["round", "side", "name"])
    _check_regions(regions)
    _check_names(regions.frame, log)
    faults.stop()
    _check_policies(regions.frame, log)
    faults.stop()
    warn_of_placeholders(log.frame, log.label, faults)
    own = {table.label: table.list_own() for table in (regions, log)}
    check_unit_columns(own, faults, {})
    ordered = regions.frame.sort_values("side", ascending=False, kind="stable", ignore_index=True)
    return ordered, log.frame.astype({"round": "int64"}).reset_index(drop=True), faults.messages


class _Table:
    def __init__(self, kind: str, given: pd.DataFrame, faults: Faults) -> None:
        if not isinstance(given, pd.DataFrame):
            raise InputError(f"The {kind} must be a table (a DataFrame), not a {type(given).__name__}.")
        self.columns, self.faults = list(COLUMNS[kind]), faults
        self.label = given.attrs.get("label", kind)
        self.vocabulary = vocabulary_of(kind)
        faults.warnings += given.attrs.get("warnings", ())
        faults.notes += given.attrs.get("notes", ())
        found = match_headers(self.label, list(map(str, given.columns)), self.vocabulary, faults)
        self.headings = [*given.attrs.get("headings", ()), *found.values()]
        headers = [found[at].name if at in found else header for at, header in enumerate(given.columns)]
        frame = given.set_axis(headers, axis="columns")
        if "label" not in given.attrs:
            frame = frame.set_axis(range(1, len(frame) + 1))
        own = [str(header) for header in frame.columns if header not in self.columns]
        for name in self.columns:
            guess = nearest(name, own, cutoff=0.75)
            if name not in frame and (guess or name not in _OPTIONAL):
                hint = f"Is {quoted(guess)} meant for it?" if guess else f"It needs {listing(self.columns)}."
                faults.add(f"{self.label} has no column {name}. {hint}")
        if frame.columns.has_duplicates:
            faults.add(f"{self.label} has two columns of one name. Remove or rename one.")
            return
        frame = frame.reindex(columns=[*self.columns, *frame.columns.drop(self.columns, errors="ignore")])
        self.frame = frame[~(frame.isna() | (frame == "")).all(axis=1)]
        self.frame.attrs = {}

    def each(self, faulty: pd.Series, column: str, cure: str) -> None:
        def describe(at: int) -> str:
            cell = self.frame[column].iloc[at]
            shown = (
                "a blank" if pd.isna(cell) or cell == "" else quoted(cell) if isinstance(cell, str) else cell
            )
            return f"{self.place(at)}, column {column}: {shown} {cure}"

        self.faults.each(faulty.to_numpy(dtype=bool), describe)

    def place(self, at: int) -> str:
        return f"{self.label}, row {self.frame.index[at]}"

    def check_cells(self) -> None:
        for column in self.columns:
            self.frame[column] = self._text(column) if column in TEXT else self._numbers(column)

    def list_own(self) -> tuple[Columns, np.ndarray]:
        """Account for the user's own columns. Returns them, and a blank good for each row."""
        sheet = Sheet.of_frame(self.label, self.frame.drop(columns=self.columns).reset_index(drop=True))
        own = own_columns(sheet, ())
        filled = [name for name in self.columns if self.frame[name].notna().any()]
        list_columns(self.label, own, self.vocabulary, filled, self.faults)
        return own, np.full(len(sheet), "", object)

    def check_unique(self, columns: list[str]) -> None:
        within = " in this round" if "round" in columns else ""
        self.each(self.frame.duplicated(columns), "name", f"is listed twice{within}. Keep one of the rows.")

    def _text(self, column: str) -> pd.Series:
        text = self.frame[column].astype("str").fillna("").str.strip()
        if column == "side":
            text = text.str.lower().str.removesuffix("s")
            text = text.replace({word: side for side, words in _SIDES.items() for word in words.split("|")})
            self.each(~text.isin(["source", "market"]), column, "is not a side. Write source or market.")
        else:
            self.each(text == "", column, "is not a name. Name the region, or delete the row.")
        return text

    def _numbers(self, column: str) -> pd.Series:
        cells = self.frame[column]
        if column == "round":
            cells = numbered_rounds(cells, self.label, self.faults)
        numbers = pd.to_numeric(cells, errors="coerce").astype(float)
        blank = cells.isna() | cells.isin([c for c in cells.unique() if isinstance(c, str) and is_missing(c)])
        if column == "round":
            whole = (numbers.abs() < 1e15) & (numbers == numbers.round())
            self.each(~whole, column, "is not a round. Give a whole number that rises with time.")
        else:
            endless = np.isinf(numbers) & (column in ("policy", "quantity"))
            self.each(~blank & (numbers.isna() | endless), column, "is not a number. Correct or clear it.")
            self.each(numbers < 0, column, "is negative. Give 0 or more, or clear it if it is not known.")
        return numbers


def _check_regions(regions: _Table) -> None:
    if regions.frame.empty:
        regions.faults.add(f"{regions.label} lists no region. Add a row for each source and each market.")
    elif not _targeted(regions.frame).any():
        regions.faults.add(f"{regions.label} has no target. Give a source a cap, or a market a floor.")


def _check_names(regions: pd.DataFrame, log: _Table) -> None:
    known = set(zip(regions["side"], regions["name"], strict=True))
    pairs = list(zip(log.frame["side"], log.frame["name"], strict=True))
    strangers = np.array([pair not in known for pair in pairs], dtype=bool)

    def describe(at: int) -> str:
        side, name = pairs[at]
        guess = nearest(name, regions.loc[regions["side"] == side, "name"])
        hint = (
            f"Did you mean {quoted(guess)}?" if guess else "Add it there, with a blank target if it has none."
        )
        return f"{log.place(at)}, column name: {quoted(name)} is not a {side} in the targets. {hint}"

    log.faults.each(strangers & ~log.frame.duplicated(["side", "name"]).to_numpy(), describe)


def _check_policies(regions: pd.DataFrame, log: _Table) -> None:
    """A quantity may be missing, but what was charged or paid where there is a target may not."""
    rows = log.frame
    observed = rows.loc[rows["quantity"].notna(), ["round"]].drop_duplicates()
    needed = observed.merge(regions.loc[_targeted(regions), ["side", "name"]], how="cross")
    found = needed.merge(rows[["round", "side", "name", "policy"]].reset_index(names="row"), how="left")

    def describe(at: int) -> str:
        number, side, name, row = found.iloc[at][["round", "side", "name", "row"]]
        what = f"the {'tax' if side == 'source' else 'subsidy'} at {quoted(name)} in round {number:.0f}"
        if pd.isna(row):
            return f"{log.label} has no row for {what}. Add one; its quantity may stay blank."
        return f"{log.label}, row {row:.0f}, column policy: {what} is blank. Write 0 if there was none."

    log.faults.each(found["policy"].isna().to_numpy(), describe)


def _targeted(regions: pd.DataFrame) -> pd.Series:
    return np.isfinite(regions["target"]) & ((regions["side"] == "source") | (regions["target"] > 0))
