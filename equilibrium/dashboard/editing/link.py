"""A workspace as the query of a link, and back.

    ?example=maize&method=auto&caps=90&floors=105&max_tax=40&max_subsidy=25&edits=…

`example=random` also takes `sources`, `markets` and `seed`. `edits` is JSON: for each table a list of
[row, cells], where cells is null for a removed row. A row is a negative number if it was added, and otherwise
its name in the example, or the list of its naming cells if it has several. A route is a pair of regions,
followed by its order if it is not the first between them.

`format` is 1 when absent. Format 2 adds the later tables and columns, and `calibrated`, which is JSON: for
each calibration in turn, the parameters of the changes that were made before it. Format 3 adds `targets=0`,
which leaves out the example's own, and the routes' `attachment`.
"""

import json
import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any
from urllib.parse import urlencode

import numpy as np

from equilibrium.dashboard.editing.draft import MOST_PERCENT, Adjustments, Draft
from equilibrium.dashboard.editing.edits import Cell, Edits
from equilibrium.dashboard.editing.route_labels import route_label, route_parts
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
from equilibrium.model.schema import LARGEST, MAX_REGIONS, SCHEMA, SCHEMAS
from equilibrium.policy.solve import METHOD_NAMES
from solvers.names import unknown

FORMATS = ("1", "2", "3")
PARAMETERS = ("format", "example", "method", *Recipe._fields, *asdict(Adjustments()), "edits", "calibrated")
# Servers refuse a request of 64 KB, and a browser sends the link a second time as the referrer.
LONGEST = 16_000
MOST_CALIBRATIONS = 20
_SIDES = ("source", "market")
_DAMAGE = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


def write_link(workspace: Workspace) -> dict[str, str]:
    """The parameters that differ from their defaults. An InputError says why no link can hold this work."""
    if workspace.choice == UPLOAD:
        raise InputError(
            "An uploaded scenario travels as its file. Use Save scenario, which keeps your changes."
        )
    query = {"example": workspace.choice}
    if workspace.choice == RANDOM:
        query |= {name: str(value) for name, value in workspace.recipe._asdict().items()}
    if workspace.method != OPENING_METHOD:
        query["method"] = workspace.method
    stages = [workspace.draft]
    while origin := stages[0].origin:
        stages.insert(0, origin)
    if (version := max(map(_lowest_format, stages))) > 1:
        query["format"] = str(version)
    *earlier, latest = map(_write_changes, stages)
    query |= ({"calibrated": _json(earlier)} if earlier else {}) | latest
    if len(urlencode(query)) > LONGEST or len(earlier) > MOST_CALIBRATIONS:
        raise InputError("These are too many edits for a link. Use Save scenario, and send the file.")
    return query


def read_link(query: Mapping[str, str]) -> Workspace:
    """All of the link or none of it: half-restored work would pass for the whole."""
    if (version := query.get("format", FORMATS[0])) not in FORMATS:
        raise InputError(
            f"The link is in format {version}, and this Pigou reads up to format {FORMATS[-1]}. Upgrade "
            "Pigou."
        )
    workspace = Workspace()
    workspace.choice = _name(query, "example", (*EXAMPLES, RANDOM), workspace.choice)
    workspace.method = _name(query, "method", METHOD_NAMES, workspace.method)
    ranges = zip(Recipe._fields, SMALLEST_RECIPE, LARGEST_RECIPE, strict=True)
    workspace.recipe = Recipe(
        **{n: _number(query, n, int, low, high) for n, low, high in ranges if n in query}
    )
    try:
        draft, earlier = workspace.draft, json.loads(query.get("calibrated", "[]"))
        if not isinstance(earlier, list) or len(earlier) > MOST_CALIBRATIONS:
            raise ValueError(earlier)
        for changes in earlier:
            draft = _read_changes(draft, changes, int(version)).calibrated()
        workspace.draft = _read_changes(draft, query, int(version))
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("The link's edits are damaged or cut short. Ask for the whole link again.") from None
    return workspace


