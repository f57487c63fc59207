"""The records of a study's points, gathered into arrays as they arrive."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.market.outcome import Outcome
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.results.solution import Solution
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.measures import MISSED, RATIONING, TOTALS
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.running.checkpoint import Record
from equilibrium.studies.running.runner import Runner
from equilibrium.studies.soundness import Soundness
from equilibrium.studies.tasks import measure_changes
from solvers.arrays import Array
from solvers.result import Status

MOST_POINTS = 1_000_000
MOST_FIGURES = 100_000_000  # Points times regions. The tables then take about 2 GB.


class Records:
    """Row i is the point whose key is `str(i)`. A figure that its record lacks is NaN."""

    def __init__(self, scenario: Scenario, points: int, has_budget: bool, **widths: int) -> None:
        self._scenario = scenario
        widths |= {
            "totals": len(TOTALS),
            "targets_missed": 1,
            "odd_prices": 2,
            "policy": len(scenario.economy.curves),
            "group_policy": len(scenario.group_names),
            "rationing": len(RATIONING) * has_budget,
            **dict.fromkeys(CHANGES, len(scenario.place_names)),
        }
        self.figures = {name: np.full((points, width), np.nan) for name, width in widths.items()}
        self.status = [""] * points
        self.reason = [""] * points
        self.signs = [""] * points
        self._lack_changes: list[int] = []

    def tasks(self, values: Array) -> dict[str, Array]:
        return {str(row): point for row, point in enumerate(values)}

    def keep(self, key: str, record: Record) -> None:
        row = int(key)
        self.status[row], self.reason[row] = Status(record["status"]).value, record["reason"]
        self.signs[row] = record.get("signs", "")
        if self.status[row] == Status.CONVERGED and not CHANGES.keys() <= record.keys():
            self._lack_changes.append(row)
        self._fill(row, record)

    def complete(self, problem: Parametric, values: Array, runner: Runner) -> None:
        """Find the changes that records from a checkpoint of Pigou 0.2 or earlier lack."""
        tasks = {f"{row}+": (values[row], self.figures["policy"][row]) for row in self._lack_changes}
        if tasks:
            work = partial(measure_changes, problem)
            runner.run(work, tasks, lambda key, record: self._fill(int(key.removesuffix("+")), record))

    def _fill(self, row: int, record: Record) -> None:
        for name in self.figures.keys() & record.keys():
            self.figures[name][row] = record[name]

    @property
    def changes(self) -> dict[str, Array]:
        """The changes in welfare and in the budget from the unchanged scenario, for all regions together."""
        with np.errstate(invalid="ignore"):  # One infinite surplus may come while another goes.
            return {name: self.figures[name].sum(axis=1) for name in CHANGES}

    def by_place(self, name: str) -> pd.DataFrame:
        """Return one of `CHANGES`, with a column to a region."""
        return pd.DataFrame(self.figures[name], columns=list(self._scenario.place_names), copy=False)

    def soundness(self, problem: Parametric) -> Soundness:
        """Judge which of the changes measure a gain or a loss."""
        measured = bool(np.isfinite(self.changes["budget_change"]).any())
        return Soundness.of_shocks(self._scenario, problem.shocks, measured)

    @property
    def totals(self) -> dict[str, Array]:
        """The money totals and, under a budget, what it buys."""
        columns = np.hstack([self.figures["totals"], self.figures["rationing"]]).T
        return dict(zip((*TOTALS, *RATIONING), columns, strict=False))

    def table(self) -> pd.DataFrame:
        """A row to a point. Its figures are NaN unless it converged."""
        missed = pd.array(self.figures["targets_missed"][:, 0], dtype="Int64")
        return pd.DataFrame(
            {"status": self.status, **self.totals, "targets_missed": missed, "reason": self.reason}
            | self.changes
        )

    def by_region(self, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The sources' figures and the markets', with a column to a region, or to a region and good."""
        table = pd.DataFrame(self.figures[name], columns=list(self._scenario.curve_labels), copy=False)
        sources = len(self._scenario.source_names)
        return table.iloc[:, :sources], table.iloc[:, sources:]

    def by_group(self) -> pd.DataFrame:
        return pd.DataFrame(self.figures["group_policy"], columns=list(self._scenario.group_names))


def as_given(scenario: Scenario, problem: Parametric, explain: Callable[[Any], str]) -> Solution:
    """The unchanged scenario's solution, from what the study has solved already."""
    tried, economy = problem.proposal, scenario.economy
    baseline = problem.baseline.outcome or Outcome.missing(economy, problem.baseline.status, "")
    baseline = replace(baseline, group_policy=np.zeros(len(scenario.group_names)))
    return Solution(
        scenario, "direct", tried.status, explain(tried.reason), 0, MISSED,
        tried.outcome or baseline, baseline, rationing=tried.rationing,
    )  # fmt: skip


def instrument_names(scenario: Scenario) -> pd.DataFrame:
    """The `side` and `name` of each source, market and group, and its `good` where there are several."""
    sides = {"source": scenario.source_names, "market": scenario.market_names, "group": scenario.group_names}
    table = pd.DataFrame(
        [(side, name) for side, names in sides.items() for name in names], columns=["side", "name"]
    )
    if len(goods := scenario.good_names) > 1:
        economy = scenario.economy
        table["good"] = [goods[at] for at in economy.nodes.good[economy.curve_node]] + [""] * len(
            sides["group"]
        )
    return table


def check_size(scenario: Scenario, count: int, noun: str, inputs: int = 0) -> None:
    most = min(MOST_POINTS, MOST_FIGURES // (len(scenario.economy.curves) + inputs))
    if count > most:
        raise InputError(
            f"The study has {count:,} {noun}. The most for this scenario is {most:,}: ask for fewer."
        )


def tally(status: pd.Series) -> dict[str, int]:
    solved, impossible = (int((status == kind).sum()) for kind in (Status.CONVERGED, Status.INFEASIBLE))
    return {"solved": solved, "impossible": impossible, "failed": len(status) - solved - impossible}
