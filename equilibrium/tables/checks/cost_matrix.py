"""Routes laid out as a matrix of costs. A blank cell is closed.

Sources go down and markets across, unless the names or the labels in the corner say otherwise.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.model.schema import OWN_MARK
from equilibrium.model.sets import positions
from equilibrium.tables.cells import Cells
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import SHORT_HEADER, below, headed, note_titles, top_rows
from equilibrium.tables.notation import DASHES, is_missing
from equilibrium.tables.second_header import only_units
from equilibrium.tables.sheet import Heading, Sheet, key
from equilibrium.tables.synonyms import MARKET, SOURCE, vocabulary_of
from equilibrium.tables.units import read_measure
from equilibrium.wording import listing
from solvers.arrays import Mask

_ROLES = {
    word + plural: side
    for side, words in (("source", f"{SOURCE}|exporting"), ("market", f"{MARKET}|importing"))
    for word in words.split("|")
    for plural in ("", "s")
}
_OTHER = {"source": "market", "market": "source"}
_ACROSS = re.compile(r"→|►|▶|\bacross\b|\bcol(umn)?s?\b")
_DOWN = re.compile(r"↓|▼|\bdown\b|\brows?\b")


class Ends(NamedTuple):
    """The names at which a route may start, and at which it may end. The hubs are among both."""

    sources: Collection[str]
    markets: Collection[str]
    hubs: Collection[str] = ()


@dataclass(frozen=True, eq=False)
class CostMatrix(Sheet):
    """A matrix unrolled into a list of routes, whose faults still name the matrix's own cells."""

    across: str = "market"

    def place(self, row: int, column: str = "") -> str:
        if column == self.across:
            return f"{self.label}, header"
        name = "" if column == _OTHER[self.across] else f", column {self[self.across][row][:60]}"
        return super().place(row) + name


def find_matrix(sheet: Sheet, ends: Ends, faults: Faults) -> CostMatrix | None:
    """The routes, if no row is a list's header and some row is mostly names of regions."""
    rows = top_rows(sheet) if sheet.header is None else {-1: list(sheet.header)}
    if any(_heads_a_list(cells, ends) for cells in rows.values()):
        return None
    for regions in (ends.markets, ends.sources):
        names = set(map(key, regions)) - {""}
        matches = {row: sum(key(cell) in names for cell in cells[1:]) for row, cells in rows.items()}
        best = max(matches, key=matches.__getitem__)
        # Half will do in the first row. Further down, "North, Port, 5" is a route under a misspelt header.
        if matches[best] and 2 * matches[best] + (best == min(rows)) > sum(map(bool, rows[best][1:])):
            above = rows.get(best - 1, [])
            if sheet.header is None:
                skipped = best - any(map(_role, above))
                note_titles(sheet, {row: cells for row, cells in rows.items() if row < skipped}, faults)
                sheet = _table(below(sheet, best), rows[best], names, faults)
            return _unroll(sheet, ends, rows[best], above, faults)
    return None


def _heads_a_list(cells: Sequence[str], ends: Ends) -> bool:
    """Source and market with no third cell may also label the two sides of a matrix."""
    vocabulary = vocabulary_of("routes", 1)
    words = [c for c in cells if c and (vocabulary.spelt(c) or not (c in ends.sources or c in ends.markets))]
    found = {heading.name for word in words[:200] if (heading := vocabulary.meaning(word))}
    return len(found) > 1 and not (found == set(_OTHER) and sum(map(bool, cells)) == 2 < len(cells))


def _table(body: Sheet, header: list[str], regions: Collection[str], faults: Faults) -> Sheet:
    if key(header[0]) in regions and all(header[:-1]) and not header[-1] and body.columns[-1].filled().any():
        header = ["", *header[:-1]]
        faults.note(f"{body.label}: {SHORT_HEADER}")
    return headed(body, header, faults)


def _unroll(
    sheet: Sheet, ends: Ends, header: Sequence[str], above: Sequence[str], faults: Faults
) -> CostMatrix:
    if sheet.names[0] == "" and "source" in map(key, sheet.names):
        faults.note(f"{sheet.label}: the first column has no header, so it was left out.")
        sheet = sheet.select(range(1, len(sheet.columns)))
    side = next((at for at, name in enumerate(sheet.names) if key(name) == "source"), 0)
    sheet, headings = _without_units(sheet, side, faults)
    grid = _without_remarks(sheet.select(at for at in range(len(sheet.columns)) if at != side), ends, faults)
    corner, down = sheet.names[side], sheet.columns[side]
    first = list(header).index(grid.names[0])
    said = _said_down([corner, *above[:first]], above[first:])
    across = _OTHER[_side_down(sheet.label, said, set(down.texts()), grid.names, ends, faults)]
    regions = ends.markets if across == "market" else ends.sources
    spelling = {key(name): name for name in regions}
    names = [name if name in regions else spelling.get(key(name), name) for name in grid.names]
    costs = Cells.joined(grid.columns)
    filled = costs.filled().reshape(len(names), len(sheet)).T
    texts, codes = replace(costs, numbers=None).distinct()
    dashes = (
        np.array([bool(text) and not text.strip(DASHES) for text in texts])[codes]
        .reshape(len(names), len(sheet))
        .T
    )
    _warn_of_blanks(sheet.label, filled & ~dashes, list(down.texts()), names, ends, faults)
    row, column = np.nonzero(filled)
    found = {_OTHER[across]: down.take(row), across: Cells.of_values(names).take(column)}
    columns = (found["source"], found["market"], costs.take(column * len(sheet) + row))
    matrix = CostMatrix(sheet.label, columns, sheet.rows[row], ("source", "market", "cost"), sheet.delimiter)
    return replace(matrix, headings=headings, across=across)


