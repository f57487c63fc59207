"""Checking a scenario's tables, in the format that they state or else the newest that makes sense of them."""

from collections.abc import Mapping
from copy import deepcopy

from equilibrium.model.content import Content
from equilibrium.model.errors import InputError
from equilibrium.model.schema import NEWEST_FORMAT, SCHEMA
from equilibrium.tables.checks.about import About, find_about
from equilibrium.tables.checks.plausibility import check_plausibility
from equilibrium.tables.checks.reading import Reading
from equilibrium.tables.checks.unused import list_unused
from equilibrium.tables.faults import Faults
from equilibrium.tables.migration import migrated
from equilibrium.tables.notation import Mark
from equilibrium.tables.sheet import Sheet


def check_scenario(
    sheets: Mapping[str, Sheet], decimal: Mark | None, faults: Faults, usual_format: int | None = None
) -> Content:
    """Clean tables from the sheets of these names, or an InputError with all that is wrong in them.

    `usual_format` is for sheets that state none.
    """
    about = find_about(sheets.get("about"), faults)
    decimal = decimal or about.decimal
    version = about.format or usual_format or NEWEST_FORMAT
    if version == 1:
        content = _in_format_1(sheets, about, decimal, faults, settled=True)
    else:
        reading = Reading(sheets, about, version, decimal, deepcopy(faults))
        try:
            content = reading.content()
        except InputError as refusal:
            # A table of format 2 that makes sense shows that format 2 was meant.
            meant = any(rows.table.since > 1 for name, rows in reading.rows.items() if name != "goods")
            if about.format or meant or not reading.misread:
                raise
            faults.warn(f"The tables were read as format 1, since format 2 refuses them. {refusal.faults[0]}")
            try:
                content = _in_format_1(sheets, about, decimal, faults)
            except InputError:
                raise refusal from None
    content, found = migrated(content), Faults()
    list_unused(content, found)
    check_plausibility(content, found)
    return content._replace(on_checking=found.messages)


def _in_format_1(
    sheets: Mapping[str, Sheet], about: About, decimal: Mark | None, faults: Faults, settled: bool = False
) -> Content:
    for name, sheet in sheets.items():
        if name in SCHEMA and SCHEMA[name].since > 1 and (sheet.counts() > 0).sum() > (sheet.header is None):
            faults.warn(
                f"{sheet.label} was not read, since format 1 has no {name} table. "
                "To use it, set format to 2 in the about table."
            )
    return Reading(sheets, about, 1, decimal, faults, settled).content()
