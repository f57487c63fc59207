"""The second side of a comparison: a scenario with changes, and a policy typed in by hand."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.studies.changes import World
from equilibrium.studies.experiment import Experiment
from equilibrium.studies.phrases import find_name
from equilibrium.studies.settings import Setting
from solvers.arrays import Array

CURVE_COLUMNS = ("intercept", "slope", "base_quantity", "elasticity")
ROUTE_COLUMNS = ("cost", "slope", "capacity", "tariff", "tariff_rate")


def changed_scenario(scenario: Scenario, changes: Mapping[Setting, float]) -> Scenario:
    """The scenario with only those cells rewritten that the changes touch."""
    before = Experiment.of(scenario, list(changes)).world
    after = before.changed(changes.items())
    old, new = _columns(before), _columns(after)
    tables = {}
    for name in new:
        table = getattr(scenario, name)
        for column, values in new[name].items():
            moved = (values != old[name][column]) & ~np.isnan(values)
            if moved.any():
                table[column] = np.where(moved, values, table.get(column, np.nan))
                tables[name] = table
    return scenario.replace(**tables)


def typed_policy(what: str, given: Any, names: Sequence[str], others: Array) -> Array:
    """One figure for all regions, or a figure for some by name. The rest have theirs in `others`."""
    policy = others.copy()
    if isinstance(given, Mapping | pd.Series):
        place, rows = "sources" if what == "tax" else "markets", {name: row for row, name in enumerate(names)}
        for name, value in given.items():
            policy[rows[find_name(str(name), names, place, f"The {what}")]] = _level(
                f"{what} in {name}", value
            )
    elif given is not None:
        policy[:] = _level(what, given)
    return policy


def _level(what: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"The {what} is {value!r}. Give a number of 0 or more, for all regions or by name.")
    return float(value)


def _columns(world: World) -> dict[str, dict[str, Array]]:
    def figures(part: object, names: Sequence[str]) -> dict[str, Array]:
        return {name: getattr(part, name) for name in names}

    economy, targets = world.economy, world.targets
    return {
        "sources": figures(economy.supply, CURVE_COLUMNS) | figures(targets, ("max_supply", "max_tax")),
        "markets": figures(economy.demand, CURVE_COLUMNS) | figures(targets, ("min_demand", "max_subsidy")),
        "routes": figures(economy.routes, ROUTE_COLUMNS),
    }