def _role(text: str) -> str | None:
    """The side that a label names first."""
    return next(
        (_ROLES[word] for word in re.findall(r"[^\W\d_]+", text[:200].lower()) if word in _ROLES), None
    )


def _said_down(left: Sequence[str], top: Sequence[str]) -> set[str]:
    """The sides that the labels put down the left: "to \\ from", "to → from ↓", or one above the names."""
    said = {_OTHER[role] for role in map(_role, top) if role}
    for label in left:
        if role := _role(label):
            ways = [(found.start(), way) for way in (_DOWN, _ACROSS) if (found := way.search(label.lower()))]
            # In "from → to" the arrow is the goods' way, and not the matrix's.
            pointed = len(ways) > 1 or label.rstrip(" )").endswith(("→", "►", "▶", "across", "columns"))
            said.add(_OTHER[role] if pointed and min(ways, key=lambda way: way[0])[1] is _ACROSS else role)
    return said


def _side_down(
    label: str, said: set[str], down: Collection[str], across: Sequence[str], ends: Ends, faults: Faults
) -> str:
    sources, markets = (set(map(key, names)) for names in ends[:2])
    left, top = (set(map(key, names)) for names in (down, across))
    lead = len(left & sources) + len(top & markets) - len(left & markets) - len(top & sources)
    if lead > 0:  # With every name on its usual side, a label such as "to" only points at the header.
        return "source"
    if len(said) > 1 or (lead and said == {"source"}):
        raise InputError(
            f"{label} seems to have markets down and sources across, but a label in its corner says "
            "otherwise. Transpose it, or write market \\ source in the corner."
        )
    if lead or said == {"market"}:
        faults.note(f"{label}: read as a matrix of costs with markets down and sources across.")
        return "market"
    if not said:
        faults.note(
            f"{label}: read as a matrix of costs with sources down and markets across. For the other way "
            "round, write market \\ source in its corner."
        )
    return "source"


def _without_units(sheet: Sheet, side: int, faults: Faults) -> tuple[Sheet, Mapping[str, Heading]]:
    """The rows of costs, and the unit that the corner or a second row of the header gives them."""
    corner = sheet.names[side]
    units = {found[1] if (found := re.search(r"[(\[](.*)[)\]]", corner[:200])) else corner}
    if len(sheet) and not sheet.columns[side][0] and only_units(cells := sheet.row(0)):
        faults.note(f"{sheet.place(0)}: this row was read as part of the header.")
        sheet, units = sheet.take(slice(1, None)), {*units, *cells}
    stated = {measure: unit for unit in sorted(units) if (measure := read_measure(unit))}
    if len(stated) > 1:
        raise InputError(
            f"{sheet.label} has costs in {listing(map(quoted, stated.values()))}. Give all in one unit."
        )
    unit = "".join(stated.values())
    return sheet, {"cost": Heading("cost", corner or unit, unit, "price")} if unit else {}


def _without_remarks(grid: Sheet, ends: Ends, faults: Faults) -> Sheet:
    """Leave out each column that is no region's, and that is marked as the user's own or holds only words."""
    regions = set(map(key, (*ends.sources, *ends.markets)))

    def is_remark(name: str, cells: Cells) -> bool:
        if key(name) in regions or name.startswith(OWN_MARK):
            return key(name) not in regions
        texts = [text for text in cells.distinct()[0] if not is_missing(text)]
        return bool(texts) and all(text[0].isalpha() and text.lower() != "inf" for text in texts)

    remarks = [
        at for at, column in enumerate(zip(grid.names, grid.columns, strict=True)) if is_remark(*column)
    ]
    if remarks:
        faults.note(
            f"{grid.label}: {listing(quoted(grid.names[at]) for at in remarks)} is no region, and was not "
            "used."
        )
    return grid.select(at for at in range(len(grid.columns)) if at not in remarks)


def _warn_of_blanks(
    label: str, filled: Mask, down: list[str], across: list[str], ends: Ends, faults: Faults
) -> None:
    """Tables of distances leave out the diagonal, and often one triangle. Here that closes the routes."""
    places = [
        name for name in dict.fromkeys([*down, *across]) if name in ends.sources and name in ends.markets
    ]
    rows, columns = (
        positions(np.array(places, object), list(dict.fromkeys(names))) for names in (down, across)
    )
    given = np.pad(filled, (0, 1))[np.ix_(rows, columns)]  # A name that a side lacks is in the padding.
    if shut := [
        name
        for name, home in zip(places, given.diagonal(), strict=True)
        if not home and name not in ends.hubs
    ]:
        faults.warn(
            f"{label}: the diagonal is blank for {listing(map(quoted, shut))}, so a region cannot sell to "
            "itself. Write 0 if that costs nothing, or NA if it is meant."
        )
    if len(places) > 1 and (given != given.T)[~np.eye(len(places), dtype=bool)].all():
        faults.warn(
            f"{label}: only one triangle of the matrix is filled, so goods can move one way only. If "
            "each cost holds both ways, fill in the other triangle. If not, write NA there."
        )
