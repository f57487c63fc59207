"""The scenarios that come with Pigou. A new one is a folder in `data/` and a name in `EXAMPLES`."""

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

    @property
    def title(self) -> str:
        return self.scenario.title

    @property
    def description(self) -> str:
        return self.scenario.about["description"]

    @property
    def question(self) -> str:
        return self.scenario.about["question"]


EXAMPLES = {
    name: Example(name)
    for name in ("lecture", "three-regions", "maize", "wheat", "wheat-trade", "soya", "rice")
}
