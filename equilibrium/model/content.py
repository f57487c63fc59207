"""What a scenario holds, once it has been checked."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from equilibrium.model.schema import SCHEMA, SCHEMAS, Columns, is_blank
from equilibrium.model.sets import Sets
from equilibrium.wording import listing


class Messages(NamedTuple):
    """Warnings are of probable mistakes and of input left unused. Notes say how the input was read."""

    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def joined(self, other: "Messages") -> "Messages":
        return Messages(
            *(tuple(dict.fromkeys((*ours, *theirs))) for ours, theirs in zip(self, other, strict=True))
        )


class Content(NamedTuple):
    """`tables` has the tables that have rows, with the columns that are not blank. `own` has the user's own.

    `on_reading` is what only the files could show, and `on_checking` what these tables show again.
    """

    tables: dict[str, Columns]
    own: dict[str, Columns]
    about: dict[str, str]
    format: int
    routes_from_coordinates: bool
    on_reading: Messages = Messages()
    on_checking: Messages = Messages()

    def sets(self) -> Sets:
        return index_sets(self.tables)

    def columns(self, name: str) -> Columns:
        """Every column that the table has in this format, and then the user's own."""
        table = SCHEMAS[self.format].get(name, SCHEMA[name])
        return table.completed(self.tables.get(name, _NO_ROWS.get(name, {}))) | self.own.get(name, {})

    def sizes(self) -> str:
        """As in "2 sources, 3 markets and 1 route"."""
        counts = {name: len(next(iter(columns.values()))) for name, columns in self.tables.items()}
        shown = {
            name: count
            for name, count in counts.items()
            if len(SCHEMA[name].identity) < 3 or name == "routes"
        }
        return listing(
            (f"{n:,} {SCHEMA[name].noun if n == 1 else name}" for name, n in shown.items()), most=8
        )

    def fingerprint(self) -> str:
        digest = hashlib.sha256(json.dumps(self.about, sort_keys=True).encode())
        for table in self.tables:
            if SCHEMA[table].since > 1:
                digest.update(table.encode())
            for name, values in self.columns(table).items():
                if values.dtype != object:
                    digest.update(json.dumps([name, len(values)]).encode())
                    digest.update(np.where(np.isnan(values), np.nan, values).data)  # NaN has many patterns.
                elif self.format == 1 or not is_blank(values):
                    digest.update(json.dumps([name, values.tolist()]).encode())
        return digest.hexdigest()[:32]


_NO_ROWS: dict[str, Columns] = {"routes": dict.fromkeys(("source", "market"), np.empty(0, np.intp))}


def index_sets(tables: Mapping[str, Columns]) -> Sets:
    return Sets(
        {name: table.completed(tables.get(name, _NO_ROWS.get(name, {}))) for name, table in SCHEMA.items()}
    )


def frame(columns: Mapping[str, Any]) -> pd.DataFrame:
    def series(values: Any) -> Any:
        if isinstance(values, np.ndarray) and values.dtype == object:
            blank = is_blank(values)
            values = (
                pa.nulls(len(values), pa.string()) if blank else pa.array(values, pa.string(), values == "")
            )
        return values.to_pandas() if isinstance(values, pa.Array) else values

    return pd.DataFrame({name: series(values) for name, values in columns.items()}, copy=True)
