"""The draws of a small market, solved together. One at a time, most of their cost is NumPy's overhead."""

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from equilibrium.market.outcome import Outcome
from equilibrium.model.curves import Curves
from equilibrium.model.economy import Economy
from equilibrium.model.network import Nodes, Processes
from equilibrium.studies.batch_newton import Equilibria, Instruments, Markets
from equilibrium.studies.gains import CHANGES, State, regional_changes
from equilibrium.studies.measures import MISSED, odd_prices
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.running.checkpoint import Record
from equilibrium.studies.shocks.effects import shocked_columns
from equilibrium.studies.shocks.model import Columns, Model
from equilibrium.studies.shocks.shock import Shock
from solvers.arrays import Array, Mask
from solvers.result import Status

BATCH_FIGURES = 128_000  # Draws times pairs of regions. Larger batches are no faster.
LEAST_BATCH, LARGEST_BATCH = 4, 512  # Progress is shown and saved only between batches.
# A shock to one of these gives a draw a condition that `batch_newton` does not have.
OTHER_CONDITIONS = {"sources.capacity", "markets.max_price", "about.max_subsidy_cost", "about.max_deficit"}


def batch_size(problem: Parametric) -> int:
    """How many draws to solve together. It is 1 for any but a small market of sloping curves and routes."""
    economy, targets = problem.model.economy, problem.model.targets
    curves, shocked = economy.curves, {c for shock in problem.shocks for c in shock.setting.parameter.columns}
    size = BATCH_FIGURES // max(len(economy.supply) * len(economy.demand), len(economy.routes), len(curves))
    plain = not (
        economy.nodes.hub.any()
        or len(economy.quotas) + len(targets.groups)
        or curves.system
        or (curves.flat | curves.fixed).any()
        or np.isfinite(np.concatenate([economy.capacity, targets.max_price])).any()
        or targets.has_budget
        or shocked & OTHER_CONDITIONS
    )
    trades = all(start.outcome and start.outcome.flow.any() for start in (problem.proposal, problem.baseline))
    return min(size, LARGEST_BATCH) if plain and trades and size >= LEAST_BATCH else 1


def records_together(problem: Parametric, values: Array) -> list[Record | None]:
    """What `tasks.solve_draw` would record for each row of `values`, or None where it must be asked."""
    if batch_size(problem) == 1:
        return [None] * len(values)
    with np.errstate(all="ignore"):  # A draw that diverges is not solved, and goes to the general solver.
        return _records(problem, values)


class _Draws:
    """A model's columns under some shocks, with a row to a draw."""

    def __init__(self, model: Model, shocks: Sequence[Shock], values: Array) -> None:
        count = len(values)
        self.model, self.count = model, count
        self.columns = shocked_columns(model, shocks, values) if shocks else {}
        given = model.economy.curves
        figures = (self.both(field.name).ravel() for field in fields(Curves)[2:-1])
        self.curves = Curves(np.tile(given.sign, count), np.tile(given.shape, count), *figures)

    def __getitem__(self, column: str) -> Array:
        figures = self.columns[column] if column in self.columns else self.model[column]
        return np.broadcast_to(figures, (self.count, figures.shape[-1]))

    def both(self, of_sources: str, of_markets: str = "") -> Array:
        return np.hstack([self[f"sources.{of_sources}"], self[f"markets.{of_markets or of_sources}"]])

    def instruments(self) -> Instruments:
        """Return the bounds on each curve's tax or subsidy, and its target."""
        sign, bound = self.model.economy.curves.sign, self.both("max_supply", "min_demand")
        limit = np.where((sign < 0) & (bound == 0), np.inf, sign * bound)
        return Instruments(self.both("base_tax", "base_subsidy"), self.both("max_tax", "max_subsidy"), limit)

    def stacked(self, found: Equilibria, places: int) -> State:
        """Lay the draws side by side as one economy, so that the welfare account applies to all at once.

        Each draw has its own nodes and `places` places, and only the routes that it uses.
        """
        economy, count = self.model.economy, self.count
        nodes, sources = len(economy.nodes), len(economy.supply)
        draw, route = np.divmod(np.flatnonzero(found.flow > 0), len(economy.routes))
        used = economy.routes.take(route)
        shocked: dict[str, Any] = {
            column.removeprefix("routes."): self[column][draw, route]
            for column in self.columns
            if column.startswith("routes.")
        }
        ends = {"origin": used.origin + draw * nodes, "destination": used.destination + draw * nodes}
        place = (economy.nodes.place + places * np.arange(count)[:, np.newaxis]).ravel()
        selling, buying = (
            part.ravel() for part in np.hsplit(np.arange(len(place)).reshape(count, -1), [sources])
        )
        whole = Economy(
            Nodes(place, np.tile(economy.nodes.good, count), np.zeros(len(place), bool)),
            self.curves.take(selling), self.curves.take(buying), selling, buying,
            np.full(len(selling), np.inf), replace(used, **shocked, **ends), Processes.none(len(place)),
            economy.quotas,
        )  # fmt: skip
        policy, quantity, price = found.policy.ravel(), found.quantity.ravel(), found.price.ravel()
        outcome = Outcome(
            policy[selling], policy[buying], quantity[selling], quantity[buying], price[selling],
            price[buying], np.zeros(len(selling)), found.node_price.ravel(), np.empty(0), np.empty(0),
            np.arange(len(route)), found.flow[draw, route], Status.CONVERGED, "", 0.0, 0,
        )  # fmt: skip
        return State(whole, outcome)

    def transport_cost(self, flow: Array) -> Array:
        slope = self["routes.slope"] + self["routes.attachment"]
        return (flow * (self["routes.cost"] + self["routes.margin"] + slope * flow / 2)).sum(axis=1)

    def tariff_revenue(self, found: Equilibria) -> Array:
        if not (self["routes.tariff"].any() or self["routes.tariff_rate"].any()):
            return np.zeros(self.count)
        border = found.node_price[:, self.model.economy.routes.origin] + self["routes.cost"]
        duty = self["routes.tariff"] + self["routes.tariff_rate"] * (
            border + self["routes.slope"] * found.flow
        )
        return np.ascontiguousarray(duty * found.flow).sum(axis=1)


