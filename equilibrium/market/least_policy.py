"""The least taxes and subsidies that support a given allocation: a choice among degenerate dual solutions.

Where every region of a trading bloc is held at its target, the same amount can be added to all its taxes and
subsidies and no trader notices. Likewise any tax past the one that shuts a source has the same effect. The
prices that keep every level as it is form a polyhedron, with one row for each activity:

    B·Δy = 0 between its bounds,    ≤ its loss at the lower one,    ≥ minus its profit at the upper one

Nearly always the equalities leave no freedom, which is quickly seen. Otherwise a linear programme chooses.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from equilibrium.market.conversion import iterate_of
from equilibrium.market.outcome import Outcome
from equilibrium.market.scales import Scales
from equilibrium.market.standard_form import StandardForm
from equilibrium.model.network import NO_QUOTA
from equilibrium.model.targets import Targets
from solvers.arrays import Array, Indices, Mask

NEGLIGIBLE = 1e-10  # As a share of the price.


class _Rows(NamedTuple):
    """low ≤ matrix·(Δy, cuts) ≤ high."""

    matrix: sparse.csr_array
    low: Array
    high: Array


def with_least_policy(form: StandardForm, targets: Targets, outcome: Outcome, rtol: float) -> Outcome:
    """The same trade under the least policy. An instrument whose target is missed stays at its ceiling.

    If the programme fails, it is the same outcome, marked `maybe_not_least`.
    """
    economy, curves = form.economy, len(form.economy.curves)
    instruments = targets.instruments(outcome.tax, outcome.subsidy, outcome.group_policy)
    missed = targets.margins(outcome.supply, outcome.demand, outcome.demand_price) < -rtol
    room = np.where(missed, 0.0, instruments - targets.lower)
    if not room.any():
        return outcome
    # The used routes are few, and nearly always prove on their own that nothing can be cut.
    free = _free_prices(form, outcome, room)
    cuttable = np.flatnonzero((room[:curves] > 0) & (free[economy.curve_node] | _in_free_group(form, free)))
    if not len(cuttable) and not free[form.parts[2]].any():
        return outcome

    prices = np.abs(iterate_of(form, outcome).prices)
    unit = np.maximum(prices, Scales.guess(form).prices)
    if (best := _best_change(form, outcome, free, room, cuttable, unit)) is None:
        return replace(outcome, maybe_not_least=True)
    change, cut = best
    instruments[cuttable] -= cut
    instruments[curves:] += change[form.parts[2]]
    scale = np.concatenate([unit[economy.curve_node], unit[form.parts[2]]])
    instruments = np.where(instruments - targets.lower <= NEGLIGIBLE * scale, targets.lower, instruments)
    return _moved(form, outcome, change, *targets.applied(instruments), instruments[curves:])


def _in_free_group(form: StandardForm, free: Mask) -> Mask | bool:
    return free[form.parts[2]] @ form.groups.weights > 0 if form.bounds.groups else False


def _free_prices(form: StandardForm, outcome: Outcome, room: Array) -> Mask:
    """The prices that no chain of equalities ties to a curve whose instrument must stay as it is."""
    economy, curves = form.economy, len(form.economy.curves)
    routes, (low, high) = economy.routes.take(outcome.used), _curve_bounds(form, outcome)
    running = (outcome.level > 0) & (outcome.level < economy.processes.capacity)
    unlisted = np.zeros(form.others - len(running), bool)
    row, column, value = form.entries
    equal = np.concatenate([(low == high) & (room[:curves] == 0), running, unlisted])[row] & (value != 0)
    moving = np.flatnonzero((routes.min_flow < outcome.flow) & (outcome.flow < routes.capacity))
    named = moving[routes.quota[moving] != NO_QUOTA]
    row = np.concatenate([row[equal], np.concatenate([moving, moving, named]) + curves + form.others])
    ends = routes.origin[moving], routes.destination[moving], form.parts[1].start + routes.quota[named]
    column = np.concatenate([column[equal], *ends])

    free = np.ones(form.size, bool)
    free[form.parts[0]], free[form.parts[1]] = np.isfinite(outcome.node_price), outcome.quota_rent > 0
    free[form.parts[2]], free[form.parts[3]] = room[curves:] > 0, False
    while True:  # An equality with one free price left ties it down.
        row, column = row[free[column]], column[free[column]]
        if not len(tied := column[np.bincount(row)[row] == 1]):
            return free
        free[tied] = False


def _curve_bounds(form: StandardForm, outcome: Outcome) -> tuple[Array, Array]:
    """How far the price left to each curve, after its instruments, may move without moving its quantity."""
    economy, curves, sources = form.economy, form.economy.curves, len(outcome.supply)
    price = outcome.price
    gap = np.nan_to_num(price + outcome.policy - outcome.node_price[economy.curve_node], posinf=0.0)
    idle = economy.nodes.hub[economy.curve_node] & (np.concatenate([outcome.supply, outcome.demand]) == 0)
    low = np.where(idle, np.where(curves.sign > 0, -np.inf, np.minimum(gap, 0.0)), 0.0)
    high = np.where(idle, np.where(curves.sign > 0, np.maximum(gap, 0.0), np.inf), 0.0)
    full = np.flatnonzero(outcome.supply >= economy.capacity)
    low[full], high[full] = np.minimum(low[:sources], -outcome.source_rent)[full], np.inf
    ceiling = np.inf if form.bounds.max_price is None else np.maximum(form.bounds.max_price - price, 0.0)
    return np.where(curves.fixed, -np.inf, low), np.where(curves.fixed, ceiling, high)


def _best_change(
    form: StandardForm, outcome: Outcome, free: Mask, room: Array, cuttable: Indices, unit: Array
) -> tuple[Array, Array] | None:
    """The change of prices, and the cuts in own instruments, that save most, or None if HiGHS fails.

    Other prices move least.
    """
    from scipy.optimize import linprog

    economy, curves, unknowns = form.economy, len(form.economy.curves), np.flatnonzero(free)
    rows = _rows(form, outcome, free, cuttable)
    count, cuts = len(unknowns), np.arange(len(cuttable))
    units = np.concatenate([unit[unknowns], unit[economy.curve_node[cuttable]]])
    matrix = rows.matrix @ sparse.diags_array(units)
    size = abs(matrix).max(axis=1).toarray().ravel()
    matrix = sparse.diags_array(1 / size) @ matrix
    matrix = sparse.hstack([matrix, -matrix[:, :count]], "csr")  # Each change is a rise less a fall.

    most_rise, most_fall = np.full((2, form.size), np.inf)
    most_fall[form.parts[1]] = outcome.quota_rent
    most_rise[form.parts[2]], most_fall[form.parts[2]] = 0.0, room[curves:]
    most = np.concatenate([most_rise[unknowns], room[cuttable], most_fall[unknowns]])
    most /= np.concatenate([units, units[:count]])
    gain = np.full(len(most), -1e-3 / max(count, 1))
    gain[count + cuts] = 1.0
    gain[len(units) :][(form.parts[2].start <= unknowns) & (unknowns < form.parts[2].stop)] = 1.0
    capped, floored = np.isfinite(rows.high), np.isfinite(rows.low)
    best = linprog(
        -gain, sparse.vstack([matrix[capped], -matrix[floored]]),
        np.concatenate([(rows.high / size)[capped], -(rows.low / size)[floored]]),
        bounds=np.column_stack([np.zeros(len(most)), most]), method="highs-ds",
        options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
    )  # fmt: skip
    if not best.success:
        return None
    found, change = best.x, np.zeros(form.size)
    change[unknowns] = (found[:count] - found[len(units) :]) * units[:count]
    return change, found[count + cuts] * units[count:]


def _rows(form: StandardForm, outcome: Outcome, free: Mask, cuttable: Indices) -> _Rows:
    """The rows that hold any unknown: those of curves, processes, and routes at a free price."""
    economy, routes = form.economy, form.economy.routes
    near = np.flatnonzero(
        free[routes.origin] | free[routes.destination] | np.append(free[form.parts[1]], False)[routes.quota]
    )
    activities, iterate = form.activities(routes.take(near)), iterate_of(form, outcome)
    curves, processes = len(economy.curves), len(economy.processes)
    levels = np.concatenate([iterate.levels, outcome.flow_on_all(len(routes))[near]])
    prices = np.concatenate([outcome.node_price, iterate.prices[len(economy.nodes) :]])
    loss = activities.cost + activities.slope * levels - (activities.price @ prices)[curves:]
    low = np.where(
        levels > activities.lower, np.where(levels < activities.upper, 0.0, np.fmin(loss, 0.0)), -np.inf
    )
    high = np.where(
        levels < activities.upper, np.where(levels > activities.lower, 0.0, np.fmax(loss, 0.0)), np.inf
    )
    low[processes : form.others], high[processes : form.others] = -np.inf, np.inf
    low, high = map(np.concatenate, zip(_curve_bounds(form, outcome), (low, high), strict=True))

    cuts = sparse.csr_array(
        (np.ones(len(cuttable)), (cuttable, np.arange(len(cuttable)))), (len(low), len(cuttable))
    )
    matrix = sparse.hstack([activities.price[:, np.flatnonzero(free)], cuts], "csr")
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    kept = np.diff(matrix.indptr) > 0
    return _Rows(matrix[kept], low[kept], high[kept])


def _moved(
    form: StandardForm, outcome: Outcome, change: Array, tax: Array, subsidy: Array, group_policy: Array
) -> Outcome:
    """The outcome at the new prices. Rents and the prices on fixed curves take up what is left over."""
    economy = form.economy
    node_price = outcome.node_price + change[form.parts[0]]
    at_source, at_market = node_price[economy.source_node] - tax, node_price[economy.market_node] - subsidy
    supply_price = np.where(economy.supply.fixed, at_source, outcome.supply_price)
    rent = np.where(outcome.supply >= economy.capacity, np.maximum(at_source - supply_price, 0.0), 0.0)
    return replace(
        outcome, tax=tax, subsidy=subsidy, group_policy=group_policy, node_price=node_price,
        supply_price=supply_price, source_rent=rent,
        demand_price=np.where(economy.demand.fixed, at_market, outcome.demand_price),
        quota_rent=np.maximum(outcome.quota_rent + change[form.parts[1]], 0.0),
    )  # fmt: skip
