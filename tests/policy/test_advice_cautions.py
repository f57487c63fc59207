"""The words of the advice agree with its figures, and slips outside the observations are named."""

import json

import numpy as np
import pandas as pd
import pytest

from equilibrium import InputError, advise
from equilibrium.policy.screening import stray_rounds
from equilibrium.reports.advice.export import render
from equilibrium.reports.advice.tables import advice_table
from equilibrium.reports.labels import Units

REGIONS = {"side": ["source", "source", "market", "market"], "name": ["North", "South", "Town", "Hills"]}
TARGETS = pd.DataFrame(REGIONS | {"target": [94, None, None, 30]})
ON_TARGET, BUMPER = [93.8, 64.4, 127.6, 30.6], [115, 64.4, 148, 30.6]


def log(last=ON_TARGET, numbers=range(2020, 2025)):
    policies = [(0, 0), (8, 10), (16, 20), (24, 32), (27, 37)]
    quantities = [
        [100, 60, 135, 25],
        [98.1, 61.3, 132.9, 26.5],
        [96.2, 62.5, 130.8, 27.9],
        [94.5, 63.9, 128.5, 29.8],
        last,
    ]
    rounds = [
        pd.DataFrame(REGIONS | {"round": number, "policy": [tax, 0, 0, subsidy], "quantity": quantity})
        for number, (tax, subsidy), quantity in zip(numbers, policies, quantities, strict=True)
    ]
    return pd.concat(rounds, ignore_index=True)


def with_new_cap(number, cap):
    rounds = log()
    if number not in set(rounds["round"]):
        rounds.loc[len(rounds), ["round", "side", "name"]] = number, "source", "North"
    return rounds.assign(
        new_target=np.where((rounds["round"] == number) & (rounds["name"] == "North"), cap, np.nan)
    )


def met_column(advice):
    return advice_table(advice, Units()).data.set_index("Region")["Met now"].to_dict()


def test_a_steady_log_has_no_warning():
    assert advise(TARGETS, log()).warnings == ()


def test_a_large_probe_is_not_modest_and_names_what_it_risks():
    advice = advise(TARGETS, log(BUMPER), noise=0.05)
    assert advice.action == "probe" and "modest" not in advice.reason
    assert advice.reason.startswith("In round 2024, supply at North was 115, 22% over its cap of 94.")
    large, risk = advice.warnings
    assert "tax at North from 27 to 74" in large and "subsidy at Hills from 37 to 0" in large
    assert "No move so far was over 12" in large
    assert "in round 2020, a subsidy of 0 left a demand of 25, 17% under the floor of 30" in risk
    assert not advise(TARGETS, log(BUMPER), noise=0.05, max_step=3).warnings


def test_a_first_probe_is_modest_only_beside_the_price():
    first = log()[:4].assign(price=50.0)
    assert "modest" in advise(TARGETS, first, first_step=5).reason
    assert "modest" not in advise(TARGETS, first, first_step=40).reason


@pytest.mark.parametrize("settings", [{}, {"noise": 0.02}, {"noise": 0.05}, {"noise": 0.02, "moving": True}])
@pytest.mark.parametrize("typo", [False, True])
def test_the_verdict_always_names_a_large_miss(settings, typo):
    rounds = log(BUMPER)
    rounds.loc[6, "quantity"] *= 10 if typo else 1
    assert "22%" in advise(TARGETS, rounds, **settings).reason


def test_a_rise_at_a_target_that_counts_as_met_is_explained():
    advice = advise(TARGETS, log(BUMPER), noise=0.02, moving=True)
    assert advice.targets_met and advice.tax["North"] > 40
    assert f"tax at North from 27 to {advice.tax['North']:.4g}, since it expects a supply of" in advice.reason
    assert "over the cap of 94 if nothing changes" in advice.reason and "not chase" not in advice.summary()


def test_a_cut_at_a_missed_target_is_explained():
    advice = advise(TARGETS, log(BUMPER))
    assert advice.tax["North"] < 27 and "Even so, the advice takes the tax at North from 27" in advice.reason
    assert "does not expect the last figure to recur" in advice.reason
    assert advice.reason.endswith("the policy in force looks better.")


