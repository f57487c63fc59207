"""What the methods of a `Scenario` hand over to the table checks, the files and the reports."""

import os
from collections.abc import Mapping
from html import escape

from equilibrium.files.saving import save_scenario
from equilibrium.files.seals import subject_of
from equilibrium.model.content import Content
from equilibrium.model.scenario import About, Frame, Scenario
from equilibrium.model.schema import SCHEMA
from equilibrium.tables.checks.about import about_sheet
from equilibrium.tables.checks.scenario import check_scenario
from equilibrium.tables.checks.set_aside import still_own
from equilibrium.tables.faults import Faults
from equilibrium.tables.sheet import Sheet
from solvers.names import unknown

_ROWS_SHOWN = 10


def checked(tables: Mapping[str, Frame], about: About) -> Content:
    return check_scenario(_sheets(tables, about), None, Faults())


def replaced(old: Content, tables: Mapping[str, Frame], about: About) -> Content:
    """Columns of the user's own stay so, even where the newest format would read them."""
    sheets = _sheets(tables, about)
    new = check_scenario(sheets, None, Faults(), still_own(old, sheets))
    return new._replace(on_reading=old.on_reading.joined(new.on_reading))


def save(scenario: Scenario, path: str | os.PathLike[str]) -> None:
    save_scenario(scenario, path, subject_of("scenario", scenario))


def view(scenario: Scenario) -> str:
    """For a notebook: what it is, what is doubtful, and the start of each table."""
    parts = [f"<p><b>{escape(scenario.title or 'Scenario')}</b>: {scenario._content.sizes()}</p>"]
    parts += [
        f"<p>{escape(text)}</p>" for name in ("description", "question") if (text := scenario.about.get(name))
    ]
    for kind, remarks in (("Warning", scenario.warnings), ("Note", scenario.notes)):
        parts += [f"<p><b>{kind}:</b> {escape(remark)}</p>" for remark in remarks]
    for name, table in scenario.tables.items():
        start = table.head(_ROWS_SHOWN).dropna(axis="columns", how="all")
        more = f"<p>and {len(table) - len(start):,} more rows</p>" if len(table) > len(start) else ""
        parts.append(
            f"<details><summary>{name}</summary>{start.to_html(index=False, na_rep='')}{more}</details>"
        )
    # The classes stop a notebook from reading dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _sheets(tables: Mapping[str, Frame], about: About) -> dict[str, Sheet]:
    for name in tables.keys() - SCHEMA.keys():
        raise TypeError(unknown("table", name, SCHEMA))
    sheets = {name: Sheet.of_frame(name, table) for name, table in tables.items() if table is not None}
    return sheets if about is None else sheets | {"about": about_sheet(about)}
