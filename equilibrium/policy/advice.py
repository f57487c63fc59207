"""The next taxes and subsidies for a real market, from the log of its rounds."""

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
import pandas as pd

from equilibrium.policy.infeasibility.observations import Watch, total_conflict
from equilibrium.policy.learning.evidence import Evidence
from equilibrium.policy.learning.method import advised
from equilibrium.policy.learning.probe import FIRST_STEP, first_step
from equilibrium.policy.learning.proposal import Proposal, under
from equilibrium.policy.learning.stopping import NOISES, miss_bounds, within_noise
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
class Advice:
    """What to do in the next round, and why.

    `regions` has a row for each region: side, name, target, ceiling, last_policy, observed, estimate (of the
    true quantity now), met, policy (the advice) and expected (blank for a probe).
    """

    action: Action
    reason: str
    targets_met: bool
    notes: tuple[str, ...]
    regions: pd.DataFrame = field(repr=False)
    log: FieldLog = field(repr=False)

    @property
    def tax(self) -> pd.Series:
        return self._side("source", "policy").rename("tax")

    @property
    def subsidy(self) -> pd.Series:
        return self._side("market", "policy").rename("subsidy")

    @property
    def expected_supply(self) -> pd.Series:
        return self._side("source", "expected")

    @property
    def expected_demand(self) -> pd.Series:
        return self._side("market", "expected")

    def _side(self, side: str, column: str) -> pd.Series:
        return self.regions[self.regions["side"] == side].set_index("name")[column]


def advice_for(log: FieldLog) -> Advice:
    given: dict = {"rtol": RTOL, **log.settings}
    settings = Settings(**given)
    rounds = [
        Observation(policy, quantity, quantity * np.nan)
        for policy, quantity in zip(log.policy, log.quantity, strict=True)
    ]
    evidence = Evidence.of(log.targets, settings.assumptions, rounds)
    if not len(evidence):
        return _first_advice(log, evidence, settings)
    proposal = advised(evidence)[0]
    met = within_noise(evidence, proposal, settings.rtol)
    action, reason = _decide(log, evidence, proposal, met, settings)
    now = evidence.policy[-1]
    stays = action in (Action.KEEP, Action.INFEASIBLE)
    expected = (
        proposal.present
        if stays
        else proposal.plan and under(proposal.plan, proposal.policy).level * proposal.plan.positions.scale
    )
    unseen = np.isnan(log.quantity).all(axis=0)
    regions = _table(
        log,
        last_policy=now,
        observed=log.quantity[-1],
        estimate=np.where(unseen, np.nan, proposal.present),
        met=met,
        policy=now if stays else proposal.policy,
        expected=np.nan if expected is None else np.where(unseen, np.nan, expected),
    )
    return Advice(action, reason, bool(met.all()), _notes(log, evidence, settings, action), regions, log)


def _first_advice(log: FieldLog, evidence: Evidence, settings: Settings) -> Advice:
    size = min(first_step(evidence), settings.max_step or np.inf)
    regions = _table(
        log, last_policy=np.nan, observed=np.nan, estimate=np.nan, met=~log.targets.has_target,
        policy=np.minimum(size, evidence.ceiling), expected=np.nan,
    )  # fmt: skip
    reason = (
        "There are no rounds yet, so this is a modest first probe. If the present quantities are known, "
        "log them as a round: that saves one."
    )
    return Advice(Action.PROBE, reason, False, _notes(log, evidence, settings, Action.PROBE), regions, log)


