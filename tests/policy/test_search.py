import numpy as np
import pandas as pd
import pytest

from equilibrium import InputError, find_policy
from equilibrium.policy.search import BLACK_BOX_METHODS
from tests.policy.simulators import ONE_SOURCE, Recorder, one_source, play, remote_island, true_miss

every_method = pytest.mark.parametrize("method", BLACK_BOX_METHODS)


@pytest.mark.slow
@every_method
@pytest.mark.parametrize("scaled", [False, True])
def test_finds_the_policy_worked_out_on_paper(method, scaled):
    market = Recorder(one_source)
    found = find_policy(market, *ONE_SOURCE, method=method, scaled=scaled)
    assert found.status == "converged"
    assert [*found.tax, *found.subsidy] == pytest.approx([30, 0, 30], abs=1e-3)
    assert found.oracle_calls == len(found.rounds) == len(market.policies)
    assert not np.array(market.policies)[:, 1].any()
    market.assert_polite()


@every_method
def test_a_binding_ceiling_is_a_valid_answer(method):
    market = Recorder(one_source)
    found = find_policy(market, *ONE_SOURCE, max_subsidy=12, method=method)
    assert found.status == "converged"
    assert [*found.tax, *found.subsidy] == pytest.approx([21, 0, 12], abs=1e-3)
    market.assert_polite([np.inf, 12, 12])


@pytest.mark.slow
@every_method
def test_no_round_moves_further_than_max_step(method):
    market = Recorder(one_source)
    found = find_policy(market, *ONE_SOURCE, method=method, max_step=2.0)
    assert found.status == "converged"
    assert 1.9 < market.longest_step <= 2.0
    market.assert_polite()


@pytest.mark.slow
@every_method
def test_first_step_sizes_the_first_move(method):
    found = find_policy(one_source, *ONE_SOURCE, method=method, first_step=0.5)
    assert found.rounds[1].policy.max() == pytest.approx(0.5)


@every_method
@pytest.mark.parametrize(
    ("answer", "status", "words"),
    [
        (lambda: 1 / 0, "oracle_error", "ZeroDivisionError"),
        (lambda: ([np.nan], [1, 2]), "non_finite", r"supply[0]"),
        (lambda: ([1], [np.inf, 2]), "non_finite", r"demand[0]"),
        (lambda: ([1, 2], [3]), "oracle_error", "lengths 1 and 2"),
        (lambda: None, "oracle_error", "(supply, demand)"),
    ],
)
def test_a_failing_market_gives_a_status_and_keeps_the_rounds(method, answer, status, words):
    calls = iter([one_source, one_source, lambda *_: answer()])
    found = find_policy(lambda *policy: next(calls)(*policy), *ONE_SOURCE, method=method)
    assert (found.status, found.oracle_calls, len(found.rounds)) == (status, 3, 2)
    assert words in found.reason
    assert np.isfinite(found.tax).all()


@every_method
def test_the_call_limit_is_kept(method):
    found = find_policy(one_source, *ONE_SOURCE, method=method, max_calls=3, rtol=1e-12)
    assert (found.status, found.oracle_calls) == ("call_limit", 3)


@pytest.mark.slow
@every_method
def test_a_market_that_jumps_over_its_target_is_not_called_converged(method):
    def jumps(tax, _):
        sold = np.array([100.0 if tax[0] < 7.3 else 50.0])
        return sold, sold

    assert find_policy(jumps, [80], [None], method=method, max_calls=60).status in ("stalled", "call_limit")


@pytest.mark.parametrize(("caps", "floors"), [([None], [None, None]), ([200], [10, 10])])
def test_targets_already_met_cost_one_call(caps, floors):
    found = find_policy(one_source, caps, floors)
    assert (found.status, found.oracle_calls, found.tax[0]) == ("converged", 1, 0)


