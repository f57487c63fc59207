"""One table of a field log: its headers and its cells."""

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.schema import OWN_MARK, Columns
from equilibrium.tables.cells import Cells
from equilibrium.tables.checks.columns import own_columns
from equilibrium.tables.checks.log_figures import numbered_rounds
from equilibrium.tables.checks.log_schema import GROUP, NEWEST_FORMAT, SCHEMA, columns_of, vocabulary_of
from equilibrium.tables.checks.unused import list_columns
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.formulas import check_labels
from equilibrium.tables.gaps import warn_of_gaps
from equilibrium.tables.headers import match_headers, worded_columns
from equilibrium.tables.notation import is_missing
from equilibrium.tables.sheet import Sheet
from equilibrium.tables.units import is_percent
from equilibrium.wording import listing
from solvers.names import nearest

WORDS = ("group", "side", "name", "good")
_SIDES = {"source": "source|supply|supplier|producer", "market": "market|demand|consumer"}
_SIGNED = ("base_policy", "policy", "price", "shift")
_UNLIMITED = ("target", "new_target", "ceiling", "max_price")


class LogTable:
    """`frame` has the format's `columns` and then the user's own, and is indexed by the user's row numbers.

    An optional column that format 2 added is there only if it was given.
    """

    def __init__(self, kind: str, given: pd.DataFrame, faults: Faults, version: int | None = None) -> None:
        if not isinstance(given, pd.DataFrame):
            raise InputError(f"The {kind} must be a table (a DataFrame), not a {type(given).__name__}.")
        self.kind, self.faults, self.version = kind, faults, version or NEWEST_FORMAT
        self.label = given.attrs.get("label", kind)
        self.vocabulary = vocabulary_of(kind, version=version)
        for warning in given.attrs.get("warnings", ()):
            faults.warn(warning)
        faults.notes += given.attrs.get("notes", ())
        given = self._with_words_marked(given)
        found = match_headers(self.label, list(map(str, given.columns)), self.vocabulary, faults)
        self.headings = [*given.attrs.get("headings", ()), *found.values()]
        self._shift_in_percent = any(h.name == "shift" and is_percent(h.unit) for h in found.values())
        headers = [found[at].name if at in found else header for at, header in enumerate(given.columns)]
        frame = given.set_axis(headers, axis="columns")
        if "label" not in given.attrs:
            frame = frame.set_axis(range(1, len(frame) + 1))
        if frame.columns.has_duplicates:
            raise InputError(f"{self.label} has two columns of one name. Remove or rename one.")
        known = columns_of(kind, self.version)
        self.columns = [
            name for name, of in known.items() if name in frame or of.since == 1 or not of.optional
        ]
        self._check_headers(frame)
        frame = self._with_later_columns_marked(frame)
        frame = frame.reindex(columns=[*self.columns, *frame.columns.drop(self.columns, errors="ignore")])
        self.frame = frame[~(frame.isna() | (frame == "")).all(axis=1)]
        self.frame.attrs = {}

    @property
    def key(self) -> list[str]:
        """The columns that tell a region's rows from the others'."""
        return [name for name in WORDS[1:] if name in self.columns]

    def each(self, faulty: pd.Series | np.ndarray, column: str, cure: str) -> None:
        def describe(at: int) -> str:
            cell = self.frame[column].iloc[at]
            shown = (
                "a blank" if pd.isna(cell) or cell == "" else quoted(cell) if isinstance(cell, str) else cell
            )
            return f"{self.place(at)}, column {column}: {shown} {cure}"

        self.faults.each(np.asarray(faulty, dtype=bool), describe)

    def place(self, at: int) -> str:
        return f"{self.label}, row {self.frame.index[at]}"

    def figures(self, column: str) -> pd.Series:
        """A column of numbers, which is blank if it was not given."""
        return self.frame[column] if column in self.columns else pd.Series(np.nan, self.frame.index)

    def check_cells(self) -> None:
        for column in self.columns:
            self.frame[column] = self._text(column) if column in WORDS else self._numbers(column)

    def list_own(self) -> tuple[Columns, np.ndarray]:
        """Account for the user's own columns. Returns them, and each row's good."""
        sheet = Sheet.of_frame(self.label, self.frame.drop(columns=self.columns).reset_index(drop=True))
        own = own_columns(sheet, ())
        filled = [name for name in self.columns if self.frame[name].notna().any()]
        list_columns(self.label, own, self.vocabulary, filled, self.faults)
        return own, self.frame["good"].to_numpy(object) if "good" in self.key else np.full(
            len(sheet), "", object
        )

    def set_aside_good(self) -> None:
        """Keep the column good as the user's own."""
        self.columns.remove("good")
        self.frame = self.frame.rename(columns={"good": _marked("good", self.frame)})
        self.faults.warn(
            f"{self.label}: the column 'good' was taken for your own and is not used, since the targets and "
            f"rounds do not name the same goods. If it is your own, start its name with {OWN_MARK}."
        )

    def _with_words_marked(self, given: pd.DataFrame) -> pd.DataFrame:
        """Put the mark before each later column that plainly holds the user's own words."""
        meanings = [self.vocabulary.meaning(str(header)) for header in given.columns]
        later = {
            at: found.name
            for at, found in enumerate(meanings)
            if found and found.name in self.vocabulary.unless_words
        }
        sheet = Sheet.of_frame(self.label, given.iloc[:, list(later)].reset_index(drop=True))
        worded = worded_columns(sheet, self.vocabulary, self.faults)
        own = [given.columns[at] for at, name in later.items() if name in worded]
        return given.rename(columns={header: _marked(header, given) for header in own}) if own else given

    def _check_headers(self, frame: pd.DataFrame) -> None:
        own = [str(header) for header in frame.columns if header not in self.columns]
        needed = [name for name in self.columns if not SCHEMA[self.kind][name].optional]
        for name in self.columns:
            guess = nearest(name, own, cutoff=0.75)
            if name not in frame and (guess or name in needed):
                hint = f"Is {quoted(guess)} meant for it?" if guess else f"It needs {listing(needed)}."
                self.faults.add(f"{self.label} has no column {name}. {hint}")

    def _with_later_columns_marked(self, frame: pd.DataFrame) -> pd.DataFrame:
        """In an older format, a column that a newer one would read is the user's own, and stays so."""
        newest = vocabulary_of(self.kind)
        for header in frame.columns.drop(self.columns, errors="ignore"):
            heading = newest.meaning(str(header))
            if heading and heading.name not in self.vocabulary.kinds:
                marked = _marked(header, frame)
                frame = frame.rename(columns={header: marked})
                self.faults.warn(
                    f"{self.label}: the column {quoted(header)} is not used in format {self.version}, and is "
                    f"kept as {quoted(marked)}. Set format to {NEWEST_FORMAT} in about to use it."
                )
        return frame

    def _text(self, column: str) -> pd.Series:
        text = self.frame[column].astype("str").fillna("").str.strip()
        check_labels(text, lambda at: f"{self.place(at)}, column {column}", self.faults)
        if column == "side":
            text = text.str.lower().str.removesuffix("s")
            text = text.replace({word: side for side, words in _SIDES.items() for word in words.split("|")})
            sides = [*_SIDES, *[GROUP] * (self.version > 1 and self.kind != "members")]
            self.each(~text.isin(sides), column, "is not a side. Write source or market.")
        elif column != "good":
            self.each(text == "", column, "is not a name. Name the region, or delete the row.")
        return text

    def _numbers(self, column: str) -> pd.Series:
        cells = self.frame[column]
        if column == "round":
            cells = numbered_rounds(cells, self.label, self.faults)
        numbers = pd.to_numeric(cells, errors="coerce").astype(float)
        if column == "shift":
            numbers = self._as_shares(cells, numbers)
        blank = cells.isna() | cells.isin([c for c in cells.unique() if isinstance(c, str) and is_missing(c)])
        if column == "round":
            whole = (numbers.abs() < 1e15) & (numbers == numbers.round())
            self.each(~whole, column, "is not a round. Give a whole number that rises with time.")
            return numbers
        if cells.dtype.kind not in "fiu":
            default = SCHEMA[self.kind][column].blank
            warn_of_gaps(
                Cells.of_series(cells), default, lambda at: f"{self.place(at)}, column {column}", self.faults
            )
        endless = np.isinf(numbers) & (column not in _UNLIMITED)
        self.each(~blank & (numbers.isna() | endless), column, "is not a number. Correct or clear it.")
        if column not in _SIGNED:
            self.each(numbers < 0, column, "is negative. Give 0 or more, or clear it if it is not known.")
        return numbers

    def _as_shares(self, cells: pd.Series, numbers: pd.Series) -> pd.Series:
        """A file's reader has done this already."""
        text = cells.astype("str").str.strip()
        marked = text.str.endswith("%").fillna(False)
        shares = pd.to_numeric(text.str.removesuffix("%"), errors="coerce") / 100
        return shares.where(marked | self._shift_in_percent, numbers)


def _marked(header: str, frame: pd.DataFrame) -> str:
    """The header with the mark of the user's own, and as many more as make it differ from the others."""
    while header in frame:
        header = OWN_MARK + header
    return header
