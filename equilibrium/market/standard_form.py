"""The equilibrium as a mixed complementarity problem in activity-analysis form.

    Aᵀz + endowment = 0,      lower ≤ z ≤ upper  ⊥  cost + slope·z − B·y

y has a price for each node, z a level for each activity, and A and B are the activities' quantity and price
coefficients, which differ only by tariff rates: Mathiesen, Oper. Res. 33 (1985). All else is cast in this
form.

- A curve is an activity with one node, whose cost is its inverse curve.
- A quota or a group is a node for permits, with its bound as endowment. Spare permits are thrown away, so
  their price is not negative, and a group's ceiling is an activity that issues any number at that price.
- A curve with cross elasticities has a node of its own, at which the whole system of curves trades. In its
  place stands a free link to that node, which carries the curve's bounds and instruments.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from equilibrium.market.instruments import InstrumentBounds
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import NO_QUOTA, Routes
from equilibrium.model.targets import Groups
from solvers.arrays import Array, Indices


class Iterate(NamedTuple):
    """The prices y, each curve's excess supply, the other activities' levels, and the flows on `used` routes.

    `bounds` are those under which the excess supply was found, with price ceilings turned into floors.
    """

    prices: Array
    excess_supply: Array
    levels: Array
    used: Indices
    flow: Array
    steps: int = 0
    bounds: InstrumentBounds | None = None

    def levels_on(self, rows: Indices) -> Array:
        """The other activities' levels, and then the flows on these routes, which include all the used."""
        flow = np.zeros(len(rows))
        flow[np.searchsorted(rows, self.used)] = self.flow
        return np.concatenate([self.levels, flow])


class Activities(NamedTuple):
    """The rows of A and B are the curves and then the activities. The other arrays leave out the curves."""

    quantity: sparse.csr_array
    price: sparse.csr_array
    cost: Array
    slope: Array
    lower: Array
    upper: Array


class Entries(NamedTuple):
    """A sparse matrix as the row, column and value of each entry, in the order of the rows."""

    row: Indices
    column: Indices
    value: Array


