"""The report of an uncertainty study."""

from collections.abc import Callable

import numpy as np

from equilibrium.reports.blocks import Block, Card, Cards, Chart, Headline, Section, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import words_for
from equilibrium.reports.numbers import about, count, percent, rough
from equilibrium.reports.studies import words
from equilibrium.reports.studies.goods import Good, summed_by_good
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.uncertainty import charts, tables
from equilibrium.reports.studies.warnings import verdict
from equilibrium.results.solution import Solution
from equilibrium.studies.uncertainty import Uncertainty

METHOD = (
    "The inputs were drawn independently from their ranges with a scrambled Sobol sequence, seed {seed}. "
    "Each draw was solved for the smallest policy that meets its targets, and again under the proposed "
    "policy, which is the one that meets the targets of the scenario as given.",
    "An interval holds the middle {coverage} of the solved draws. An input's share of the variance is what "
    "it explains alone, so the shares add to less than 100% where inputs act together. An effect that could "
    "be chance counts as none. Draws with impossible targets have no policy and are in no interval, but "
    "the proposed policy is tried in them too.",
)
RECALIBRATION = (
    "The scenario is calibrated, and each draw of an elasticity reproduces the observed market. A draw of "
    "anything else, such as freight or a tariff, is a shock to that market."
)


class UncertaintyOutline(Outline[Uncertainty]):
    title = "Uncertainty"
    details = "Ranges and intervals"
    whole_charts = (
        ("budget", charts.budget),
        ("cost", charts.cost),
        ("floors", charts.floors),
        ("importance", charts.importance),
        ("misses", charts.misses),
    )
    good_charts = (("policy", charts.policy),)

    @property
    def solutions(self) -> list[Solution]:
        return [self.study.as_given]

    def charts(self, good: Good) -> dict[str, Callable[[], list[Chart]]]:
        drawings = super().charts(good)
        return {"policy": drawings["policy"], **drawings}

    def stakes(self) -> dict[str, float]:
        rows, outcome = (
            self.study.intervals.query("result in ('tax', 'subsidy')"),
            self.study.as_given.outcome,
        )
        traded = np.concatenate([outcome.supply, outcome.demand])
        return summed_by_good(self.scenario, (rows["high"] - rows["low"]).to_numpy() * traded)

    def headline(self) -> Headline:
        study = self.study
        if not study.counts["solved"]:
            return verdict(study, "bad", "No draw has a policy.")
        draws = "draws" if study.counts["solved"] == len(study.draws) else "solved draws"
        if "floor_share" in study.draws and (share := tables.total(study, "floor_share"))["low"] < 1:
            subject, low, high = (
                "share of the floors that the money buys",
                percent(share["low"]),
                percent(share["high"]),
            )
        else:
            budget, subject = tables.total(study, "net_budget"), "net budget"
            low, high = (about(budget[end], self.scenario.currency) for end in ("low", "high"))
        span = f"is {low}" if low == high else f"lies between {low} and {high}"
        return verdict(study, "good", f"In {percent(study.coverage)} of the {draws}, the {subject} {span}.")

    def summary(self, good: Good) -> list[Block]:
        sentences = [*self._misses(), words.tally(self.study.counts, "draw"), *self._main_input()]
        return [self.headline(), Text(" ".join(sentences)), Cards(self._cards())]

    def key_tables(self) -> list[Table]:
        study, unsolved = self.study, tables.unsolved(self.study)
        found = [tables.ranges(study), tables.totals(study), tables.misses(study)]
        return [*found, unsolved] if len(unsolved.data) else found

    def good_tables(self, good: Good) -> list[Table]:
        return [tables.instruments(self.study, side, good) for side in SIDES]

    def appendices(self) -> list[Section]:
        study = self.study
        method = [text.format(seed=study.seed, coverage=percent(study.coverage)) for text in METHOD]
        policies = [tables.policies(study, side, good) for good in self.goods for side in SIDES]
        return [
            Section("Every draw", [tables.draws(study), *policies]),
            Section("Method", [Text(*method, *[RECALIBRATION] * self.scenario.calibrated)]),
        ]

    def _main_input(self) -> list[str]:
        budget = tables.total(self.study, "net_budget")
        if not budget["main_input"] or len(self.study.inputs.columns) == 1:
            return []
        name = words.subject(self.study.settings[budget["main_input"]])
        return [f"The budget depends most on {name}, with {percent(budget['main_share'])} of its variance."]

    def _misses(self) -> list[str]:
        misses, tried = self.study.misses, self.study.draws["missed_by_today"].dropna()
        if misses.empty or tried.empty:
            return []
        if not tried.any():
            return ["The proposed policy meets every target in every draw."]
        worst = misses.iloc[misses["share"].argmax()].to_dict()
        target, _, place = words.target(self.scenario, worst)
        return [
            f"The proposed policy would miss a target in {percent((tried > 0).mean())} of the draws, most "
            f"often the {target} {place} ({percent(worst['share'])})."
        ]

    def _cards(self) -> list[Card]:
        study, counts = self.study, self.study.counts
        rows = (tables.total(study, name) for name in ("net_budget", "net_cost", "subsidy_cost"))
        cards = [
            Card(
                f"{words_for(row['result'])}, median",
                rough(row["median"]),
                self.scenario.currency,
                f"{rough(row['low'])} to {rough(row['high'])}",
            )
            for row in rows
            if np.isfinite(row["median"])
        ]
        unsolved = f"{counts['impossible']:,} impossible, {counts['failed']:,} failed"
        return [
            *cards,
            Card("Solved", f"{counts['solved']:,}", f"of {count(len(study.draws), 'draw')}", unsolved),
        ]
