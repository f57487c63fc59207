"""The learning method's parts, each against an answer worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from equilibrium.model.targets import Targets
from equilibrium.policy.learning.augmented_lagrangian import Differences, minimise
from equilibrium.policy.learning.caution import cautious_aim, cautious_box
from equilibrium.policy.learning.evidence import Assumptions, Evidence
from equilibrium.policy.learning.forecast import forecast
from equilibrium.policy.learning.plan import Backoff
from equilibrium.policy.learning.proposal import Proposal, propose
from equilibrium.policy.learning.response import Response
from equilibrium.policy.learning.safeguard import safeguarded
from equilibrium.policy.learning.stopping import miss_bounds
from equilibrium.policy.trials import Observation


def taxed(taxes, **assumed):
    """A source that sells 100 − tax under a cap of 60, and a market that buys 50 over a floor of 20."""
    targets = Targets.of(np.array([60.0]), np.array([20.0]), np.array([np.inf]), np.array([np.inf]))
    rounds = [
        Observation(np.array([tax, 0.0]), np.array([100.0 - tax, 50]), np.full(2, np.nan)) for tax in taxes
    ]
    return Evidence.of(targets, Assumptions(**assumed), rounds)


def test_a_response_is_isoelastic_inside_its_range_and_straight_beyond():
    demand = Response(
        np.ones(1), np.array([0.5 / 100]), np.array([3.0])
    )  # Elasticity 0.5, at a price of 100.
    assert demand.push(np.array([2.0])) == pytest.approx(100 - 25)
    assert demand.push(np.array([4.0])) == pytest.approx(100 - 100 / 9 + 1 / (0.005 * 27))
    assert demand.level(demand.push(np.array([4.0]))) == pytest.approx(4)


def test_the_multipliers_hold_a_constraint_exactly():
    apart = Differences(np.array([0]), np.array([1]), np.array([1.0]))
    z = minimise(lambda z: z - [5, 0], lambda _: np.eye(2), apart, np.full(2, 10.0), np.ones(2))
    assert z == pytest.approx([3, 2], abs=1e-9)


def test_a_gentle_step_stops_short_and_leaves_a_slack_target_alone():
    evidence = taxed([0, 10], noise=0.01, gentle=True)
    fit = propose(evidence).plan.fit
    assert 60.5 < cautious_aim(evidence, fit)[0] < 80
    assert cautious_aim(taxed([0, 10], noise=0.01), fit)[0] == 60
    assert cautious_box(evidence, fit, np.zeros(2), np.full(2, np.inf))[1][1] == 0


def test_a_region_backs_off_by_the_part_of_a_rise_that_is_in_doubt():
    assert Backoff(10.0, 0.5, 2.0).most(np.array([-8.0, 4.0, 10.0])) == pytest.approx([10, 10, 7])


def test_the_safeguard_takes_the_reflected_step():
    evidence = taxed([0, 10, 11, 10, 11, 10, 11, 10, 11, 10, 12])
    # F = tax − 40 has the Lipschitz constant 1, so β is 0.45.
    assert safeguarded(evidence, propose(evidence))[0] == pytest.approx(12 - 0.45 * (2 * -28 + 30))
    assert safeguarded(taxed([0, 10, 30]), propose(evidence)) is None


def test_the_bound_on_a_miss_holds_for_all_targets_at_once():
    proposal = Proposal(np.zeros(2), np.array([60.0, 50]), np.array([0.6, 0.5]))
    assert miss_bounds(taxed([40], noise=0.01), proposal)[0] == pytest.approx(0.01 * norm.isf(0.02 / 4))


def test_with_nothing_else_in_doubt_an_interval_is_that_of_the_noise():
    proposal = propose(taxed([0, 30, 40], noise=0.01))
    fit = replace(proposal.plan.fit, doubt=np.zeros(2), error=np.zeros((2, 2)))
    middle, low, high = forecast(replace(proposal.plan, fit=fit), proposal, np.array([40.0, 0]))
    assert [low[0], high[0]] == pytest.approx(norm.interval(0.9, middle[0], 0.01 * middle[0]), abs=0.02)