def _lowest_format(draft: Draft) -> int:
    """Return the first format of link that holds the draft's changes with their present meaning."""
    if not draft.adjustments.targets or _slopes_beside_attachment(draft):
        return 3
    versions = [2 if draft.origin else 1]
    for name, edits in draft.edits.items():
        if edits:
            versions.append(2 if draft.base.format > 1 or name not in SCHEMAS[1] else 1)
            columns = SCHEMA[name].columns if name in SCHEMA else ()
            versions += [column.since for column in columns if edits.rows_typed_in(column.name)]
    return max(versions)


def _slopes_beside_attachment(draft: Draft) -> list[int]:
    """Return the routes that have a fitted attachment, and in which a slope was typed."""
    typed = draft.edits["routes"].rows_typed_in("slope")
    if not typed or not draft.base.calibrated:
        return []
    fitted = Draft(draft.base).table("routes")["fitted_attachment"].dropna()
    return [row for row in typed if row in fitted.index]


def _write_changes(draft: Draft) -> dict[str, str]:
    query = {
        name: str(float(value)).removesuffix(".0")
        for name, value in asdict(draft.adjustments).items()
        if value != getattr(Adjustments(), name)
    }
    if draft.rows_edited:
        unedited = Draft(draft.base)
        tables = {name: _write_edits(unedited, name, edits) for name, edits in draft.edits.items() if edits}
        query["edits"] = _json(tables)
    return query


def _read_changes(draft: Draft, query: Mapping[str, str], version: int) -> Draft:
    percents = {n: _number(query, n, int, 0, MOST_PERCENT) for n in ("caps", "floors") if n in query}
    ceilings = {n: _number(query, n, float, 0, LARGEST) for n in ("max_tax", "max_subsidy") if n in query}
    targets = "targets" not in query or bool(_number(query, "targets", int, 0, 1))
    adjustments = Adjustments(**percents, **ceilings, targets=targets)
    unedited, draft = Draft(draft.base), replace(draft, adjustments=adjustments)
    for name, rows in json.loads(query.get("edits", "{}")).items():
        draft = draft.with_edits(name, _read_edits(unedited, name, rows))
    if version < 3:  # The fitted figure was then in the slope's cell, so typing there replaced it.
        draft = draft.with_figures("routes", "attachment", dict.fromkeys(_slopes_beside_attachment(draft)))
    return draft


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), ensure_ascii=False)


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


def _keys(unedited: Draft, table: str) -> dict[int, Any]:
    """What a link calls each row of a table, or each end of a route, by its label."""
    if table in _SIDES:
        return {label: name for name, label in unedited.ends(table).items()}
    cells = unedited.table(table)[list(SCHEMA[table].identity) if table in SCHEMA else ["key"]]
    rows = cells.dropna(axis="columns", how="all").fillna("").to_numpy().tolist()
    return {label: row[0] if len(row) == 1 else tuple(row) for label, row in enumerate(rows)}


def _write_edits(unedited: Draft, table: str, edits: Edits) -> list[Any]:
    keys = {name: _keys(unedited, name) for name in (_SIDES if table == "routes" else [table])}

    def key(table: str, row: int) -> Any:
        """None for a row that has gone since the edit, as in a random market that has shrunk."""
        if row < 0:
            return row
        if table != "routes":
            return keys[table].get(row)
        *ends, order = route_parts(row)
        pair = list(map(key, _SIDES, ends))
        return None if None in pair else pair + [order] * bool(order)

    rows = {**edits.cells, **dict.fromkeys(sorted(edits.removed))}
    return [[named, cells] for row, cells in rows.items() if (named := key(table, row)) is not None]


def _read_edits(unedited: Draft, table: str, rows: list[Any]) -> Edits:
    kinds = unedited.table(table).dtypes
    labels = {
        name: {key: label for label, key in _keys(unedited, name).items()}
        for name in (_SIDES if table == "routes" else [table])
    }

    def label(table: str, key: Any) -> int:
        if isinstance(key, int) and -MAX_REGIONS < key < 0:
            return key
        if table == "routes":
            source, market = (np.array(label(side, end)) for side, end in zip(_SIDES, key[:2], strict=True))
            (order,) = key[2:] or [0]
            return int(route_label(source, market, range(MAX_REGIONS).index(order)))
        if (found := labels[table].get(tuple(key) if isinstance(key, list) else key)) is None:
            among = f"{table}s" if table in _SIDES else table
            raise InputError(
                f"The link edits {key!r}, which is not among this example's {among}. Check the link."
            )
        return found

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
