"""The report of a comparison, and its brief."""

from collections.abc import Callable

import numpy as np

from equilibrium.reports import incidence
from equilibrium.reports.blocks import Block, Card, Cards, Chart, Headline, Section, Table, Text, Tone
from equilibrium.reports.brief import CHART_ROWS, Brief
from equilibrium.reports.facts import SIDES
from equilibrium.reports.numbers import about, count, percent, rough
from equilibrium.reports.studies import below_zero, words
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
    "An elasticity that is set beside any other change applies to both sides. No gain is reported that rests "
    "on a moved demand curve, on differing elasticities or units, or on unrelated markets.",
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
        missed, gain = self._missed(), self._gain()
        if study.only_elasticities:
            change = self._on_elasticities()
        else:
            aside = ", and leaving the targets aside" if missed and np.isfinite(gain) else ""
            change = f"{sides.cause(study)}{aside}, {self._together()}."
        tone: Tone = "good" if gain >= 0 or study.only_elasticities else "warning"
        if missed:
            tone = "warning" if study.second.targets_met else "bad"
        return verdict(study, tone, f"{missed} {change}".strip())

    def charts(self, good: Good) -> dict[str, Callable[[], list[Chart]]]:
        drawings = super().charts(good)
        return {"policy": drawings["policy"], **drawings} if self.study.is_sensitivity else drawings

    def summary(self, good: Good) -> list[Block]:
        blocks: list[Block] = [self.headline()]
        if not self.study.converged:
            return [*blocks, Text(sides.described(self.study))]
        story = " ".join(filter(None, [self._prices(), *self._incidence()]))
        if cards := self._cards(good):
            blocks.append(Cards(cards))
        return [*blocks, Text(sides.described(self.study), *filter(None, [story]))]

    def key_tables(self) -> list[Table]:
        study, missed = self.study, tables.missed(self.study)
        found = [tables.totals(study, self.goods), tables.by_region(study), *tables.network(study)]
        if not len(missed.data):
            return found
        return [*found, missed] if study.policy == "none" else [missed, *found]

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
        changes = tables.gains(study) if study.soundness.has_winners else None
        figures = self._cards(good), changes, charts.welfare(study, CHART_ROWS)[0]
        return Brief(self.scenario, self.headline(), answer, *figures, title, asked)

    def _together(self) -> str:
        """Say what all parties gain, or why that cannot be said."""
        gain = self._gain()
        if flaw := self.study.soundness.flaw:
            return f"the change for all parties together has no sound measure, since {words.FLAWS[flaw]}"
        if not np.isfinite(gain):
            return "the change for all parties together has no finite measure"
        if not gain:
            return "all parties together neither gain nor lose"
        size = about(abs(gain), self.scenario.currency)
        finding = f"all parties together {'gain' if gain > 0 else 'lose'} {size}"
        return f"{finding}, or {other}" if (other := below_zero.gain_without(self.study)) else finding

    def _on_elasticities(self) -> str:
        """Say what a comparison shows that changes nothing but elasticities."""
        study, opening = self.study, "An elasticity is an assumption, so changing it costs nothing."
        if not study.is_sensitivity:
            return (
                f"{opening} Both sides have {sides.assumptions(study)}, and nothing else differs. Add a "
                "change, such as a tariff, to see its effect under that assumption."
            )
        if not np.isfinite([solution.net_cost for solution in self.solutions]).all():
            return f"{opening} The tables show the policy under each."
        before, after = (about(tables.net_cost(each), self.scenario.currency) for each in self.solutions)
        return (
            f"{opening} The net cost of the policy is put at {after} with {listing(sides.changes(study))}, "
            f"and at {before} as given."
        )

    def _gain(self) -> float:
        """Return what all parties gain together, or NaN if that has no sound measure."""
        return float(tables.account(self.study)["change"]["net_social_payoff"])

    def _incidence(self) -> tuple[str, str]:
        if not self.study.soundness.has_winners:
            return "", ""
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
        """Say which side misses targets. With no new policy nobody aims at them, so a miss is no news."""
        if self.study.policy == "none":
            return ""
        (first, before), (second, after) = zip(self.study.names, map(misses, self.solutions), strict=True)
        if after[0]:
            return (
                f"“{second}” misses {_some(*after)}, and “{first}” "
                f"{f'misses {before[0]:,}' if before[0] else 'none'}."
            )
        return f"“{first}” misses {_some(*before)}, and “{second}” none." if before[0] else ""

    def _cards(self, good: Good) -> list[Card]:
        study, (before, after) = self.study, map(misses, self.solutions)
        cards = []
        if study.policy != "none" and (before[1] or after[1]):
            detail = f"{before[0]:,} under “{study.names[0]}”"
            cards.append(Card("Targets missed", f"{after[0]:,}", f"of {after[1]:,}", detail))
        if not study.soundness.comparable:
            return cards
        figures = tables.market_changes(study, good)
        for name in ("Average consumer price", "Quantity delivered"):
            unit, first, _, change = figures.loc[name]
            detail = f"on {rough(first, 3)}" + (
                f", or {percent(change / first, True)}" if change and first > 0 else ""
            )
            cards.append(Card(good.title(name), rough(change, signed=True), unit, detail))
        if study.soundness.allows("net_social_payoff"):
            gain = rough(self._gain(), signed=True)
            cards.append(Card("All parties together", gain, self.scenario.currency, ""))
        return cards


def misses(solution: Solution) -> tuple[int, int]:
    """How many targets are missed, and of how many."""
    targets = solution.scenario.targets
    return len(solution.shortfalls), int(targets.has_bound.sum() + np.isfinite(targets.max_price).sum())


def _some(missed: int, targets: int) -> str:
    return f"{missed:,} of {count(targets, 'target')}"
