"""The report of a comparison."""

import numpy as np
import pandas as pd

from equilibrium.reports import facts
from equilibrium.reports.blocks import Block, Card, Cards, Headline, Report, Section, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import Units, words_for
from equilibrium.reports.numbers import amount, count, number
from equilibrium.reports.studies import contrasts, shifts, words
from equilibrium.studies.differences import Comparison
from equilibrium.studies.phrases import Phrase
from equilibrium.wording import listing
from solvers.result import Status

METHOD = (
    "Unless its policy is given, each side is under the smallest policy that meets its own targets, solved "
    "from the curves. A change is second minus first, and regions are matched by name.",
    "Where a region's curve is the same on both sides, its change in surplus is measured along that curve, "
    "and is finite even if the surplus is not. Where the curve differs, the surpluses are subtracted.",
)
POLICIES = {"own": "under a policy of its own", "kept": "under the first's policy", "none": "without policy"}
GROUPS = {"producer_surplus": "producers", "consumer_surplus": "consumers", "net_budget": "the government"}
CARDS = ("Quantity delivered", "Average consumer price", "Producer surplus", "Consumer surplus", "Net budget")


def report(study: Comparison) -> Report:
    first, second = study.first.scenario, study.second.scenario
    sections = [
        Section("Summary", [*summary(study), *shifts.charts(study)]),
        Section(
            "Totals and regions",
            [
                *key_tables(study),
                *(contrasts.side_table(study, side) for side in SIDES),
                contrasts.flows(study),
            ],
        ),
        Section("Every account", [contrasts.accounts(study)]),
        Section("Method", [Text(*METHOD), *contrasts.proofs(study)]),
    ]
    credit = " ".join(dict.fromkeys(scenario.about.get("source", "") for scenario in (first, second)))
    return Report("Comparison", first.title, credit.strip(), sections)


def summary(study: Comparison) -> list[Block]:
    figures, units = contrasts.totals(study), Units.of(study.first.scenario)
    cards = [
        Card(name, number(row["change"], signed=True), row["unit"], _from_to(row))
        for name, row in figures.loc[[*CARDS, words_for("net_social_payoff")]].iterrows()
    ]
    sentences = " ".join([*_sides(study, units), *_extremes(study, units), *_missed(study)])
    return [_headline(study, units), Text(sentences, *study.notes), Cards(cards)]


def key_tables(study: Comparison) -> list[Table]:
    return contrasts.key_tables(study)


def _from_to(row: pd.Series) -> str:
    if np.isinf(row["first"]) and np.isinf(row["second"]):
        return "infinite on both sides"
    first, second = number(row["first"]), number(row["second"])
    return f"on {first}" if first == second else f"from {first} to {second}"


def _headline(study: Comparison, units: Units) -> Headline:
    for side, solution in (("first", study.first), ("second", study.second)):
        if solution.status is Status.INFEASIBLE:
            return Headline("bad", f"No policy can meet the targets of the {side} scenario.")
        if solution.status is not Status.CONVERGED:
            return Headline("bad", f"The {side} scenario was not solved.")
    gain = contrasts.totals(study).loc[words_for("net_social_payoff"), "change"]
    if not np.isfinite(gain):
        return Headline("warning", "The change for all parties together has no finite measure.")
    verdict = (
        f"{'gain' if gain > 0 else 'lose'} {amount(abs(gain), units.money)}"
        if gain
        else "neither gain nor lose"
    )
    better = gain >= 0 and study.second.targets_met
    return Headline(
        "good" if better else "warning", f"{_cause(study, units)}, all parties together {verdict}."
    )


def _cause(study: Comparison, units: Units) -> str:
    if study.other_scenario or len(study.changes) + study.typed != 1:
        return "From the first to the second"
    return "Under the policy given by hand" if study.typed else f"With {_changes_made(study, units)[0]}"


def _changes_made(study: Comparison, units: Units) -> list[str]:
    def told(phrase: Phrase, value: float) -> str:
        if phrase.kind == "capacity" and not value:
            return f"the routes{phrase.where(quoted=False)} closed"
        return f"{words.subject(phrase)} at {words.setting_at(phrase, value, units)}"

    return [told(phrase, value) for phrase, value in study.changes.items()]


def _sides(study: Comparison, units: Units) -> list[str]:
    first, second = study.first.scenario, study.second.scenario
    made = _changes_made(study, units)
    policy = POLICIES[study.policy] if study.policy != "own" or facts.has_targets(study.second) else ""
    if study.typed:
        policy = f"{policy}, amended by hand" if study.policy == "kept" else "under a policy given by hand"
    name = (second.title or "another scenario") if study.other_scenario else "the same scenario"
    clauses = [name, f"with {'; '.join(made)}" if made else "", policy]
    bare = ", without policy" if study.policy == "none" else ""
    return [
        f"The first is {first.title or 'the scenario as given'}{bare}.",
        f"The second is {', '.join(filter(None, clauses))}.",
    ]


def _extremes(study: Comparison, units: Units) -> list[str]:
    changes = contrasts.gains(study).set_index("name")[list(GROUPS)].stack()
    changes = changes[np.isfinite(changes)].sort_values()
    sentences = []
    for word, ends in (("gain", changes[changes > 0].tail(1)), ("loss", changes[changes < 0].head(1))):
        for (name, part), value in ends.items():
            sentences.append(
                f"The largest {word}, {amount(abs(value), units.money)}, falls to {GROUPS[part]} in {name}."
            )
    return sentences


def _missed(study: Comparison) -> list[str]:
    sides = {"first": study.first.shortfalls, "second": study.second.shortfalls}
    return [
        f"The {side} misses {count(len(missed), 'target')}, in {listing(missed['name'].unique(), 3)}."
        for side, missed in sides.items()
        if len(missed)
    ]
