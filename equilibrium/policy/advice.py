"""The next taxes and subsidies for a real market, from the log of its rounds."""

import os
from dataclasses import dataclass
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from equilibrium.model.floating_point import quiet_members
from equilibrium.policy.assessment import Action, Assessment
from equilibrium.policy.screening.magnitudes import within_range
from equilibrium.tables.field_log import FieldLog

if TYPE_CHECKING:
    import plotly.graph_objects as go

__all__ = ["Action", "Advice", "advice_for"]


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Advice:
    """What to do in the next round, and why. Make one with `equilibrium.advise`.

    Attributes
    ----------
    action : {"probe", "adjust", "keep", "infeasible"}
    reason : str
    targets_met : bool
        Whether the last round missed no target by more than the noise could account for. In a moving market
        that is judged for a normal season.
    sound : bool
        False if a figure of the log looks mistyped. The first `warnings` name it, and the advice rests on it.
    tax, subsidy, group_policy : Series
        The advice: each region's whole tax or subsidy, and the groups' instruments that are part of those.
    expected_supply, expected_demand : Series
    regions, elasticities : DataFrame
        Each target with its advice and 90% interval, and each fitted curve with its own.
    findings, warnings, notes : tuple of str
        What moved the market, what calls for a second look, and what was assumed.
    log : FieldLog

    Examples
    --------
    >>> import equilibrium
    >>> equilibrium.advise(equilibrium.load("three-regions"), first_step=10)
    <Advice for round 1: probe>
    """

    facts: Assessment

    @property
    def log(self) -> FieldLog:
        return self.facts.log

    @property
    def action(self) -> Action:
        return self.facts.action

    @property
    def targets_met(self) -> bool:
        return self.facts.targets_met

    @property
    def sound(self) -> bool:
        return not self.facts.suspects

    @cached_property
    def reason(self) -> str:
        return _api().reason(self.facts)

    @cached_property
    def findings(self) -> tuple[str, ...]:
        return tuple(_api().findings(self.facts))

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(_api().warnings(self.facts))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(_api().notes(self.facts))

    @cached_property
    def regions(self) -> pd.DataFrame:
        """A row for each region and group, with the next round's `target` and the advised `policy`.

        `observed`, `estimate` (of the true quantity) and `met` are of the last round. `expected` is for the
        next, between `expected_low` and `expected_high` nine times in ten, and blank for a probe.
        """
        facts, log, played = self.facts, self.log, len(self.log.observed)
        limits = log.regions.columns.intersection(["target", "ceiling", "base_policy", "max_price"])
        return log.regions[[*log.key, *limits]].assign(
            target=log.bounds_in(log.next_round),
            last_policy=facts.whole(facts.evidence.policy[-1]) if played else np.nan,
            observed=log.quantity[-1] if played else np.nan,
            estimate=facts.present,
            met=facts.met,
            policy=facts.whole(facts.rise),
            **dict(zip(("expected", "expected_low", "expected_high"), facts.expected, strict=True)),
        )

    @cached_property
    def elasticities(self) -> pd.DataFrame:
        """Each curve where it now stands, with the `_low` and `_high` ends of 90% intervals.

        `response` is the share by which the quantity moves for one unit of the curve's own price. Times that
        `price`, which takes a price of the same good or a prior, it is the `elasticity`.
        """
        response, price, ends = self.facts.response, self.facts.price, ("", "_low", "_high")
        return self.log.regions[self.log.key][: self.log.count].assign(
            price=price,
            **{f"elasticity{end}": values * price for end, values in zip(ends, response, strict=True)},
            **{f"response{end}": values for end, values in zip(ends, response, strict=True)},
        )

    @property
    def tax(self) -> pd.Series:
        return self._side("source", "policy").rename("tax")

    @property
    def subsidy(self) -> pd.Series:
        return self._side("market", "policy").rename("subsidy")

    @property
    def group_policy(self) -> pd.Series:
        return self._side("group", "policy")

    @property
    def expected_supply(self) -> pd.Series:
        return self._side("source", "expected")

    @property
    def expected_demand(self) -> pd.Series:
        return self._side("market", "expected")

    def summary(self) -> str:
        """The advice, as the text that `pigou advise` prints, with its warnings and notes.

        Returns
        -------
        str

        Examples
        --------
        >>> import equilibrium
        >>> "modest first probe" in equilibrium.advise(equilibrium.load("three-regions")).summary()
        True
        """
        return _api().summary(self)

    def plot(self, kind: str = "history") -> "go.Figure":
        """Draw the rounds so far, or what was learnt from them.

        Parameters
        ----------
        kind : {"history", "policy", "expected", "elasticities"}
            The gap to each target by round; the policy in force and advised; the gaps expected next, with
            their intervals; or the fitted elasticities, with theirs.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import equilibrium
        >>> figure = equilibrium.advise(equilibrium.load("three-regions"), first_step=10).plot("policy")
        >>> figure.layout.title.text
        'Taxes and subsidies for round 1'
        """
        return _api().plot(self, kind)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the advice as a report.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the kind: .html, .xlsx, .json, or .zip for CSV tables.

        Examples
        --------
        >>> import equilibrium, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     equilibrium.advise(equilibrium.load("three-regions")).save(f"{folder}/advice.json")
        """
        _api().save(self, path)

    def __repr__(self) -> str:
        doubt = "" if self.sound else ", but check the log"
        return f"<Advice for round {self.log.next_round}: {self.action}{doubt}>"

    def _repr_html_(self) -> str:
        return _api().view(self)

    def _side(self, side: str, column: str) -> pd.Series:
        named = self.regions.set_index(pd.Index(self.log.names, name="name"))
        return named.loc[named["side"] == side, column]


def advice_for(log: FieldLog) -> Advice:
    """Advise on a log, or refuse one whose figures are beyond floating point."""
    with within_range(log):
        return Advice(Assessment.of(log))


def _api() -> ModuleType:
    from equilibrium.api import advice

    return advice
