"""The report of a trade-off study."""

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Headline, Report, Section, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import Units, labelled, words_for
from equilibrium.reports.numbers import amount, count
from equilibrium.reports.studies import events, lines, planes, words
from equilibrium.studies.tradeoff import Sweep

METHOD = (
    "At each point the market and the smallest policy that meets its targets were solved together, from the "
    "curves. The net cost is the fall in net social payoff from that point's own market without policy.",
    "Wherever two neighbouring points differ in which targets bind, in the sign of the budget or in whether "
    "the targets can be met, the change was located by solving again between them.",
)


def report(study: Sweep) -> Report:
    scenario = study.scenario
    drawings = (lines if len(study.settings) == 1 else planes).charts(study)
    sections = [
        Section("Summary", [*summary(study), *drawings]),
        Section("Marks and points", key_tables(study)),
        Section("Every region", _regional(study)),
        Section("Method", [Text(*METHOD)]),
    ]
    subject = " and ".join(map(words.subject, study.settings))
    return Report(f"Trade-off: {subject}", scenario.title, scenario.about.get("source", ""), sections)


def summary(study: Sweep) -> list[Headline | Text]:
    sentences = [words.tally(study.counts, "point")]
    sentences += events.sentences(study) if len(study.settings) == 1 else []
    if short := int((study.points["targets_missed"] > 0).sum()):
        sentences.append(f"At {count(short, 'point')} a ceiling leaves a target missed.")
    if not study.counts["solved"]:
        sentences.append(f"At the first point: {study.points['reason'].iloc[0]}")
    return [_headline(study), Text(" ".join(sentences))]


def key_tables(study: Sweep) -> list[Table]:
    points, units = study.points, Units.of(study.scenario)
    shown = points.drop(columns=[*map(str, study.settings), "reason"]).assign(
        status=words.outcomes(points["status"])
    )
    shown = shown.drop(
        columns=[name for name in ("tariff_revenue", "targets_missed") if not shown[name].fillna(0).any()]
    )
    found = [
        events.table(study),
        Table("Points", _beside_settings(study, labelled(shown, units, **words.POINT_WORDS))),
    ]
    unsolved = pd.DataFrame({"Outcome": shown["status"], "Reason": points["reason"]})
    unsolved = _beside_settings(study, unsolved)[unsolved["Outcome"] != "Solved"]
    return [*found, Table("Points without a policy", unsolved)] if len(unsolved) else found


def _headline(study: Sweep) -> Headline:
    units, points = Units.of(study.scenario), study.points
    spans = " and ".join(
        f"{words.subject(phrase)} from "
        + words.setting_between(phrase, points[str(phrase)].min(), points[str(phrase)].max(), units)
        for phrase in study.settings
    )
    if not study.counts["solved"]:
        return Headline("bad", f"With {spans}, no point has a policy.")
    figure = "net_cost" if np.isfinite(points["net_cost"]).any() else "net_budget"
    low, high = amount(points[figure].min(), units.money), amount(points[figure].max(), units.money)
    course = f"stays at {low}" if low == high else f"lies between {low} and {high}"
    verdict = f"With {spans}, the {words_for(figure).lower()} {course}."
    return Headline("warning" if study.counts["failed"] else "good", verdict)


def _regional(study: Sweep) -> list[Table]:
    units = Units.of(study.scenario)
    figures = [(side.instrument, units.price) for side in SIDES] + [
        (side.quantity, units.quantity) for side in SIDES
    ]
    return [
        Table(
            f"{words_for(figure)} at each point",
            _beside_settings(study, words.regional(getattr(study, figure), words_for(figure), unit)),
        )
        for figure, unit in figures
    ]


def _beside_settings(study: Sweep, figures: pd.DataFrame) -> pd.DataFrame:
    units = Units.of(study.scenario)
    settings = {words.heading(phrase, units): study.points[str(phrase)] for phrase in study.settings}
    return pd.concat([pd.DataFrame(settings), figures], axis="columns")
