"""The report of a comparison, and its brief."""

import numpy as np

from equilibrium.reports import incidence
from equilibrium.reports.blocks import Block, Card, Cards, Headline, Section, Table, Text, Tone
from equilibrium.reports.brief import CHART_ROWS, Brief
from equilibrium.reports.facts import SIDES
from equilibrium.reports.numbers import about, count, percent, rough
from equilibrium.reports.studies.comparison import charts, sides, tables
from equilibrium.reports.studies.goods import Good
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.warnings import verdict
from equilibrium.results.solution import Solution
from equilibrium.studies.comparison import Comparison
from equilibrium.wording import listing
from solvers.result import Status

METHOD = (
    "Unless its policy is given, each side is under the smallest policy that meets its own targets, solved "
    "from the curves. A change is “{1}” minus “{0}”, and regions are matched by name.",
    "Where a region's curve is the same on both sides, its change in surplus is measured along that curve, "
    "and is finite even if the surplus is not. Where the curve differs, the surpluses are subtracted.",
)
MOST_GOODS = 4


class ComparisonOutline(Outline[Comparison]):
    details = "Totals and regions"
    whole_charts = (("welfare", charts.welfare),)
    good_charts = (("policy", charts.policy), ("prices", charts.prices), ("quantities", charts.quantities))

    @property
    def title(self) -> str:
        return f"“{self.study.names[1]}” against “{self.study.names[0]}”"

    @property
    def solutions(self) -> list[Solution]:
        return list(self.study.sides.values())

    def stakes(self) -> dict[str, float]:
        changes = self.study.regions_by_good
        moved = changes[["producer_surplus_change", "consumer_surplus_change"]].abs().replace(np.inf, 0.0)
        return moved.sum(axis="columns").groupby(changes["good"]).sum().to_dict()

    def headline(self) -> Headline:
        study = self.study
        for name, solution in zip(study.names, self.solutions, strict=True):
            if solution.status is Status.INFEASIBLE:
                return verdict(study, "bad", f"No policy can meet the targets of “{name}”.")
            if not solution.converged:
                return verdict(study, "bad", f"“{name}” was not solved.")
        gain = self._gain()
        if not np.isfinite(gain):
            together = "the change for all parties together has no finite measure"
        elif study.moved_demand:
            together = "the change for all parties together has no sound measure"
        elif gain:
            size = about(abs(gain), self.scenario.currency)
            together = f"all parties together {'gain' if gain > 0 else 'lose'} {size}"
        else:
            together = "all parties together neither gain nor lose"
        if missed := self._missed():
            tone: Tone = "warning" if study.second.targets_met else "bad"
            return verdict(
                study, tone, f"{missed} {sides.cause(study)}, and leaving the targets aside, {together}."
            )
        return verdict(
            study,
            "good" if gain >= 0 and not study.moved_demand else "warning",
            f"{sides.cause(study)}, {together}.",
        )

    def summary(self, good: Good) -> list[Block]:
        blocks: list[Block] = [self.headline()]
        if not self.study.converged:
            return [*blocks, Text(sides.described(self.study))]
        return [
            *blocks,
            Cards(self._cards(good)),
            Text(sides.described(self.study), " ".join(filter(None, [self._prices(), *self._incidence()]))),
        ]

    def key_tables(self) -> list[Table]:
        study, missed = self.study, tables.missed(self.study)
        found = [tables.totals(study, self.goods), tables.by_region(study), *tables.network(study)]
        return [missed, *found] if len(missed.data) else found

    def good_tables(self, good: Good) -> list[Table]:
        return [
            *(tables.side_table(self.study, side, good) for side in SIDES),
            tables.flows(self.study, good),
        ]

    def appendices(self) -> list[Section]:
        method = Text(*(text.format(*self.study.names) for text in METHOD))
        return [
            Section("Every account", [tables.accounts(self.study)]),
            Section("Method", [method, *tables.proofs(self.study)]),
        ]

    def brief(self, good: Good) -> Brief:
        study = self.study
        title = f"{self.heading.title}: {self.title}".removeprefix(": ")
        asked = f"What changes, and for whom? {sides.described(study)} {self.heading.subtitle}".strip()
        if not study.converged:
            return Brief(self.scenario, self.headline(), [], [], None, None, title, asked)
        winners, budgets = self._incidence()
        answer = [prices, winners] if (prices := self._prices()) else [winners, budgets]
        figures = self._cards(good), tables.gains(study), charts.welfare(study, CHART_ROWS)[0]
        return Brief(self.scenario, self.headline(), answer, *figures, title, asked)

    def _gain(self) -> float:
        return float(tables.account(self.study)["change"]["net_social_payoff"])

    def _incidence(self) -> tuple[str, str]:
        changes, money = tables.gains(self.study), self.scenario.currency
        return incidence.winners(changes, money), incidence.budgets(changes, money)

    def _prices(self) -> str:
        """With several goods, those whose price moves most. The cards have only one."""
        moves = {}
        for good in self.goods if len(self.goods) > 1 else ():
            _, first, _, change = tables.market_changes(self.study, good).loc["Average consumer price"]
            if first > 0 and abs(change) > 0:
                moves[good.name] = change / first
        told = [
            f"{'rises' if moves[name] > 0 else 'falls'} {percent(abs(moves[name]))} for {name}"
            for name in sorted(moves, key=lambda name: -abs(moves[name]))[:MOST_GOODS]
        ]
        return f"The average consumer price {listing(told)}." if told else ""

    def _missed(self) -> str:
        (first, before), (second, after) = zip(self.study.names, map(misses, self.solutions), strict=True)
        if after[0]:
            return (
                f"“{second}” misses {_some(*after)}, and “{first}” "
                f"{f'misses {before[0]:,}' if before[0] else 'none'}."
            )
        return f"“{first}” misses {_some(*before)}, and “{second}” none." if before[0] else ""

    def _cards(self, good: Good) -> list[Card]:
        study, (before, after) = self.study, map(misses, self.solutions)
        cards = [
            Card(
                "Targets missed",
                f"{after[0]:,}",
                f"of {after[1]:,}",
                f"{before[0]:,} under “{study.names[0]}”",
            )
        ]
        figures = tables.market_changes(study, good)
        for name in ("Average consumer price", "Quantity delivered"):
            unit, first, _, change = figures.loc[name]
            detail = f"on {rough(first, 3)}" + (
                f", or {percent(change / first, True)}" if change and first > 0 else ""
            )
            cards.append(Card(good.title(name), rough(change, signed=True), unit, detail))
        if not study.moved_demand:
            gain = rough(self._gain(), signed=True)
            cards.append(Card("All parties together", gain, self.scenario.currency, ""))
        return cards[0 if before[1] or after[1] else 1 :]


def misses(solution: Solution) -> tuple[int, int]:
    """How many targets are missed, and of how many."""
    targets = solution.scenario.targets
    return len(solution.shortfalls), int(targets.has_bound.sum() + np.isfinite(targets.max_price).sum())


def _some(missed: int, targets: int) -> str:
    return f"{missed:,} of {count(targets, 'target')}"
