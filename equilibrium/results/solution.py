"""A solved scenario, in an economist's tables."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from equilibrium.market.clearing import TOLERANCE
from equilibrium.market.conditions import residuals
from equilibrium.market.outcome import Outcome
from equilibrium.model.scenario import Scenario
from equilibrium.results.provenance import Fallback, Rationing
from equilibrium.results.welfare import Account, account, change
from solvers.arrays import Array, Mask
from solvers.result import Status

if TYPE_CHECKING:
    from equilibrium.policy.infeasibility.diagnosis import Infeasibility
    from equilibrium.policy.trials import Round

GIVEN = "given"  # The `method` of a policy that was typed in, not searched for.


@dataclass(frozen=True, eq=False)
class Solution:
    """A policy and the market under it, beside the baseline: the market with no tax or subsidy.

    Trust the tables only when `status` is converged. Otherwise `reason` says what went wrong, and they show
    the best policy tried, or none if the targets are impossible. Prices are the curves', before tax or
    subsidy. Each table is built anew when asked for, so changing one changes nothing here.
    """

    scenario: Scenario = field(repr=False)
    method: str
    status: Status
    stop_reason: str
    oracle_calls: int
    rtol: float
    outcome: Outcome = field(repr=False)
    baseline: Outcome = field(repr=False)
    rounds: "tuple[Round, ...]" = field(default=(), repr=False)
    infeasibility: "Infeasibility | None" = field(default=None, repr=False)
    fallback: Fallback | None = field(default=None, repr=False)
    rationing: Rationing | None = field(default=None, repr=False)

    @property
    def reason(self) -> str:
        """Why the solve ended as it did, in sentences."""
        from equilibrium.api import results

        return results.reason(self)

    @property
    def floor_share(self) -> float:
        """The share of every floor that the budget allows. It is 1 unless a budget binds."""
        return self.rationing.floor_share if self.rationing else 1.0

    @property
    def residual(self) -> float:
        """The worst breach of the equilibrium conditions, as a share of a price or a target."""
        own = 0.0 if self.method == GIVEN else self._policy_error
        return max(self.outcome.residual, own)

    @property
    def targets_met(self) -> bool:
        return bool(np.isfinite(self.outcome.supply).all() and not self._missed.any())

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Every reason not to take this answer at face value, in sentences. A clean run has none."""
        from equilibrium.api import results

        return tuple(results.warnings(self))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about this answer, in sentences."""
        from equilibrium.api import results

        return tuple(results.notes(self))

    @property
    def net_cost(self) -> float:
        """The net social payoff given up for the targets. It is negative if the policy offsets a tariff."""
        return 0.0 - self._change.totals()["net_social_payoff"]

    @property
    def sources(self) -> pd.DataFrame:
        targets = self.scenario.targets
        return pd.DataFrame(
            {
                "name": self.scenario.source_names,
                "supply": self.outcome.supply,
                "price": self.outcome.supply_price,
                "tax": self.outcome.tax,
                "surplus": self._after.producer_surplus,
                "max_supply": _given(targets.max_supply, np.inf),
                "max_tax": _given(targets.max_tax, np.inf),
                "tax_revenue": self._after.tax_revenue,
                "route_rents": self._after.route_rents,
                "baseline_supply": self.baseline.supply,
                "baseline_price": self.baseline.supply_price,
                "baseline_surplus": self._before.producer_surplus,
                "surplus_change": self._change.producer_surplus,
            }
        )

    @property
    def markets(self) -> pd.DataFrame:
        targets = self.scenario.targets
        return pd.DataFrame(
            {
                "name": self.scenario.market_names,
                "demand": self.outcome.demand,
                "price": self.outcome.demand_price,
                "subsidy": self.outcome.subsidy,
                "surplus": self._after.consumer_surplus,
                "min_demand": _given(targets.min_demand, 0.0),
                "max_subsidy": _given(targets.max_subsidy, np.inf),
                "subsidy_cost": self._after.subsidy_cost,
                "tariff_revenue": self._after.tariff_revenue,
                "baseline_demand": self.baseline.demand,
                "baseline_price": self.baseline.demand_price,
                "baseline_surplus": self._before.consumer_surplus,
                "surplus_change": self._change.consumer_surplus,
            }
        )

    @property
    def flows(self) -> pd.DataFrame:
        """The used routes."""
        return self._flows(self.outcome)

    @property
    def baseline_flows(self) -> pd.DataFrame:
        return self._flows(self.baseline)

    @property
    def shortfalls(self) -> pd.DataFrame:
        """The targets that are missed, and by how much."""
        target = self.scenario.targets.bounds
        quantity = np.concatenate([self.outcome.supply, self.outcome.demand])
        columns = {"target": target, "quantity": quantity, "shortfall": np.abs(target - quantity)}
        return self._both_sides(columns, self._missed)

    @property
    def welfare(self) -> pd.DataFrame:
        """The totals of the welfare account."""
        accounts = {"baseline": self._before, "policy": self._after, "change": self._change}
        return pd.DataFrame({name: entries.totals() for name, entries in accounts.items()})

    @property
    def regions(self) -> pd.DataFrame:
        """The change in each part of the account. A source and a market of one name are one region."""
        names, parts = self._change.by_region(self.scenario.source_names, self.scenario.market_names)
        return pd.DataFrame({"name": names, **parts})

    @property
    def calibration(self) -> pd.DataFrame:
        """How far the baseline lies from the base prices and quantities given. The gaps are shares."""
        curves = self.scenario.economy.curves
        price = np.concatenate([self.baseline.supply_price, self.baseline.demand_price])
        quantity = np.concatenate([self.baseline.supply, self.baseline.demand])
        columns = {
            "base_price": curves.base_price,
            "baseline_price": price,
            "price_gap": price / curves.base_price - 1,
            "base_quantity": curves.base_quantity,
            "baseline_quantity": quantity,
            "quantity_gap": quantity / curves.base_quantity - 1,
        }
        return self._both_sides(columns, curves.calibrated)

    @property
    def checks(self) -> pd.DataFrame:
        """The conditions that prove the equilibrium, recomputed from the flows and the policy."""
        economy, outcome = self.scenario.economy, self.outcome
        trade = max(residuals(economy, outcome))
        rows = [("No route ships at a loss or leaves a profit unused", trade, TOLERANCE)]
        if self.method != GIVEN:
            short, spare = self.scenario.targets.breaches(outcome.policy, outcome.supply, outcome.demand)
            rows += [
                ("Every target is met, unless its tax or subsidy is at its ceiling", short.max(), self.rtol),
                ("Nothing is charged or paid where a target has slack", spare.max(), self.rtol),
            ]
        return pd.DataFrame(rows, columns=["condition", "residual", "tolerance"])

    @cached_property
    def _before(self) -> Account:
        return account(self.scenario.economy, self.baseline)

    @cached_property
    def _after(self) -> Account:
        return account(self.scenario.economy, self.outcome)

    @cached_property
    def _change(self) -> Account:
        return change(self.scenario.economy, self.baseline, self.outcome)

    @property
    def _policy_error(self) -> float:
        outcome = self.outcome
        return float(self.scenario.targets.misses(outcome.policy, outcome.supply, outcome.demand).max())

    @property
    def _missed(self) -> Mask:
        return self.scenario.targets.margins(self.outcome.supply, self.outcome.demand) < -self.rtol

    def _flows(self, outcome: Outcome) -> pd.DataFrame:
        routes = self.scenario.economy.routes
        source = np.array(self.scenario.source_names, object)[routes.origin[outcome.used]]
        market = np.array(self.scenario.market_names, object)[
            routes.destination[outcome.used] - len(outcome.supply)
        ]
        return pd.DataFrame({"source": source, "market": market, "flow": outcome.flow})

    def _both_sides(self, columns: dict[str, Array], shown: Mask) -> pd.DataFrame:
        sources, markets = self.scenario.source_names, self.scenario.market_names
        sides = ["source"] * len(sources) + ["market"] * len(markets)
        table = pd.DataFrame({"side": sides, "name": sources + markets, **columns})
        return table[shown].reset_index(drop=True)


def _given(values: Array, absent: float) -> Array:
    return np.where(values == absent, np.nan, values)
