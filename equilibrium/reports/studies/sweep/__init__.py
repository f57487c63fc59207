"""The report of a parameter sweep."""

from typing import Any

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Block, Chart, Headline, Section, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import words_for
from equilibrium.reports.numbers import about, percent
from equilibrium.reports.studies import words
from equilibrium.reports.studies.goods import Good, summed_by_good
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.sweep import breakpoints, heat_maps, lines
from equilibrium.reports.studies.warnings import verdict
from equilibrium.results.solution import Solution
from equilibrium.studies.sweep import Sweep

METHOD = (
    "At each point the market and the smallest policy that meets its targets were solved together, from the "
    "curves. The net cost is the fall in net social payoff from that point's own baseline, which has only "
    f"the policy in force. {words.TREASURIES}",
    "Wherever two neighbouring points differ in which targets bind, in the sign of the budget or in whether "
    "the targets can be met, the change was located by solving again between them.",
)


def _drawing(kind: str) -> tuple[str, Any]:
    """A sweep of one setting is drawn as lines, and one of two as heat maps."""

    def draw(study: Sweep, *good: Good) -> list[Chart]:
        return getattr(lines if len(study.settings) == 1 else heat_maps, kind)(study, *good)

    return kind, draw


class SweepOutline(Outline[Sweep]):
    details = "Breakpoints and points"
    whole_charts = tuple(map(_drawing, ("floors", "cost", "budget", "groups")))
    good_charts = tuple(map(_drawing, ("policy", "prices", "quantities")))

    @property
    def title(self) -> str:
        return f"Trade-off: {' and '.join(map(words.subject, self.study.settings))}"

    @property
    def solutions(self) -> list[Solution]:
        return [self.study.as_given]

    def stakes(self) -> dict[str, float]:
        study = self.study
        prices = pd.concat([study.supply_price, study.demand_price], axis="columns")
        quantities = pd.concat([study.supply, study.demand], axis="columns")
        return summed_by_good(
            self.scenario, (prices.max() - prices.min()).to_numpy() * quantities.mean().to_numpy()
        )

    def headline(self) -> Headline:
        study, points = self.study, self.study.points
        spans = " and ".join(
            f"{words.subject(setting)} from "
            + words.setting_between(
                setting, points[str(setting)].min(), points[str(setting)].max(), self.scenario
            )
            for setting in study.settings
        )
        if not study.counts["solved"]:
            return verdict(study, "bad", f"With {spans}, no point has a policy.")
        if "floor_share" in points and points["floor_share"].min() < 1:
            low, high = percent(points["floor_share"].min()), percent(points["floor_share"].max())
            bought = low if low == high else f"from {low} to {high}"
            return verdict(study, "good", f"With {spans}, the money buys {bought} of every floor.")
        figure = "net_cost" if np.isfinite(points["net_cost"]).any() else "net_budget"
        low, high = (
            about(end, self.scenario.currency) for end in (points[figure].min(), points[figure].max())
        )
        course = f"stays at {low}" if low == high else f"lies between {low} and {high}"
        return verdict(study, "good", f"With {spans}, the {words_for(figure).lower()} {course}.")

    def summary(self, good: Good) -> list[Block]:
        told = breakpoints.sentences(self.study) if len(self.study.settings) == 1 else []
        return [self.headline(), Text(" ".join([words.tally(self.study.counts, "point"), *told]))]

    def key_tables(self) -> list[Table]:
        points = self.study.points
        shown = words.results(points.drop(columns=list(map(str, self.study.settings))), self.scenario)
        found = [
            breakpoints.table(self.study),
            Table("Points", self._beside_settings(shown), styles=words.STYLES),
        ]
        unsolved = pd.DataFrame({"Outcome": shown["Outcome"], "Reason": points["reason"]})
        unsolved = self._beside_settings(unsolved)[unsolved["Outcome"] != "Solved"]
        return [*found, Table("Points without a policy", unsolved)] if len(unsolved) else found

    def good_tables(self, good: Good) -> list[Table]:
        figures = [(side, side.instrument) for side in SIDES]
        figures += [(side, figure) for side in SIDES for figure in (side.quantity, f"{side.quantity}_price")]
        return [
            Table(
                good.title(f"{lines.NAMES[figure]} at each point"),
                self._beside_settings(lines.by_region(self.study, good, side, figure)[1]),
            )
            for side, figure in figures
        ]

    def appendices(self) -> list[Section]:
        return [Section("Method", [Text(*METHOD)])]

    def _beside_settings(self, figures: pd.DataFrame) -> pd.DataFrame:
        points, settings = self.study.points, self.study.settings
        columns = {words.heading(setting, self.scenario): points[str(setting)] for setting in settings}
        return pd.concat([pd.DataFrame(columns), figures], axis="columns")
