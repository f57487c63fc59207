"""What shocks do to the columns of a model."""

from collections.abc import Sequence
from operator import attrgetter
from typing import Any

import numpy as np

from equilibrium.studies.shocks.model import Columns, Model
from equilibrium.studies.shocks.shock import Shock
from solvers.arrays import Array, Indices

FITTED = ("routes.attachment", "routes.margin", "processes.slope", "processes.margin")


def shocked_columns(model: Model, shocks: Sequence[Shock], values: Array) -> Columns:
    """The columns that change. The last axis of `values` holds each shock's values in turn.

    Recalibration comes first, so that it undoes no other shock. Levels are set next, and factors then
    multiply them.
    """
    parts = np.split(values, np.cumsum([shock.width for shock in shocks])[:-1], axis=-1)
    edits = _Edits(model)
    for shock, part in sorted(zip(shocks, parts, strict=True), key=lambda pair: _turn(pair[0])):
        for table, rows, value in shock.by_table(part):
            getattr(edits, shock.setting.parameter.effect)(shock, table, rows, value)
    if "routes.capacity" in edits.changed and model.economy.routes.min_flow.any():
        edits.changed["routes.min_flow"] = np.minimum(edits["routes.min_flow"], edits["routes.capacity"])
    return edits.changed


def _turn(shock: Shock) -> tuple[bool, bool]:
    return shock.setting.parameter.effect != "recalibration", shock.setting.is_factor


class _Edits:
    """There is a method for each `Effect`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.changed: Columns = {}

    def __getitem__(self, column: str) -> Array:
        return self.changed[column] if column in self.changed else self.model[column]

    def cells(self, shock: Shock, table: str, rows: Indices, value: Array) -> None:
        for column in shock.setting.parameter.columns_of(table):
            old = self[column]
            self.changed[column] = _put(
                old, rows, old[..., rows] * value if shock.setting.is_factor else value
            )

    def quantity(self, shock: Shock, table: str, rows: Indices, value: Array) -> None:
        """Multiply what is offered or wanted at every price."""
        factor = _put(np.ones(len(self.model[f"{table}.slope"])), rows, value)
        if table == "sources":
            factor = self._capacities(factor)
        self._scale(table, 1 / np.where(factor > 0, factor, 1.0), "slope")
        self._scale(table, factor, "base_quantity", "pivot")

    def response(self, shock: Shock, table: str, rows: Indices, value: Array) -> None:
        factor = _put(np.ones(len(self.model[f"{table}.slope"])), rows, value)
        turn = self[f"{table}.slope"] * (1 - 1 / factor) * self[f"{table}.pivot"]
        self.changed[f"{table}.intercept"] = self[f"{table}.intercept"] + (
            turn if table == "sources" else -turn
        )
        self._scale(table, 1 / factor, "slope")
        self._scale(table, factor, "elasticity", "cross")

    def recalibration(self, shock: Shock, table: str, rows: Indices, value: Array) -> None:
        assert self.model.recalibrate is not None
        self.cells(shock, table, rows, value)
        elasticity = self["about.trade_elasticity"]
        economies = [self.model.recalibrate(each) for each in elasticity.ravel().tolist()]
        for column in FITTED:
            fitted = np.array([attrgetter(column)(economy) for economy in economies])
            self.changed[column] = fitted if elasticity.ndim > 1 else fitted[0]

    def _scale(self, table: str, factor: Array, *names: str) -> None:
        self.changed |= {f"{table}.{name}": self[f"{table}.{name}"] * factor for name in names}

    def _capacities(self, factor: Array) -> Array:
        """Scale the sources' capacities, and give the factor that is left for their curves.

        No sloping curve offers nothing at every price. Such a source loses its routes instead, or its
        capacity if it stands at a hub, whose routes carry others' goods too.
        """
        economy = self.model.economy
        lost = (factor == 0) & ~economy.supply.fixed
        capacity, at_hub = self["sources.capacity"], economy.nodes.hub[economy.source_node]
        if np.isfinite(capacity).any() or (lost & at_hub).any():
            with np.errstate(invalid="ignore"):
                scaled = np.where(np.isfinite(capacity), capacity * factor, capacity)
            self.changed["sources.capacity"] = np.where(lost & at_hub, 0.0, scaled)
        if (lost & ~at_hub).any():
            cut_off = _put(np.zeros(len(economy.nodes)), economy.source_node, lost & ~at_hub) > 0
            closed = cut_off[..., economy.routes.origin]
            self.changed["routes.capacity"] = np.where(closed, 0.0, self["routes.capacity"])
        return np.where(lost, 1.0, factor)


def _put(figures: Array, rows: Indices, values: Any) -> Array:
    changed = np.broadcast_to(figures, (*values.shape[:-1], figures.shape[-1])).copy()
    changed[..., rows] = values
    return changed
