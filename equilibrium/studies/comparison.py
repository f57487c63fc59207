"""Comparative statics: two solutions as first, second and change, matched by name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from equilibrium.model.floating_point import quiet_members
from equilibrium.results import regional
from equilibrium.results.solution import Solution
from equilibrium.results.welfare import NETWORK_PARTS
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.shocks.roles import is_assumption
from equilibrium.studies.soundness import TREASURY, Soundness
from equilibrium.studies.study import Study, public_layer
from solvers.result import Status

COLUMNS = ("first", "second", "change")


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Comparison(Study):
    """Two equilibria side by side. A change is second minus first.

    Trust the tables only when `status` is converged. A side whose targets are impossible is shown with only
    the policy in force. A region that one side lacks has no trade there, and no price.

    Attributes
    ----------
    first, second : Solution
    totals, regions, regions_by_good : DataFrame
        The welfare account, whole and by region.
    sources, markets, flows, hubs, processes, quotas, groups : DataFrame
        Each figure three times, as in `price_first`, `price_second` and `price_change`.
    shortfalls : DataFrame
        The targets that either side misses.
    assumptions : tuple
        Those of `changes` that set an elasticity, and were made to both sides.
    """

    first: Solution
    second: Solution
    changes: Mapping[Setting, float]
    policy: str
    other_scenario: bool
    typed: bool
    given_names: tuple[str, str] | None = None
    assumptions: tuple[Setting, ...] = ()

    @property
    def status(self) -> Status:
        return self.second.status if self.first.status is Status.CONVERGED else self.first.status

    @property
    def converged(self) -> bool:
        return self.status is Status.CONVERGED

    @cached_property
    def names(self) -> tuple[str, str]:
        """What reports call the two sides."""
        return self.given_names or public_layer().side_names(self)

    @property
    def sides(self) -> dict[str, Solution]:
        return {"first": self.first, "second": self.second}

    @property
    def totals(self) -> pd.DataFrame:
        with np.errstate(invalid="ignore"):  # One infinite surplus may come while another goes.
            return pd.DataFrame({side: account.sum(skipna=False) for side, account in self._accounts.items()})

    @property
    def regions(self) -> pd.DataFrame:
        """A source, a market and a hub of one name are one region."""
        row, names = pd.factorize(self._accounts["change"].index.get_level_values("name"))
        with np.errstate(invalid="ignore"):
            columns = {name: np.bincount(row, money) for name, money in self._account_columns().items()}
        return pd.DataFrame({"name": names, **columns})

    @property
    def regions_by_good(self) -> pd.DataFrame:
        return pd.DataFrame(self._account_columns()).reset_index()

    @property
    def sources(self) -> pd.DataFrame:
        table = self._matched("sources", ["name", "good"], ["supply", "price", "tax"])
        return self._with_surplus(table, "producer_surplus")

    @property
    def markets(self) -> pd.DataFrame:
        table = self._matched("markets", ["name", "good"], ["demand", "price", "subsidy"])
        return self._with_surplus(table, "consumer_surplus")

    @property
    def flows(self) -> pd.DataFrame:
        """The routes that either side uses."""
        keys = ["source", "market", "good", "via"]
        table = self._matched("flows", keys, ["flow"])
        return table.sort_values([key for key in keys if key in table], ignore_index=True)

    @property
    def hubs(self) -> pd.DataFrame:
        return self._matched("hubs", ["name", "good"], ["price"])

    @property
    def processes(self) -> pd.DataFrame:
        return self._matched("processes", ["name", "hub"], ["level", "process_rents"])

    @property
    def quotas(self) -> pd.DataFrame:
        return self._matched("quotas", ["name"], ["used", "rent"])

    @property
    def groups(self) -> pd.DataFrame:
        return self._matched("groups", ["name"], ["quantity", "tax", "subsidy"])

    @property
    def shortfalls(self) -> pd.DataFrame:
        """`under` is first or second."""
        tables = [solution.shortfalls.assign(under=side) for side, solution in self.sides.items()]
        return pd.concat([table for table in tables if len(table)] or tables[:1], ignore_index=True)

    @cached_property
    def moved_demand(self) -> list[str]:
        """The markets whose demand curve differs between the sides. Their surpluses rest on other tastes."""
        scenarios = (solution.scenario for solution in self.sides.values())
        old, new = (set(each.curve_labels[len(each.source_names) :]) for each in scenarios)
        return sorted(old & new & set(self.soundness.moved_demand))

    @cached_property
    def soundness(self) -> Soundness:
        """Which of the changes measure a gain or a loss."""
        return Soundness.between(self.first, self.second)

    @property
    def only_elasticities(self) -> bool:
        """Whether one scenario was given, and nothing but its elasticities was changed."""
        alone = not (self.other_scenario or self.typed)
        return alone and bool(self.changes) and all(map(is_assumption, self.changes))

    @property
    def is_sensitivity(self) -> bool:
        """Whether the sides show one scenario's policy under its own elasticities, and under others."""
        return self.only_elasticities and not self.assumptions

    def __repr__(self) -> str:
        return f"<Comparison of {self.names[0]!r} and {self.names[1]!r}: {self.status}>"

    @cached_property
    def _accounts(self) -> dict[str, pd.DataFrame]:
        """Each side's account over the regions and goods of both, and the change."""
        first, second = self.first, self.second
        change = regional.difference(first.scenario, first.outcome, second.scenario, second.outcome)
        accounts = {
            side: regional.by_region(solution.scenario, solution.accounts[1]).reindex(
                change.index, fill_value=0.0
            )
            for side, solution in self.sides.items()
        } | {"change": change}
        if self.is_sensitivity:
            # Other elasticities put another value on the same baseline, by which nobody gains. What is left
            # without that is the difference in what the policy does.
            before, after = (regional.by_region(each.scenario, each.accounts[2]) for each in (first, second))
            private = [part for part in change if part not in TREASURY]
            accounts["change"][private] = after[private] - before[private]
            accounts["second"][private] = accounts["first"][private] + accounts["change"][private]
        absent = NETWORK_PARTS if first.scenario.format == second.scenario.format == 1 else ()
        return {side: account.drop(columns=list(absent)) for side, account in accounts.items()}

    def _account_columns(self) -> dict[str, pd.Series]:
        accounts = self._accounts
        return {f"{part}_{side}": accounts[side][part] for part in accounts["change"] for side in COLUMNS}

    def _matched(self, name: str, keys: Sequence[str], figures: Sequence[str]) -> pd.DataFrame:
        tables = [getattr(solution, name) for solution in self.sides.values()]
        keys = [key for key in keys if any(key in table for table in tables)]
        indices = [
            pd.MultiIndex.from_frame(table.reindex(columns=keys).astype(object).fillna(""))
            for table in tables
        ]
        rows = indices[0].union(indices[1], sort=False)
        matched = rows.to_frame(index=False, name=keys)
        for figure in figures:
            for side, table, index in zip(self.sides, tables, indices, strict=True):
                known = figure != "price" and np.isfinite(self.sides[side].outcome.supply).all()
                values = pd.Series(table[figure].to_numpy(float), index)
                matched[f"{figure}_{side}"] = values.reindex(
                    rows, fill_value=0.0 if known else np.nan
                ).to_numpy()
            matched[f"{figure}_change"] = matched[f"{figure}_second"] - matched[f"{figure}_first"]
        return matched

    def _with_surplus(self, table: pd.DataFrame, part: str) -> pd.DataFrame:
        rows = pd.MultiIndex.from_frame(table.reindex(columns=["name", "good"], fill_value=""))
        surpluses = {
            f"surplus_{side}": account[part].reindex(rows) for side, account in self._accounts.items()
        }
        return table.assign(**{name: values.to_numpy() for name, values in surpluses.items()})
