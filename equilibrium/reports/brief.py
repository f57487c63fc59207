"""The brief: a question and its answer on one printed page."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from equilibrium.model.scenario import Scenario
from equilibrium.reports import budget, edits, facts, incidence, summary
from equilibrium.reports.blocks import Card, Chart, Headline
from equilibrium.reports.html import to_page
from equilibrium.reports.notes import why_direct
from equilibrium.reports.numbers import count, number
from equilibrium.results.solution import Solution
from equilibrium.wording import listing

LIMITS = (
    "The model is of competitive markets in one period, and takes all other markets as unchanged. Gains and "
    "losses leave out the benefit that the targets are meant to bring. Figures are rounded."
)
MOST_WARNINGS = 5
CHART_ROWS, MAP_HEIGHT = 8, 260
LONGEST_TITLE, LONGEST_TEXT = 140, 600


@dataclass(frozen=True, eq=False)
class Brief:
    """`changes` has the columns of `Solution.regions`. A blank title or question is the scenario's own."""

    scenario: Scenario
    headline: Headline
    answer: Sequence[str]
    cards: Sequence[Card]
    changes: pd.DataFrame | None
    chart: Chart | None
    title: str = ""
    question: str = ""
    assumptions: Sequence[str] = ()
    original: Scenario | None = None


def solution_brief(solution: Solution, original: Scenario | None = None) -> Brief:
    """`original` is the scenario that this one was edited from."""
    from equilibrium.reports import charts

    scenario, answered = solution.scenario, facts.has_market(solution) and not facts.is_impossible(solution)
    compared = answered and facts.has_policy(solution) and facts.has_baseline(solution)
    chart = None
    if answered:
        mapped = charts.has_map(scenario) and not facts.goods(solution)
        chart = charts.flow_map(solution, height=MAP_HEIGHT) if mapped else charts.main(solution, CHART_ROWS)
    return Brief(
        scenario,
        summary.headline(solution),
        [*summary.answer(solution), budget.sentence(solution)],
        summary.cards(solution) if answered else [],
        facts.regions(solution) if compared else None,
        chart,
        assumptions=[why_direct(solution)],
        original=original,
    )


def to_brief(brief: Brief) -> bytes:
    scenario, about = brief.scenario, brief.scenario.about
    makers = () if brief.changes is None else (incidence.stakes_table, incidence.treasuries_table)
    tables = [make(brief.changes, scenario.currency) for make in makers]
    chart = brief.chart if brief.chart and brief.chart.spec["data"] else None
    title, asked = edits.heading(scenario, brief.original)
    credit = about.get("source") and f"Data source: {about['source']}"
    assumptions = [
        *brief.assumptions,
        _parameters(scenario),
        edits.assumptions(scenario, brief.original),
        LIMITS,
        credit,
    ]
    return to_page(
        "brief.html",
        _cut(brief.title or title, LONGEST_TITLE),
        [chart] if chart else [],
        question=_cut(brief.question or asked, 2 * LONGEST_TEXT),
        headline=_short(brief.headline),
        answer=" ".join(brief.answer).strip(),
        cards=brief.cards,
        tables=[table for table in tables if len(table.data)],
        chart=chart,
        assumptions=[_cut(text) for text in assumptions if text],
    )


def _parameters(scenario: Scenario) -> str:
    """Say whether the market was calibrated, and give the elasticities on which its response rests."""
    told, ranges, about = [], [], scenario.about
    if scenario.calibrated:
        estimated = f" Its {about['estimated']} were estimated." if about.get("estimated") else ""
        told.append(
            "The market was calibrated to its base figures, with a trade elasticity of "
            f"{number(float(about['fitted_trade_elasticity']))}.{estimated}"
        )
    for table, side in ("sources", "supply"), ("markets", "demand"):
        sizes = np.abs(scenario.columns(table)["elasticity"])
        if len(given := sizes[~np.isnan(sizes)]):
            ends = dict.fromkeys((number(given.min()), number(given.max())))
            ranges.append(f"{' to '.join(ends)} for {side}{' where given' * (len(given) < len(sizes))}")
    if ranges:
        told.append(f"Price elasticities are {listing(ranges)}.")
    return " ".join(told)


def _short(headline: Headline) -> Headline:
    warnings = [_cut(warning) for warning in headline.warnings[:MOST_WARNINGS]]
    if more := len(headline.warnings[MOST_WARNINGS:]):
        warnings.append(f"The full report has {count(more, 'more warning')}.")
    return Headline(headline.tone, headline.text, tuple(warnings))


def _cut(text: str, longest: int = LONGEST_TEXT) -> str:
    return text if len(text) <= longest else text[:longest].rsplit(" ", 1)[0] + " …"
