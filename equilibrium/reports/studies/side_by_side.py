"""Several named scenarios, each under its own policy, in one table and one chart."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from equilibrium.reports import theme
from equilibrium.reports.blocks import Block, Chart, Headline, Report, Section, Style, Table, Tone
from equilibrium.reports.charts.base import empty, short_names
from equilibrium.reports.charts.rows import MOST_ROWS, cut_note, largest, links, marks, row_spec
from equilibrium.reports.charts.welfare import gains_chart
from equilibrium.reports.facts import MARKETS, SIDES, SOURCES, Side
from equilibrium.reports.labels import label, with_unit, words_for
from equilibrium.reports.numbers import about
from equilibrium.reports.studies import below_zero, warnings, words
from equilibrium.reports.studies.comparison import ComparisonOutline, misses, tables
from equilibrium.reports.studies.goods import Good
from equilibrium.results.solution import Solution
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.soundness import Flaw
from equilibrium.wording import listing

# Each chart by region, as its side and its column.
CHARTS: dict[str, tuple[Side, str] | None] = {
    "Who gains and who loses": None,
    "Taxes": (SOURCES, "tax"),
    "Subsidies": (MARKETS, "subsidy"),
    "Producer prices": (SOURCES, "price"),
    "Consumer prices": (MARKETS, "price"),
    "Supply": (SOURCES, "supply"),
    "Deliveries": (MARKETS, "demand"),
}
GAINS = {"producer_surplus": "Producers", "consumer_surplus": "Consumers", "net_social_payoff": "All parties"}
SYMBOLS = ("circle-open", "circle", "diamond", "square", "triangle-up", "x", "star", "triangle-down")
# Where a scenario's policy came from, to follow "under".
POLICIES = {
    "own": "the policy found for its targets",
    "kept": "a policy kept from before the change",
    "typed": "a policy given by hand",
    "none": "no new policy",
}


@dataclass(frozen=True, eq=False)
class SideBySide:
    """Changes are measured from the first of `solutions`. One that was not solved has no figures.

    `policies` has a key of `POLICIES` for each solution whose policy was not found for its own targets.
    """

    solutions: Mapping[str, Solution]
    policies: Mapping[str, str] = field(default_factory=dict)

    @cached_property
    def goods(self) -> list[Good]:
        return Good.all_of(*(solution.scenario for solution in self.solutions.values()))

    def most_affected(self) -> Good:
        stakes = [ComparisonOutline(pair).stakes() for pair in self._pairs.values()]
        return max(self.goods, key=lambda good: sum(each.get(good.name, 0.0) for each in stakes))

    def headline(self) -> Headline:
        said = [
            f"Under “{name}”: {text}"
            for name, solution in self.solutions.items()
            for text in self._own(solution)
        ]
        said += self._shared
        for doubts in (warnings.on_matching, below_zero.on_sides):
            said += dict.fromkeys(text for pair in self._pairs.values() for text in doubts(pair))
        if failed := [f"“{name}”" for name, solution in self.solutions.items() if not solution.converged]:
            return Headline.of("bad", f"No policy was found for {listing(failed)}.", said)
        short = [name for name, solution in self.solutions.items() if not solution.targets_met]
        # With no new policy nobody aims at the targets. The warnings still give each miss.
        if missed := [f"“{name}”" for name in short if self._policy(name) != "none"]:
            return Headline.of("warning", f"Targets are missed under {listing(missed)}.", said)
        if short and all(self._policy(name) == "none" for name in self.solutions):
            opening = "No scenario has a new policy."
        elif short:
            opening = f"The targets are left aside under {listing([f'“{name}”' for name in short])}."
        elif any(solution.scenario.targets.has_target.any() for solution in self.solutions.values()):
            opening = "Each scenario meets its own targets."
        else:
            opening = ""
        tone, ranking = self._ranking()
        return Headline.of(tone, f"{opening} {ranking}".strip(), said)

    def described(self) -> str:
        """Say what policy each scenario is under."""
        names: dict[str, list[str]] = {}
        for name in self.solutions:
            names.setdefault(POLICIES[self._policy(name)], []).append(f"“{name}”")
        if len(names) == 1:
            return f"Each scenario is under {next(iter(names))}."
        return " ".join(
            f"{listing(each)} {'is' if len(each) == 1 else 'are each'} under {policy}."
            for policy, each in names.items()
        )

    def table(self, good: Good) -> Table:
        columns = {name: self._figures(name, good) for name in self.solutions}
        data = pd.DataFrame({_heading(name): figures for name, figures in columns.items()}, dtype=float)
        data.loc[:, [not solution.converged for solution in self.solutions.values()]] = np.nan
        blanks = " A figure that cannot soundly be compared is left blank." if self._flaws else ""
        note = f"{self.described()} A gain is over “{self._first}”.{blanks} {words.TREASURIES}"
        styles: dict[str, Style] = dict.fromkeys(data.columns, "mixed")
        return Table("Scenarios side by side", data.rename_axis("Figure").reset_index(), note, styles=styles)

    def chart(self, kind: str, good: Good) -> Chart:
        if regional := CHARTS[kind]:
            return self._by_region(good.title(kind), *regional, good)
        changes = pd.DataFrame(self._changes).T.iloc[1:].rename_axis("name").reset_index()
        ranked = ~changes["name"].isin(list(self._flaws))
        chart = gains_chart(changes[ranked], self._money, f"Change from “{self._first}”")
        data = Table(kind, chart.data.rename(columns={"Region": "Scenario"}), styles=chart.styles)
        if not ranked.any():
            return Chart.of(data, "", empty(f"No gain over “{self._first}” has a sound measure."))
        unsound = listing([f"“{name}”" for name in self._flaws])
        note = f" The gain under {unsound} has no sound measure, and is left out." if unsound else ""
        return Chart.of(data, f"All regions are added together.{note}", chart.spec)

    def report(self, good: Good) -> Report:
        blocks: list[Block] = [
            self.headline(),
            self.table(good),
            *(self.chart(kind, good) for kind in CHARTS),
        ]
        credits = dict.fromkeys(
            solution.scenario.about.get("source", "") for solution in self.solutions.values()
        )
        return Report("Scenarios side by side", "", " ".join(credits).strip(), [Section("Summary", blocks)])

    @property
    def _first(self) -> str:
        return next(iter(self.solutions))

    @property
    def _money(self) -> str:
        return self.solutions[self._first].scenario.currency

    def _policy(self, name: str) -> str:
        return self.policies.get(name, "own")

    def _ranking(self) -> tuple[Tone, str]:
        """Say under which scenario all parties do best, or why that cannot be said."""
        if self._flaws:
            reasons = listing(list(dict.fromkeys(words.FLAWS[flaw] for flaw in self._flaws.values())))
            unsound = listing([f"“{name}”" for name in self._flaws])
            return (
                "warning",
                f"The gain under {unsound} over “{self._first}” has no sound measure, since {reasons}.",
            )
        gains = {name: change["net_social_payoff"] for name, change in self._changes.items()}
        if not np.isfinite(list(gains.values())).all():
            return "warning", "Not every change has a finite measure."
        best = max(gains, key=gains.__getitem__)
        lead = f", by {about(gains[best], self._money)} over “{self._first}”" if gains[best] else ""
        return "good", f"All parties together do best under “{best}”{lead}."

    @cached_property
    def _flaws(self) -> dict[str, Flaw]:
        """Why each scenario's gain over the first has no sound measure, for those where it has none."""
        return {name: pair.soundness.flaw for name, pair in self._pairs.items() if pair.soundness.flaw}

    def _in_first_units(self, name: str) -> bool:
        """Whether a scenario's figures belong under the headings, which give the first's units."""
        return not self._pairs[name].soundness.other_units

    @cached_property
    def _shared(self) -> list[str]:
        first, *others = (solution.warnings for solution in self.solutions.values())
        return [text for text in first if all(text in other for other in others)]

    def _own(self, solution: Solution) -> list[str]:
        return [text for text in solution.warnings if text not in self._shared]

    @cached_property
    def _pairs(self) -> dict[str, Comparison]:
        first = self.solutions[self._first]
        return {
            name: Comparison(first, solution, {}, "own", True, False, (self._first, name))
            for name, solution in self.solutions.items()
        }

    @cached_property
    def _changes(self) -> dict[str, pd.Series]:
        changes = {
            name: tables.gains(pair).drop(columns="name").sum(skipna=False)
            for name, pair in self._pairs.items()
        }
        parts = list(dict.fromkeys(part for change in changes.values() for part in change.index))
        return {name: change.reindex(parts, fill_value=0.0) for name, change in changes.items()}

    def _figures(self, name: str, good: Good) -> dict[str, float]:
        solution, money = self.solutions[name], self._money
        figures: dict[str, float] = {"Targets missed": misses(solution)[0]}
        if any(other.scenario.targets.has_budget for other in self.solutions.values()):
            figures["Share of the floors reached (%)"] = 100 * solution.floor_share
        if not self._in_first_units(name):
            return figures
        for side in SIDES:
            levels = good.rows(getattr(solution, f"{side.noun}s"))[side.instrument]
            figures[with_unit(good.title(f"Highest {side.instrument}"), good.units.price)] = levels.max()
        for what, (unit, figure) in tables.market_figures(solution, good).items():
            has_good = good.name in solution.scenario.good_names
            figures[with_unit(good.title(what), unit)] = figure if has_good else np.nan
        account = solution.accounts[1].totals() | {"net_cost": tables.net_cost(solution)}
        for part in ("tax_revenue", "subsidy_cost", "net_budget", "net_cost"):
            figures[with_unit(words_for(part), money)] = account[part]
        return figures | {
            with_unit(f"{who} gain", money): self._changes[name][part] for part, who in GAINS.items()
        }

    def _by_region(self, title: str, side: Side, figure: str, good: Good) -> Chart:
        solved = {
            name: solution
            for name, solution in self.solutions.items()
            if solution.converged and self._in_first_units(name)
        }
        levels = pd.DataFrame(
            {
                name: good.rows(getattr(solution, f"{side.noun}s")).set_index("name")[figure]
                for name, solution in solved.items()
            }
        )
        data = Table(title, levels.rename(columns=_heading).rename_axis(side.noun.capitalize()).reset_index())
        low, high = levels.min(axis="columns"), levels.max(axis="columns")
        if not len(relevant := np.flatnonzero(levels.abs().max(axis="columns") > 0)):
            return Chart.of(data, "", empty("No scenario has any."))
        rows = relevant[largest((high - low).iloc[relevant], MOST_ROWS)]
        traces = [links(low.iloc[rows], high.iloc[rows], theme.fade(theme.BASELINE, 0.3), 2)] + [
            marks(short, levels[name].iloc[rows], colour, symbol)
            for name, short, colour, symbol in zip(
                solved, short_names(list(solved)), theme.SERIES, SYMBOLS, strict=False
            )
        ]
        note = cut_note(len(rows), len(relevant), side.noun, "most changed").strip()
        return Chart.of(data, note, row_spec(data, rows, traces, label(figure, good.units)))


def _heading(name: str) -> str:
    """A scenario's name over a column, where it must not pass for a unit or for the first column."""
    name = name.replace("(", "[").replace(")", "]")
    return f"“{name}”" if name in ("Figure", "Source", "Market") else name
