"""`find_policy` with prices, a prior, groups, gentle steps and a moving market."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import worlds
from benchmarks.families import FAMILIES, grouped, several_goods
from benchmarks.intervals import coverage
from equilibrium import InputError, find_policy, load, solve
from equilibrium.market.traders import Traders
from equilibrium.policy.learning import method
from equilibrium.policy.learning.proposal import propose
from equilibrium.policy.worlds import WORLDS, Simulation, World, rough
from tests.policy.simulators import ONE_SOURCE, Recorder, one_source, play, provinces, remote_island


def with_prices(tax, subsidy):
    supply, demand = one_source(tax, subsidy)
    return supply, demand, 20 + supply, [200, 140] - demand


def calls(scenario, prices=False, **options):
    targets = scenario.targets
    market = Traders(scenario.economy, prices=prices)
    found = find_policy(market, targets.max_supply, targets.min_demand, rtol=1e-4, max_calls=20, **options)
    assert found.converged
    return found.oracle_calls


def test_prices_give_the_answer_after_one_probe():
    found = find_policy(with_prices, *ONE_SOURCE)
    assert found.rounds[2].residual < 0.01 and found.oracle_calls <= 4
    assert [*found.tax, *found.subsidy] == pytest.approx([30, 0, 30], abs=1e-3)


def test_prices_may_be_given_for_some_regions_only():
    found = find_policy(
        lambda *policy: (*one_source(*policy), None, [None, with_prices(*policy)[3][1]]), *ONE_SOURCE
    )
    assert found.converged and found.tax == pytest.approx([30], abs=1e-3)


def test_a_price_ceiling_is_a_target():
    found = find_policy(with_prices, [90], [None, None], max_price=[None, 110])
    assert found.oracle_calls <= 4 and found.subsidy == pytest.approx([0, 30], abs=1e-3)
    assert "no demand_price[1]" in find_policy(one_source, [90], [None, None], max_price=[None, 110]).reason


def test_a_price_in_the_wrong_unit_stops_the_search_at_once():
    found = find_policy(
        lambda *policy: (*with_prices(*policy)[:3], with_prices(*policy)[3] * [1, 100]), *ONE_SOURCE
    )
    assert (found.status, found.oracle_calls) == ("oracle_error", 1)
    assert "demand_price[1] is about 100 times higher" in found.reason


def test_groups_and_taxes_in_force_agree_with_the_direct_method():
    market, truth = Recorder(Traders(provinces().economy)), solve(provinces(), "direct")
    groups = {
        "Carbon": {"members": {"North": 2, "East": 1, "South": 0.5}, "max_supply": 260},
        "Food": {"members": [1, 2], "min_demand": 110},
    }
    caps = pd.Series([None, None, 40], ["North", "East", "South"])
    found = find_policy(market, caps, [None] * 3, base_tax=[5, -3, 0], groups=groups)
    assert list(market.policies[0]) == [5, -3, 0, 0, 0, 0] and found.oracle_calls <= 8
    assert [*found.tax, *found.subsidy] == pytest.approx(
        [*truth.sources["tax"], *truth.markets["subsidy"]], abs=1e-3
    )
    assert (
        found.group_policy == pytest.approx([(found.tax[0] - 5) / 2, found.subsidy[1]])
        and found.group_policy.all()
    )


def test_targets_that_change_and_known_shifts_are_followed_from_their_round():
    def observe(tax, subsidy):
        seen.append(np.array([1.0, 1.0 - 0.1 * (len(seen) >= 7)]) * (100 - tax))
        return seen[-1], [50.0]

    seen, shifts = [], np.zeros((8, 2))
    shifts[7, 1] = -0.1
    found = find_policy(
        observe, [[90, 80]] * 6 + [[85, 80]], [None], supply_shift=shifts, first_step=5, max_calls=9
    )
    assert found.oracle_calls == 9 and found.tax == pytest.approx([15, 100 - 80 / 0.9], abs=0.3)
    assert np.array(seen[5:8]) == pytest.approx(np.array([[90, 80], [85, 80], [85, 80]]), abs=0.8)


def test_a_moving_search_plays_every_round_and_returns_the_last():
    found = find_policy(one_source, [200], [None, None], moving=True, max_calls=4)
    assert (found.status, found.oracle_calls, len(found.rounds)) == ("converged", 4, 4)
    assert find_policy(one_source, *ONE_SOURCE, moving=True, max_calls=2).status == "call_limit"


@pytest.mark.slow
@pytest.mark.parametrize("noise", [0.0, 0.01])
def test_a_gentle_search_gives_up_without_absurd_policies(noise):
    found, market = play(remote_island(), noise, gentle=True, first_step=50, max_calls=25)
    assert (
        found.status == "infeasible"
        and "max_supply[0] and min_demand[1, 2] look out of reach" in found.reason
    )
    assert np.max(market.policies) < 10 * 550


def test_a_gentle_search_gives_up_on_a_market_that_never_answers():
    found = find_policy(lambda *_: ([100.0], [100.0]), [80], [None], gentle=True, first_step=10)
    assert "look out of reach" in found.reason and max(each.tax[0] for each in found.rounds) < 1000


@pytest.mark.slow
def test_the_safeguard_of_real_rounds_takes_over_from_a_useless_model(monkeypatch):
    def stuck(evidence):
        proposal = propose(evidence)
        return (
            method.replace(proposal, policy=evidence.policy[-1] + [1e-3, 0, 0]) if proposal.plan else proposal
        )

    monkeypatch.setattr(method, "propose", stuck)
    found = find_policy(one_source, *ONE_SOURCE, gentle=True, first_step=5, max_calls=30)
    assert found.residual < found.rounds[1].residual / 2


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"groups": [{"members": [], "max_supply": 5}]}, r"groups\[0\] has no members"),
        ({"groups": [{"members": [0], "max_supply": 5, "min_demand": 5}]}, "needs one kind of target"),
        ({"groups": {"A": {"members": {0: -1}, "max_supply": 5}}}, r"weight of 0 in groups\['A'\] is -1"),
        ({"groups": [{"members": [1], "max_supply": 5}]}, "names 1, which is not one source"),
        ({"groups": [{"members": [0], "max_suply": 5}]}, "Did you mean 'max_supply'"),
        ({"base_tax": 9, "max_tax": 5}, "under the 9 in force"),
        ({"goods": ["a", "b"]}, "goods must be two lists"),
        ({"demand_shift": [0.1, 0.1]}, "a row for each round"),
        ({"prior": "three-regions"}, "same regions in the same order"),
        ({"prior": 3}, "must be a Scenario"),
        ({"moving": "no"}, "Give True or False"),
        ({"gentle": True, "method": "extragradient"}, "cannot use gentle"),
    ],
)
def test_a_faulty_argument_is_named(options, words):
    with pytest.raises(InputError, match=words):
        find_policy(pytest.fail, *ONE_SOURCE, **options)


def test_each_world_does_what_it_says():
    scenario = load("three-regions")
    economy, nothing = scenario.economy, scenario.targets.applied(scenario.targets.lower)
    price = np.full(len(economy.supply), 70.0)

    def stretch(world, number):
        return Simulation(economy, scenario.targets, WORLDS[world]).economy_in(number).supply.quantity(
            price
        ) / economy.supply.quantity(price)

    assert stretch("drift", 3) == pytest.approx([1.0201] * 3)
    assert (sorted(stretch("break", 5)), sorted(stretch("break", 6))) == ([1] * 3, pytest.approx([0.7, 1, 1]))
    moves = []
    for world in (World(), WORLDS["lag"]):
        simulation = Simulation(economy, scenario.targets, world)
        moves.append(simulation.play(nothing[0] + 5, nothing[1]).quantity - simulation.baseline[0])
    assert moves[1] == pytest.approx(0.6 * moves[0])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "worst", "total", "late"),
    [
        ("noisy", 1.25, 0.42, 0.035),
        ("inelastic", 1.25, 0.42, 0.035),
        ("inelastic, isoelastic; prices", 1.25, 0.6, 0.15),
        ("drift", 1.6, 0.36, 0.036),
        ("harvest", 1.6, 0.42, 0.067),
        ("break", 1.6, 0.36, 0.024),
        ("lag", 1.6, 0.36, 0.024),
    ],
)
def test_each_world_keeps_to_its_limits(case, worst, total, late):
    scores = np.array([worlds.play(worlds.pigou, worlds.CASES[case], family, 1)[1] for family in worlds.BOTH])
    assert scores[:, 0].max() <= worst and scores[:, 1].max() <= 1.3
    assert scores[:, 2].mean() <= total and scores[:, 3].mean() <= late


@pytest.mark.slow
def test_prices_and_a_prior_save_rounds_and_gentle_steps_cost_few():
    scenario = FAMILIES["segmented"](0)
    assert calls(scenario, True, prior=rough(scenario, 0)) <= 5
    assert calls(scenario, True) <= 6
    assert calls(scenario, gentle=True, first_step=10) <= 12


@pytest.mark.slow
@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_badly_wrong_prior_costs_only_a_few_rounds(factor):
    scenario = FAMILIES["uneven"](0)
    sides = {name: scenario.table(name) for name in ("sources", "markets")}
    wrong = {
        name: table.assign(elasticity=factor * table["elasticity"].to_numpy()[::-1])
        for name, table in sides.items()
    }
    assert calls(scenario, prior=scenario.replace(**wrong)) <= calls(scenario) + 3


@pytest.mark.slow
@pytest.mark.parametrize(("family", "most"), [(several_goods, 10), (grouped, 7)])
def test_goods_and_groups_take_few_rounds(family, most):
    learnt, direct = (solve(family(2), name) for name in ("learning", "direct"))
    assert learnt.converged and learnt.oracle_calls <= most
    assert learnt.sources["tax"].to_numpy() == pytest.approx(direct.sources["tax"], abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("case", ["noisy", "harvest"])
def test_ninety_per_cent_intervals_hold_about_nine_times_in_ten(case):
    runs = (coverage(FAMILIES["uneven"](seed), worlds.CASES[case], seed) for seed in range(3))
    shares = np.mean([each for run in runs for each in run], axis=0)
    assert 0.83 < shares[0] < 0.96 and 0.83 < shares[1] < 0.98
