"""What a scenario keeps but does not use: the user's own columns and keys."""

from equilibrium.model.content import Content
from equilibrium.model.schema import ABOUT_NUMBERS, SCHEMA, is_blank
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.sheet import key
from solvers.names import nearest


def clashes(content: Content) -> list[tuple[str, str]]:
    """The table and name of each column or key of the user's own that a later format would read."""
    later = [name for name, column in ABOUT_NUMBERS.items() if column.since > content.format]
    found = [("about", name) for name in later if name in content.about]
    for table, columns in content.own.items():
        known = set(map(key, SCHEMA[table].names))
        found += [(table, name) for name in columns if key(name) in known]
    return found


def list_unused(content: Content, faults: Faults) -> None:
    for table, name in clashes(content):
        if table == "about" or not is_blank(content.own[table][name]):
            faults.warn(f"{table}: {quoted(name)} is not used in format 1, but format 2 would read it.")
    for table, columns in content.own.items():
        for name in columns:
            if (table, name) not in clashes(content) and (meant := nearest(name, SCHEMA[table].names, 0.72)):
                faults.warn(
                    f"{table}: the column {quoted(name)} is not used. If it means {meant}, rename it."
                )