def _decide(
    log: FieldLog, evidence: Evidence, proposal: Proposal, met: Mask, settings: Settings
) -> tuple[Action, str]:
    if miss_bounds(evidence, proposal).max() <= settings.rtol + NOISES * settings.noise:
        if met.all():
            within = " within the noise" if settings.noise else ""
            return Action.KEEP, f"Every target is met{within}, with no more tax or subsidy than it needs."
        short = listed(log.names, np.flatnonzero(~met))
        return Action.KEEP, f"No policy within the ceilings does better. They leave {short} off target."
    if conflict := _conflict(log, evidence, settings):
        return Action.INFEASIBLE, conflict
    if proposal.plan is None:
        opening = "One round cannot show" if len(evidence) == 1 else "The rounds do not yet show clearly"
        return Action.PROBE, f"{opening} how the market responds, so this is a modest probe to find out."
    if met.all():
        return Action.ADJUST, "The targets look met. Another round would confirm that, and trim any excess."
    return Action.ADJUST, f"Not yet on target: {_off_target(log, proposal.present, met)}."


def _off_target(log: FieldLog, present: Array, met: Mask) -> str:
    """The regions that miss their targets, worst first, and by how much at most."""
    bounds = log.targets.bounds
    missed = np.flatnonzero(~met)
    shares = np.abs(present[missed] / np.where(bounds[missed] > 0, bounds[missed], np.nan) - 1)
    names = listed(log.names, missed[np.argsort(-shares, kind="stable")])
    if np.isnan(shares).any():
        return names
    return f"{names}, by {'up to ' * (len(missed) > 1)}{float(f'{100 * shares.max():.2g}'):g}%"


def _conflict(log: FieldLog, evidence: Evidence, settings: Settings) -> str | None:
    # The totals prove nothing about a log that covers only part of the market.
    net = evidence.sign * log.quantity
    blur = (5 * settings.noise + 1e-3) * np.linalg.norm(net, axis=1)
    whole = ~np.isnan(blur)
    closed = whole.any() and (np.abs(net.sum(axis=1)) <= blur)[whole].all()
    if closed and (reason := total_conflict(log.targets)):
        return reason
    watch = Watch(log.targets, settings.first_step or FIRST_STEP, settings.noise)
    conflict = watch.conflict([seen for seen in evidence.rounds if not np.isnan(seen.quantity).any()])
    return conflict and conflict.explain(f"of {listed(log.names, np.flatnonzero(conflict.chosen))}")


def _notes(log: FieldLog, evidence: Evidence, settings: Settings, action: Action) -> tuple[str, ...]:
    notes = [f"Round {number} has no quantities yet, and was left out." for number in log.pending]

    def note(chosen: Mask, sentence: str) -> None:
        if chosen.any():
            notes.append(sentence.replace("{}", listed(log.names, np.flatnonzero(chosen))))

    if action is Action.PROBE and settings.first_step is None:
        notes.append(
            "The probe was sized without knowing the price. Set the first probe (first_step) to a few per "
            "cent of the price, or about ten times the noise, so that the answer can be seen."
        )
    if not len(evidence):
        return tuple(notes)
    missing = np.isnan(log.quantity)
    never, now = missing.all(axis=0), log.policy[-1]
    note(never & evidence.free, "Never observed: {}. The tax or subsidy there is left as it is.")
    note(missing[-1] & ~never, "Not observed in the last round: {}. Earlier rounds stand in.")
    note(missing[:-1].any(axis=0) & ~missing[-1], "Not observed in an earlier round: {}. The rest was used.")
    note((now > 0) & ~log.targets.has_target, "Taxed or subsidised with no target: {}. That is to be lifted.")
    note(now > log.targets.ceilings, "Above the ceiling in the last round: {}.")
    if not settings.noise and _disagree(log.policy, log.quantity):
        notes.append("One policy gave different quantities in different rounds. Set noise to allow for that.")
    return tuple(notes)


def _disagree(policy: Array, quantity: Array) -> bool:
    _, first, group = np.unique(policy, axis=0, return_index=True, return_inverse=True)
    return bool((np.abs(quantity - quantity[first[group.ravel()]]) > RTOL * quantity).any())


def _table(log: FieldLog, **columns: Array | Mask | float) -> pd.DataFrame:
    return log.regions[["side", "name", "target", "ceiling"]].assign(**columns)
