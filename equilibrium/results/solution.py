"""A solved scenario, in an economist's tables."""

import os
from dataclasses import dataclass, replace
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from equilibrium.market.outcome import Outcome
from equilibrium.model.floating_point import quiet_members
from equilibrium.model.scenario import Scenario
from equilibrium.results import frames, regional
from equilibrium.results.checks import Check, budget_check, market_checks, target_checks
from equilibrium.results.provenance import Fallback, Rationing
from equilibrium.results.welfare import NETWORK_PARTS, account, change
from solvers.arrays import Indices
from solvers.result import Status

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from equilibrium.policy.infeasibility.diagnosis import Infeasibility
    from equilibrium.policy.trials import Round

GIVEN = "given"  # The `method` of a policy that was typed in, not searched for.


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Solution:
    """A policy and the market under it, beside the baseline: the market with only the policy in force.

    Trust the tables only when `converged`, and read `warnings` first. Otherwise `reason` says what went
    wrong, and they show the best policy tried, or the baseline if the targets are impossible. Prices are the
    curves', before tax or subsidy. Each table is built anew when asked for, so changing one changes nothing
    here.
    """

    scenario: Scenario
    method: str
    status: Status
    stop_reason: str
    oracle_calls: int
    rtol: float
    outcome: Outcome
    baseline: Outcome
    rounds: "tuple[Round, ...]" = ()
    infeasibility: "Infeasibility | None" = None
    fallback: Fallback | None = None
    rationing: Rationing | None = None

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @property
    def reason(self) -> str:
        """Why the solve ended as it did, in sentences."""
        return _api().reason(self)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Every reason not to take this answer at face value, in sentences. A clean run has none."""
        return tuple(_api().warnings(self))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about these figures: the warnings on them, then what needs no action."""
        return (*_api().on_answer(self), *_api().notes(self))

    @property
    def floor_share(self) -> float:
        """The share of every floor that the budget allows. It is 1 unless a budget binds."""
        return self.rationing.floor_share if self.rationing else 1.0

    @property
    def residual(self) -> float:
        """The worst breach of the equilibrium conditions, as a share of a price or a target."""
        return max([self.outcome.residual, *(check.residual for check in self._target_checks)])

    @property
    def targets_met(self) -> bool:
        """Whether every cap, floor and price ceiling is met in full."""
        known = np.isfinite(self.outcome.supply).all()
        return bool(known and self.floor_share == 1 and not any(map(len, self._missed)))

    @property
    def net_cost(self) -> float:
        """The net social payoff given up for the targets. It is negative if the policy offsets a tariff."""
        return 0.0 - self.accounts[2].totals()["net_social_payoff"]

    @property
    def sources(self) -> pd.DataFrame:
        return pd.DataFrame(frames.sources(self.scenario, self.baseline, self.outcome, self.accounts))

    @property
    def markets(self) -> pd.DataFrame:
        return pd.DataFrame(frames.markets(self.scenario, self.baseline, self.outcome, self.accounts))

    @property
    def flows(self) -> pd.DataFrame:
        """The used routes. `cost`, `duty` and `rent` share out the price gap on the last unit shipped."""
        return frames.flows(self.scenario, self.outcome)

    @property
    def baseline_flows(self) -> pd.DataFrame:
        return frames.flows(self.scenario, self.baseline)

    @property
    def hubs(self) -> pd.DataFrame:
        """The price of each good at each hub."""
        return frames.hubs(self.scenario, self.baseline, self.outcome)

    @property
    def processes(self) -> pd.DataFrame:
        return frames.processes(self.scenario, self.baseline, self.outcome)

    @property
    def quotas(self) -> pd.DataFrame:
        """How much of each quota is used, and the rent on a unit of it."""
        return frames.quotas(self.scenario, self.baseline, self.outcome)

    @property
    def groups(self) -> pd.DataFrame:
        """Each joint target's weighted quantity, and its tax or subsidy on a unit of weight."""
        return frames.groups(self.scenario, self.baseline, self.outcome)

    @property
    def shortfalls(self) -> pd.DataFrame:
        """The targets that are missed, and by how much. Where `kind` is max_price, the figures are prices."""
        return frames.shortfalls(self.scenario, self.outcome, *self._missed)

    @property
    def welfare(self) -> pd.DataFrame:
        """The totals of the welfare account."""
        names = "baseline", "policy", "change"
        totals = {name: self._own(part.totals()) for name, part in zip(names, self.accounts, strict=True)}
        return pd.DataFrame(totals)

    @property
    def regions(self) -> pd.DataFrame:
        """The change in each part of the account. A source, a market and a hub of one name are one region."""
        names = self.scenario.place_names
        parts = regional.summed(self.accounts[2], self.scenario.economy.nodes.place, len(names))
        return pd.DataFrame({"name": names, **self._own(parts)})

    @property
    def regions_by_good(self) -> pd.DataFrame:
        """Like `regions`, with a row for each region and good."""
        table = regional.by_region(self.scenario, self.accounts[2])
        return pd.DataFrame(self._own(dict(table.items()))).reset_index()

    @property
    def calibration(self) -> pd.DataFrame:
        """How far the baseline lies from the base prices and quantities given. The gaps are shares."""
        return frames.calibration(self.scenario, self.baseline)

    @property
    def checks(self) -> pd.DataFrame:
        """The conditions that prove the equilibrium, recomputed from the figures reported."""
        rows = market_checks(self.scenario, self.outcome) + self._target_checks
        # With a floor share of 0 there is nothing left to cut, and a warning gives any overrun.
        if self.scenario.targets.has_budget and self.method != GIVEN and self.floor_share > 0:
            rows.append(budget_check(self.scenario, self.baseline, self.outcome, self.rtol))
        return pd.DataFrame(rows)

    def summary(self) -> str:
        """The verdict, its warnings, the story and the main tables, as `pigou solve` prints them.

        Returns
        -------
        str

        Examples
        --------
        >>> import equilibrium
        >>> "Every target is met" in equilibrium.solve(equilibrium.load("maize")).summary()
        True
        """
        return _api().summary(self)

    def save(self, path: str | os.PathLike[str], *, brief: bool = False) -> None:
        """Write a report. A failure leaves any existing file as it was.

        Parameters
        ----------
        path : str or path
            Its suffix picks the form: .html, .xlsx, .zip or .json. All but the first load as the scenario.
        brief : bool
            Write the brief instead, a .html file that prints on one page.

        Examples
        --------
        >>> import equilibrium
        >>> solution = equilibrium.solve(equilibrium.load("maize"))
        >>> solution.save("brief.html", brief=True)
        >>> solution.save("maize.xlsx")
        >>> equilibrium.load("maize.xlsx") == solution.scenario
        True
        """
        _api().save(self, path, brief)

    def plot(self, kind: str = "policy", *, good: str | None = None) -> "Figure":
        """Draw a chart.

        Parameters
        ----------
        kind : {"policy", "quantities", "prices", "flows", "map", "welfare", "processing"}
        good : str, optional
            Which good to show. By default it is the most affected, and for "welfare" all together.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import equilibrium
        >>> equilibrium.solve(equilibrium.load("maize")).plot("welfare").layout.title.text
        'Winners and losers'
        """
        return _api().plot(self, kind, good)

    def __repr__(self) -> str:
        title = f" of {self.scenario.title!r}" if self.scenario.title else ""
        met = "targets met" if self.targets_met else "targets missed"
        return f"<Solution{title}: {self.status} by {self.method}, {met}, warnings: {len(self.warnings)}>"

    def _repr_html_(self) -> str:
        return _api().view(self)

    @cached_property
    def accounts(self) -> frames.Accounts:
        """The welfare account at each node: the baseline's, the policy's and the change."""
        economy = self.scenario.economy
        before, after = account(economy, self.baseline), account(economy, self.outcome)
        moved = change(economy, self.baseline, self.outcome)
        if economy.curves.system:  # Then a level depends on the path, and this one runs through the baseline.
            for part in ("producer_surplus", "consumer_surplus"):
                with np.errstate(invalid="ignore"):
                    level = getattr(before, part) + getattr(moved, part)
                after = replace(after, **{part: np.where(np.isfinite(level), level, getattr(after, part))})
        return before, after, moved

    @property
    def _target_checks(self) -> list[Check]:
        targets = self.scenario.targets.at_floor_share(self.floor_share)
        return [] if self.method == GIVEN else target_checks(targets, self.outcome, self.rtol)

    @cached_property
    def _missed(self) -> tuple[Indices, Indices]:
        """The instruments whose cap or floor is missed, and the markets whose price is over its ceiling."""
        targets, outcome = self.scenario.targets, self.outcome
        missed = targets.margins(outcome.supply, outcome.demand) < -self.rtol
        return np.flatnonzero(missed), np.flatnonzero(
            outcome.demand_price > targets.max_price * (1 + self.rtol)
        )

    def _own(self, parts: dict) -> dict:
        """The parts of the account that this scenario's format can have."""
        return {
            key: part for key, part in parts.items() if self.scenario.format > 1 or key not in NETWORK_PARTS
        }


def _api() -> ModuleType:
    from equilibrium.api import results

    return results
