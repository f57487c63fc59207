"""What stays the user's own, though a later format has a table, column or key of that name.

Where no format is stated, a scenario is read in the newest, less whatever is plainly something else. Each
such part is set aside alone, with a warning. All else that makes no sense is refused by its cell.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

import pandas as pd

from equilibrium.model.content import Content, Messages
from equilibrium.model.errors import InputError
from equilibrium.model.schema import (
    ABOUT_NUMBERS,
    NEWEST_FORMAT,
    OWN_MARK,
    SCHEMA,
    SCHEMAS,
    Table,
    lowest_format,
)
from equilibrium.model.sets import SIDES
from equilibrium.tables.cells import Cells
from equilibrium.tables.checks.about import About, find_about
from equilibrium.tables.checks.columns import own_columns
from equilibrium.tables.checks.unused import clashes
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.layout import find_table
from equilibrium.tables.notation import is_missing
from equilibrium.tables.own_words import only_describe, own_words
from equilibrium.tables.sheet import Sheet, key
from equilibrium.tables.synonyms import vocabulary_of
from equilibrium.wording import listing
from solvers.names import nearest

# The columns that name rows of a later table, and so mean nothing without it.
_READ_BESIDE = {("routes", "quota"): "quotas"}


def later_columns(table: Table) -> list[str]:
    """The columns of figures that came after their table, whose names older files were free to use."""
    return [column.name for column in table.columns if column.since > table.since and column.kind != "text"]


def without_columns(table: Table, names: Collection[str]) -> Table:
    columns = tuple(column for column in table.columns if column.name not in names)
    return replace(table, columns=columns, identity=tuple(n for n in table.identity if n not in names))


def own_keys(about: About, faults: Faults) -> list[str]:
    """The later keys of `about` whose values are words."""
    names = [
        name
        for name, column in ABOUT_NUMBERS.items()
        if column.since > 1 and name in about.cells and own_words(about.cells[name])
    ]
    for name in names:
        faults.warn(
            f"{about.places[name]}: {quoted(about[name])} is no figure, so the key was taken for your own "
            f"and is not used. If it is meant to count, write a figure. If not, start it with {OWN_MARK}."
        )
    return names


def foreign_tables(sheets: Mapping[str, Sheet]) -> list[str]:
    """The sheets with a later table's name whose headers are those of something else."""
    return [name for name, sheet in sheets.items() if name in SCHEMA and _is_foreign(sheet, SCHEMA[name])]


def _is_foreign(sheet: Sheet, table: Table) -> bool:
    if table.since == 1 or not sheet.counts().any():
        return False
    try:
        headers = find_table(sheet, vocabulary_of(table.name, NEWEST_FORMAT), Faults(), table.names[0]).names
    except InputError:
        return False
    known = [name for name in table.names if name in headers]
    needed = {column.name for column in table.columns if column.required}
    # A group's target may be under either of two columns, so neither is required.
    if len(known) > 1 or (needed <= set(known) and table.name != "groups"):
        return False
    strange = [header[:99] for header in headers if header not in known]
    return not any(nearest(name, strange, 0.75) for name in table.names if name not in known)


def format_in_evidence(found: Mapping[str, Sheet]) -> int:
    """The format of the newest table that makes sense. No older program wrote such a file.

    A list of goods proves nothing by itself, since anyone might keep one.
    """
    return max((SCHEMA[name].since for name in found if name != "goods"), default=1)


def is_needed(table: str, found: Mapping[str, Sheet]) -> bool:
    """Whether the tables that were `found` show that a sheet of this name was meant as the format's."""
    users = [place for place, needs in _READ_BESIDE.items() if needs == table]
    if SCHEMA[table].since <= SCHEMA["goods"].since:  # Named goods are as good a proof as a table.
        users += [(name, "good") for name in SIDES.values()]
    in_use = any(_filled(found.get(name), column) for name, column in users)
    if table == "hubs" and "routes" in found:
        in_use |= any(_texts(found["routes"], s) - _texts(found[name], "name") for s, name in SIDES.items())
    return in_use or SCHEMA[table].since <= format_in_evidence(found)


def warn_of_table(sheet: Sheet, name: str, faults: Faults) -> None:
    faults.warn(
        f"{sheet.label} was taken for your own and was not read, since it is not laid out as the {name} "
        f"table, which has {listing(SCHEMA[name].names[:4])}. If it is your own, start its name with "
        f"{OWN_MARK}."
    )


