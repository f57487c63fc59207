"""What a sweep or an uncertainty study says of its changes from the scenario as given."""

from collections.abc import Hashable, Iterable
from itertools import repeat
from typing import TypeVar

import numpy as np
import pandas as pd

from equilibrium.reports import facts
from equilibrium.reports.numbers import about, without_dust
from equilibrium.reports.studies import words
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.shocks.roles import is_assumption, is_event
from equilibrium.studies.sweep import Sweep
from equilibrium.studies.uncertainty import Uncertainty

Varied = Sweep | Uncertainty
Figures = TypeVar("Figures", pd.Series, pd.DataFrame)

NOISE = 10  # Two separate solves differ by more than the rounding error of one.
MEASURED_FROM = "Each change is from the scenario as given, under its own policy."
METHOD = (
    "The change in welfare is that in the net social payoff. It and the change in the budget are measured "
    "from the scenario as given, under the policy that its targets call for. An elasticity is an assumption "
    "about both, so the scenario as given is solved again under each set of elasticities. Welfare leaves out "
    "the benefit that the targets are meant to bring."
)


def has_event(study: Varied) -> bool:
    """Whether the study changes the market itself. What that costs is then its first question."""
    return any(map(is_event, _settings(study)))


def has_changes(study: Varied) -> bool:
    """Whether there is a change to report. Elasticities alone change nothing, since both sides share them."""
    return study.soundness.comparable and not all(map(is_assumption, _settings(study)))


def has_policy_cost(study: Varied) -> bool:
    """Whether a policy is ever called for. If none is, a net cost of 0 would pass for that of the event."""
    return bool(_rows(study)["net_cost"].fillna(1.0).any())


def idle_charts(study: Varied) -> set[str]:
    """Return the kinds of chart that would be empty, or 0 throughout."""
    has_policy = any(levels.fillna(0.0).to_numpy().any() for levels in (study.tax, study.subsidy))
    is_telling = {
        "welfare": has_changes(study),
        "treasuries": has_changes(study),
        "cost": has_policy_cost(study),
        "policy": has_policy or has_policy_cost(study),
    }
    return {kind for kind, tells in is_telling.items() if not tells}


def reported(study: Varied) -> list[str]:
    """Return those of `CHANGES` whose total may be shown."""
    return [name for name, part in CHANGES.items() if has_changes(study) and study.soundness.allows(part)]


def cleaned(study: Varied, figures: Figures) -> Figures:
    """Return sums of money with rounding error shown as 0."""
    size = NOISE * facts.turnover(study.as_given)
    return figures.where(without_dust(figures, size) != 0, 0.0)


def total(study: Varied, name: str) -> pd.Series:
    """Return one of `CHANGES` at each point or draw, or NaN if it has no sound measure."""
    return cleaned(study, _rows(study)[name]) * (1.0 if name in reported(study) else np.nan)


def sound_regions(study: Varied, name: str) -> list[str]:
    """Return the regions for which one of `CHANGES` may be shown."""
    allows = study.soundness.allows
    return [region for region in study.scenario.place_names if allows(CHANGES[name], region)]


def by_region(study: Varied, name: str) -> pd.DataFrame:
    """Return one of `CHANGES` with a column for each region where it has a sound measure."""
    return cleaned(study, getattr(study, name)[sound_regions(study, name)])


def regions_note(study: Varied, name: str) -> str:
    """Say why a chart by region leaves some out. It is blank if none is left out."""
    if len(sound_regions(study, name)) == len(study.scenario.place_names) or not study.soundness.comparable:
        return ""
    return "A region whose demand curve moves is left out."


def shown(study: Varied, rows: pd.DataFrame) -> pd.DataFrame:
    """Return the points or draws with only those totals that mean something here."""
    hidden = [name for name in CHANGES if name not in reported(study)]
    hidden += ["net_cost"] * (not has_policy_cost(study))
    return rows.assign(**{name: total(study, name) for name in CHANGES}).drop(columns=hidden)


def welfare_clause(study: Varied, low: float, high: float) -> str:
    """Say what all parties gain or lose, given the ends of the range, or why that cannot be said."""
    if flaw := study.soundness.flaw:
        reason = "the scenario as given has no policy" if flaw == "unsolved" else words.FLAWS[flaw]
        return f"the change for all parties together has no sound measure, since {reason}"
    if not np.isfinite([low, high]).all():
        return "the change for all parties together has no finite measure"
    return _span("all parties together", low, high, study, "welfare_change")


def budget_sentence(study: Varied, low: float, high: float) -> str:
    """Say what the treasuries gain or lose, given the ends of the range. It is blank if that is unknown."""
    if not np.isfinite([low, high]).all():
        return ""
    return _span("The treasuries together", low, high, study, "budget_change") + "."


def _span(who: str, low: float, high: float, study: Varied, name: str) -> str:
    """Word the range of one of `CHANGES` as gains and losses, so that no sign can be misread."""
    money = study.scenario.currency
    if low < 0 < high and isinstance(study, Sweep):
        # A range would be read as running in the same direction as the settings.
        worst, best = (_at(study, end) for end in (total(study, name).idxmin(), total(study, name).idxmax()))
        loss, gain = about(-low, money), about(high, money)
        return f"{who} lose up to {loss} (at {worst}) and gain up to {gain} (at {best})"
    if low < 0 < high:
        return f"{who} range from a loss of {about(-low, money)} to a gain of {about(high, money)}"
    if low == high == 0:
        return f"{who} neither gain nor lose"
    verb, (least, most) = "gain" if high > 0 else "lose", sorted([abs(low), abs(high)])
    if not least:
        return f"{who} {verb} up to {about(most, money)}"
    ends = about(least, money), about(most, money)
    return f"{who} {verb} {ends[0] if ends[0] == ends[1] else f'between {ends[0]} and {ends[1]}'}"


def _at(study: Sweep, point: Hashable) -> str:
    """Word the settings of one point."""
    values = (study.points[str(setting)][point] for setting in study.settings)
    return " and ".join(map(words.setting_at, study.settings, values, repeat(study.scenario)))


def _settings(study: Varied) -> Iterable[Setting]:
    return study.settings if isinstance(study, Sweep) else study.ranges


def _rows(study: Varied) -> pd.DataFrame:
    return study.points if isinstance(study, Sweep) else study.draws
