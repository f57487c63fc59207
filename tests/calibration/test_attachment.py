"""Buyers' attachment bears no duty, and no elasticity changes the money of the observed year."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from equilibrium import InputError, Scenario, calibrate, compare, load, solve
from equilibrium.model.network import Routes
from equilibrium.results.checks import money_imbalance
from tests.calibration.observed import random_observed, regions, routes

SAMPLES = Path(__file__).parents[1] / "samples"
KINDS = ["folder", "scenario.json", "scenario.zip", pytest.param("scenario.xlsx", marks=pytest.mark.slow)]


def one_duty(trade_elasticity=5, rate=0.25):
    return Scenario.from_tables(
        regions([("Farm", 100, 1000)], elasticity=1),
        regions([("Town", 150, 1000)], elasticity=1),
        routes([("Farm", "Town", 10, 1000)], tariff_rate=rate),
        about={"trade_elasticity": trade_elasticity},
    )


def typed(about=None, **columns):
    """Supply is 10 + x and demand 100 − x, with freight of 10 and a duty of a half."""
    return Scenario.from_tables(
        pd.DataFrame({"name": ["Mine"], "intercept": 10, "slope": 1}),
        pd.DataFrame({"name": ["Town"], "intercept": 100, "slope": 1}),
        pd.DataFrame({"source": ["Mine"], "market": "Town", "cost": 10, "tariff_rate": 0.5, **columns}),
        about,
    )


@pytest.mark.parametrize("trade_elasticity", [1, 5, 20])
def test_the_duty_is_on_the_price_and_the_freight_alone(trade_elasticity):
    solution = solve(calibrate(one_duty(trade_elasticity)).scenario, "direct")
    flow = solution.flows.iloc[0]
    assert (flow.duty, flow.cost, flow.rent) == pytest.approx((27.5, 22.5, 0))
    assert solution.welfare["baseline"][["tariff_revenue", "route_rents"]].tolist() == pytest.approx(
        [27_500, 0]
    )


def test_a_new_duty_acts_at_its_own_rate():
    # The farm asks x/10 and the town pays 300 − 0.15x. The attachment is 150 / (5 × 1000) = 0.03, and the
    # margin 40 − 30. With a duty of a half, 1.5(x/10 + 10) + 10 + 0.03x = 300 − 0.15x, so x = 2500/3.
    dutiable = compare(calibrate(one_duty(rate=0)).scenario, changes={"tariff_rate": 0.5}, policy="none")
    flow = dutiable.second.flows.iloc[0]
    assert (flow.flow, flow.duty) == pytest.approx((2500 / 3, 140 / 3))


def test_attachment_is_the_buyers_surplus_and_congestion_the_carriers_rent():
    # 1.5(10 + x + 10 + 0.2x) + 0.7x = 100 − x, so x = 20 and the value at the border is 44.
    solution = solve(typed(slope=0.2, attachment=0.7), "direct")
    parts = ["tariff_revenue", "route_rents", "consumer_surplus", "producer_surplus"]
    assert solution.welfare["policy"][parts].tolist() == pytest.approx([22 * 20, 40, 200 + 140, 200])


def test_the_money_check_fails_if_the_account_charges_duty_on_attachment(monkeypatch):
    solution = solve(typed(attachment=1), "direct")
    economy = solution.scenario.economy
    assert money_imbalance(economy, solution.outcome) < 1e-9
    duty = Routes.duty
    monkeypatch.setattr(Routes, "duty", lambda self, *at: duty(replace(self, slope=self.attachment), *at))
    assert money_imbalance(economy, solution.outcome) > 0.01


def test_attachment_limits_trade_between_flat_curves():
    flat = typed(attachment=2)
    flat = flat.replace(sources=flat.sources.assign(slope=0), markets=flat.markets.assign(slope=0))
    assert solve(flat, "direct").flows.flow.item() == pytest.approx((100 - 30) / 2)


def test_an_attachment_of_the_users_own_is_kept_by_calibration():
    given = one_duty()
    calibration = calibrate(given.replace(routes=given.routes.assign(attachment=0.01)))
    route = calibration.scenario.routes.iloc[0]
    assert (route.attachment, route.margin) == pytest.approx((0.01, 150 - 137.5 - 10))
    assert any("Your own slope or attachment" in note for note in calibration.notes)


def test_a_negative_attachment_is_refused_by_its_cell():
    with pytest.raises(InputError, match="row 1, column attachment"):
        typed(attachment=-1)


def test_a_full_source_keeps_its_observed_price_whatever_the_rounding():
    prices = np.arange(101, 141) / 1.1
    names = [f"Farm {at}" for at in range(len(prices))]
    given = Scenario.from_tables(
        regions([(name, price, 10) for name, price in zip(names, prices, strict=True)], capacity=10),
        regions([("Town", 150, 10 * len(names))]),
        routes([(name, "Town", 5, 10) for name in names]),
    )
    calibration = calibrate(given)
    assert calibration.report.empty and calibration.reproduces_data
    assert_allclose(solve(calibration.scenario, "direct").sources.baseline_rent, 0, atol=1e-6)


def money_paid(scenario):
    """Every revenue, duty, rent paid and budget of the baseline, and the value of the trade."""
    solution = solve(scenario, "direct")
    assert solution.converged
    flows, parts = solution.baseline_flows, solution.welfare["baseline"]
    paid = ["tax_revenue", "subsidy_cost", "tariff_revenue", "route_rents", "quota_rents", "quota_revenue"]
    every_route = (
        scenario.routes[["source", "market", "good", "via"]].merge(flows, how="left").fillna({"flow": 0})
    )
    figures = [
        parts[[*paid, "net_budget"]],
        *(every_route[name].fillna(0) * every_route["flow"] for name in ("duty", "rent", "cost")),
        solution.quotas["baseline_rent"] * solution.quotas["baseline_used"],
        solution.sources["baseline_rent"] * solution.sources["baseline_supply"],
    ]
    return np.concatenate(figures), solution.markets["baseline_price"] @ solution.markets["baseline_demand"]


@pytest.mark.parametrize(
    "seed", [2, *(pytest.param(n, marks=pytest.mark.slow) for n in (*range(3, 11), 100))]
)
def test_no_elasticity_changes_the_money_of_the_observed_year(seed):
    given, random = random_observed(seed, noise=0.05 * (seed % 2)), np.random.default_rng(seed)
    full = random.random(len(given.sources)) < 0.4
    given = given.replace(sources=given.sources.assign(capacity=given.sources.base_quantity.where(full)))
    sides = {
        name: table.assign(elasticity=random.uniform(0.2, 3, len(table)))
        for name, table in (("sources", given.sources), ("markets", given.markets))
    }
    other = given.replace(about={"trade_elasticity": random.uniform(0.5, 30)}, **sides)
    (first, value), (second, _) = (money_paid(calibrate(one).scenario) for one in (given, other))
    assert_allclose(second, first, rtol=1e-6, atol=1e-7 * value)


@pytest.mark.slow
def test_the_duty_on_soya_is_three_per_cent_of_chinas_imports_at_the_border():
    soya = load("soya")
    price = soya.sources.set_index("name")["base_price"]
    dutiable = soya.routes.dropna(subset=["tariff_rate", "base_flow"])
    value = (dutiable["source"].map(price) + dutiable["cost"]) @ dutiable["base_flow"]
    revenue = solve(soya, "direct").welfare["baseline"]["tariff_revenue"]
    assert revenue == pytest.approx(0.03 * value) == pytest.approx(1.342e9, rel=1e-3)
    assert soya.notes == ()


@pytest.mark.parametrize("name", [*KINDS, "result.json"])
def test_a_scenario_calibrated_in_format_2_keeps_its_trade_and_has_its_duty_corrected(name):
    scenario = load(SAMPLES / "calibrated-2" / name)
    assert (scenario.format, scenario.warnings) == (3, ())
    assert_allclose(scenario.routes.attachment, [150 / 4000, 140 / 1000, np.nan, 140 / 1000])
    assert_allclose(scenario.routes.slope, [np.nan, np.nan, 0.05, np.nan])

    solution = solve(scenario, "direct")
    saved = json.loads((SAMPLES / "calibrated-2" / "result.json").read_text(encoding="utf-8"))
    for table, column in (("flows", "flow"), ("sources", "price"), ("sources", "tax"), ("markets", "price")):
        assert_allclose(getattr(solution, table)[column], [row[column] for row in saved[table]], rtol=1e-8)
    # A quarter of 100 + 10 on 800 t, and a tenth of 90 + 20 + 10 of congestion on 200 t.
    assert solution.welfare["baseline"]["tariff_revenue"] == pytest.approx(22_000 + 2_400)
    assert any("under attachment" in note for note in solution.notes)


@pytest.mark.parametrize("name", KINDS)
def test_files_saved_in_format_3_still_open(name):
    scenario = load(SAMPLES / "scenario-3" / name)
    assert (scenario.format, scenario.warnings, scenario.notes) == (3, (), ())
    assert_allclose(scenario.routes.attachment, [150 / 4000, 140 / 1000, np.nan, 140 / 1000])
    assert scenario.fitted_routes.tolist() == [True, True, False, True]


def test_a_converted_scenario_is_converted_once_and_calibrates_to_itself(tmp_path):
    converted = load(SAMPLES / "calibrated-2" / "folder")
    converted.save(tmp_path / "again.json")
    again = load(tmp_path / "again.json")
    assert (again, again.notes) == (converted, ())
    assert calibrate(converted).scenario == converted


def test_a_slope_that_was_typed_over_the_fitted_one_stays_congestion():
    scenario = typed({"format": 2}, slope=0.2, fitted_slope=0.5)
    assert (scenario.format, scenario.routes.slope.item(), scenario.notes) == (2, 0.2, ())


def test_a_column_called_attachment_stays_the_users_own_in_format_2():
    own = typed({"format": 2}, attachment=7, loss=0)
    assert solve(own, "direct").flows.flow.item() == pytest.approx(28)
    assert any("attachment" in warning for warning in own.warnings)
    converted = typed({"format": 2}, attachment=7, slope=0.2, fitted_slope=0.2).routes.iloc[0]
    assert (converted["#attachment"], converted["attachment"]) == pytest.approx((7, 0.3))


def test_margins_give_the_whole_slope_and_a_lost_attachment_gets_a_warning():
    calibration = calibrate(one_duty())
    assert calibration.margins["slope"].item() == pytest.approx(150 / (5 * 1000))
    scenario = calibration.scenario
    assert not scenario.warnings
    without = scenario.replace(routes=scenario.routes.drop(columns=["attachment", "fitted_attachment"]))
    assert "margins and no attachment" in without.warnings[0]


@pytest.mark.parametrize(("slope", "duty", "warned"), [(0.024001, 27.5, False), (0.048, None, True)])
def test_a_rounded_slope_is_still_the_fitted_one_and_a_changed_one_gets_a_warning(slope, duty, warned):
    plain = one_duty()
    old = plain.routes.assign(slope=slope, fitted_slope=0.024, margin=-17.5).dropna(axis="columns")
    scenario = plain.replace(routes=old, about={"format": 2, "fitted_trade_elasticity": 5})
    assert any("counts as congestion" in warning for warning in scenario.warnings) == warned
    if duty:
        assert solve(scenario).flows["duty"].item() == pytest.approx(duty, rel=1e-4)
