"""The scenarios that come with Pigou. A new one is a folder in `data/` and a name in `EXAMPLES`."""

import csv
from dataclasses import dataclass
from functools import cached_property

from equilibrium.files.containers import entries
from equilibrium.files.loading import build
from equilibrium.model.scenario import Scenario
from equilibrium.resources import DATA


@dataclass(frozen=True)
class Example:
    name: str

    @cached_property
    def scenario(self) -> Scenario:
        return build(self.name, entries(DATA / self.name))

    @cached_property
    def about(self) -> dict[str, str]:
        """Read apart from the tables, so that a list of the examples does not wait for them all to load."""
        with (DATA / self.name / "about.csv").open(encoding="utf-8-sig", newline="") as file:
            return {row[0]: row[1] for row in csv.reader(file) if len(row) > 1}

    @property
    def title(self) -> str:
        return self.about["title"]

    @property
    def description(self) -> str:
        return self.about["description"]

    @property
    def question(self) -> str:
        return self.about["question"]


EXAMPLES = {
    name: Example(name)
    for name in ("lecture", "three-regions", "maize", "wheat", "wheat-trade", "soya", "rice")
}
