"""What was observed: a scenario without the work of any earlier calibration, and with its gaps marked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from equilibrium.calibration.record import ABOUT_RECORDS, restored
from equilibrium.model.economy import Economy
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.model.schema import ABOUT_NUMBERS, FREIGHT, OWN_MARK, SCHEMA
from equilibrium.tables.sheet import key
from solvers.arrays import Array, Indices, Mask

# Where other regions state their home sales, a blank is 0 unless this share of a region is unaccounted for.
UNACCOUNTED = 0.1
STRANDED = 0.01  # Flows that carry less than this share of a node's figure leave it stranded.
NOTHING_OBSERVED = (
    "There is nothing to calibrate to. Give sources and markets their observed base_price and base_quantity "
    "with an elasticity, in place of intercept and slope, or give the routes their observed base_flow."
)


@dataclass(frozen=True, eq=False)
class Observations:
    """`scenario` has a row for each route and good. `tables` are those of its own that calibration writes.

    `flow` and `level` are NaN where they must be estimated, and `unlisted` marks the routes of goods with no
    observed flow at all. The last `added` routes are home sales that had no row.
    """

    scenario: Scenario
    tables: dict[str, pd.DataFrame]
    flow: Array
    level: Array
    unlisted: Mask
    added: int


def observations(scenario: Scenario) -> Observations:
    scenario = _without_clashes(scenario)
    economy = scenario.economy
    tables = {
        name: _with_every_column(scenario, name) for name in ("sources", "markets", "routes", "processes")
    }
    routes = tables["routes"] = tables["routes"].iloc[scenario.route_rows].reset_index(drop=True)
    good = economy.nodes.good[economy.routes.origin]
    if len(scenario.good_names) > 1:
        routes["good"] = np.array(scenario.good_names, object)[good]
    estimated = ((routes["base_flow"] == routes["fitted_flow"]) & routes["observed_flow"].isna()).to_numpy()
    tables = {name: restored(name, table) for name, table in tables.items()}

    given = tables["routes"]["base_flow"].to_numpy()
    quantity = np.concatenate([tables[name]["base_quantity"] for name in ("sources", "markets")])
    level = tables["processes"]["base_level"].to_numpy()
    if np.isnan(np.concatenate([given, quantity, level])).all():
        raise InputError(NOTHING_OBSERVED)
    listed = np.bincount(good, ~np.isnan(given), len(scenario.good_names)) > 0
    blank_home, new_homes = _home_sales(economy, given, quantity, listed)
    unknown = np.isnan(given) & (~listed[good] | estimated | blank_home | (economy.routes.min_flow > 0))
    flow = np.where(unknown, np.nan, np.nan_to_num(given))

    if added := len(new_homes):
        sources = tables["sources"].iloc[new_homes]
        rows = {"source": sources["name"], "market": sources["name"], "good": sources["good"], "cost": 0.0}
        tables["routes"] = pd.concat([tables["routes"], pd.DataFrame(rows)], ignore_index=True)
    # Freight rates are spent once the routes that they give are written out.
    spent = (*ABOUT_RECORDS, *(FREIGHT if scenario.routes_from_coordinates else ()))
    about = {name: value for name, value in scenario.about.items() if name not in spent}
    tables = {name: table for name, table in tables.items() if len(table)}
    return Observations(
        scenario.replace(about=about, **tables),
        tables,
        np.append(flow, np.full(added, np.nan)),
        level,
        np.append(~listed[good], np.zeros(added, bool)),
        added,
    )


def is_home(economy: Economy) -> Mask:
    """The routes from a region's source to its own market."""
    routes, place = economy.routes, economy.nodes.place
    return (place[routes.origin] == place[routes.destination]) & (routes.origin != routes.destination)


def _without_clashes(scenario: Scenario) -> Scenario:
    """Mark each column or key of the user's own that a later format would read, so that it stays theirs."""
    version, tables = scenario.format, {}
    for name, table in scenario.tables.items():
        later = {key(column.name) for column in SCHEMA[name].columns if column.since > version}
        if marked := {own: OWN_MARK + own for own in table if key(own) in later and own[:1] != OWN_MARK}:
            tables[name] = table.rename(columns=marked)
    later = {name for name, column in ABOUT_NUMBERS.items() if column.since > version}
    later |= {"estimated"} if version == 1 else set()
    about = {OWN_MARK * (name in later) + name: value for name, value in scenario.about.items()}
    return scenario.replace(about=about, **tables) if tables or about != scenario.about else scenario


def _with_every_column(scenario: Scenario, name: str) -> pd.DataFrame:
    table = scenario.table(name)
    return table.reindex(columns=list(dict.fromkeys([*SCHEMA[name].names, *table])))


def _home_sales(economy: Economy, given: Array, quantity: Array, listed: Mask) -> tuple[Mask, Indices]:
    """The home routes whose flow follows from the balance, and the sources that need one and have none."""
    routes, nodes, home = economy.routes, economy.nodes, is_home(economy)
    sources = len(economy.supply)
    with np.errstate(divide="ignore", invalid="ignore"):
        left = np.where(np.isnan(quantity), 1.0, 1 - _carried(economy, np.nan_to_num(given)) / quantity)

    code = (nodes.place * len(listed) + nodes.good)[economy.curve_node]
    _, source, market = np.intersect1d(code[:sources], code[sources:], return_indices=True)
    node = economy.source_node[source]
    stated = np.bincount(nodes.good[routes.origin], home & ~np.isnan(given), len(listed)) > 0
    enough = np.where(stated, UNACCOUNTED, 1e-9)[nodes.good[node]]
    pairs = np.array([source, sources + market])
    # Imports above use, or exports above production, leave nothing on one side. The other still needs its
    # home sales, and the balance makes room for them.
    one_sided = ((left > UNACCOUNTED) & ~np.isnan(quantity))[pairs].any(axis=0) & ~stated[nodes.good[node]]
    # An idle route is no outlet: counting it would send there what, without it, is sold at home.
    carried = _carried(economy, np.where(np.isnan(given), routes.min_flow, given))
    stranded = (carried <= STRANDED * np.nan_to_num(quantity))[pairs].any(axis=0)
    needed = (left[pairs].min(axis=0) > enough) | one_sided | stranded
    needed &= listed[nodes.good[node]] & ~nodes.hub[node]
    lacking = needed & ~np.isin(node, routes.origin[home])
    return home & np.isin(routes.origin, node[needed]), np.sort(source[lacking])


def _carried(economy: Economy, flow: Array) -> Array:
    """Return what these flows take from each source, and then what they bring to each market."""
    routes, nodes = economy.routes, len(economy.nodes)
    sold = np.bincount(routes.origin, flow, nodes)[economy.source_node]
    bought = np.bincount(routes.destination, (1 - routes.loss) * flow, nodes)[economy.market_node]
    return np.concatenate([sold, bought])
