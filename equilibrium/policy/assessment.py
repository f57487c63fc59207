"""One step of the learning method on a field log, as facts. `reports.advice` puts them into words."""

from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.policy.consistency import Contradiction, Rounds
from equilibrium.policy.infeasibility.observations import ObservedConflict, Watch, total_conflict
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.forecast import (
    Z90,
    Interval,
    Movements,
    curve_prices,
    forecast,
    movements,
    responses,
)
from equilibrium.policy.learning.method import advised, out_of_reach
from equilibrium.policy.learning.probe import first_step
from equilibrium.policy.learning.proposal import Proposal
from equilibrium.policy.learning.stopping import NOISES, miss_bounds, present_margins, within_noise
from equilibrium.policy.logged_rounds import logged_rounds
from equilibrium.policy.prior import check_regions, prior_of
from equilibrium.policy.screening import Balance, Figures, Suspect, stray_rounds, suspects, target_leaps
from equilibrium.policy.search import Settings
from equilibrium.policy.trials import Observation
from equilibrium.tables.field_log import FieldLog
from equilibrium.wording import listed
from solvers.arrays import Array, Mask

RTOL = 1e-4


class Action(StrEnum):
    PROBE = "probe"
    ADJUST = "adjust"
    KEEP = "keep"
    INFEASIBLE = "infeasible"


