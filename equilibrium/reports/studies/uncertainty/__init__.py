"""The report of an uncertainty study."""

from collections.abc import Callable

import numpy as np

from equilibrium.reports.blocks import Block, Card, Cards, Chart, Headline, Section, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.numbers import about, count, percent, rough
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good, summed_by_good
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.uncertainty import charts, tables
from equilibrium.reports.studies.warnings import verdict
from equilibrium.results.solution import Solution
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.uncertainty import Uncertainty

METHOD = (
    "The inputs were drawn independently from their ranges with a scrambled Sobol sequence, seed {seed}. "
    "Each draw was solved for the smallest policy that meets its targets, and again under the proposed "
    "policy, which is the one that meets the targets of the scenario as given.",
    "An interval holds the middle {coverage} of the solved draws. An input's share of the variance is what "
    "it explains alone, so the shares add to less than 100% where inputs act together. An effect that could "
    "be chance counts as none. Draws with impossible targets have no policy and are in no interval, but "
    "the proposed policy is tried in them too.",
    changes.METHOD,
)
MOST_CARDS = 3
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
        ("welfare", charts.welfare),
        ("treasuries", charts.treasuries),
        ("importance", charts.importance),
        ("misses", charts.misses),
    )
    good_charts = (("policy", charts.policy),)

    @property
    def solutions(self) -> list[Solution]:
        return [self.study.as_given]

    def charts(self, good: Good) -> dict[str, Callable[[], list[Chart]]]:
        drawings = super().charts(good)
        first = ("welfare", "treasuries") if changes.has_event(self.study) else ()
        return {kind: drawings[kind] for kind in (*first, "policy", *drawings)}

    def idle_charts(self) -> set[str]:
        return changes.idle_charts(self.study) | ({"misses"} if self.study.misses.empty else set())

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
        finding = self._welfare() if changes.has_event(study) else self._budget()
        return verdict(study, "good", f"In {percent(study.coverage)} of the {draws}, {finding}.")

    def summary(self, good: Good) -> list[Block]:
        sentences = [*self._misses(), words.tally(self.study.counts, "draw"), *self._main_input()]
        return [self.headline(), Text(*self._more(), " ".join(sentences)), Cards(self._cards())]

    def key_tables(self) -> list[Table]:
        study, unsolved = self.study, tables.unsolved(self.study)
        regions = [tables.regions(study, name) for name in CHANGES if changes.has_changes(study)]
        found = [tables.ranges(study), tables.totals(study), *regions, tables.misses(study)]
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

    def _welfare(self) -> str:
        """Say what all parties gain or lose over the interval."""
        low, high = tables.total(self.study, "welfare_change")[["low", "high"]]
        clause = changes.welfare_clause(self.study, low, high)
        return f"{clause} against the scenario as given" if np.isfinite([low, high]).all() else clause

    def _budget(self) -> str:
        """Give the interval of the net budget, or of the share of the floors that is reached."""
        study = self.study
        if "floor_share" in study.draws and (share := tables.total(study, "floor_share"))["low"] < 1:
            subject = "share of the floors that is reached within the budget"
            low, high = percent(share["low"]), percent(share["high"])
        else:
            budget, subject = tables.total(study, "net_budget"), "net budget"
            low, high = (about(budget[end], self.scenario.currency) for end in ("low", "high"))
        return f"the {subject} {f'is {low}' if low == high else f'lies between {low} and {high}'}"

    def _more(self) -> list[str]:
        """Return a paragraph on the money that the headline leaves out, if there is any."""
        study = self.study
        if not study.counts["solved"] or not (changes.has_event(study) or changes.has_changes(study)):
            return []
        other = self._budget() if changes.has_event(study) else self._welfare()
        budget = changes.budget_sentence(study, *tables.total(study, "budget_change")[["low", "high"]])
        return [f"In {percent(study.coverage)} of them, {other}. {budget}".strip()]

    def _main_input(self) -> list[str]:
        """Say which input matters most to the figure in the headline."""
        study = self.study
        on_welfare = changes.has_event(study) and "welfare_change" in changes.reported(study)
        result = tables.total(study, "welfare_change" if on_welfare else "net_budget")
        if not result["main_input"] or len(study.inputs.columns) == 1:
            return []
        what = "change in welfare" if on_welfare else "budget"
        name = words.subject(study.settings[result["main_input"]])
        return [f"The {what} depends most on {name}, with {percent(result['main_share'])} of its variance."]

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
        names = changes.reported(study) if changes.has_event(study) else []
        names += ["net_budget", *("net_cost", "subsidy_cost") * changes.has_policy_cost(study)]
        rows = (tables.total(study, name) for name in names[:MOST_CARDS])
        cards = [
            Card(
                f"{words.total_name(row['result'])}, median",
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