def without_own_names(found: Mapping[str, Sheet], given: Collection[str], faults: Faults) -> dict[str, Sheet]:
    """Set aside the later columns of names that refer to nothing. `given` are the tables that have cells."""
    found, evident = dict(found), format_in_evidence(found)

    def set_aside(table: str, column: str, why: str) -> None:
        sheet = found[table]
        faults.warn(
            f"{sheet.label}: the column {quoted(sheet.typed[column])} was taken for your own and is not "
            f"used, since {why}. If it is your own, start its name with {OWN_MARK}."
        )
        found[table] = sheet.setting_aside(column)

    for (table, column), needs in _READ_BESIDE.items():
        if needs not in given and SCHEMA[needs].since > evident and _filled(found.get(table), column):
            set_aside(table, column, f"there is no {needs} table")
    if SCHEMA["goods"].since > evident and set(SIDES.values()) <= set(found):
        naming = [table for table in (*SIDES.values(), "routes") if _filled(found.get(table), "good")]
        if "goods" in found and not naming:
            faults.warn(
                f"{found.pop('goods').label} was taken for your own and was not read, since the sources and "
                f"markets have no column called good. If it is your own, start its name with {OWN_MARK}."
            )
        elif "goods" not in found and naming and _goods_are_remarks(found, naming):
            for table in naming:
                set_aside(table, "good", "the sources and markets do not all name goods that they share")
    return found


def _goods_are_remarks(found: Mapping[str, Sheet], naming: Collection[str]) -> bool:
    sides = [found[table] for table in SIDES.values()]
    if any(pd.Index(side["name"].texts()).has_duplicates for side in sides):
        return False
    goods = {table: _texts(found[table], "good") for table in naming}
    complete = all(table in naming and found[table]["good"].filled().all() for table in SIDES.values())
    if complete and goods["sources"] & goods["markets"]:
        return False
    # The other side may name the same goods under a misspelt header.
    lookalikes = [
        texts
        for table in SIDES.values()
        if table not in naming
        for header in found[table].names
        if header not in SCHEMA[table].names
        and (texts := _texts(found[table], header)) & set().union(*goods.values())
    ]
    return only_describe([*goods.values(), *lookalikes])


def _filled(sheet: Sheet | None, column: str) -> bool:
    if sheet is None or column not in sheet.typed:
        return False
    return bool(_texts(sheet, column)) if column != "good" else bool(sheet[column].filled().any())


def _texts(sheet: Sheet, column: str) -> set[str]:
    return {text for text in sheet[column].distinct()[0] if not is_missing(text)}


def still_own(old: Content, sheets: Mapping[str, Sheet]) -> list[tuple[str, str]]:
    """The later columns and keys, by table and name, under whose names the sheets have what was the user's.

    One is read after all if its words have given way to figures, or if it now has a column of its own.
    """
    about, kept = find_about(sheets.get("about"), Faults()), []
    for (table, header), column in clashes(old).items():
        if table == "about":
            cells, before = about.cells.get(header), Cells.of_values([old.about[header]])
        else:
            headers = sheets[table].names if table in sheets else ()
            beside = any(key(other) == key(column.name) for other in headers if other != header)
            cells = sheets[table][header] if header in headers and not beside else None
            before = Cells.of_series(pd.Series(old.own[table][header]))
        if cells is not None and not (cells.text is None and cells.filled().any() and own_words(before)):
            kept.append((table, column.name))
    return kept


def in_format_1_if_it_was(content: Content, routes: Sheet) -> Content:
    """Give `via` back to the user where it alone would raise the format, and tells no routes apart.

    A program for format 1 with remarks under both via and loss then finds each under its own name.
    """
    read = {name: cells for name, cells in content.tables["routes"].items() if name != "via"}
    tables = content.tables | {"routes": read}
    if lowest_format(tables, {}) > 1 or pd.MultiIndex.from_arrays([read[s] for s in SIDES]).has_duplicates:
        return content
    own = own_columns(routes.setting_aside("via"), set(routes.typed) - {"via"})
    return content._replace(tables=tables, own=content.own | {"routes": own}, format=1)


def marked(content: Content, keys: Collection[str] = ()) -> Content:
    """Put the mark before each of the user's own columns and `keys` that the content's format would read.

    That keeps them the user's own when the scenario is saved in that format, and when a table is replaced.
    """
    renamed: list[str] = []

    def names(table: str, own: Iterable[str], read: Iterable[str]) -> list[str]:
        given, taken = list(own), set(map(key, read))
        for at, name in enumerate(given):
            if key(name) in taken:
                while given[at] == name or given.count(given[at]) > 1:
                    given[at] = OWN_MARK + given[at]
                renamed.append(f"{table}: your own {quoted(name)} is kept as {quoted(given[at])}.")
        return given

    schema = SCHEMAS[content.format]
    own = {
        table: dict(zip(names(table, columns, schema[table].names), columns.values(), strict=True))
        for table, columns in content.own.items()
        if table in schema
    }
    read = [name for name in keys if ABOUT_NUMBERS[name].since <= content.format]
    about = dict(zip(names("about", content.about, read), content.about.values(), strict=True))
    on_reading = content.on_reading.joined(Messages(notes=tuple(renamed)))
    return content._replace(own=content.own | own, about=about, on_reading=on_reading)
