"""Checking a scenario's tables, in the format that they state or else the newest."""

from collections.abc import Collection, Mapping

from equilibrium.model.content import Content
from equilibrium.tables.checks.about import find_about
from equilibrium.tables.checks.plausibility import check_plausibility
from equilibrium.tables.checks.reading import Reading
from equilibrium.tables.checks.unused import list_unused
from equilibrium.tables.faults import Faults
from equilibrium.tables.notation import Mark
from equilibrium.tables.sheet import Sheet


def check_scenario(
    sheets: Mapping[str, Sheet],
    decimal: Mark | None,
    faults: Faults,
    own: Collection[tuple[str, str]] = (),
    files: bool = False,
) -> Content:
    """Clean tables from the sheets of these names, or an InputError with all that is wrong in them.

    Unless the sheets state their format, the columns and keys in `own`, by table and name, are not read.
    `files` says that the sheets' names were found in files, and not chosen by a program.
    """
    about = find_about(sheets.get("about"), faults)
    reading = Reading(sheets, about, decimal or about.decimal, faults, () if about.format else own, files)
    content, found = reading.content(), Faults()
    list_unused(content, found, is_stated=bool(about.format))
    check_plausibility(content, found)
    return content._replace(on_checking=found.messages)
