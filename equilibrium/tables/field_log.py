"""A ministry's record: its targets, and what it charged and saw in each round. It holds no curves."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from equilibrium.model.content import Messages
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.tables.checks.field_log import COLUMNS, checked_tables
from solvers.arrays import Array

# The settings of the advice, which are saved with the log.
SETTINGS = {
    "noise": "The standard error of an observed quantity, as a share: 0.01 is 1%.",
    "first_step": "The largest tax or subsidy of the first probe. A few per cent of the price suits.",
    "max_step": "The most that any tax or subsidy may move in one round.",
    "rtol": "The miss allowed beyond the noise, as a share of each target.",
}


@dataclass(frozen=True, eq=False)
class FieldLog:
    """`regions` is the targets table, sources first, and `rounds` the log. Both keep the user's own columns.

    The arrays have a row for each round that has an observation, in order, and a column for each region.
    """

    regions: pd.DataFrame
    rounds: pd.DataFrame
    settings: Mapping[str, float] = field(default_factory=dict)
    messages: Messages = field(default_factory=Messages)

    @classmethod
    def from_tables(
        cls,
        targets: pd.DataFrame,
        rounds: pd.DataFrame | None = None,
        settings: Mapping[str, float] | None = None,
    ) -> Self:
        rounds = pd.DataFrame(columns=list(COLUMNS["rounds"])) if rounds is None else rounds
        regions, rounds, messages = checked_tables(targets, rounds)
        return cls(regions, rounds, dict(settings or {}), messages)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what was accepted but is probably a mistake, or was not used."""
        return self.messages.warnings

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on how headers and layouts were read, and on free text that was not used."""
        return self.messages.notes

    @cached_property
    def names(self) -> list[str]:
        return list(self.regions["name"])

    @cached_property
    def targets(self) -> Targets:
        sources, markets = (self.regions[self.regions["side"] == side] for side in ("source", "market"))
        return Targets.of(
            sources["target"].fillna(np.inf).to_numpy(),
            markets["target"].replace(np.inf, np.nan).fillna(0.0).to_numpy(),
            sources["ceiling"].fillna(np.inf).to_numpy(),
            markets["ceiling"].fillna(np.inf).to_numpy(),
        )

    @cached_property
    def observed(self) -> Array:
        """The numbers of the rounds with at least one quantity."""
        return np.unique(self.rounds.loc[self.rounds["quantity"].notna(), "round"])

    @cached_property
    def pending(self) -> Array:
        """The numbers of the rounds with no quantity yet."""
        return np.setdiff1d(self.rounds["round"], self.observed)

    @property
    def next_round(self) -> int:
        return int(self.observed.max()) + 1 if len(self.observed) else 1

    @cached_property
    def policy(self) -> Array:
        return np.nan_to_num(self._by_round("policy"))

    @cached_property
    def quantity(self) -> Array:
        return self._by_round("quantity")

    def with_round(self, policy: Array, quantity: Array | float = np.nan) -> Self:
        """This log and the next round, in place of any rows that were waiting for it."""
        rows = self.regions[["side", "name"]].assign(round=self.next_round, policy=policy, quantity=quantity)
        waiting = self.rounds["round"] == self.next_round
        own = self.rounds[waiting].drop(columns=["round", "policy", "quantity"])
        rounds = pd.concat([self.rounds[~waiting], rows.merge(own, how="left")], ignore_index=True)
        return self.from_tables(self.regions, rounds, self.settings)

    def _by_round(self, column: str) -> Array:
        wide = self.rounds.pivot(index="round", columns=["side", "name"], values=column)
        regions = pd.MultiIndex.from_frame(self.regions[["side", "name"]])
        return wide.reindex(index=self.observed, columns=regions).to_numpy(dtype=float)


def targets_table(scenario: Scenario) -> pd.DataFrame:
    """A scenario's caps, floors and ceilings, as the targets of a log."""
    sources = scenario.sources[["name", "max_supply", "max_tax"]]
    markets = scenario.markets[["name", "min_demand", "max_subsidy"]]
    sides = (
        table.set_axis(["name", "target", "ceiling"], axis="columns").assign(side=side)
        for side, table in (("source", sources), ("market", markets))
    )
    return pd.concat(sides, ignore_index=True)[list(COLUMNS["targets"])]
