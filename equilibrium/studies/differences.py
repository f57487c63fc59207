"""Two solutions as first, second and change. Regions are matched by name."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from equilibrium.results import regional
from equilibrium.results.solution import Solution
from equilibrium.results.welfare import NETWORK_PARTS
from equilibrium.studies.phrases import Phrase
from equilibrium.wording import listed
from solvers.result import Status

COLUMNS = ("first", "second", "change")


@dataclass(frozen=True, eq=False)
class Comparison:
    """A change is second minus first. A region that one side lacks has no trade there, and no price.

    Trust the tables only when `status` is converged. A side whose targets are impossible is shown without
    any policy.
    """

    first: Solution
    second: Solution
    changes: Mapping[Phrase, float] = field(repr=False)
    policy: str = field(repr=False)
    other_scenario: bool = field(repr=False)
    typed: bool = field(repr=False)

    @property
    def status(self) -> Status:
        return self.second.status if self.first.status is Status.CONVERGED else self.first.status

    @property
    def totals(self) -> pd.DataFrame:
        """The welfare account."""
        with np.errstate(invalid="ignore"):  # One infinite surplus may come while another goes.
            return pd.DataFrame({name: entries.sum(skipna=False) for name, entries in self._accounts.items()})

    @property
    def regions(self) -> pd.DataFrame:
        """The welfare account by region. A source and a market of one name are one region."""
        sides = self._accounts
        columns = {f"{part}_{side}": sides[side][part] for part in sides["first"] for side in COLUMNS}
        return pd.DataFrame(columns).reset_index()

    @property
    def sources(self) -> pd.DataFrame:
        tables = self.first.sources, self.second.sources
        return self._side(tables, self._names[0], "supply", "tax", "producer_surplus")

    @property
    def markets(self) -> pd.DataFrame:
        tables = self.first.markets, self.second.markets
        return self._side(tables, self._names[1], "demand", "subsidy", "consumer_surplus")

    @property
    def flows(self) -> pd.DataFrame:
        """The routes that either side uses."""
        first, second = (one.flows[["source", "market", "flow"]] for one in (self.first, self.second))
        both = first.merge(second, "outer", ["source", "market"], suffixes=("_first", "_second"))
        for side, solution in self._sides.items():
            known = np.isfinite(solution.outcome.supply).all()
            both[f"flow_{side}"] = both[f"flow_{side}"].fillna(0.0 if known else np.nan)
        return both.assign(flow_change=both["flow_second"] - both["flow_first"])

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know about this comparison, in sentences."""
        return (*self._failures(), *self._mismatches(), *self._infinities())

    @property
    def _sides(self) -> dict[str, Solution]:
        return {"first": self.first, "second": self.second}

    @cached_property
    def _names(self) -> tuple[list[str], list[str]]:
        first, second = self.first.scenario, self.second.scenario
        return (
            list(dict.fromkeys(first.source_names + second.source_names)),
            list(dict.fromkeys(first.market_names + second.market_names)),
        )

    @cached_property
    def _accounts(self) -> dict[str, pd.DataFrame]:
        """Each side's account over the regions of both, and the change."""
        first, second = self.first, self.second
        change = regional.difference(first.scenario, first.outcome, second.scenario, second.outcome)
        levels = [regional.by_region(one.scenario, one.accounts[1]) for one in (first, second)]
        tables = [level.reindex(change.index, fill_value=0.0) for level in levels] + [change]
        absent = list(NETWORK_PARTS) if first.scenario.format == second.scenario.format == 1 else []
        return {
            name: table.drop(columns=absent).groupby("name", sort=False).sum(skipna=False)
            for name, table in zip(COLUMNS, tables, strict=True)
        }

    def _side(
        self, tables: Sequence[pd.DataFrame], names: list[str], quantity: str, instrument: str, surplus: str
    ) -> pd.DataFrame:
        columns: dict[str, object] = {"name": names}
        for figure in (quantity, "price", instrument):
            absent = np.nan if figure == "price" else 0.0
            first, second = (
                table.set_index("name")[figure].reindex(names, fill_value=absent) for table in tables
            )
            for side, values in zip(COLUMNS, (first, second, second - first), strict=True):
                columns[f"{figure}_{side}"] = values.to_numpy()
        surpluses = {
            f"surplus_{side}": entries[surplus][names].to_numpy() for side, entries in self._accounts.items()
        }
        return pd.DataFrame(columns | surpluses)

    def _failures(self) -> Iterator[str]:
        for side, solution in self._sides.items():
            if solution.status is Status.INFEASIBLE:
                yield f"The {side} scenario is shown without any policy. {solution.reason}"
            elif solution.status is not Status.CONVERGED:
                yield f"The {side} scenario was not solved: do not trust its figures. {solution.reason}"

    def _mismatches(self) -> Iterator[str]:
        first, second = self.first.scenario, self.second.scenario
        for kind, units in {
            "currencies": (first.currency, second.currency),
            "units of quantity": (first.quantity_unit, second.quantity_unit),
        }.items():
            if all(units) and units[0].casefold() != units[1].casefold():
                yield f"The {kind} differ: {units[0]} and {units[1]}. Nothing was converted."
        for side, solution in self._sides.items():
            for at, noun in enumerate(("sources", "markets")):
                if len(lacking := np.flatnonzero(_Side(solution, at, self._names[at]).rows < 0)):
                    names = listed(self._names[at], lacking)
                    yield f"The {noun} of the {side} scenario lack {names}, counted there as having no trade."

    def _infinities(self) -> Iterator[str]:
        first, second, change = (
            entries["consumer_surplus"][self._names[1]] for entries in self._accounts.values()
        )
        if len(unknown := np.flatnonzero((np.isinf(first) | np.isinf(second)) & ~np.isfinite(change))):
            yield (
                f"Consumer surplus is infinite in {listed(self._names[1], unknown)}, and the two sides "
                "do not trade on one demand curve there, so neither it nor the net social payoff has a "
                "finite change. A linear curve has a finite surplus."
            )


class _Side:
    """A solution's sources (0) or markets (1). `rows` has the position of each of `names`, or −1."""

    def __init__(self, solution: Solution, side: int, names: Sequence[str]) -> None:
        scenario = solution.scenario
        self.rows = pd.Index((scenario.source_names, scenario.market_names)[side]).get_indexer(
            pd.Index(names)
        )
