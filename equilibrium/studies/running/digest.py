"""The SHA-256 digest by which a checkpoint knows its study."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
from scipy import sparse

from equilibrium.model.economy import Economy
from equilibrium.model.scenario import Scenario
from equilibrium.studies.running.checkpoint import ATTACHED


def study_digest(scenario: Scenario, settings: Iterable[object], *design: object) -> str:
    """Stands for all that decides the results: the figures, the names, the settings and `design`."""
    economy, targets = scenario.economy, scenario.targets
    curves, routes = economy.curves, economy.routes
    words = [scenario.source_names, scenario.market_names, curves.shape.tolist(), list(map(str, settings))]
    # Saved checkpoints hold digests of exactly these, in this order. Anything new goes after them.
    figures = [
        curves.sign, curves.intercept, curves.slope, curves.base_price, curves.base_quantity,
        curves.elasticity, routes.origin, routes.destination - len(economy.supply), routes.cost,
        routes.slope, routes.capacity, routes.tariff, routes.tariff_rate,
        targets.max_supply, targets.min_demand, targets.max_tax, targets.max_subsidy, *design,
    ]  # fmt: skip
    digest = hashlib.sha256(json.dumps(words).encode())
    for values in figures:
        digest.update(_bytes(values))
    if scenario.format > 1:
        # A setting picks its rows by name, and recalibration reads observed figures that no array holds.
        tables = scenario.tables
        observed = [
            table[name] for table in tables.values() for name in ("base_flow", "base_level") if name in table
        ]
        names = [
            scenario.good_names, scenario.place_names, scenario.route_via, scenario.process_names,
            scenario.quota_names, scenario.group_names,
        ]  # fmt: skip
        for part in (*_as_in_format_2(economy), targets, scenario.trade_elasticity, *names, *observed):
            for values in _arrays(part):
                digest.update(_bytes(values))
    return digest.hexdigest() + ATTACHED * bool(routes.attachment.any())


def _as_in_format_2(economy: Economy) -> list[Any]:
    """Return the economy's parts in the order that saved checkpoints know.

    They have no attachment among the routes, and end in a part that is empty unless there is any.
    """
    routes = economy.routes
    columns = [getattr(routes, field.name) for field in fields(routes) if field.name != "attachment"]
    parts = [getattr(economy, field.name) for field in fields(economy)]
    at = [field.name for field in fields(economy)].index("routes")
    parts[at : at + 1] = columns
    return [*parts, routes.attachment if routes.attachment.any() else None]


def _arrays(part: Any) -> Iterator[Any]:
    """Every array that `part` holds, so that none added to the model can be forgotten here."""
    if is_dataclass(part):
        for field in fields(part):
            yield from _arrays(getattr(part, field.name))
    elif sparse.issparse(part):
        entries = part.tocoo()
        yield from (entries.row, entries.col, entries.data)
    else:
        yield () if part is None else part


def _bytes(values: Any) -> bytes:
    array = np.asarray(values)
    if array.dtype.kind in "UO":
        return json.dumps(array.tolist()).encode() + b"|"
    return np.nan_to_num(array.astype(float), nan=-1.0).astype("<f8").tobytes() + b"|"