@dataclass(frozen=True, eq=False)
class StandardForm:
    """y holds the nodes' prices, the quota rents, the groups' instruments and the linked curves' prices.

    The activities other than routes are the processes, a disposal for each quota and group, and an issue of
    permits for each group with a ceiling.
    """

    economy: Economy
    bounds: InstrumentBounds

    @cached_property
    def groups(self) -> Groups:
        return self.bounds.groups or Groups.none(0)

    @cached_property
    def parts(self) -> tuple[slice, slice, slice, slice]:
        """Where the nodes, quotas, groups and linked curves lie in y."""
        economy, system = self.economy, self.economy.curves.system
        nodes = len(economy.nodes)
        quotas = nodes + len(economy.quotas)
        groups = quotas + len(self.bounds.groups or ())
        linked = groups + (len(system.rows) if system else 0)
        return slice(0, nodes), slice(nodes, quotas), slice(quotas, groups), slice(groups, linked)

    @property
    def size(self) -> int:
        return self.parts[-1].stop

    @cached_property
    def permits(self) -> Indices:
        return np.arange(self.parts[1].start, self.parts[2].stop)

    @cached_property
    def shared(self) -> Indices:
        """The nodes that do not belong to one curve: those of hubs and of permits."""
        return np.concatenate([np.flatnonzero(self.economy.nodes.hub), self.permits])

    @cached_property
    def endowment(self) -> Array:
        endowment = np.zeros(self.size)
        endowment[self.parts[1]] = self.economy.quotas.quantity
        if groups := self.bounds.groups:
            endowment[self.parts[2]] = np.where(groups.is_cap, groups.bound, -groups.bound)
        return endowment

    @cached_property
    def curves(self) -> Curves:
        """Independent curves. A link or a fixed curve is a flat line at a price of 0."""
        curves = self.economy.curves
        if not curves.system and not curves.fixed.any():
            return curves
        free = curves.fixed.copy()
        if curves.system:
            free[curves.system.rows] = True
        line: dict[str, str | float] = {
            "shape": "linear",
            "intercept": 0.0,
            "slope": 0.0,
            "elasticity": np.nan,
        }
        columns = {name: np.where(free, value, getattr(curves, name)) for name, value in line.items()}
        return replace(curves, **columns, cross=None)

    @cached_property
    def physical_bounds(self) -> tuple[Array, Array] | None:
        """The least and most excess supply of each curve, if any has a capacity or is fixed."""
        economy, curves = self.economy, self.economy.curves
        if not curves.fixed.any() and economy.capacity.min(initial=np.inf) == np.inf:
            return None
        most = np.concatenate([economy.capacity, np.full(len(economy.demand), np.inf)])
        fixed = curves.sign * curves.base_quantity
        return np.where(curves.fixed, fixed, -np.inf), np.where(curves.fixed, fixed, most)

    @cached_property
    def ceilinged(self) -> Indices:
        """The groups that have a ceiling."""
        return np.flatnonzero(self.groups.ceiling < np.inf) if self.bounds.groups else np.empty(0, np.intp)

    @property
    def others(self) -> int:
        """How many activities there are besides curves and routes."""
        return len(self.economy.processes) + len(self.permits) + len(self.ceilinged)

    @cached_property
    def entries(self) -> Entries:
        """The rows of the curves and of the activities other than routes, which are the same in A and B."""
        economy, count = self.economy, len(self.economy.curves)
        blocks = [(np.arange(count), economy.curve_node, np.ones(count))]
        if groups := self.bounds.groups:
            members = groups.weights.tocoo()
            blocks.append((members.col, self.parts[2].start + members.row, -members.data))
        if system := economy.curves.system:
            blocks.append((system.rows, np.arange(self.size)[self.parts[3]], -np.ones(len(system.rows))))
        if self.others:
            recipes = economy.processes.recipes.tocoo()
            blocks.append((count + recipes.row, recipes.col, recipes.data))
            node = np.concatenate([self.permits, self.parts[2].start + self.ceilinged])
            amount = np.repeat([-1.0, 1.0], [len(self.permits), len(self.ceilinged)])
            blocks.append((count + len(economy.processes) + np.arange(len(node)), node, amount))
        if len(blocks) == 1:
            return Entries(*blocks[0])
        row, column, value = map(np.concatenate, zip(*blocks, strict=True))
        order = np.argsort(row, kind="stable")
        return Entries(row[order], column[order], value[order])

    def activities(self, routes: Routes) -> Activities:
        """The problem's activities, with these of its routes last."""
        kept = 1 - routes.loss
        nodes, quantity, price = [routes.origin, routes.destination], [-1.0, kept], [-routes.markup, kept]
        if self.economy.quotas:
            named = routes.quota != NO_QUOTA
            nodes.append(np.where(named, self.parts[1].start + routes.quota, routes.origin))
            quantity.append(-1.0 * named)
            price.append(-1.0 * named)

        def in_turn(first: np.ndarray, legs: list) -> np.ndarray:
            values = np.empty(len(first) + len(legs) * len(routes), first.dtype)
            values[: len(first)] = first
            for leg, column in enumerate(legs):
                values[len(first) + leg :: len(legs)] = column
            return values

        row, column, value = self.entries
        rows = len(self.economy.curves) + self.others
        ends = len(row) + len(nodes) * np.arange(len(routes) + 1)
        starts = np.concatenate([np.searchsorted(row, np.arange(rows)), ends], dtype=np.int32)
        pattern, shape = (in_turn(column.astype(np.int32), nodes), starts), (rows + len(routes), self.size)
        matrices = (sparse.csr_array((in_turn(value, legs), *pattern), shape) for legs in (quantity, price))
        charge = routes.markup * routes.cost + routes.tariff + routes.margin
        figures = charge, routes.steepness, routes.min_flow, routes.capacity
        return Activities(*matrices, *map(np.concatenate, zip(self._other_figures, figures, strict=True)))

    def linearised(self, prices: Array) -> tuple[Array, sparse.csr_array | None]:
        """The endowment with the linked curves' excess supply at these prices, and the Jacobian of that."""
        linked = self.parts[3]
        if not (system := self.economy.curves.system):
            return self.endowment, None
        sign, endowment = np.sign(system.own), self.endowment.copy()
        endowment[linked] = sign * system.quantity(prices[linked])
        block = system.jacobian(prices[linked])
        starts = np.concatenate([np.zeros(linked.start, int), block.indptr])
        entries = block.data * np.repeat(sign, np.diff(block.indptr)), block.indices + linked.start, starts
        return endowment, sparse.csr_array(entries, (self.size, self.size))

    def moved(self, prices: Array, shift: Array) -> Array:
        """The prices after a shift. That of a linked isoelastic curve stops short of 0."""
        moved, linked = prices + shift, self.parts[3]
        if system := self.economy.curves.system:
            moved[linked] = np.maximum(
                moved[linked], np.where(system.logarithmic, prices[linked] / 4, -np.inf)
            )
        return moved

    def turnover(self, iterate: Iterate) -> Array:
        """Half of all that enters and leaves each node of y."""
        row, column, value = self.entries
        levels = np.concatenate([iterate.excess_supply, iterate.levels])
        total = np.abs(self.endowment) + np.bincount(column, np.abs(value * levels[row]), self.size)
        routes = self.economy.routes
        for ends in (routes.origin, routes.destination):
            total += np.bincount(ends[iterate.used], iterate.flow, self.size)
        return total / 2

    @cached_property
    def _other_figures(self) -> tuple[Array, Array, Array, Array]:
        processes, free = self.economy.processes, np.zeros(len(self.permits) + len(self.ceilinged))
        ceilings = self.groups.ceiling[self.ceilinged] if self.bounds.groups else ()
        return (
            np.concatenate([processes.cost + processes.margin, np.zeros(len(self.permits)), ceilings]),
            np.concatenate([processes.slope, free]),
            np.zeros(self.others),
            np.concatenate([processes.capacity, free + np.inf]),
        )
