"""A ministry's record: its targets, and what it charged and saw in each round. It needs no curves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from equilibrium.model.content import Messages
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Groups, Targets
from equilibrium.tables.checks.field_log import NO_MEMBERS, checked_tables, member_rows
from equilibrium.tables.checks.log_schema import GROUP, SCHEMA, columns_of
from solvers.arrays import Array, Mask

# The settings of the advice, which are saved with the log.
SETTINGS = {
    "noise": "The standard error of an observed quantity or price, as a share: 0.01 is 1%.",
    "first_step": "The largest tax or subsidy of the first probe. A tenth of the price suits.",
    "max_step": "The most that any tax or subsidy may move in one round.",
    "rtol": "The miss allowed beyond the noise, as a share of each target.",
    "moving": "yes if the market changes between rounds, by trends, harvests or delays. Blank means no.",
    "gentle": "no to take the fewest rounds, at the risk of an overshoot. Blank means yes.",
}
FLAGS = ("moving", "gentle")


@dataclass(frozen=True, eq=False, repr=False)
class FieldLog:
    """`regions` is the targets table, with sources, markets and groups in that order, and `rounds` the log.

    `members` lists the groups' regions, and `prior` is a rough model. The tables keep the user's own columns.
    The arrays have a row for each observed round, in order, and a column for each of `regions`.
    """

    regions: pd.DataFrame
    rounds: pd.DataFrame
    settings: Mapping[str, float] = field(default_factory=dict)
    messages: Messages = field(default_factory=Messages)
    members: pd.DataFrame = field(default_factory=NO_MEMBERS.copy)
    prior: Scenario | None = None

    @classmethod
    def from_tables(
        cls,
        targets: pd.DataFrame,
        rounds: pd.DataFrame | None = None,
        settings: Mapping[str, float] | None = None,
        members: pd.DataFrame | None = None,
        prior: Scenario | None = None,
        version: int | None = None,
    ) -> Self:
        rounds = pd.DataFrame(columns=list(columns_of("rounds", 1))) if rounds is None else rounds
        checked = checked_tables(targets, rounds, members, version)
        return cls(
            checked.regions, checked.rounds, dict(settings or {}), checked.messages, checked.members, prior
        )

    def __repr__(self) -> str:
        return f"<FieldLog: {self.count:,} regions, {len(self.observed):,} rounds observed>"

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was accepted but is probably a mistake, or was not used."""
        return self.messages.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how headers and layouts were read, and on free text that was not used."""
        return self.messages.notes

    @property
    def format(self) -> int:
        """The lowest version of the layout that holds it."""
        tables = {"targets": self.regions, "rounds": self.rounds}
        since = [
            of.since for kind, table in tables.items() for name, of in SCHEMA[kind].items() if name in table
        ]
        later = len(self.members) or self.prior or any(name in self.settings for name in FLAGS)
        return 2 if later else max(since)

    @property
    def key(self) -> list[str]:
        """The columns that tell one region from another."""
        return [name for name in ("side", "name", "good") if name in self.regions]

    @cached_property
    def names(self) -> list[str]:
        """Each row of `regions`: "Brazil (beans)", or "Brazil" where there is one good."""
        names, goods = self.regions["name"], self._goods
        if goods[: self.count].nunique() < 2:
            return list(names)
        return [f"{name} ({good})" if good else name for name, good in zip(names, goods, strict=True)]

    @cached_property
    def count(self) -> int:
        """How many of `regions` are sources and markets."""
        return int((self.regions["side"] != GROUP).sum())

    @cached_property
    def observed(self) -> Array:
        """The numbers of the rounds with at least one quantity."""
        return np.unique(self.rounds.loc[self.rounds["quantity"].notna(), "round"])

    @cached_property
    def pending(self) -> Array:
        """The numbers of the rounds with a policy but no quantity yet."""
        return np.setdiff1d(self.rounds.loc[self.rounds["policy"].notna(), "round"], self.observed)

    @property
    def next_round(self) -> int:
        return int(self.observed.max()) + 1 if len(self.observed) else 1

    @property
    def targets(self) -> Targets:
        """Those of the next round."""
        return self.targets_in(self.next_round)

    def targets_in(self, number: int) -> Targets:
        sources, count = int((self.regions["side"] == "source").sum()), self.count
        bounds = self.bounds_in(number)
        bounds = np.where(np.isfinite(bounds), bounds, np.where(self.is_cap, np.inf, 0.0))
        ceiling, base = self._figures("ceiling", np.inf), self._figures("base_policy", 0.0)
        groups = Groups(self.weights, self.is_cap[count:], bounds[count:], ceiling[count:])
        sides = (
            part[side] for part in (bounds, ceiling, base) for side in (np.s_[:sources], np.s_[sources:count])
        )
        caps, floors, max_tax, max_subsidy, base_tax, base_subsidy = sides
        max_price, goods = (
            self._figures("max_price", np.inf)[sources:count],
            pd.factorize(self._goods[:count])[0],
        )
        return Targets(
            caps, floors, max_tax, max_subsidy, base_tax, base_subsidy, max_price, groups, goods=goods
        )

    def bounds_in(self, number: int) -> Array:
        """Each cap or floor in a round, and NaN where there is none."""
        changes = self._wide("new_target").loc[:number].to_numpy(dtype=float)
        return pd.DataFrame([self.regions["target"].to_numpy(), *changes]).ffill().to_numpy()[-1]

    def stretch_in(self, number: int) -> Array:
        """The factor by which each curve is known to have shifted between the first round and this one."""
        first = self.observed[0] if len(self.observed) else number
        return np.nanprod(1 + self._wide("shift").loc[first + 1 : number].to_numpy(dtype=float), axis=0)

    @cached_property
    def is_cap(self) -> Mask:
        sources = (self.regions["side"] == "source").to_numpy()[: self.count]
        return np.append(sources, self.weights @ sources > 0)

    @cached_property
    def weights(self) -> sparse.csr_array:
        """A row for each group, and a column for each source and market."""
        groups, found = pd.Index(self.regions["name"][self.count :]), member_rows(self.regions, self.members)
        weight = (
            self.members.get("weight", pd.Series(1.0, self.members.index)).fillna(1.0).to_numpy(dtype=float)
        )
        places = groups.get_indexer(found["group"]), found["region"]
        return sparse.csr_array((weight[found["member"]], places), shape=(len(groups), self.count))

    @cached_property
    def policy(self) -> Array:
        """Each region's whole tax or subsidy and each group's own, as logged: NaN where blank."""
        return self._by_round("policy")

    @cached_property
    def quantity(self) -> Array:
        """A group's is its members', by weight."""
        regions = self._by_round("quantity")[:, : self.count]
        return np.hstack([regions, regions @ self.weights.T])

    @cached_property
    def price(self) -> Array:
        return self._by_round("price")

    def with_round(self, policy: Array, quantity: Array | float = np.nan, price: Array | None = None) -> Self:
        """This log and the next round, in place of any rows that were waiting for it.

        `policy` has an entry for each of `regions`. The other two need none for the groups.
        """
        given = {"quantity": quantity} | ({} if price is None else {"price": price})
        rows = self.regions[self.key].assign(round=self.next_round, policy=policy)
        for name, figures in given.items():
            rows[name] = pd.Series(figures if np.ndim(figures) else np.full(self.count, figures))[
                : self.count
            ]
        waiting = self.rounds["round"] == self.next_round
        kept = self.rounds[waiting].drop(columns=["round", "policy", *given], errors="ignore")
        rounds = pd.concat([self.rounds[~waiting], rows.merge(kept, how="left")], ignore_index=True)
        return self.with_rounds(rounds)

    def with_rounds(self, rounds: pd.DataFrame) -> Self:
        checked = checked_tables(self.regions, rounds, self.members, 2)
        return replace(self, rounds=checked.rounds, messages=checked.messages)

    @property
    def _goods(self) -> pd.Series:
        return self.regions.get("good", pd.Series("", self.regions.index))

    def _figures(self, column: str, default: float) -> Array:
        return self.regions.get(column, pd.Series(np.nan, self.regions.index)).fillna(default).to_numpy()

    def _by_round(self, column: str) -> Array:
        return self._wide(column).reindex(self.observed).to_numpy(dtype=float)

    def _wide(self, column: str) -> pd.DataFrame:
        """A row for each round that has an entry in the column, and a column for each of `regions`."""
        regions = pd.MultiIndex.from_frame(self.regions[self.key])
        rows = (
            self.rounds.dropna(subset=column)
            if column in self.rounds
            else self.rounds[:0].assign(**{column: 0.0})
        )
        numbers, at = np.unique(rows["round"], return_inverse=True)
        figures = np.full((len(numbers), len(regions)), np.nan)
        figures[at, regions.get_indexer(pd.MultiIndex.from_frame(rows[self.key]))] = rows[column]
        return pd.DataFrame(figures, numbers)


def targets_table(scenario: Scenario) -> pd.DataFrame:
    """A scenario's targets, ceilings and policy in force, as the targets of a log."""
    tables = {"source": scenario.sources, "market": scenario.markets, GROUP: scenario.groups}
    rows = pd.concat(
        [table.assign(side=side) for side, table in tables.items() if len(table)], ignore_index=True
    )
    pairs = {
        "target": ["max_supply", "min_demand"],
        "ceiling": ["max_tax", "max_subsidy"],
        "base_policy": ["base_tax", "base_subsidy"] * (scenario.format > 1),
        "max_price": ["max_price"] * (scenario.format > 1),
    }
    table = rows[["side", "name", *["good"] * (len(scenario.good_names) > 1)]].copy()
    for name, columns in pairs.items():
        figures = rows.reindex(columns=columns).astype(float).max(axis=1)
        if figures.notna().any() or SCHEMA["targets"][name].since == 1:
            table[name] = figures
    return table


def members_table(scenario: Scenario) -> pd.DataFrame | None:
    """A scenario's groups, as the members of a log."""
    weights = scenario.targets.groups.weights.tocoo()
    if not weights.nnz:
        return None
    regions = targets_table(scenario).iloc[weights.col].reset_index(drop=True)
    members = regions[regions.columns.intersection(["side", "name", "good"])].assign(weight=weights.data)
    members.insert(0, "group", np.array(scenario.group_names)[weights.row])
    return members
