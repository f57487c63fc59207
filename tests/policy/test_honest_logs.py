"""Figures that a real market gave are not called typos, however far they leap."""

import numpy as np
import pandas as pd
import pytest

from equilibrium import advise

REGIONS = {"side": ["source", "source", "market", "market"], "name": ["North", "South", "Town", "Hills"]}
SIGN = np.array([1, 1, -1, -1])
UNTAXED = [0, 0, 0, 0]


def advice_on(targets, *rounds, kept=slice(None), **settings):
    """Advise on rounds of policies, quantities and perhaps prices, for the `kept` regions."""
    tables = [
        pd.DataFrame(REGIONS | dict(zip(("policy", "quantity", "price"), figures, strict=False)))[
            kept
        ].assign(round=number)
        for number, figures in enumerate(rounds, 1)
    ]
    return advise(pd.DataFrame(REGIONS | {"target": targets})[kept], pd.concat(tables), **settings)


def cleared(start, slope, policy):
    """Return the quantities and own prices of linear curves that pass through `start` at a price of 100."""
    low, high = -1e4, 1e4
    for _ in range(70):
        traders = (low + high) / 2
        quantity = np.maximum(start + SIGN * slope * (traders - policy - 100), 0.0)
        low, high = (low, traders) if SIGN @ quantity > 0 else (traders, high)
    return quantity, traders - policy


@pytest.mark.parametrize("seed", range(12))
def test_following_the_advice_in_an_exact_market_raises_no_alarm(seed):
    random = np.random.default_rng(seed)
    north, hills = 10 ** random.uniform(0, 2.5, 2)
    start = np.array([north, 1000 - north, 1000 - hills, hills])
    slope = np.maximum(start / 100, 1) * random.uniform(0.3, 1.5, 4)
    # The targets are what some policy brings, so they can be met.
    wanted = cleared(start, slope, np.array([min(0.9 * north / slope[0], 60), 0, 0, random.uniform(5, 60)]))[
        0
    ]
    targets = np.where([seed % 3 != 0, False, False, seed % 3 != 1], wanted, np.nan)
    policy, rounds = np.zeros(4), []
    for _ in range(6):
        quantity, price = cleared(start, slope, policy)
        rounds.append((policy, quantity, price)[: 2 + seed % 2])
        advice = advice_on(targets, *rounds, first_step=10 if seed % 4 < 2 else None)
        assert advice.sound, advice.warnings
        policy = advice.regions["policy"].to_numpy()


@pytest.mark.parametrize(("before", "after"), [(1, 1), (2, 2), (1, 3)])
@pytest.mark.parametrize("town", [994, 900])
def test_a_subsidy_may_lift_a_small_market_fivefold(before, after, town):
    rounds = [(UNTAXED, [500, 500, town + 4, 2])] * before + [([0, 0, 0, 40], [502, 502, town, 10])] * after
    advice = advice_on([None, None, None, 10], *rounds)
    assert advice.sound and advice.targets_met and advice.action == "keep"


def test_a_tax_may_cut_a_supply_to_a_fifth_but_not_raise_it_fivefold():
    rounds = [50, 100, 110, 28], [10, 120, 96, 23.6]
    assert advice_on([10, None, None, None], (UNTAXED, rounds[0]), ([60, 0, 0, 0], rounds[1])).sound
    assert not advice_on([10, None, None, None], (UNTAXED, rounds[1]), ([60, 0, 0, 0], rounds[0])).sound


def test_a_price_or_a_repeat_bears_out_a_leap_with_no_policy_of_its_own():
    targets = [400, None, None, None]
    before = UNTAXED, [500, 500, 890, 10], [100, 100, 100, 100]
    after = [30, 0, 0, 0], [400, 540, 844, 2], [80, 110, 110, 110]
    assert not advice_on(targets, before[:2], after[:2]).sound
    assert advice_on(targets, before, after).sound
    assert advice_on(targets, before[:2], before[:2], after[:2], after[:2]).sound


def test_a_policy_excuses_no_leap_that_unbalances_its_round():
    advice = advice_on([50, None, None, 35], (UNTAXED, [60, 38, 68, 30]), ([10, 0, 0, 5], [53, 40, 65, 280]))
    assert "Hills is 280" in advice.reason and "deliveries of 345 against a supply of 93" in advice.reason


def test_nor_one_that_slightly_unbalances_a_market_that_balanced():
    rounds = (UNTAXED, [500, 500, 997, 3]), ([0, 0, 0, 5], [500, 500, 996, 40])
    assert "Hills is 40" in advice_on([None, None, None, 10], *rounds).reason


def test_a_log_of_sources_alone_has_no_balance_to_break():
    rounds = (UNTAXED, [110, 100, 0, 0]), ([5, 0, 0, 0], [1000, 102, 0, 0])
    advice = advice_on([90, None, None, None], *rounds, kept=slice(2))
    assert "North is 1,000" in advice.reason and "deliveries" not in advice.summary()


def test_two_trading_blocs_may_have_prices_far_apart():
    targets, first = [50, None, None, None], (UNTAXED, [60, 40, 60, 40], [20, 150, 22, 155])
    assert advice_on(targets, first).sound
    mistyped = advice_on(targets, first, ([2, 0, 0, 0], [58, 40, 58, 40], [190, 150, 23, 155]))
    assert mistyped.reason.startswith("Check the log first: in round 2, the producers' price at North is 190")