def test_a_market_that_overwrites_its_arguments_does_no_harm():
    def careless(tax, subsidy):
        quantities = one_source(tax, subsidy)
        tax[:] = subsidy[:] = -1
        return quantities

    assert find_policy(careless, *ONE_SOURCE).tax == pytest.approx([30], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("absent", [None, np.nan, np.inf, -np.inf, 0, pd.NA])
def test_every_way_of_saying_no_floor(absent):
    assert find_policy(one_source, (90,), [absent, 30]).subsidy == pytest.approx([0, 30], abs=1e-3)


def test_series_of_ceilings_are_matched_by_name():
    floors = pd.Series({"Town": None, "Hills": 30})
    found = find_policy(one_source, [90], floors, max_subsidy=pd.Series({"Hills": 12, "Town": 99}))
    assert found.subsidy[1] == 12
    with pytest.raises(InputError, match="'Hils'"):
        find_policy(one_source, [90], floors, max_subsidy=pd.Series({"Hils": 12}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"max_supply": 90}, "one entry for each source"),
        ({"max_supply": [-1]}, r"max_supply\[0\] is -1"),
        ({"min_demand": ["a", 1]}, "min_demand must hold numbers"),
        ({"max_subsidy": [1, 2, 3]}, "3 entries for 2 regions"),
        ({"method": "lerning"}, "Did you mean 'learning'"),
        ({"rtol": np.nan}, "rtol is nan"),
        ({"noise": 1}, "0.01 for 1%"),
        ({"noise": 0.01, "method": "extragradient"}, "use the learning method"),
        ({"max_step": 0}, "max_step is 0"),
        ({"max_calls": 0}, "max_calls is 0"),
        ({"observe": None}, "must be a function"),
    ],
)
def test_bad_arguments_are_named(changes, words):
    with pytest.raises(InputError, match=words):
        find_policy(**{"observe": one_source, "max_supply": [90], "min_demand": [None, 30]} | changes)


@every_method
def test_impossible_totals_cost_no_round(method):
    found = find_policy(one_source, [90], [70, 30], method=method)
    assert (found.status, found.oracle_calls) == ("infeasible", 0)
    assert "90" in found.reason and "100" in found.reason


def test_ceilings_turn_impossible_totals_into_shortfalls():
    found = find_policy(one_source, [90], [70, 30], max_subsidy=50)
    assert found.status == "converged"
    assert found.subsidy.max() == 50


@pytest.mark.slow
@every_method
def test_a_conflict_of_routes_is_found_from_behaviour(method):
    found, _ = play(remote_island(), method=method)
    assert found.status == "infeasible"
    assert "max_supply[0] and min_demand[1, 2]" in found.reason and "shortfall of 20 " in found.reason
    assert found.oracle_calls <= (20 if method == "learning" else 300)


@pytest.mark.slow
def test_a_conflict_of_routes_is_found_through_noise():
    assert play(remote_island(), noise=0.01, max_calls=60)[0].status == "infeasible"


@pytest.mark.slow
@pytest.mark.parametrize("method", ["learning", "contraction-d2"])
@pytest.mark.parametrize("freight", [500, 20_000])
def test_a_very_dear_route_is_not_taken_for_a_conflict(method, freight):
    scenario = remote_island(freight)
    found, _ = play(scenario, method=method, max_calls=400)
    assert found.status != "infeasible"
    if method == "learning":
        assert true_miss(scenario, found.tax, found.subsidy) <= 2e-6


@pytest.mark.slow
def test_a_cap_that_can_only_be_approached_does_not_raise_taxes_for_ever():
    found = find_policy(lambda tax, _: [100 / np.log(np.e + tax)] * 2, [0], [None])
    assert found.status in ("stalled", "infeasible")
    assert max(each.tax[0] for each in found.rounds) < 1e11


def test_a_market_that_never_answers_is_infeasible():
    found = find_policy(lambda *_: ([100.0], [100.0]), [80], [None])
    assert found.status == "infeasible"
    assert found.oracle_calls <= 20