def test_advice_that_is_expected_to_lose_a_target_says_so():
    """A subsidy at Hills raises the price, and North may not be taxed any more."""
    targets = TARGETS.assign(target=[94, None, None, 36], ceiling=[27, None, None, None])
    advice = advise(targets, log())
    assert advice.regions["met"][0] and advice.expected_supply["North"] > 94.5
    assert any("North is met now, but" in each and "over the cap of 94" in each for each in advice.warnings)


@pytest.mark.parametrize("number", [2024, 2025])
@pytest.mark.parametrize("cap", [940, 994, 9.4])
def test_a_target_that_leaps_tenfold_is_suspect(number, cap):
    advice = advise(TARGETS, with_new_cap(number, cap))
    assert advice.reason.startswith(f"Check the log first: in round {number}, the new cap at North is {cap}")
    assert not advice.sound and "the 94 before it" in advice.warnings[0]
    assert advice.targets_met == (number == 2025)
    assert cap in advice.plot("history").data[0].y


def test_a_plausible_target_is_not_doubted_and_an_old_remote_one_only_warned_of():
    assert advise(TARGETS, with_new_cap(2025, 60)).sound
    mended = advise(TARGETS.assign(target=[940, None, None, 30]), with_new_cap(2025, 94))
    assert mended.sound and not mended.warnings
    for targets, rounds in (TARGETS, with_new_cap(2021, 940)), (TARGETS.replace(94, 940), log()):
        advice = advise(targets, rounds)
        assert advice.sound and advice.warnings[0].startswith("The cap of 940 at North is far from every")


def test_a_mistyped_round_is_not_quietly_put_in_force():
    advice = advise(TARGETS, log(numbers=[2018, 2019, 2020, 2201, 2022]))
    assert advice.reason.startswith("Check the log first: a round is numbered 2201")
    assert "taken for the policy in force" in advice.warnings[0] and not advice.targets_met
    record = {"round": 2201, "side": None, "name": None, "column": "round", "value": 2201}
    assert json.loads(render(advice, "json"))["suspects"] == [record]


@pytest.mark.parametrize(
    ("numbers", "stray"),
    [
        ([2018, 2019, 2020, 2031], [2031]),
        ([2018, 2019, 2020, 2201, 2202], [2201]),
        ([202, 2019, 2020], [202]),
        ([202, 2020], [202]),
        ([2020, 20211], [20211]),
        ([1, 2, 3, 44], [44]),
        ([1990, 2020, 2021], []),
        ([2000, 2010, 2020, 2021], []),
        ([202411, 202412, 202501], []),
        ([2024], []),
    ],
)
def test_only_a_gap_out_of_all_proportion_makes_a_round_suspect(numbers, stray):
    assert [each.value for each in stray_rounds(np.array(numbers))] == stray


def test_a_suspect_with_no_target_is_tabled_and_plotted():
    advice = advise(TARGETS, log([93.8, 64.4, 1276, 30.6]))
    assert not advice.targets_met and not advice.regions["met"].all()
    assert met_column(advice) == {"North": "yes", "Hills": "yes", "Town": "in doubt"}
    assert list(advice.plot("history").data[0].y) == [135, 132.9, 130.8, 128.5, 1276]
    assert b"In doubt: the demand at Town" in render(advice, "html")


@np.errstate(all="warn")
def test_a_figure_beyond_floating_point_is_refused_by_its_place():
    rounds = log()
    with pytest.raises(InputError, match="In round 2021, the policy at North is 8e-200, which is too small"):
        advise(TARGETS, rounds.assign(policy=rounds["policy"] * 1e-200))


@np.errstate(all="warn")
def test_a_figure_whose_square_overflows_is_still_suspect():
    rounds = log()[:8]
    rounds.loc[0, "quantity"] = 1e200
    assert not advise(TARGETS, rounds).sound
