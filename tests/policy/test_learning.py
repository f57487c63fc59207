from functools import cache

import numpy as np
import pytest

from benchmarks.families import FAMILIES
from equilibrium import find_policy
from equilibrium.market.clearing import clear_directly
from equilibrium.market.traders import Traders
from equilibrium.policy.learning import method
from equilibrium.policy.learning.blocs import find_blocs, split_blocs
from equilibrium.policy.learning.proposal import Proposal
from tests.policy.simulators import ONE_SOURCE, Recorder, monotone_map, one_source, play, true_miss


@cache
def draw(family, seed=0):
    return FAMILIES[family](seed)


def changed(scenario, table, **columns):
    return scenario.replace(**{table: getattr(scenario, table).assign(**columns)})


@pytest.mark.slow
def test_the_lectures_markets_take_six_rounds():
    calls = []
    for seed in range(5):
        scenario = draw("lecture", seed)
        rounds = play(scenario, rtol=1e-7)[0].rounds
        gaps = [np.minimum(each.policy, scenario.targets.slack(each.supply, each.demand)) for each in rounds]
        calls.append(1 + np.flatnonzero(np.abs(gaps).max(axis=1) <= 1e-3)[0])
    assert np.median(calls) <= 6 and max(calls) <= 9


@pytest.mark.slow
@pytest.mark.parametrize(("family", "ceiling"), [("uneven", 6), ("isoelastic", 8), ("segmented", 12)])
def test_each_family_keeps_to_its_rounds_and_none_is_wild(family, ceiling):
    runs = [play(draw(family, seed), rtol=1e-4)[0] for seed in range(5)]
    assert all(found.status == "converged" for found in runs)
    assert np.median([found.oracle_calls for found in runs]) <= ceiling
    assert max(each.residual for found in runs for each in found.rounds) < 1


@pytest.mark.slow
def test_ten_times_the_regions_take_no_more_rounds():
    found, _ = play(FAMILIES["lecture"](0, 10), rtol=1e-4)
    assert found.status == "converged" and found.oracle_calls <= 6


@pytest.mark.slow
@pytest.mark.parametrize("family", FAMILIES)
def test_agrees_with_the_solver_that_knows_the_curves(family):
    scenario = draw(family)
    found, _ = play(scenario)
    direct = clear_directly(scenario.economy, scenario.targets)
    assert np.concatenate([found.tax, found.subsidy]) == pytest.approx(direct.policy, abs=0.01)


def few_targets(scenario):
    scenario = changed(scenario, "sources", max_supply=scenario.sources["max_supply"][::4])
    return changed(scenario, "markets", min_demand=scenario.markets["min_demand"][::5])


def zero_caps(scenario):
    caps = scenario.sources["max_supply"]
    return changed(scenario, "sources", max_supply=caps.where(caps.rank() > 3, 0.0))


def no_room(scenario):
    caps = scenario.sources["max_supply"]
    return changed(scenario, "sources", max_supply=caps * scenario.markets["min_demand"].sum() / caps.sum())


def thresholds(scenario):
    """Some sources start idle, and some markets unserved."""
    scenario = changed(
        scenario, "sources", intercept=scenario.sources["intercept"] + np.resize([0, 0, 0, 350], 20)
    )
    return changed(scenario, "markets", intercept=scenario.markets["intercept"] - np.resize([0, 0, 250], 50))


def capacities(scenario):
    size = np.minimum.outer(
        *(table["base_quantity"].to_numpy() for table in (scenario.sources, scenario.markets))
    )
    return changed(scenario, "routes", capacity=0.6 * size.ravel())


