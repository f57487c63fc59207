"""Shocks written back into a scenario's tables, so that the result can be saved and solved like any other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from equilibrium.calibration.record import FITTED_SLOPE
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.studies.shocks.model import Columns, Model
from solvers.arrays import Array, Mask

# The columns that hold a group's figures, if it is a cap and if it is a floor.
GROUP_COLUMNS = {"bound": ("max_supply", "min_demand"), "ceiling": ("max_tax", "max_subsidy")}
OBSERVED = {"routes": "base_flow", "processes": "base_level"}


def shocked_scenario(scenario: Scenario, model: Model, columns: Columns) -> Scenario:
    """The scenario with only those cells rewritten in which `columns` differ from the model's."""
    tables: dict[str, pd.DataFrame] = {}
    about = dict(scenario.about)

    def write(table: str, column: str, values: Array, moved: Mask) -> None:
        if moved.any():
            frame = tables[table] if table in tables else _a_row_to_each(scenario, table)
            frame[column] = np.where(moved, values, frame.get(column, np.nan))
            tables[table] = frame

    for column, values in columns.items():
        table, name = column.split(".")
        moved = (values != model[column]) & ~np.isnan(values)
        if table == "about":
            about[name] = repr(float(values[0]))
        elif table == "groups":
            is_cap = model.targets.groups.is_cap
            for heading, side in zip(GROUP_COLUMNS[name], (is_cap, ~is_cap), strict=True):
                write(table, heading, values, moved & side)
        elif name == "cross":
            if len(links := tables.get("cross_elasticities", scenario.cross_elasticities)):
                factor = _of_each_link(scenario, links, table, values)
                write(
                    "cross_elasticities", "elasticity", links["elasticity"].to_numpy() * factor, factor != 1
                )
        elif name != "pivot":
            write(table, name, values, moved)
    if "about.trade_elasticity" in columns:
        about["fitted_trade_elasticity"] = about["trade_elasticity"]
        for table, fitted in (("routes", scenario.fitted_routes), ("processes", scenario.fitted_processes)):
            slope = FITTED_SLOPE[table]
            write(table, f"fitted_{slope}", columns[f"{table}.{slope}"], fitted)
    for table, column in OBSERVED.items():
        if table in tables and column in tables[table] and scenario.format > 1:
            frame = tables[table]  # What was observed before the shock need not fit after it.
            frame[column] = frame[column].mask((frame[column] > frame["capacity"]) & frame["margin"].isna())
    return _checked(scenario.replace(about=about, **tables), columns)


def _a_row_to_each(scenario: Scenario, table: str) -> pd.DataFrame:
    """The table with a row for each entry of the arrays. A route for all goods is one entry for each."""
    frame, economy = scenario.table(table), scenario.economy
    if table != "routes" or len(scenario.good_names) == 1:
        return frame
    goods = np.array(scenario.good_names, object)[economy.nodes.good[economy.routes.origin]]
    return frame.iloc[scenario.route_rows].reset_index(drop=True).assign(good=goods)


def _of_each_link(scenario: Scenario, links: pd.DataFrame, table: str, factors: Array) -> Array:
    curves = pd.MultiIndex.from_frame(scenario.table(table)[["name", "good"]])
    rows = curves.get_indexer(pd.MultiIndex.from_frame(links[["name", "good"]]))
    return np.where(links["side"] + "s" == table, factors[rows], 1.0)


def _checked(shocked: Scenario, columns: Mapping[str, Array]) -> Scenario:
    """A scenario that holds to format 1 would take a newer column for the user's own, and pass over it."""
    read = Model.of(shocked)
    for column, values in columns.items() if shocked.format == 1 else ():
        if not column.endswith((".pivot", ".cross")) and not np.allclose(
            read[column], values, equal_nan=True
        ):
            raise InputError(
                f"This scenario is read as format 1, in which {column.partition('.')[2]} cannot be set. "
                "Rename any column of your own that format 2 would read, and set the format to 2."
            )
    return shocked
