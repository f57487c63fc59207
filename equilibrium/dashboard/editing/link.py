"""A workspace as the query of a link, and back.

    ?example=maize&method=auto&caps=90&floors=105&max_tax=40&max_subsidy=25&edits=…

`example=random` also takes `sources`, `markets` and `seed`. `edits` is JSON: for each table a list of
[row, cells], where cells is null for a removed row. A region is its name in the example, or a negative number
if it was added; a route is a pair of regions, or a negative number. `format` is 1 when absent.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode

import numpy as np

from equilibrium.dashboard.editing.draft import MOST_PERCENT, Adjustments, Draft, route_ends, route_label
from equilibrium.dashboard.editing.edits import Cell, Edits
from equilibrium.dashboard.editing.workspace import (
    LARGEST_RECIPE,
    OPENING_METHOD,
    RANDOM,
    SMALLEST_RECIPE,
    UPLOAD,
    Recipe,
    Workspace,
)
from equilibrium.files.examples import EXAMPLES
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import LARGEST, MAX_REGIONS
from equilibrium.policy.solve import METHOD_NAMES
from solvers.names import unknown

FORMAT = 1
PARAMETERS = ("format", "example", "method", *Recipe._fields, *asdict(Adjustments()), "edits")
# Servers refuse a request of 64 KB, and a browser sends the link a second time as the referrer.
LONGEST = 16_000


def write_link(workspace: Workspace) -> dict[str, str]:
    """The parameters that differ from their defaults. An InputError says why no link can hold this work."""
    if workspace.choice == UPLOAD:
        raise InputError(
            "An uploaded scenario travels as its file. Use Save scenario, which keeps your changes."
        )
    draft = workspace.draft
    query = {"example": workspace.choice}
    if workspace.choice == RANDOM:
        query |= {name: str(value) for name, value in workspace.recipe._asdict().items()}
    if workspace.method != OPENING_METHOD:
        query["method"] = workspace.method
    for name, value in asdict(draft.adjustments).items():
        if value != getattr(Adjustments(), name):
            query[name] = str(value).removesuffix(".0")
    if draft.rows_edited:
        tables = {name: _write_edits(draft.base, name, edits) for name, edits in draft.edits.items() if edits}
        query["edits"] = json.dumps(tables, separators=(",", ":"), ensure_ascii=False)
    if len(urlencode(query)) > LONGEST:
        raise InputError("These are too many edits for a link. Use Save scenario, and send the file.")
    return query


def read_link(query: Mapping[str, str]) -> Workspace:
    """All of the link or none of it: half-restored work would pass for the whole."""
    if (version := query.get("format", str(FORMAT))) != str(FORMAT):
        raise InputError(
            f"The link is in format {version}, and this Pigou reads format {FORMAT}. Upgrade Pigou."
        )
    workspace = Workspace()
    workspace.choice = _name(query, "example", (*EXAMPLES, RANDOM), workspace.choice)
    workspace.method = _name(query, "method", METHOD_NAMES, workspace.method)
    ranges = zip(Recipe._fields, SMALLEST_RECIPE, LARGEST_RECIPE, strict=True)
    workspace.recipe = Recipe(
        **{n: _number(query, n, int, low, high) for n, low, high in ranges if n in query}
    )
    percents = {n: _number(query, n, int, 0, MOST_PERCENT) for n in ("caps", "floors") if n in query}
    ceilings = {n: _number(query, n, float, 0, LARGEST) for n in ("max_tax", "max_subsidy") if n in query}
    draft = Draft(workspace.draft.base, Adjustments(**percents, **ceilings))
    try:
        for name, rows in json.loads(query.get("edits", "{}")).items():
            draft = draft.with_edits(name, _read_edits(draft.base, name, rows))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError("The link's edits are damaged or cut short. Ask for the whole link again.") from None
    workspace.draft = draft
    return workspace


def _name(query: Mapping[str, str], parameter: str, names: tuple[str, ...], default: str) -> str:
    if (name := query.get(parameter, default)) not in names:
        raise InputError(unknown(parameter, name, names))
    return name


def _number(query: Mapping[str, str], name: str, kind: type, low: float, high: float) -> Any:
    try:
        value = kind(query[name])
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        wanted = f"a whole number from {low:,} to {high:,}" if kind is int else "a number, 0 or more"
        raise InputError(f"The link has {name}={query[name]}. Give {wanted}.")
    return value


def _write_edits(base: Scenario, table: str, edits: Edits) -> list[Any]:
    sides = {"sources": base.source_names, "markets": base.market_names}

    def key(table: str, row: int) -> Any:
        if row < 0:
            return row
        return sides[table][row] if table in sides else list(map(key, sides, route_ends(row)))

    def exists(row: int) -> bool:  # A random market may have shrunk since the edit.
        ends = [(table, row)] if table in sides else zip(sides, route_ends(row), strict=True)
        return row < 0 or all(at < len(sides[side]) for side, at in ends)

    rows = {**edits.cells, **dict.fromkeys(sorted(edits.removed))}
    return [[key(table, row), cells] for row, cells in rows.items() if exists(row)]


def _read_edits(base: Scenario, table: str, rows: list[Any]) -> Edits:
    sides = {"sources": base.source_names, "markets": base.market_names}
    kinds = getattr(base, table).dtypes

    def label(table: str, key: Any) -> int:
        if isinstance(key, int) and -MAX_REGIONS < key < 0:
            return key
        if table not in sides:
            source, market = (np.array(label(side, end)) for side, end in zip(sides, key, strict=True))
            return int(route_label(source, market))
        if key not in sides[table]:
            raise InputError(
                f"The link edits {key!r}, which is not among this example's {table}. Check the link."
            )
        return sides[table].index(key)

    def cell(column: str, value: Any) -> Cell:
        kind = float if kinds[column].kind == "f" else str
        return None if value is None else kind(value)

    edits = Edits()
    for key, cells in rows:
        if cells is None:
            edits = edits.removing([label(table, key)])
        else:
            edits = edits.typing({label(table, key): {name: cell(name, cells[name]) for name in cells}})
    return edits
