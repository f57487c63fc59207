"""All that one window has open."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from equilibrium.dashboard.editing.draft import Draft
from equilibrium.files.examples import EXAMPLES
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.tables.lecture import lecture_market

OPENING_EXAMPLE = "maize"
# It always applies, and a slider cannot wait for a search by policy rounds.
OPENING_METHOD = "direct"
RANDOM, UPLOAD = "random", "upload"


class Recipe(NamedTuple):
    """A draw of the lecture's market."""

    sources: int = 20
    markets: int = 50
    seed: int = 1


SMALLEST_RECIPE, LARGEST_RECIPE = Recipe(1, 1, 0), Recipe(1000, 2000, 10**9)


@dataclass
class Workspace:
    """`choice` is an example's name, RANDOM or UPLOAD. Each keeps its own draft while another is open.

    `turn` counts the times that a draft was changed from outside its controls, which must then start afresh.
    """

    choice: str = OPENING_EXAMPLE
    method: str = OPENING_METHOD
    recipe: Recipe = field(default_factory=Recipe)
    turn: int = 0
    _drafts: dict[str, Draft] = field(default_factory=dict)
    _last_valid: dict[str, Scenario] = field(default_factory=dict)

    @property
    def awaits_upload(self) -> bool:
        return self.choice == UPLOAD and UPLOAD not in self._drafts

    @property
    def draft(self) -> Draft:
        """The open draft. Until a file is uploaded, the opening example stands in for it."""
        if self._open not in self._drafts:
            base = lecture_market(*self.recipe) if self._open == RANDOM else EXAMPLES[self._open].scenario
            self._drafts[self._open] = Draft(base)
        return self._drafts[self._open]

    @draft.setter
    def draft(self, draft: Draft) -> None:
        self._drafts[self._open] = draft

    @property
    def fault(self) -> InputError | None:
        try:
            self.draft.scenario  # noqa: B018 (building it is the check)
        except InputError as error:
            return error
        return None

    @property
    def scenario(self) -> Scenario:
        """The open draft's scenario as it last made sense."""
        with suppress(InputError):
            self._last_valid[self._open] = self.draft.scenario
        return self._last_valid.get(self._open, self.draft.base)

    def start_over(self, draft: Draft) -> None:
        self.draft = draft
        self._last_valid.pop(self._open, None)
        self.turn += 1

    def follow(self, link: "Workspace") -> None:
        """Open what a link holds, and keep the other drafts."""
        self.choice, self.method = link.choice, link.method
        if link.choice == RANDOM:
            self.recipe = link.recipe
        self.start_over(link.draft)

    def redraw_market(self, recipe: Recipe) -> None:
        """Another random market, under the same changes: its regions have the same names."""
        self.recipe = recipe
        self.start_over(Draft(lecture_market(*recipe), self.draft.adjustments, self.draft.edits))

    def take_upload(self, scenario: Scenario) -> bool:
        """Whether it is new. A new file starts with no changes, since a saved one has them written in."""
        if new := self.awaits_upload or self.draft.original != scenario:
            self._drafts[UPLOAD] = Draft(scenario)
            self.start_over(self.draft)
        return new

    @property
    def _open(self) -> str:
        return OPENING_EXAMPLE if self.awaits_upload else self.choice
