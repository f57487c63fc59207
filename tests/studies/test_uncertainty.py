from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from equilibrium import InputError, load, uncertainty
from equilibrium.studies import batch_draws, parametric, tasks
from equilibrium.studies.sampling import Range, explained_shares, unit_draws
from solvers.result import Status
from tests.studies.markets import mine, observed


def test_intervals_and_misses_match_the_paper_answer():
    # With both targets binding, the tax is 30 − freight. Today's policy sells 50 − 2/3 (freight − 20).
    study = uncertainty(mine(), {"freight": (0.7, 1.1)}, draws=128)
    tax = study.intervals.query("result == 'tax'").iloc[0]
    assert study.tax["Mine"].to_numpy() == pytest.approx(30 - 20 * study.inputs["freight"].to_numpy())
    assert tax[["today", "low", "median", "high"]].tolist() == pytest.approx([10, 8.4, 12, 15.6], abs=0.1)
    misses = study.misses.set_index("name")
    assert misses["share"].to_dict() == pytest.approx({"Mine": 0.75, "North": 0.25}, abs=0.01)
    assert misses.loc["Mine", ["mean_shortfall", "worst_shortfall"]].tolist() == pytest.approx(
        [2, 4], abs=0.05
    )


def test_importance_matches_the_paper_answer():
    # The subsidy is 2·floor − cap, and freight does not move it.
    ranges = {"max_supply": (44, 48), "min_demand in North": (29, 33), "freight": (0.9, 1.1)}
    study = uncertainty(mine(), ranges, draws=64)
    subsidy = study.intervals.query("result == 'subsidy' and name == 'North'").iloc[0]
    assert (subsidy["main_input"], subsidy["main_share"]) == (
        "min_demand in North",
        pytest.approx(0.8, abs=0.02),
    )
    cost = study.importance.query("result == 'subsidy_cost'").set_index("input")
    assert cost.index.tolist() == ["min_demand in North", "max_supply", "freight"]
    assert cost["correlation"]["max_supply"] < 0 < cost["correlation"]["min_demand in North"]


def test_shares_find_a_curved_effect_and_give_idle_inputs_no_credit():
    cube = unit_draws(256, 70, seed=0)
    # The variances are 1/12 and 1/180 times the squares of the weights.
    result = cube[:, 3] + 15**0.5 * (cube[:, 40] - 0.5) ** 2
    shares = explained_shares(cube, np.column_stack([result, np.ones(256)]))[0]
    assert shares[[3, 40], 0] == pytest.approx([0.5, 0.5], abs=0.02)
    assert np.delete(shares[:, 0], [3, 40]).sum() < 0.01
    assert np.isnan(shares[:, 1]).all()


@pytest.mark.parametrize("likeliest", [2, 3, 7])
def test_a_triangular_range_agrees_with_scipy(likeliest):
    shares = np.linspace(0, 1, 41)
    assert Range(2, 7, likeliest).quantile(shares) == pytest.approx(
        stats.triang.ppf(shares, (likeliest - 2) / 5, 2, 5)
    )


def test_each_place_gets_its_own_draw_and_the_seed_decides_it():
    def inputs(seed):
        return uncertainty(mine(), {"each freight": (0.5, 1.5)}, draws=3, seed=seed).inputs

    assert inputs(1).columns.tolist() == ["freight from Mine to North", "freight from Mine to South"]
    assert inputs(1).equals(inputs(1))
    assert len(np.unique([inputs(1), inputs(2)])) == 12


def test_a_demand_elasticity_may_have_either_sign():
    study = uncertainty(load("maize"), {"demand_elasticity in Kenya": (-0.3, -0.1)}, draws=4)
    assert study.inputs.iloc[:, 0].between(0.1, 0.3).all()


def test_impossible_draws_are_counted_and_todays_policy_is_tried_in_them():
    study = uncertainty(mine(), {"max_supply": (20, 40)}, draws=32)
    assert study.counts == {"solved": 16, "impossible": 16, "failed": 0}
    assert ((study.draws["status"] == "infeasible") == (study.inputs["max_supply"] < 30)).all()
    assert study.misses.set_index("name")["missed"].to_dict() == {"Mine": 32, "North": 0}


