"""The records of a study's points, gathered into arrays as they arrive."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.studies.checkpoint import Record
from equilibrium.studies.experiment import TOTALS
from solvers.arrays import Array
from solvers.result import Status

MOST_POINTS = 1_000_000
MOST_FIGURES = 100_000_000  # Points times regions. The tables then take about 2 GB.


class Ledger:
    """Row i is the point whose key is `str(i)`. `regional` names its lists of one figure to a region."""

    def __init__(self, scenario: Scenario, points: int, regional: Sequence[str]) -> None:
        self._scenario = scenario
        widths = {"totals": len(TOTALS), "targets_missed": 1} | dict.fromkeys(
            regional, len(scenario.economy.curves)
        )
        self.figures = {name: np.full((points, width), np.nan) for name, width in widths.items()}
        self.status = [""] * points
        self.reason = [""] * points
        self.signs = [""] * points

    def tasks(self, values: Array) -> dict[str, Array]:
        return {str(row): point for row, point in enumerate(values)}

    def keep(self, key: str, record: Record) -> None:
        row = int(key)
        self.status[row], self.reason[row] = Status(record["status"]).value, record["reason"]
        self.signs[row] = record.get("signs", "")
        for name in self.figures.keys() & record.keys():
            self.figures[name][row] = record[name]

    def table(self) -> pd.DataFrame:
        """A row to a point. Its figures are NaN unless it converged."""
        totals = dict(zip(TOTALS, self.figures["totals"].T, strict=True))
        missed = pd.array(self.figures["targets_missed"][:, 0], dtype="Int64")
        return pd.DataFrame(
            {"status": self.status, **totals, "targets_missed": missed, "reason": self.reason}
        )

    def by_region(self, name: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The sources' figures and the markets', with a column to a region."""
        sources, markets = np.split(self.figures[name], [len(self._scenario.source_names)], axis=1)
        return _frame(sources, self._scenario.source_names), _frame(markets, self._scenario.market_names)


def check_size(scenario: Scenario, count: int, noun: str, inputs: int = 0) -> None:
    most = min(MOST_POINTS, MOST_FIGURES // (len(scenario.economy.curves) + inputs))
    if count > most:
        raise InputError(
            f"The study has {count:,} {noun}. The most for this scenario is {most:,}: ask for fewer."
        )


def tally(status: pd.Series) -> dict[str, int]:
    solved, impossible = (int((status == kind).sum()) for kind in (Status.CONVERGED, Status.INFEASIBLE))
    return {"solved": solved, "impossible": impossible, "failed": len(status) - solved - impossible}


def _frame(figures: Array, names: Sequence[str]) -> pd.DataFrame:
    return pd.DataFrame(figures, columns=list(names), copy=False)
