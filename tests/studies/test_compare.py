import numpy as np
import pytest

from equilibrium import InputError, calibrate, compare, load
from tests.conftest import SHARED
from tests.studies.markets import crush, isoelastic, mine, observed, payoff

# Bouët and Métivier, AGRODEP Technical Note 14: Kenya, Tanzania, Uganda, Zambia and Zimbabwe, in million USD.
PUBLISHED = [120.36, -20.64, -5.00, -13.15, -20.42]


@pytest.mark.shared
def test_free_trade_in_maize_gives_the_published_consumer_surplus():
    study = compare(*(load(SHARED / "cases" / name) for name in ("maize_baseline", "maize_free_trade")))
    assert (study.markets["surplus_change"] / 1e6).tolist() == pytest.approx(PUBLISHED, abs=0.005)


def test_so_does_the_bundled_example_without_its_tariffs():
    study = compare(load("maize"), changes={"tariffs": 0}, policy="none")
    assert (study.regions["consumer_surplus_change"] / 1e6).tolist() == pytest.approx(PUBLISHED, abs=0.005)
    assert study.totals.loc["tariff_revenue", "second"] == 0


def test_charging_20_everywhere():
    study = compare(mine(), tax=20)
    assert study.markets["demand_second"].tolist() == pytest.approx([20, 20])
    assert study.markets["subsidy_change"].tolist() == pytest.approx([-10, 0])
    assert study.totals.loc["net_budget"].tolist() == pytest.approx([200, 800, 600])
    assert study.totals.loc["net_social_payoff", "change"] == pytest.approx(payoff(20, 20) - payoff(30, 20))
    assert study.second.shortfalls["name"].tolist() == ["North"]


def test_a_kept_policy_can_be_amended_by_name():
    second = compare(mine(), subsidy={"south": 3}, policy="kept").second
    assert [*second.sources["tax"], *second.markets["subsidy"]] == pytest.approx([10, 10, 3])


def test_a_lost_harvest_under_the_old_policy_and_under_a_new_one():
    kept, renewed = (
        compare(mine(), changes={"supply": 0.5}, policy=policy).second for policy in ("kept", "own")
    )
    assert kept.markets["demand"].tolist() == pytest.approx([20, 10])
    assert renewed.markets["demand"].tolist() == pytest.approx([30, 20 / 3])


def test_a_closed_route_loses_its_flow():
    flows = compare(mine(), changes={"capacity from Mine to South": 0}).flows.set_index("market")
    assert flows.loc["South", ["flow_first", "flow_second", "flow_change"]].tolist() == pytest.approx(
        [20, 0, -20]
    )


def test_regions_are_matched_by_name_whatever_their_order():
    scenario = mine()
    study = compare(scenario, scenario.replace(markets=scenario.markets[::-1], routes=scenario.routes[::-1]))
    assert study.regions.filter(like="_change").to_numpy() == pytest.approx(0, abs=1e-5)


def test_a_region_on_one_side_only_brings_its_whole_surplus():
    study = compare(mine(), mine(names=("Mine", "North", "East")))
    markets = study.markets.set_index("name")
    assert markets["surplus_change"].to_dict() == pytest.approx(
        {"North": 0, "South": -200, "East": 200}, abs=1e-5
    )
    assert np.isnan(markets.loc["East", "price_first"])
    assert any("lack South" in note for note in study.notes)


@pytest.mark.parametrize(
    "changes", [{"freight": 3}, {"supply in Uganda": 0}, {"demand_response": 2, "tariff_rate": 0.1}]
)
def test_regions_add_up_to_totals_and_changes_are_differences(changes):
    study = compare(load("maize"), changes=changes)
    totals = study.totals
    assert study.status == "converged"
    assert totals["change"].to_numpy() == pytest.approx(
        (totals["second"] - totals["first"]).to_numpy(), abs=1
    )
    for part, row in totals.iterrows():
        assert study.regions.filter(regex=f"^{part}_").sum().tolist() == pytest.approx(row.tolist(), abs=1)


def test_an_infinite_surplus_has_a_finite_change_along_its_curve():
    study = compare(isoelastic(), isoelastic(("South", "North")), tax=21)
    # The integral of 50 (p / 100)^(−1/2) from 100 to 121.
    assert study.markets["surplus_change"].tolist() == pytest.approx([-1000, -1000])
    assert study.totals.loc["consumer_surplus"].tolist() == pytest.approx([np.inf, np.inf, -2000])
    assert not study.notes


@pytest.mark.parametrize("second", [isoelastic(elasticity=0.6), isoelastic(("North", "East"))])
def test_infinite_surpluses_of_different_curves_are_not_given_a_change(second):
    study = compare(isoelastic(), second)
    assert np.isnan(study.totals.loc["net_social_payoff", "change"])
    assert np.isfinite(study.totals.loc["net_budget", "change"])
    assert "infinite" in study.warnings[-1]


def test_impossible_targets_are_a_status_with_a_note():
    study = compare(mine(), changes={"capacity to North": 0})
    assert study.status == "infeasible"
    assert "“The routes to North closed” is shown without any new policy" in study.notes[0]


