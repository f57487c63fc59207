"""Quantities that balance at every node, as near as they can be to those observed.

Observed figures move by the least sum of squared relative changes. Those that were not observed move freely,
and are then chosen at least cost.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from equilibrium.calibration.least_change import least_change
from equilibrium.calibration.least_cost import figures_of, least_cost
from equilibrium.calibration.observations import STRANDED, Observations, is_home
from equilibrium.calibration.prices import quoted_prices
from equilibrium.market.clearing import clear
from equilibrium.market.material_balance import Balance, Layout, quota_weights
from equilibrium.market.scales import good_scales
from equilibrium.model.errors import InputError
from equilibrium.wording import listed
from solvers.arrays import Array, Mask

UNCHANGED = 1e-8  # A relative change below this is rounding.
LEAST_KEPT = 1e-3  # A curve needs a base quantity, so each keeps this share of what was entered.


class Quantities(NamedTuple):
    """`traded` goes with `economy.curves`. `estimated` marks the flows that were not observed."""

    traded: Array
    flow: Array
    level: Array
    quota_use: Array
    estimated: Mask


def balanced_quantities(observed: Observations) -> Quantities:
    accounts = _Accounts(observed)
    figures, layout = accounts.balanced(), accounts.layout
    return Quantities(
        figures[accounts.curves], figures[layout.flow], figures[layout.level], figures[layout.size :],
        np.isnan(accounts.entered[layout.flow]),
    )  # fmt: skip


@dataclass(eq=False)
class _Accounts:
    """Every figure in one vector, as in `material_balance`, with each quota's use at the end."""

    observed: Observations

    def __post_init__(self) -> None:
        self.scenario = self.observed.scenario
        economy = self.economy = self.scenario.economy
        routes, layout = economy.routes, Layout.of(economy)
        self.layout, self.curves = layout, slice(0, layout.demand.stop)
        self.activities = slice(layout.flow.start, layout.size)
        self.balance = Balance.of(economy, economy.curves.base_quantity).with_totals(quota_weights(economy))
        self.magnitude = abs(self.balance.matrix)
        self.lower = np.zeros(self.balance.matrix.shape[1])
        self.lower[layout.flow] = routes.min_flow
        limits = np.full(len(economy.demand), np.inf), routes.capacity, economy.processes.capacity
        self.upper = np.concatenate([economy.capacity, *limits, economy.quotas.quantity])
        self.upper[layout.flow][np.append(economy.quotas.quantity == 0, False)[routes.quota]] = 0
        uses = np.full(len(economy.quotas), np.nan)
        self.entered = np.concatenate(
            [economy.curves.base_quantity, self.observed.flow, self.observed.level, uses]
        )
        self._serve_stranded()

    def balanced(self) -> Array:
        free = np.isnan(self.entered)
        prior = np.where(free, self._guess(), self.entered)
        spread = np.where(free, self._likely_sizes(), prior)
        held = np.flatnonzero(~np.isnan(on_curve := self._on_sloped_lines()))
        prior[held], spread[held] = np.minimum(on_curve[held], self.upper[held]), 0.0
        figures = self._nearest(prior, spread, free)
        if free[: self.layout.size].any():
            figures = self._without_dust(self._at_least_cost(figures, free), free, spread)
        return np.where(np.abs(figures - self.entered) <= UNCHANGED * self.entered, self.entered, figures)

    def _nearest(self, prior: Array, spread: Array, free: Mask) -> Array:
        """A quota that was seen to be full stays full if it can, since that is what gives it a rent."""
        matrix, quotas = self.balance.matrix, slice(self.layout.size, None)
        floors = self.lower.copy()
        floors[self.curves] = np.minimum(LEAST_KEPT * np.nan_to_num(self.entered), self.upper)[self.curves]
        prior[quotas] = quota_weights(self.economy) @ prior[: self.layout.size]
        seen = quota_weights(self.economy) @ np.nan_to_num(self.entered[: self.layout.size])
        full = floors.copy()
        full[quotas] = np.where(seen >= (1 - UNCHANGED) * self.upper[quotas], self.upper[quotas], 0.0)
        for lower in (full, floors) if full[quotas].any() else (floors,):
            figures = least_change(matrix, prior, spread, lower, self.upper, free)
            if figures is not None and (figures[self.curves] > 0)[self.entered[self.curves] > 0].all():
                return figures
        raise self._refusal(least_change(matrix, prior, spread, self.lower, self.upper, free))

    def _refusal(self, figures: Array | None) -> InputError:
        if figures is None:
            return InputError(
                "The observed figures cannot be balanced within the routes' min_flow and capacity, the "
                "quotas and the capacities of sources and processes. Check that each min_flow has a supply "
                "behind it and a market ahead."
            )
        lost = np.flatnonzero((figures < LEAST_KEPT * self.entered)[self.curves])
        sources = len(self.economy.supply)
        sides = (
            (lost[lost < sources], "produced", "to a market"),
            (lost[lost >= sources], "used", "from a source"),
        )
        return InputError(
            *(
                f"No balance has room for what was {verb} in {listed(self.scenario.curve_labels, rows)}: no "
                f"open route with an observed flow leads {way}. Add the route and its base_flow, raise the "
                "capacity or quota in its way, or remove the row."
                for rows, verb, way in sides
                if len(rows)
            )
        )

    def _serve_stranded(self) -> None:
        """A source or market with next to no observed trade gets its cheapest idle route."""
        routes, matrix = self.economy.routes, self.balance.matrix
        seen, unknown = np.nan_to_num(self.entered), np.isnan(self.entered) & (self.upper > 0)
        gains, losses = (
            part @ np.where(unknown, np.inf, seen) for part in (matrix.maximum(0), (-matrix).maximum(0))
        )
        turnover, flow = self.magnitude @ seen, self.entered[self.layout.flow]
        idle = (flow == 0) & (self.upper[self.layout.flow] > 0) & (routes.origin != routes.destination)
        for here, there, had, spent in (
            (routes.origin, routes.destination, gains, losses),
            (routes.destination, routes.origin, losses, gains),
        ):
            stranded = (spent < STRANDED * np.minimum(had, turnover))[here]
            rows = np.flatnonzero(stranded & idle & (spent[there] > 0))
            too_small = turnover[there[rows]] < turnover[here[rows]]
            rows = rows[np.lexsort([(routes.cost + routes.tariff)[rows], too_small])]
            flow[rows[np.unique(here[rows], return_index=True)[1]]] = np.nan

    def _guess(self) -> Array:
        """Only the model knows where a curve with no base point stands: where it does with no margins."""
        economy, targets = self.economy, self.scenario.targets
        if np.isnan(self.entered[self.curves]).any():
            outcome = clear(economy, targets.base_tax, targets.base_subsidy)
            if outcome.converged:
                return figures_of(economy, outcome)
        return np.zeros(len(self.entered))

    def _on_sloped_lines(self) -> Array:
        """A curve with no base point, at a hub whose price was observed, trades what that price calls for."""
        economy, curves = self.economy, self.economy.curves
        targets = self.scenario.targets
        price = quoted_prices(self.scenario)[economy.curve_node]
        price -= np.concatenate([targets.base_tax, targets.base_subsidy])
        return np.where((curves.slope > 0) & ~np.isnan(price), curves.quantity(price), np.nan)

    def _likely_sizes(self) -> Array:
        """The most that each figure could be, were it all the trade of its smallest node."""
        economy, nodes = self.economy, len(self.economy.nodes)
        turnover = self.magnitude @ np.nan_to_num(self.entered)
        links = np.ones(len(economy.routes)), (economy.routes.origin, economy.routes.destination)
        bloc = connected_components(sparse.coo_array(links, shape=(nodes, nodes)), directed=False)[1]
        around = np.bincount(bloc, turnover[:nodes])[bloc]
        around = np.where(around > 0, around, good_scales(economy).size[economy.nodes.good])
        unknown = np.bincount(economy.curve_node, np.isnan(self.entered[self.curves]), nodes) > 0
        turnover[:nodes] = np.where(economy.nodes.hub | unknown, around, turnover[:nodes])
        turnover[nodes:] = economy.quotas.quantity
        return self._within(turnover)

    def _within(self, row_size: Array) -> Array:
        matrix = self.magnitude
        sizes = np.full(matrix.shape[1], np.inf)
        with np.errstate(divide="ignore", invalid="ignore"):
            columns = np.repeat(np.arange(len(sizes)), np.diff(matrix.indptr))
            np.fmin.at(sizes, columns, row_size[matrix.indices] / matrix.data)
        return np.where(sizes < np.inf, sizes, 0.0)

    def _at_least_cost(self, figures: Array, free: Mask) -> Array:
        """The same supplies and demands, with the flows and levels that were not observed chosen by cost."""
        layout, choice = self.layout, free & (np.arange(len(free)) >= self.layout.flow.start)
        if is_home(self.economy)[choice[layout.flow]].all() and not choice[layout.level].any():
            return figures
        lower, upper = np.where(choice, self.lower, figures), np.where(choice, self.upper, figures)
        cheapest = least_cost(self.economy, self.balance, quoted_prices(self.scenario), lower, upper)
        return figures if cheapest is None else np.clip(cheapest, lower, upper)

    def _without_dust(self, figures: Array, free: Mask, spread: Array) -> Array:
        """Estimates within rounding of a bound go exactly there, and the rest balance again."""
        dust = UNCHANGED * self._within(self.magnitude @ figures) + 1e-13 * spread
        low, high = (free & (np.abs(figures - bound) <= dust) for bound in (self.lower, self.upper))
        cleaned = np.where(low, self.lower, np.where(high, self.upper, figures))
        spread, none = np.where(low | high, 0.0, np.where(free, 1e3, 1.0) * cleaned), np.zeros_like(free)
        polished = least_change(self.balance.matrix, cleaned, spread, self.lower, self.upper, none)
        return figures if polished is None else polished
