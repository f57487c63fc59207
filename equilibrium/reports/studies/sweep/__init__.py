"""The report of a parameter sweep."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from equilibrium.reports.blocks import Block, Chart, Headline, Section, Style, Table, Text
from equilibrium.reports.facts import SIDES
from equilibrium.reports.labels import with_unit
from equilibrium.reports.numbers import about, percent
from equilibrium.reports.studies import changes, words
from equilibrium.reports.studies.goods import Good, summed_by_good
from equilibrium.reports.studies.outline import Outline
from equilibrium.reports.studies.sweep import breakpoints, heat_maps, lines
from equilibrium.reports.studies.warnings import verdict
from equilibrium.results.solution import Solution
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.sweep import Sweep

METHOD = (
    "At each point the market and the smallest policy that meets its targets were solved together, from the "
    "curves. The net cost of the policy is the fall in net social payoff from that point's own baseline, "
    f"which has only the policy in force. {words.TREASURIES}",
    changes.METHOD,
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
    whole_charts = tuple(map(_drawing, ("floors", "cost", "budget", "welfare", "treasuries", "groups")))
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
        finding = self._welfare() if changes.has_event(study) else self._policy()
        return verdict(study, "good", f"With {spans}, {finding}.")

    def summary(self, good: Good) -> list[Block]:
        study = self.study
        told = breakpoints.sentences(study) if len(study.settings) == 1 else []
        return [self.headline(), Text(*self._more(), " ".join([words.tally(study.counts, "point"), *told]))]

    def charts(self, good: Good) -> dict[str, Callable[[], list[Chart]]]:
        drawings = super().charts(good)
        first = ("welfare", "treasuries") if changes.has_event(self.study) else ()
        return {kind: drawings[kind] for kind in (*first, *drawings)}

    def idle_charts(self) -> set[str]:
        return changes.idle_charts(self.study)

    def _welfare(self) -> str:
        """Say what all parties gain or lose over the points."""
        gains = changes.total(self.study, "welfare_change")
        clause = changes.welfare_clause(self.study, gains.min(), gains.max())
        return f"{clause} against the scenario as given" if np.isfinite(gains).any() else clause

    def _policy(self) -> str:
        """Say what the policy costs over the points, or what share of the floors is reached."""
        points = self.study.points
        if "floor_share" in points and points["floor_share"].min() < 1:
            low, high = percent(points["floor_share"].min()), percent(points["floor_share"].max())
            share = f"is {low}" if low == high else f"lies between {low} and {high}"
            return f"the share of the floors that is reached within the budget {share}"
        if not changes.has_policy_cost(self.study):
            return "no new policy is called for"
        figure = "net_cost" if np.isfinite(points["net_cost"]).any() else "net_budget"
        low, high = (
            about(end, self.scenario.currency) for end in (points[figure].min(), points[figure].max())
        )
        course = f"stays at {low}" if low == high else f"lies between {low} and {high}"
        return f"the {words.total_name(figure).lower()} {course}"

    def _more(self) -> list[str]:
        """Return a paragraph on the money that the headline leaves out, if there is any."""
        study, said = self.study, []
        if changes.has_changes(study):
            budget = changes.total(study, "budget_change")
            said += [] if changes.has_event(study) else [f"Over these points, {self._welfare()}."]
            said.append(changes.budget_sentence(study, budget.min(), budget.max()))
        if changes.has_event(study) and changes.has_policy_cost(study):
            said.append(f"The policy is found again at each point, and {self._policy()}.")
        return [" ".join(said)] if said else []

    def key_tables(self) -> list[Table]:
        points = self.study.points
        figures = changes.shown(self.study, points).drop(columns=list(map(str, self.study.settings)))
        shown = words.results(figures, self.scenario)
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
        method = Section("Method", [Text(*METHOD)])
        if not changes.has_changes(self.study):
            return [method]
        return [Section("Changes by region", [self._by_region(name) for name in CHANGES]), method]

    def _by_region(self, name: str) -> Table:
        """Return one of the changes from the scenario as given, with a column for each region."""
        what, money = words.total_name(name), self.scenario.currency
        figures = changes.by_region(self.study, name)
        figures = figures.rename(columns=lambda region: with_unit(f"Change in {region}", money))
        styles: dict[str, Style] = dict.fromkeys(figures.columns, "change")
        return Table(
            f"{what} by region", self._beside_settings(figures), changes.MEASURED_FROM, styles=styles
        )

    def _beside_settings(self, figures: pd.DataFrame) -> pd.DataFrame:
        points, settings = self.study.points, self.study.settings
        columns = {words.heading(setting, self.scenario): points[str(setting)] for setting in settings}
        return pd.concat([pd.DataFrame(columns), figures], axis="columns")
