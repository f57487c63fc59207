"""Changes from the unchanged scenario, in comparisons, sweeps and draws, with elasticities on both sides."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from equilibrium import InputError, Scenario, calibrate, compare, load, sweep, uncertainty
from equilibrium.reports.studies.export import outline, render
from equilibrium.studies import parametric
from tests.studies.markets import assert_identical, crush, mine, observed, payoff

SAMPLES = Path(__file__).resolve().parents[1] / "samples"
ELASTICITIES = {
    "supply_response": (0.5, 2),
    "demand_response": (0.5, 2),
    "cross_response": (0.5, 1.5),
    "supply_elasticity": (0.2, 1.5),
    "demand_elasticity": (0.3, 1.5),
    "trade_elasticity": (1, 20),
}
EVENTS = {"tariff_rate": (0.05, 0.3), "supply in A": (0.8, 0.95), "freight": (1.1, 2), "base_tax": (1, 9)}


def trade(tariff=0.0, **about):
    """Farm's price is 10 + s, Town's is 110 − d and freight is 20, so 40 are sold at 50 and bought at 70.

    A tariff t cuts that to 40 − t/2 and wastes t²/4. With supply twice as elastic, it cuts 2t/3 and wastes
    t²/3.
    """
    return Scenario.from_tables(
        pd.DataFrame({"name": ["Farm"], "intercept": 10, "slope": 1}),
        pd.DataFrame({"name": ["Town"], "intercept": 110, "slope": 1}),
        pd.DataFrame({"source": ["Farm"], "market": "Town", "cost": 20, "tariff": tariff}),
        {"quantity_unit": "t", "currency": "USD", **about},
    )


@pytest.fixture(scope="module")
def calibrated():
    return calibrate(observed()).scenario


def headline(study):
    return outline(study).headline().text


def gain(study):
    return study.totals.loc["net_social_payoff", "change"]


@pytest.mark.parametrize("policy", ["own", "kept", "none"])
@pytest.mark.parametrize(
    ("second", "changes"), [(None, {"tariff_per_unit": 12}), (trade(tariff=12), {})], ids=["one", "two"]
)
def test_an_elasticity_applies_to_both_sides(second, changes, policy):
    study = compare(trade(), second, changes=changes | {"supply_response": 2}, policy=policy)
    assert study.regions["net_social_payoff_change"].tolist() == pytest.approx([-144, 96])
    assert study.totals.loc["tariff_revenue", "change"] == pytest.approx(12 * 32)
    assert headline(study).endswith("elasticities up 100% on both sides, all parties together lose 48 USD.")
    assert json.loads(render(study, "json"))["assumptions"] == ["supply_response"]


def test_so_it_does_beside_a_policy_given_by_hand():
    assert gain(compare(trade(), changes={"supply_response": 2}, tax=12)) == pytest.approx(-48)


def test_two_scenarios_turn_a_shifted_curve_as_one_scenario_does():
    drought = compare(trade(), changes={"supply": 0.5}).second.scenario
    one = compare(trade(), changes={"supply": 0.5, "supply_response": 2})
    two = compare(trade(), drought, changes={"supply_response": 2})
    assert gain(two) == pytest.approx(gain(one)) and not two.warnings


def test_an_elasticity_reaches_those_of_its_regions_that_the_first_side_has():
    study = compare(
        mine(), mine(names=("Mine", "North", "East")), changes={"demand_response in North, East": 2}
    )
    assert study.first.scenario.markets["slope"].tolist() == [0.5, 1]


@pytest.mark.slow
def test_an_elasticity_that_the_first_side_cannot_take_gives_no_gain(calibrated):
    study = compare(observed(), calibrated, changes={"trade_elasticity": 3})
    assert not study.assumptions and "not calibrated alike" in headline(study)


def test_elasticities_alone_show_how_the_policy_depends_on_them():
    # The cap cuts 10/3 from sales. Demand's slope is 1/2 in all, and supply's falls from 1 to 1/2.
    study = compare(mine(floor=None), changes={"supply_response": 2})
    assert study.sources.loc[0, ["tax_first", "tax_second"]].tolist() == pytest.approx([5, 10 / 3])
    assert gain(study) == pytest.approx(25 / 3 - 50 / 9)
    assert "costs nothing" in headline(study) and "about 5.6 USD with supply" in headline(study)
    assert "winners" not in study.summary() and not study.warnings


def test_a_sweep_gives_a_tariff_its_curve():
    study = sweep(trade(), {"tariff_per_unit": [0, 12, 20], "supply_response": [1, 2]})
    assert study.points["welfare_change"].tolist() == pytest.approx(
        [0, 0, -36, -48, -100, -400 / 3], abs=1e-4
    )
    assert study.points["net_cost"].tolist() == [0] * 6
    assert study.welfare_change.loc[2].to_dict() == pytest.approx({"Farm": -222, "Town": 186})
    assert study.budget_change.loc[2].to_dict() == pytest.approx({"Farm": 0, "Town": 12 * 34})
    assert headline(study).endswith("together lose up to about 130 USD against the scenario as given.")
    assert "net cost" not in study.summary().lower()
    assert json.loads(render(study, "json"))["welfare_change"][2]["Town"] == pytest.approx(186)


def test_a_point_is_measured_from_the_policy_of_the_unchanged_scenario():
    study = sweep(mine(), {"max_supply": [20, 40, 50]})
    expected = [np.nan, payoff(30, 10) - payoff(30, 20), 0]
    assert study.points["welfare_change"].tolist() == pytest.approx(expected, nan_ok=True, abs=1e-5)
    assert study.points["budget_change"][1] == pytest.approx(600 - 200)


def test_draws_give_a_tariff_its_interval():
    study = uncertainty(trade(), {"tariff_per_unit": (10, 20)}, draws=64, coverage=0.8)
    tariff = study.inputs["tariff_per_unit"].to_numpy()
    assert study.draws["welfare_change"].to_numpy() == pytest.approx(-(tariff**2) / 4)
    assert study.budget_change["Town"].to_numpy() == pytest.approx(tariff * (40 - tariff / 2))
    whole = study.intervals.set_index("result").loc["welfare_change", ["today", "low", "high"]]
    assert whole.tolist() == pytest.approx([0, -(19**2) / 4, -(11**2) / 4], rel=0.03)
    farm = study.regions.query("result == 'welfare_change' and name == 'Farm'")
    assert farm["median"].item() == pytest.approx((32.5**2 - 40**2) / 2, rel=0.01)
    assert "all parties together lose between about" in headline(study)
    assert study.plot().layout.title.text.startswith("Change in welfare over the draws")


def test_there_is_no_change_from_a_scenario_with_no_policy():
    study = sweep(mine(cap=10), {"max_supply": [40, 50], "freight": [1, 1.1]})
    assert study.counts["solved"] == 4 and study.points["welfare_change"].isna().all()
    assert "no sound measure, since the scenario as given has no policy" in headline(study)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(len(ELASTICITIES)))
def test_elasticities_move_no_money_and_a_point_is_its_comparison(calibrated, seed):
    random = np.random.default_rng(seed)
    kinds = [list(ELASTICITIES)[seed], random.choice(list(ELASTICITIES))]
    assumed = {str(kind): random.uniform(*ELASTICITIES[kind]) for kind in kinds}

    still = compare(calibrated, changes=assumed, policy="none")
    assert still.regions.filter(like="_change").to_numpy() == pytest.approx(0, abs=1e-6)
    assert still.first.accounts[1].totals()["net_budget"] == pytest.approx(
        compare(calibrated, tax=0, policy="none").totals.loc["net_budget", "first"]
    )
    assert "costs nothing" in headline(still) and "USD" not in headline(still)

    kind, event = kinds[0], str(random.choice(list(EVENTS)))
    size = random.uniform(*EVENTS[event])
    study = sweep(calibrated, {event: [size, 1.01 * size], kind: [assumed[kind], 1.01 * assumed[kind]]})
    pair = compare(calibrated, changes={event: size, kind: assumed[kind]})
    assert pair.converged and abs(gain(pair)) > 0.01
    regions = pair.regions.set_index("name")
    for frame, part in ((study.welfare_change, "net_social_payoff"), (study.budget_change, "net_budget")):
        assert frame.loc[0].to_dict() == pytest.approx(regions[f"{part}_change"].to_dict(), abs=1e-3)


@pytest.mark.slow
def test_a_duty_on_soya_is_not_charged_with_the_trade_elasticity():
    changes = {"tariff_rate of beans from United States to China": 0.28, "trade_elasticity": 20}
    study = compare(load("soya"), changes=changes, policy="none")
    assert headline(study).endswith("lose about 1.3 billion USD.") and not study.warnings


@pytest.mark.slow
def test_a_checkpoint_of_format_1_gains_its_changes(tmp_path):
    path = shutil.copy(SAMPLES / "checkpoint_1.jsonl", tmp_path)
    study = sweep(mine(), {"max_supply": [20, 40, 60]}, checkpoint=path)
    expected = [payoff(30, 10) - payoff(30, 20), payoff(30, 25) - payoff(30, 20)]
    assert study.points["welfare_change"][1:].tolist() == pytest.approx(expected)
    finished = Path(path).read_text()
    assert_identical(sweep(mine(), {"max_supply": [20, 40, 60]}, checkpoint=path), study)
    assert Path(path).read_text() == finished


@pytest.mark.slow
def test_so_does_one_of_format_2(tmp_path):
    ranges = {"supply": (0.7, 1), "demand_response": (0.5, 2)}
    path = shutil.copy(SAMPLES / "checkpoint_2.jsonl", tmp_path)
    resumed, fresh = (
        uncertainty(crush(), ranges, draws=4, checkpoint=path),
        uncertainty(crush(), ranges, draws=4),
    )
    pd.testing.assert_frame_equal(resumed.welfare_change, fresh.welfare_change, rtol=1e-6)
    assert (resumed.draws["welfare_change"] < 0).all()


@pytest.mark.slow
def test_points_that_were_overcharged_duty_are_solved_again(calibrated, tmp_path):
    path = shutil.copy(SAMPLES / "checkpoint_2_calibrated.jsonl", tmp_path)
    for rates in ([0, 0.25], [0, 0.1], [0, 0.25]):
        with pytest.warns(UserWarning, match="solved again"):
            resumed = sweep(calibrated, {"tariff_rate": rates}, checkpoint=path)
        assert_identical(resumed, sweep(calibrated, {"tariff_rate": rates}))


@pytest.mark.parametrize("held", [(0.25, 0.25), (0.25, 0.25, 0.25)])
def test_a_tariff_that_is_held_still_gets_its_interval_from_an_elasticity(calibrated, held):
    study = uncertainty(calibrated, {"tariff_rate": held, "trade_elasticity": (2, 20)}, draws=4)
    alone = compare(calibrated, changes=study.inputs.iloc[0].to_dict())
    assert (study.inputs["tariff_rate"] == 0.25).all() and study.draws["welfare_change"].nunique() == 4
    assert study.draws["welfare_change"][0] == pytest.approx(
        alone.totals["change"]["net_social_payoff"], 1e-5
    )
    with pytest.raises(InputError, match="nothing varies"):
        uncertainty(calibrated, {"tariff_rate": held})


def test_a_calibrated_study_leaves_another_s_checkpoint_alone(calibrated, tmp_path):
    path = tmp_path / "points.jsonl"
    sweep(mine(), {"tariff_rate": [0, 0.1]}, checkpoint=path)
    before = path.read_bytes()
    with pytest.raises(InputError, match="belongs to another study"):
        sweep(calibrated, {"tariff_rate": [0, 0.1]}, checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("fault", [KeyError, IndexError, ValueError, RuntimeError])
def test_a_fault_in_the_code_does_not_pass_for_a_failed_point(monkeypatch, fault):
    def broken(*_):
        raise fault("a slip")

    monkeypatch.setattr(parametric, "clear_directly", broken)
    with pytest.raises(fault, match="a slip"):
        sweep(mine(), {"caps": [1, 1.1]}, workers=1)


def test_a_numerical_breakdown_fails_only_its_point(monkeypatch):
    real = parametric.clear_directly

    def singular(economy, *rest):
        return np.linalg.inv(np.zeros((2, 2))) if economy.routes.cost[0] > 25 else real(economy, *rest)

    monkeypatch.setattr(parametric, "clear_directly", singular)
    study = sweep(mine(), {"freight": [1, 1.5]}, workers=1)
    assert study.points["reason"].tolist() == ["", "The solver broke down: Singular matrix"]
