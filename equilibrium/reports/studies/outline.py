"""What the report of any study is made of, and in what order."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any, ClassVar, Generic, TypeVar

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.reports import edits
from equilibrium.reports.blocks import Block, Chart, Headline, Report, Section, Table
from equilibrium.reports.brief import Brief
from equilibrium.reports.studies.goods import Good, check_good
from equilibrium.results.solution import Solution

Study = TypeVar("Study")


class Outline(ABC, Generic[Study]):
    """`whole_charts` draw the whole study and `good_charts` one good of it, each under its kind's name."""

    details: ClassVar[str]
    whole_charts: ClassVar[Sequence[tuple[str, Callable[[Any], list[Chart]]]]]
    good_charts: ClassVar[Sequence[tuple[str, Callable[[Any, Good], list[Chart]]]]]

    def __init__(self, study: Study, original: Scenario | None = None) -> None:
        """`original` is the scenario that the one studied was edited from."""
        self.study, self.original = study, original

    @property
    @abstractmethod
    def title(self) -> str: ...

    @property
    @abstractmethod
    def solutions(self) -> list[Solution]:
        """Those of the scenarios studied."""

    @abstractmethod
    def stakes(self) -> dict[str, float]:
        """How much money moves in each good."""

    @abstractmethod
    def headline(self) -> Headline: ...

    @abstractmethod
    def summary(self, good: Good) -> list[Block]: ...

    @abstractmethod
    def key_tables(self) -> list[Table]: ...

    @abstractmethod
    def good_tables(self, good: Good) -> list[Table]: ...

    @abstractmethod
    def appendices(self) -> list[Section]: ...

    def brief(self, good: Good) -> Brief:
        raise InputError("Only a comparison has a brief. Write the full report of this study.")

    @property
    def scenario(self) -> Scenario:
        return self.solutions[0].scenario

    @cached_property
    def heading(self) -> edits.Heading:
        """The scenario's title, and what was changed in it before the study."""
        title, subtitle = edits.heading(self.scenario, self.original)
        return edits.Heading(
            self.scenario.title and title, subtitle * bool(edits.edits(self.scenario, self.original))
        )

    @cached_property
    def goods(self) -> list[Good]:
        return Good.all_of(*(solution.scenario for solution in self.solutions))

    def good(self, name: str | None = None) -> Good:
        """The good of that name, or else the most affected."""
        check_good(name, [solution.scenario for solution in self.solutions])
        if len(self.goods) == 1:
            return self.goods[0]
        stakes = self.stakes() if name is None else {name: 1.0}
        return max(self.goods, key=lambda good: stakes.get(good.name, 0.0))

    def charts(self, good: Good) -> dict[str, Callable[[], list[Chart]]]:
        """What draws each kind of chart. One that does not apply to this study draws none."""
        whole = {kind: partial(draw, self.study) for kind, draw in self.whole_charts}
        return {**whole, **{kind: partial(draw, self.study, good) for kind, draw in self.good_charts}}

    def idle_charts(self) -> set[str]:
        """The kinds of chart that say nothing about this study. They are drawn only when asked for."""
        return set()

    def telling_charts(self, good: Good) -> list[Callable[[], list[Chart]]]:
        """What draws each chart of the report, in order."""
        idle = self.idle_charts()
        return [draw for kind, draw in self.charts(good).items() if kind not in idle]

    def opening(self, good: Good) -> list[Section]:
        """The summary with its charts, and then the tables."""
        drawn = [chart for draw in self.telling_charts(good) for chart in draw()]
        return [
            Section("Summary", [*self.summary(good), *drawn]),
            Section(self.details, [*self.key_tables(), *self.good_tables(good)]),
        ]

    def report(self, good: Good) -> Report:
        """It opens on `good`, and holds each of the others folded."""
        others = [
            Section(
                f"Good: {other.name or 'unnamed'}",
                [
                    *(chart for _, draw in self.good_charts for chart in draw(self.study, other)),
                    *self.good_tables(other),
                ],
                folded=True,
            )
            for other in self.goods
            if other != good
        ]
        credits = dict.fromkeys(solution.scenario.about.get("source", "") for solution in self.solutions)
        sections = [*self.opening(good), *others, *self.appendices()]
        return Report(self.title, ". ".join(filter(None, self.heading)), " ".join(credits).strip(), sections)
