"""The report of an uncertainty study."""

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Block, Card, Cards, Headline, Report, Section, Style, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import Units, label, labelled, words_for
from equilibrium.reports.numbers import amount, count, number, percent
from equilibrium.reports.studies import spreads, words
from equilibrium.studies.draws import Uncertainty
from equilibrium.studies.experiment import TOTALS

METHOD = (
    "The inputs were drawn independently from their ranges with a scrambled Sobol sequence, seed {seed}. "
    "Each draw was solved for the smallest policy that meets its targets, and again under today's policy, "
    "which is the one that meets the targets of the scenario as given.",
    "An interval holds the middle {coverage} of the solved draws. An input's share of the variance is what "
    "it explains alone, so the shares add to less than 100% where inputs act together. An effect that could "
    "be chance counts as none. Draws with impossible targets have no policy and are in no interval, but "
    "today's policy is tried in them too.",
)


def report(study: Uncertainty) -> Report:
    scenario = study.scenario
    method = [text.format(seed=study.seed, coverage=percent(study.coverage)) for text in METHOD]
    sections = [
        Section("Summary", [*summary(study), *spreads.charts(study)]),
        Section("Ranges and intervals", key_tables(study)),
        Section("Every draw", [_draws(study), *_policies(study)]),
        Section("Method", [Text(*method)]),
    ]
    return Report("Uncertainty", scenario.title, scenario.about.get("source", ""), sections)


def summary(study: Uncertainty) -> list[Block]:
    sentences = [words.tally(study.counts, "draw"), *_main_input(study), *_misses(study)]
    return [_headline(study), Text(" ".join(sentences), *study.notes), Cards(_cards(study))]


def key_tables(study: Uncertainty) -> list[Table]:
    unsolved = study.draws["status"] != "converged"
    failures = pd.concat([_numbered(study), words.outcomes(study.draws["status"]).rename("Outcome")], axis=1)
    failures["Reason"] = study.draws["reason"]
    found = [_ranges(study), _totals(study), *(spreads.interval_table(study, side) for side in SIDES)]
    found.append(spreads.miss_table(study))
    return [*found, Table("Draws without a policy", failures[unsolved])] if unsolved.any() else found


def _total(study: Uncertainty, name: str) -> pd.Series:
    return study.intervals.iloc[TOTALS.index(name)]


def _headline(study: Uncertainty) -> Headline:
    if not study.counts["solved"]:
        return Headline("bad", f"No draw has a policy. In the first: {study.draws['reason'].iloc[0]}")
    budget, money = _total(study, "net_budget"), Units.of(study.scenario).money
    complete = study.counts["solved"] == len(study.draws)
    low, high = amount(budget["low"], money), amount(budget["high"], money)
    span = f"is {low}" if low == high else f"lies between {low} and {high}"
    draws = "draws" if complete else "solved draws"
    return Headline(
        "good" if complete else "warning",
        f"In {percent(study.coverage)} of the {draws}, the net budget {span}.",
    )


def _main_input(study: Uncertainty) -> list[str]:
    budget = _total(study, "net_budget")
    if not budget["main_input"] or len(study.inputs.columns) == 1:
        return []
    name = words.subject(study.phrases[budget["main_input"]])
    return [f"The budget depends most on {name}, with {percent(budget['main_share'])} of its variance."]


def _misses(study: Uncertainty) -> list[str]:
    tried = study.draws["missed_by_today"].dropna()
    if study.misses.empty or tried.empty:
        return []
    if not tried.any():
        return ["Today's policy meets every target in every draw."]
    worst = study.misses.loc[study.misses["share"].idxmax()]
    target = "cap" if worst["side"] == "source" else "floor"
    return [
        f"Today's policy would miss a target in {percent((tried > 0).mean())} of the draws, most often the "
        f"{target} in {worst['name']} ({percent(worst['share'])})."
    ]


def _cards(study: Uncertainty) -> list[Card]:
    money, counts = Units.of(study.scenario).money, study.counts
    rows = (_total(study, name) for name in ("net_budget", "net_cost", "tax_revenue", "subsidy_cost"))
    cards = [
        Card(
            f"{words_for(row['result'])}, median",
            number(row["median"]),
            money,
            f"{number(row['low'])} to {number(row['high'])}",
        )
        for row in rows
        if np.isfinite(row["median"])
    ]
    unsolved = f"{counts['impossible']:,} impossible, {counts['failed']:,} failed"
    return [
        *cards,
        Card("Solved", f"{counts['solved']:,}", f"of {count(len(study.draws), 'draw')}", unsolved),
    ]


def _ranges(study: Uncertainty) -> Table:
    units = Units.of(study.scenario)
    rows = [
        (
            words.heading(phrase, units),
            span.low,
            span.likeliest,
            span.high,
            "for each place" if phrase.each else "for all",
        )
        for phrase, span in study.ranges.items()
    ]
    data = pd.DataFrame(rows, columns=["Input", "Lowest", "Likeliest", "Highest", "One draw"]).astype(
        {"Likeliest": float}
    )
    note = "A range is uniform, or triangular where a value is likeliest."
    styles: dict[str, Style] = dict.fromkeys(("Lowest", "Likeliest", "Highest"), "mixed")
    return Table("Ranges", data.dropna(axis="columns", how="all"), note, styles=styles)


def _totals(study: Uncertainty) -> Table:
    rows, units = study.intervals.iloc[: len(TOTALS)], Units.of(study.scenario)
    rows = rows[(rows["result"] != "tariff_revenue") | (rows["high"].abs() > 0)]
    data = spreads.intervals(study, rows, "")
    data.insert(0, "Total", [label(name, units) for name in rows["result"]])
    return Table("Intervals of the totals", data, styles=dict.fromkeys(data.columns[1:5], "mixed"))


def _numbered(study: Uncertainty) -> pd.Series:
    return pd.Series(np.arange(1, len(study.draws) + 1), name="Draw")


def _draws(study: Uncertainty) -> Table:
    units = Units.of(study.scenario)
    draws = study.draws.drop(columns="reason").assign(status=words.outcomes(study.draws["status"]))
    results = labelled(draws, units, missed_by_today="Targets missed by today's policy", **words.POINT_WORDS)
    inputs = study.inputs.rename(columns=lambda name: words.heading(study.phrases[name], units))
    return Table("Draws", pd.concat([_numbered(study), results, inputs], axis="columns"))


def _policies(study: Uncertainty) -> list[Table]:
    price = Units.of(study.scenario).price
    return [
        Table(
            f"{words_for(name)} in each draw",
            pd.concat(
                [_numbered(study), words.regional(getattr(study, name), words_for(name), price)],
                axis="columns",
            ),
        )
        for name in ("tax", "subsidy")
    ]