AWKWARD = {
    "few targets": ("uneven", few_targets),
    "caps of zero": ("uneven", zero_caps),
    "caps that equal the floors": ("lecture", no_room),
    "thresholds": ("lecture", thresholds),
    "ceilings": ("uneven", lambda s: changed(changed(s, "sources", max_tax=20), "markets", max_subsidy=25)),
    "inelastic beside elastic": (
        "uneven",
        lambda s: changed(s, "markets", elasticity=np.resize([0.002, 3], 50)),
    ),
    "capacities": ("uneven", capacities),
    "tariff rates": ("uneven", lambda s: changed(s, "routes", tariff_rate=np.resize([0, 0.1, 0.4], 1000))),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", AWKWARD)
def test_awkward_markets(kind):
    family, alter = AWKWARD[kind]
    scenario = alter(draw(family, 1))
    found, _ = play(scenario, max_calls=18)
    assert found.status == "converged"
    assert true_miss(scenario, found.tax, found.subsidy) <= 2e-6


def in_other_units(observe, price, quantity):
    return lambda tax, subsidy: [quantity * side for side in observe(tax / price, subsidy / price)]


def test_the_rounds_do_not_depend_on_the_units():
    targets = draw("isoelastic").targets

    def policies(price, quantity):
        market = in_other_units(Traders(draw("isoelastic").economy), price, quantity)
        found = find_policy(
            market, targets.max_supply * quantity, targets.min_demand * quantity, first_step=price
        )
        return np.array([each.policy for each in found.rounds]) / price

    assert policies(1e-6, 1e9) == pytest.approx(policies(1.0, 1.0), abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("price", [1e-8, 1e-5, 1e-2, 1e4, 1e7])
def test_the_default_probe_copes_with_any_price_level(price):
    found = find_policy(in_other_units(one_source, price, 1.0), *ONE_SOURCE)
    assert found.tax / price == pytest.approx([30], abs=1e-3)
    assert found.oracle_calls <= 12


def test_regions_that_do_not_trade_with_each_other():
    slopes = np.array([0.1, 2.0, 0.5])
    found = find_policy(lambda tax, subsidy: (100 - slopes * tax, 20 + slopes * subsidy), [90] * 3, [30] * 3)
    assert found.tax == pytest.approx(10 / slopes, rel=1e-4)
    assert found.oracle_calls <= 7


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "twist"), [(0, 0.0), (1, 1.0), (2, 5.0)])
def test_converges_on_monotone_maps_that_its_model_does_not_fit(seed, twist):
    observe, caps, floors, answer = monotone_map(seed, twist=twist)
    market = Recorder(observe)
    found = find_policy(market, caps, floors)
    assert found.status == "converged"
    assert np.concatenate([found.tax, found.subsidy]) == pytest.approx(answer, abs=0.01)
    market.assert_polite()


@pytest.mark.slow
def test_a_strong_rotation_is_neither_called_infeasible_nor_chased_to_infinity():
    observe, caps, floors, _ = monotone_map(3, twist=30.0)
    found = find_policy(observe, caps, floors, max_calls=40)
    assert found.status != "infeasible"
    assert max(each.policy.max() for each in found.rounds) < 1e4


def test_the_safeguard_converges_when_the_model_is_useless(monkeypatch):
    random = np.random.default_rng(0)
    monkeypatch.setattr(
        method, "propose", lambda *_: Proposal(random.uniform(0, 99, 3) * [1, 0, 1], *[None] * 3)
    )
    found = find_policy(one_source, *ONE_SOURCE)
    assert found.status == "converged"
    assert found.tax == pytest.approx([30], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_noise_leaves_every_true_quantity_within_two_per_cent(seed):
    scenario = draw("uneven", seed)
    found, _ = play(scenario, noise=0.01, max_calls=15)
    assert found.status == "converged"
    assert true_miss(scenario, found.tax, found.subsidy) <= found.residual <= 0.0201


@pytest.mark.slow
def test_noise_that_was_not_declared_is_not_called_converged():
    assert find_policy(Recorder(one_source, noise=0.01), *ONE_SOURCE, max_calls=40).status != "converged"


def test_a_target_too_close_to_call_is_looked_at_again():
    market = Recorder(one_source, noise=0.01)
    found = find_policy(market, [100.3], [None, None], noise=0.01)
    assert found.status == "converged" and found.oracle_calls > 1
    assert found.tax[0] < 3
    market.assert_polite()


def balanced(sizes, seed=0):
    """Net purchases of blocs of these sizes, and each region's bloc."""
    random = np.random.default_rng(seed)
    purchases = [random.lognormal(0, 1, size - 1) for size in sizes]
    net = np.concatenate([[*bought, -bought.sum()] for bought in purchases])
    order = random.permutation(len(net))
    return net[order], np.repeat(np.arange(len(sizes)), sizes)[order]


def same_partition(first, second):
    return np.array_equal(first[:, None] == first, second[:, None] == second)


def test_blocs_are_read_off_the_balances():
    net, blocs = balanced([2, 2, 3, 5, 6, 30])
    assert same_partition(find_blocs(net, np.empty((0, len(net)), int)), blocs)


def test_no_bloc_is_found_in_a_connected_market():
    for seed in range(20):
        assert not find_blocs(balanced([40], seed)[0], np.empty((0, 40), int)).any()


def test_a_large_bloc_is_found_from_a_hint_with_two_regions_out_of_place():
    net, blocs = balanced([25, 35])
    hint = blocs + np.random.default_rng(1).uniform(0, 0.5, 60)
    hint[np.flatnonzero(blocs == 0)[0]], hint[np.flatnonzero(blocs == 1)[0]] = 1.25, 0.25
    assert same_partition(split_blocs(net, np.zeros(60, int), hint[None]), blocs)