@dataclass(frozen=True, eq=False)
class Assessment:
    """Arrays have an entry for each row of the log's targets. `evidence` has the next round's targets.

    With no rounds yet there is no `proposal`. `safeguarded` says that the safeguard chose it, not the model.
    `suspects` are the log's figures that look mistyped. They are used like the rest.
    """

    log: FieldLog
    settings: Settings
    evidence: Evidence
    proposal: Proposal | None = None
    safeguarded: bool = False
    contradictions: tuple[Contradiction, ...] = ()
    suspects: tuple[Suspect, ...] = ()

    @classmethod
    def of(cls, log: FieldLog) -> "Assessment":
        settings, rounds, targets = _settings(log), logged_rounds(log), log.targets
        record = Rounds(targets, rounds, settings.noise, settings.moving)
        doubted = suspects(Figures.of(log, settings.noise, settings.moving))
        fault = record.price_fault()
        if fault and not (fault.kind in ("scale", "traders") and _is_due_to(doubted, rounds, log, settings)):
            raise InputError(
                fault.explain(listed(log.names, fault.regions), f"round {log.observed[fault.at]}")
            )
        evidence = Evidence.of(targets, settings.assumptions, rounds)
        evidence = replace(evidence, next_stretch=log.stretch_in(log.next_round)[: log.count])
        if not rounds:
            return cls(log, settings, evidence)
        doubted = (*stray_rounds(log.observed), *target_leaps(log), *doubted)
        return cls(log, settings, evidence, *advised(evidence), tuple(record.contradictions()), doubted)

    @cached_property
    def action(self) -> Action:
        if self.proposal is None:
            return Action.PROBE
        miss = miss_bounds(self.evidence, self.proposal).max()
        if miss <= self.settings.rtol + NOISES * self.settings.noise and not self._must_move:
            return Action.KEEP
        if self.impossible_totals or self.conflict:
            return Action.INFEASIBLE
        return Action.ADJUST if self.proposal.plan else Action.PROBE

    @cached_property
    def met(self) -> Mask:
        """Which of the last round's targets it met, as far as the noise lets that be told."""
        if self.proposal is None:
            return ~self.evidence.targets.has_target
        met = within_noise(self._served, self.proposal, self.settings.rtol)
        if not self.suspects:
            return met
        # The estimates rest on the suspect figures, so they can excuse no miss.
        missed = self.observed_margins < -self.settings.rtol - NOISES * self.settings.noise
        return met & ~missed & ~self.doubted_now

    @property
    def targets_met(self) -> bool:
        return self.proposal is not None and bool(self.met.all())

    @cached_property
    def observed_margins(self) -> Array:
        """The slack of each of the last round's targets by its figures as logged, and NaN if unknown."""
        log, targets = self.log, self._served.targets
        if not len(log.observed):
            return self._blank
        sources = len(targets.max_supply)
        supply, demand = np.split(np.nan_to_num(log.quantity[-1, : log.count]), [sources])
        prices = np.nan_to_num(log.price[-1, sources : log.count])
        known = targets.has_target & ~np.isnan(log.quantity[-1])
        return np.where(known, targets.margins(supply, demand, prices), np.nan)

    @cached_property
    def figures(self) -> Figures:
        return Figures.of(self.log, self.settings.noise, self.settings.moving)

    @cached_property
    def balance(self) -> Balance:
        return Balance(self.figures)

    @cached_property
    def margins(self) -> Array:
        """The slack of each of the last round's targets, as a share of it."""
        return present_margins(self._served, self.proposal) if self.proposal else self._blank

    @cached_property
    def rise(self) -> Array:
        """Each instrument's advised rise above its base."""
        evidence = self.evidence
        if self.proposal is None:
            size = min(first_step(evidence), self.settings.max_step or np.inf)
            heaviest = np.append(np.ones(self.log.count), evidence.weights.max(axis=1, initial=0.0))
            return np.minimum(size / heaviest, evidence.ceiling)
        return (
            evidence.policy[-1] if self.action in (Action.KEEP, Action.INFEASIBLE) else self.proposal.policy
        )

    def whole(self, rise: Array) -> Array:
        """Each region's whole tax or subsidy, and each group's own, as a log has them."""
        instruments = self.evidence.targets.raised(rise)
        return np.append(self.evidence.whole(instruments), instruments[self.log.count :])

    @cached_property
    def present(self) -> Array:
        return self.evidence.with_groups(self.proposal.present) if self.proposal else self._blank

    @cached_property
    def expected(self) -> Interval:
        if self.proposal and self.proposal.plan:
            return forecast(self.proposal.plan, self.proposal, self.rise)
        if self.proposal and self.action is not Action.PROBE:
            error = Z90 * np.hypot(self.proposal.doubt, self.settings.noise * self.proposal.present)
            error = np.append(error, np.sqrt(self.evidence.weights**2 @ error**2))
            return Interval(self.present, self.present - error, self.present + error)
        return Interval(self._blank, self._blank, self._blank)

    @cached_property
    def expected_if_kept(self) -> Array:
        """The quantities expected in the next round under the policy in force."""
        if self.proposal and self.proposal.plan:
            return forecast(self.proposal.plan, self.proposal, self.evidence.policy[-1]).middle
        return self._blank

    @cached_property
    def response(self) -> Interval:
        """The share by which each source's and market's quantity moves for one unit of its own price."""
        plan = self.proposal and self.proposal.plan
        return responses(plan) if plan else Interval(*[self._blank[: self.log.count]] * 3)

    @cached_property
    def price(self) -> Array:
        plan = self.proposal and self.proposal.plan
        return curve_prices(plan) if plan else self._blank[: self.log.count]

    @cached_property
    def movements(self) -> Movements | None:
        plan = self.proposal and self.proposal.plan
        return movements(plan) if plan and self.settings.moving and len(self.evidence) > 1 else None

    def round_at(self, time: float) -> int:
        """The number in the log of the round with this time."""
        return int(self.log.observed[[seen.time for seen in logged_rounds(self.log)].index(time)])

    @cached_property
    def impossible_totals(self) -> str | None:
        """The totals prove nothing about a good of which the log covers only a part."""
        evidence = self.evidence
        for members in evidence.goods if len(evidence) else ():
            net = (evidence.sign * evidence.quantity)[:, members]
            blur = (5 * evidence.noise + 1e-3) * np.linalg.norm(net, axis=1)
            whole = ~np.isnan(blur)
            closed = whole.any() and (np.abs(net.sum(axis=1)) <= blur)[whole].all()
            if closed and (reason := total_conflict(evidence.targets, members)):
                good = self.log.regions["good"][members.argmax()] if len(evidence.goods) > 1 else ""
                return f"{good}: " * bool(good) + reason
        return None

    @cached_property
    def conflict(self) -> ObservedConflict | None:
        evidence = self.evidence
        whole = [seen for seen in evidence.rounds if not np.isnan(seen.quantity).any()]
        proved = Watch(evidence.targets, first_step(evidence), evidence.noise).conflict(whole)
        return proved or (out_of_reach(evidence, self.proposal) if self.proposal else None)

    @property
    def _must_move(self) -> bool:
        """Whether a policy that is right today would be wrong in the next round."""
        if not self.settings.moving or self.proposal is None or self.proposal.plan is None:
            return False
        evidence, quantity = self.evidence, self.expected_if_kept[: self.log.count]
        later = replace(self.proposal, present=quantity, doubt=np.zeros(len(quantity)))
        return bool(miss_bounds(evidence, later).max() > self.settings.rtol + self.settings.noise)

    @cached_property
    def doubted_now(self) -> Mask:
        """The regions, and their groups, where a figure that tells whether a target is met is suspect."""
        log, targets = self.log, self._served.targets
        reported, aimed = np.zeros(log.count), np.zeros(len(log.regions), dtype=bool)
        for suspect in (each for each in self.suspects if each.at == len(log.observed) - 1):
            if suspect.column == "round":
                aimed |= targets.has_target
            elif suspect.column == "new_target":
                aimed[suspect.region] = True
            elif suspect.column == "quantity" or (
                suspect.column == "price" and np.isfinite(targets.price_limits[suspect.region])
            ):
                reported[suspect.region] = 1.0
        return aimed | (np.append(reported, log.weights @ reported) > 0)

    @cached_property
    def _served(self) -> Evidence:
        return replace(self.evidence, targets=self.log.targets_in(self.log.next_round - 1))

    @property
    def _blank(self) -> Array:
        return np.full(len(self.log.regions), np.nan)


def _is_due_to(
    doubted: tuple[Suspect, ...], rounds: list[Observation], log: FieldLog, settings: Settings
) -> bool:
    """Tell whether it is only these figures that make all the prices look wrong, as one typo can."""
    spoilt = {suspect.at for suspect in doubted}
    rest = [each for at, each in enumerate(rounds) if at not in spoilt]
    if len(rest) < 2:  # Nothing vouches for the prices, so they cannot be the witness against a policy.
        return any(suspect.witness != "price" for suspect in doubted)
    return not Rounds(log.targets, rest, settings.noise, settings.moving).price_fault()


def _settings(log: FieldLog) -> Settings:
    given: dict = {"rtol": RTOL, "gentle": True, **log.settings}
    settings = Settings(**given)
    if "shift" in log.rounds and log.rounds["shift"].fillna(0.0).any():
        settings = replace(settings, moving=True)
    if log.prior is None:
        return settings
    sources = len(log.targets.max_supply)
    check_regions(log.prior, log.names[:sources], log.names[sources : log.count])
    return replace(settings, prior=prior_of(log.prior.economy, log.prior.targets))