def test_different_units_are_pointed_out():
    assert "USD and EUR" in compare(mine(), mine().replace(about={"currency": "EUR"})).notes[0]


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "nothing to compare"),
        ({"tax": 1, "policy": "keep"}, "Did you mean 'kept'"),
        ({"tax": -1}, "0 or more"),
        ({"tax": [1]}, "by name"),
        ({"subsidy": {"Nort": 1}}, "Did you mean North"),
        ({"second": "maize"}, "load"),
    ],
)
def test_bad_arguments(options, complaint):
    with pytest.raises(InputError, match=complaint):
        compare(mine(), **options)


def test_an_impossible_scenario_has_no_policy_to_keep():
    with pytest.raises(InputError, match="no policy to keep"):
        compare(mine(cap=10), changes={"freight": 2}, policy="kept")


def test_missed_targets_come_before_any_gain():
    study = compare(mine(), tax=0)
    assert study.totals.loc["net_social_payoff", "change"] > 0
    assert study.names == ("Proposed policy", "Policy given by hand")
    assert study.summary().startswith(
        "“Policy given by hand” misses 2 of 2 targets, and “Proposed policy” none."
    )
    assert study.shortfalls[["under", "name"]].to_numpy().tolist() == [
        ["second", "Mine"],
        ["second", "North"],
    ]
    assert study.warnings[0].startswith("Under “Policy given by hand”: North is")


def test_sides_go_by_their_titles_their_change_or_the_names_given():
    assert compare(mine(), crush()).names == ("A mine and two towns", "Soya")
    assert compare(mine(), changes={"freight": "+20%"}).names == ("As given", "Freight up 20%")
    assert compare(mine(), tax=1, names=["Plan", "Levy"]).names == ("Plan", "Levy")
    for names in ("ab", ["Plan"], ["Plan", "plan"], ["Plan", 2]):
        with pytest.raises(InputError, match="two that differ"):
            compare(mine(), tax=1, names=names)


@pytest.mark.slow
def test_a_shock_is_not_blamed_for_moving_the_baseline():
    study = compare(calibrate(observed()).scenario, changes={"supply of wheat": "-50%"})
    assert "baseline is far" in study.second.warnings[0]
    assert study.warnings == ()


def test_a_kept_policy_is_added_to_the_new_one_in_force():
    study = compare(mine(), changes={"base_tax": 4}, policy="kept")
    assert study.sources["tax_second"].tolist() == pytest.approx([14])
    assert compare(study.second.scenario, subsidy=1).sources["tax_second"].tolist() == [4]


def test_a_policy_by_hand_names_a_region_or_one_of_its_goods():
    taxes = compare(observed(), tax={"A (wheat)": 3, "a": 7}).sources["tax_second"]
    assert taxes.tolist() == [7, 3, 0, 0]
    with pytest.raises(InputError, match="different units"):
        compare(crush(), subsidy=1)


def test_a_network_is_compared_by_good_process_and_quota():
    study = compare(crush(), changes={"quota": 80})
    # At a crush of 100 the last unit earns 198, all of it the rent on 0.8 of the quota.
    assert study.quotas.loc[0, ["used_second", "rent_change"]].tolist() == pytest.approx([80, 247.5])
    assert study.totals.loc["quota_rents", "change"] == pytest.approx(80 * 247.5)
    assert study.markets.set_index("good")["price_second"].to_dict() == pytest.approx(
        {"oil": 700, "meal": 360}
    )
    assert "price rises 49% for oil and rises 14.7% for meal." in " ".join(study.summary().split())
    by_good = study.regions_by_good.groupby("name", sort=False)["net_social_payoff_change"].sum()
    assert study.regions["net_social_payoff_change"].tolist() == pytest.approx(by_good.tolist())
    assert by_good.sum() == pytest.approx(-198 * (370 / 1.72 - 100) / 2)


@pytest.mark.slow
def test_a_duty_on_american_beans_sends_china_to_brazil():
    study = compare(load("soya"), changes={"tariff_rate of beans from United States to China": "28%"})
    to_china = study.flows.query("market == 'China' and good == 'beans'").set_index("source")["flow_change"]
    assert study.converged and not study.warnings
    assert study.names[1] == "Tariff rate at 28%" and "tariff rate on beans" in study.summary()
    assert to_china["United States"] < 0 < to_china["Brazil"]


def test_a_surplus_on_a_moved_demand_curve_stays_out_of_the_verdict():
    study = compare(mine(), changes={"demand in South": "+10%"})
    assert "no sound measure" in " ".join(study.summary().split())
    assert study.warnings[0].startswith("The demand curve itself differs in South.")
    assert compare(mine(), changes={"supply": "+10%"}).moved_demand == []


def test_a_side_with_no_equilibrium_is_named():
    scenario = mine()
    bound = scenario.replace(routes=scenario.routes.assign(min_flow=5))
    with pytest.raises(
        InputError, match="On the second side of the comparison: The market has no equilibrium"
    ):
        compare(bound, changes={"source_capacity": 1})