def _records(problem: Parametric, values: Array) -> list[Record | None]:
    economy, proposal, baseline = problem.model.economy, problem.proposal.outcome, problem.baseline.outcome
    assert proposal and baseline
    draws = _Draws(problem.model, problem.shocks, values)
    sign, sources = np.asarray(economy.curves.sign), len(economy.supply)
    low, high, limit = draws.instruments()
    bound, unlimited = draws.both("max_supply", "min_demand"), np.full(low.shape, np.inf)
    proposed = proposal.policy + (low - problem.model.targets.lower)

    markets = Markets(economy, draws.columns, draws.curves, problem.prices)
    found = markets.solve(Instruments(low, high, limit), proposal)
    before = markets.solve(Instruments(low, low, unlimited), baseline)
    kept = markets.solve(Instruments(proposed, proposed, unlimited), proposal)
    # A cap of 0 measures its miss against the whole trade, which is left to `Targets`.
    solved = found.solved & before.solved & kept.solved & ((low <= high) & (limit != 0)).all(axis=1)
    changes, measured = _changes(problem, values, draws, found)
    solved &= measured

    def shortfall(under: Equilibria) -> Array:
        excess = sign * under.quantity - limit
        return np.where(excess > MISSED * bound, excess, 0.0)

    # Taxes, duties and rents are transfers, so the payoff moves with the areas under the curves and the
    # freight.
    areas = sign * draws.curves.area(before.quantity.ravel(), found.quantity.ravel()).reshape(low.shape)
    cost = areas.sum(axis=1) + draws.transport_cost(found.flow) - draws.transport_cost(before.flow)
    money, duties = found.policy * found.quantity, draws.tariff_revenue(found)
    taxes, subsidies = money[:, :sources].sum(axis=1), money[:, sources:].sum(axis=1)
    net_cost = np.where((found.policy == low).all(axis=1), 0.0, cost)
    figures = {
        "totals": np.column_stack([net_cost, taxes + duties - subsidies, taxes, subsidies, duties]),
        "policy": found.policy,
        "targets_missed": np.count_nonzero(shortfall(found), axis=1),
        "odd_prices": odd_prices(problem.prices, found.quantity, found.price, found.policy),
        "shortfall": shortfall(kept),
        **changes,
    }
    rows = zip(*(values.tolist() for values in figures.values()), strict=True)
    return [
        {"status": str(Status.CONVERGED), "reason": "", **dict(zip(figures, row, strict=True))}
        if good
        else None
        for good, row in zip(solved, rows, strict=True)
    ]


def _changes(problem: Parametric, values: Array, draws: _Draws, found: Equilibria) -> tuple[Columns, Mask]:
    """Return each draw's changes by region from the unchanged scenario, and the draws that have them."""
    if problem.only_assumptions:
        return {name: np.zeros((draws.count, problem.places)) for name in CHANGES}, found.solved
    economy, proposal = problem.model.economy, problem.proposal.outcome
    assert proposal
    unchanged = _Draws(problem.model, problem.assumptions, problem.assumed(values))
    if problem.assumptions:
        markets = Markets(economy, unchanged.columns, unchanged.curves, problem.prices)
        instruments = unchanged.instruments()
        reference = markets.solve(instruments, proposal)
        solved = reference.solved & (instruments.limit != 0).all(axis=1)
    else:
        reference = Equilibria.repeated(proposal, len(economy.routes), draws.count)
        solved = reference.solved
    # One draw's NaN would blank the account of all. The general solver takes such a draw in any case.
    solved = solved & found.solved
    before, after = (
        side.stacked(at.only(solved), problem.places) for side, at in ((unchanged, reference), (draws, found))
    )
    changes = regional_changes(before, after, draws.count * problem.places)
    return {name: money.reshape(draws.count, -1) for name, money in changes.items()}, solved