def test_failed_draws_are_counted_and_never_dropped(monkeypatch):
    def fragile(real):
        def solver(economy, *rest):
            outcome = real(economy, *rest)
            return (
                replace(outcome, status=Status.STALLED, reason="Stuck.")
                if economy.routes.cost[0] > 25
                else outcome
            )

        return solver

    monkeypatch.setattr(parametric, "clear_directly", fragile(parametric.clear_directly))
    monkeypatch.setattr(batch_draws, "BATCH_FIGURES", 0)
    monkeypatch.setattr(tasks, "clear", fragile(tasks.clear))
    # Left to itself, a slow run starts worker processes, which have the real solver.
    study = uncertainty(mine(), {"freight": (0.5, 1.5)}, draws=16, workers=1)
    assert study.counts == {"solved": 12, "impossible": 0, "failed": 4}
    assert (study.draws["reason"] == "Stuck.").sum() == study.draws["missed_by_today"].isna().sum() == 4
    assert study.misses["share"][0] == pytest.approx(8 / 12)
    assert "In 4 of 16 draws" in study.notes[0]


def test_a_scenario_with_no_policy_today_says_so():
    study = uncertainty(mine(cap=10), {"freight": (0.5, 1.5)}, draws=4)
    assert study.counts["impossible"] == 4
    assert study.intervals["median"].isna().all() and study.misses["share"].isna().all()
    assert "no policy to try" in study.notes[0]


@pytest.mark.parametrize(
    ("ranges", "options", "complaint"),
    [
        ({}, {}, "No range"),
        ({"freight": (2, 1)}, {}, "lowest and the highest"),
        ({"freight": (1, 3, 2)}, {}, "lowest and the highest"),
        ({"each freight": (1, 2), "freight from Mine to North": (1, 2)}, {}, "drawn twice"),
        ({"freight": (1, 2)}, {"draws": 1.5}, "whole number"),
        ({"freight": (1, 2)}, {"draws": 10**9}, "ask for fewer"),
        ({"freight": (1, 2)}, {"seed": -1}, "seed"),
        ({"freight": (1, 2)}, {"coverage": 90}, "such as 0.9"),
        ({"freight": (1, 2)}, {"workers": 0}, "workers"),
        ({"freight": (1, 2)}, {"executor": "dask"}, "not an executor"),
    ],
)
def test_bad_arguments(ranges, options, complaint):
    with pytest.raises(InputError, match=complaint):
        uncertainty(mine(), ranges, **options)


def test_a_drawn_tax_in_force_comes_on_top_of_the_proposal():
    # The proposal adds 5 to the tax, which meets the cap of 50 only if the tax in force does not fall.
    for batches in (batch_draws.BATCH_FIGURES, 0):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(batch_draws, "BATCH_FIGURES", batches)
            study = uncertainty(mine(floor=None), {"base_tax": (-3, 3)}, draws=8, workers=1)
        assert (study.draws["missed_by_today"] == (study.inputs["base_tax"] < 0)).all()


@pytest.mark.slow
def test_a_drawn_budget_spreads_the_share_of_the_floors():
    study = uncertainty(mine(cap=None, floor=40), {"max_subsidy_cost": (150, 600)}, draws=4)
    reached = 40 * study.draws["floor_share"].to_numpy()
    assert reached * (1.5 * reached - 40) == pytest.approx(
        study.inputs["max_subsidy_cost"].to_numpy(), rel=1e-6
    )
    assert "share of the floors that is reached within the budget" in " ".join(study.summary().split())


@pytest.mark.slow
def test_the_proposal_can_miss_a_drawn_price_ceiling_and_a_joint_target():
    study = uncertainty(
        mine(), {"max_price in South": (85, 95)}, draws=8
    )  # Its price under the proposal is 90.
    assert study.misses.query("side == 'price'")[["name", "share"]].to_numpy().tolist() == [["South", 0.5]]
    joint = uncertainty(observed(), {"group_target": ("-2%", "+2%")}, draws=4)
    assert joint.misses.query("side == 'group'")["share"].tolist() == [0.5]
    assert joint.intervals.query("result == 'group_tax'")["low"].item() > 0
