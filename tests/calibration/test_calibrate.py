"""Calibration on markets small enough to work on paper."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from equilibrium import InputError, Scenario, calibrate, load, solve
from tests.calibration.observed import regions, routes, two_countries


def baseline_flows(scenario):
    flows = solve(scenario, "direct").baseline_flows
    return dict(zip(flows.source + ">" + flows.market, flows.flow, strict=True))


def one_route(supply=100, flow=100, demand=100, **columns):
    return Scenario.from_tables(
        regions([("Farm", 100, supply)]),
        regions([("Town", 150, demand)]),
        routes([("Farm", "Town", 20, flow)], **columns),
    )


def said(texts, *words):
    return any(all(word in text for word in words) for text in texts)


def test_two_way_trade_is_reproduced():
    calibration = calibrate(two_countries())
    wanted = {"North>North": 50, "North>South": 30, "South>North": 10, "South>South": 30}
    assert baseline_flows(calibration.scenario) == pytest.approx(wanted, rel=1e-7)
    assert calibration.report.empty and calibration.estimates.empty
    fitted = calibration.scenario.routes
    assert_allclose(fitted.attachment, [np.nan, 125 / 150, 110 / 50, np.nan])
    assert_allclose(fitted.margin, [8, 5 - 25, -30 - 22, 3])


def test_the_trade_elasticity_is_the_response_to_profit_under_tariffs_and_losses():
    given = one_route(demand=90, tariff=4, tariff_rate=0.1, loss=0.1).replace(about={"trade_elasticity": 3})
    route = calibrate(given).scenario.routes.iloc[0]
    assert (route.cost, route.tariff, route.tariff_rate, route.loss) == (20, 4, 0.1, 0.1)

    def flow(delivered):
        return (delivered - 1.1 * 120 - 4 - route.margin) / route.attachment

    assert (flow(135), flow(135 * 1.01)) == pytest.approx((100, 103))


def test_taxes_in_force_are_not_booked_as_margins():
    given = one_route()
    taxed = given.replace(
        sources=given.sources.assign(base_tax=12), markets=given.markets.assign(base_subsidy=-8)
    )
    calibration = calibrate(taxed)
    assert calibration.margins.unexplained.item() == pytest.approx(142 - 112 - 20)
    assert solve(calibration.scenario).markets.baseline_price.item() == pytest.approx(150)


def test_figures_change_by_the_least_squared_share_and_the_largest_comes_first():
    entered = np.array([100, 80, 125])
    common = (1 / entered).sum() / (1 / entered**2).sum()
    calibration = calibrate(one_route(*entered))
    report = calibration.report
    assert list(report.table) == ["markets", "routes", "sources"]
    assert_allclose([report.observed, report.fitted], [[125, 80, 100], [common] * 3])
    assert_allclose(report.relative_change, common / report.observed - 1)
    assert said(calibration.warnings, "2 figures changed by over 10%", "the demand in Town (125 to")
    assert calibration.scenario.markets.observed_quantity.item() == 125


def test_a_large_change_is_told_once_and_reaches_the_brief_of_the_saved_scenario(tmp_path):
    # The common figure is (1/100 + 1/100 + 1/10) / (1/100² + 1/100² + 1/10²) = 11.76.
    calibration, told = calibrate(one_route(demand=10)), "the supply in Farm (100 to 11.76, −88.2%)"
    assert sum(told in warning for warning in calibration.warnings) == 1
    calibration.scenario.save(tmp_path / "fitted.xlsx")
    saved = load(tmp_path / "fitted.xlsx")
    solve(saved).save(tmp_path / "brief.html", brief=True)
    assert told in (tmp_path / "brief.html").read_text(encoding="utf-8")
    corrected = saved.replace(markets=saved.markets.assign(base_quantity=104))
    assert not said(calibrate(corrected).scenario.warnings, "changed by over")


@pytest.mark.parametrize("calibrated", [False, True])
def test_a_brief_says_whether_the_market_was_calibrated_and_gives_its_elasticities(calibrated, tmp_path):
    scenario = Scenario.from_tables(
        regions([("Farm", 100, 60), ("Ranch", 100, 40)]).assign(elasticity=[0.3, 0.8]),
        regions([("Town", 110, 100)]).assign(elasticity=0.4),
        routes([("Farm", "Town", 10, 60), ("Ranch", "Town", 10, 40)]),
        about={"trade_elasticity": 7},
    )
    solve(calibrate(scenario).scenario if calibrated else scenario).save(tmp_path / "brief.html", brief=True)
    page = (tmp_path / "brief.html").read_text(encoding="utf-8")
    assert "Price elasticities are 0.3 to 0.8 for supply and 0.4 for demand." in page
    assert ("calibrated to its base figures, with a trade elasticity of 7." in page) == calibrated


@pytest.mark.slow
def test_an_edit_stands_and_a_corrected_error_leaves_no_trace():
    typo = calibrate(one_route(101, 100, 990)).scenario
    corrected = typo.replace(markets=typo.markets.assign(base_quantity=99))
    assert calibrate(corrected).scenario == calibrate(one_route(101, 100, 99)).scenario


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["xlsx", "json", "zip"])
def test_calibrating_a_saved_calibration_changes_nothing(suffix, tmp_path):
    first = calibrate(load("rice"))
    first.scenario.save(tmp_path / f"rice.{suffix}")
    second = calibrate(saved := load(tmp_path / f"rice.{suffix}"))
    assert second.scenario == saved
    pd.testing.assert_frame_equal(second.report, first.report)


def test_an_idle_route_stays_idle_and_then_opens_with_a_trickle():
    given = Scenario.from_tables(
        regions([("Far", 50, 1000), ("Near", 100, 100)]),
        regions([("Far", 50, 1000), ("Town", 110, 100)]),
        routes([("Far", "Far", 0, 1000), ("Near", "Town", 10, 100), ("Far", "Town", 5, None)]),
    )
    calibrated = calibrate(given).scenario
    assert calibrated.routes.margin[2] == pytest.approx(55 + 0.05 * 110)
    assert "Far>Town" not in baseline_flows(calibrated)
    cheaper = calibrated.replace(routes=calibrated.routes.assign(tariff=[0, 0, -5.5 - 11]))
    assert baseline_flows(cheaper)["Far>Town"] == pytest.approx(0.5, rel=0.15)


def test_home_sales_follow_from_a_balance_sheet_and_the_trade():
    full = two_countries()
    for listed in (full.routes.iloc[1:3], full.routes.assign(base_flow=[None, 30, 10, None])):
        calibration = calibrate(full.replace(routes=listed))
        assert calibration.report.empty
        assert dict(calibration.estimates[["name", "fitted"]].values) == pytest.approx(
            {"North to North": 50, "South to South": 30}
        )
        assert said(calibration.notes, "Home sales were estimated in 2 regions")
        assert calibration.scenario.about["estimated"] == "home sales"


def test_home_sales_of_nothing_stay_nothing():
    given = two_countries()
    calibration = calibrate(given.replace(routes=given.routes.assign(base_flow=[0, 30, 10, 30])))
    assert "North>North" not in baseline_flows(calibration.scenario)


@pytest.mark.slow
def test_flows_that_are_not_given_are_the_cheapest_and_say_so():
    given = two_countries()
    calibration = calibrate(given.replace(routes=given.routes.drop(columns="base_flow")))
    wanted = {"North>North": 60, "North>South": 20, "South>South": 40}
    assert baseline_flows(calibration.scenario) == pytest.approx(wanted)
    assert calibration.report.empty and said(calibration.notes, "No flows were given", "estimated")


@pytest.mark.slow
def test_an_edit_to_one_estimated_flow_leaves_the_others_estimates():
    given = two_countries()
    first = calibrate(given.replace(routes=given.routes.drop(columns="base_flow"))).scenario
    edited = first.replace(routes=first.routes.assign(base_flow=first.routes.base_flow.fillna(7)))
    wanted = {"North>North": 53, "North>South": 27, "South>North": 7, "South>South": 33}
    assert baseline_flows(calibrate(edited).scenario) == pytest.approx(wanted)


@pytest.mark.slow
@pytest.mark.parametrize("trace", [None, 1e-5])
def test_a_market_that_next_to_no_observed_flow_reaches_gets_its_cheapest_route(trace):
    given = two_countries()
    calibration = calibrate(
        given.replace(
            markets=pd.concat([given.markets, regions([("Island", 140, 1)])]),
            routes=pd.concat(
                [given.routes, routes([("North", "Island", 30, trace), ("South", "Island", 9, None)])]
            ),
        )
    )
    assert baseline_flows(calibration.scenario)["South>Island"] == pytest.approx(1, rel=1e-3)
    assert said(calibration.warnings, "estimated from South to Island")
    assert list(calibration.estimates.name) == ["South to Island"]
    assert calibration.report.relative_change.abs().max() < 0.02


def test_a_market_with_no_open_route_is_named():
    given = two_countries()
    with pytest.raises(InputError, match="what was used in Island"):
        calibrate(given.replace(markets=pd.concat([given.markets, regions([("Island", 140, 1)])])))


def test_nothing_observed_is_refused():
    given = one_route()
    lines = {side: pd.DataFrame({"name": [name], "intercept": 50, "slope": 1})
             for side, name in (("sources", "Farm"), ("markets", "Town"))}  # fmt: skip
    with pytest.raises(InputError, match="nothing to calibrate to"):
        calibrate(given.replace(routes=given.routes.drop(columns="base_flow"), **lines))
    with pytest.raises(InputError, match="takes a Scenario"):
        calibrate("rice")


@pytest.mark.slow
@pytest.mark.parametrize(("slope", "gap"), [(0.5, 150 - 110 - 20), (0, 150 - 60 - 20)])
def test_a_curve_with_no_base_point_is_left_alone(slope, gap):
    line = pd.DataFrame({"name": ["Farm"], "intercept": 60, "slope": slope})
    calibration = calibrate(one_route().replace(sources=line))
    assert calibration.reproduces_data and calibration.report.empty
    assert calibration.margins.unexplained.item() == pytest.approx(gap)
    assert calibration.scenario.sources.base_quantity.isna().all()


@pytest.mark.slow
@pytest.mark.parametrize(("demand_slope", "price"), [(1, 110), (0, 150)])
def test_two_lines_at_a_hub_meet_at_its_net_trade(demand_slope, price):
    given = one_route(flow=60, demand=60)
    supply = pd.DataFrame({"name": ["Farm"], "intercept": 10, "slope": 1})
    demand = pd.DataFrame({"name": ["Farm"], "intercept": 150, "slope": demand_slope})
    hub = given.replace(sources=supply, markets=pd.concat([given.markets, demand]), hubs=supply[["name"]])
    calibration = calibrate(hub)
    assert calibration.reproduces_data
    assert calibration.margins.unexplained.item() == pytest.approx(150 - 20 - price)


def test_a_port_takes_its_price_from_its_neighbours():
    legs = routes([("Farm", "Port", 10, 100), ("Port", "Town", 30, 100)])
    calibration = calibrate(one_route().replace(routes=legs, hubs=pd.DataFrame({"name": ["Port"]})))
    assert solve(calibration.scenario).hubs.price.item() == pytest.approx(115, rel=1e-6)
    assert said(calibration.notes, "The price in Port was estimated")


def test_a_source_and_a_market_at_one_hub_agree_on_a_price():
    given = two_countries()
    at_hubs = given.replace(routes=given.routes.iloc[1:3], hubs=given.sources[["name"]])
    report = calibrate(at_hubs).report
    assert set(report.figure) == {"base_price"} and len(report) == 4
    assert_allclose(report.query("name == 'North'").fitted, (1 / 100 + 1 / 110) / (1 / 100**2 + 1 / 110**2))


def test_a_full_source_keeps_its_rent():
    given = two_countries()
    sources = given.sources.assign(capacity=[80, 40])
    calibration = calibrate(
        given.replace(sources=sources, routes=given.routes.iloc[1:3], hubs=sources[["name"]])
    )
    assert calibration.report.empty
    assert_allclose(solve(calibration.scenario).sources.rent, [10, 5])


def test_a_full_route_keeps_its_rent():
    assert calibrate(one_route(capacity=100)).margins.unexplained.item() == 0
    assert calibrate(one_route(capacity=101)).margins.unexplained.item() == pytest.approx(30)


@pytest.mark.slow
@pytest.mark.parametrize("demand", [100, 97])
def test_the_rent_of_a_tariff_rate_quota_is_the_duty_saved(demand):
    both = routes([("Farm", "Town", 20, 60), ("Farm", "Town", 20, 40)])
    both = both.assign(via=["in", "out"], tariff=[2, 20], quota=["Q", None])
    given = one_route(demand=demand).replace(
        routes=both, quotas=pd.DataFrame({"name": ["Q"], "quantity": 60})
    )
    calibration = calibrate(given)
    assert_allclose(calibration.margins.unexplained, 10)
    assert solve(calibration.scenario).quotas.rent.item() == pytest.approx(18)


@pytest.mark.slow
@pytest.mark.parametrize("level", [50, None])
def test_a_process_is_calibrated_like_a_route(level):
    given = Scenario.from_tables(
        regions([("Mill", 100, 50)], good="beans"),
        regions([("Mill", 300, 10), ("Mill", 90, 40)], good=["oil", "meal"]),
        hubs=pd.DataFrame({"name": ["Mill"]}),
        processes=pd.DataFrame({"name": ["crush"], "hub": "Mill", "cost": 25, "base_level": level}),
        recipes=pd.DataFrame(
            {"process": "crush", "good": ["beans", "oil", "meal"], "amount": [-1, 0.2, 0.8]}
        ),
    )
    calibration = calibrate(given)
    crush = calibration.scenario.processes.iloc[0]
    assert (crush.base_level, crush.slope, crush.margin) == pytest.approx((50, 132 / 250, 7 - 132 / 5))
    assert calibration.reproduces_data and said(calibration.notes, "level of 1 process") == (level is None)


def test_a_route_for_every_good_gets_a_margin_for_each():
    given = Scenario.from_tables(
        regions([("Farm", 100, 10), ("Farm", 10, 500)], good=["rice", "hay"]),
        regions([("Town", 150, 10), ("Town", 40, 500)], good=["rice", "hay"]),
        routes([("Farm", "Town", 20, None)]),
    )
    calibration = calibrate(given)
    assert dict(calibration.margins[["good", "unexplained"]].values) == pytest.approx({"rice": 30, "hay": 10})


def test_a_slope_of_the_users_own_is_kept():
    calibration = calibrate(one_route(slope=0.1))
    route = calibration.scenario.routes.iloc[0]
    assert (route.slope, route.margin) == pytest.approx((0.1, 20))
    assert said(calibration.notes, "Your own slope")


@pytest.mark.slow
def test_only_a_margin_that_is_large_beside_the_freight_is_warned_of():
    assert said(calibrate(one_route()).warnings, "margin is larger than the freight", "Farm to Town: 30")
    modest = calibrate(one_route(tariff=35))
    assert modest.scenario.routes.eval("cost + margin").item() < 0
    assert modest.warnings == ()


@pytest.mark.slow
def test_calibrating_a_shock_away_is_warned_of():
    calibrated = calibrate(one_route(tariff=25)).scenario
    shocked = calibrated.replace(routes=calibrated.routes.assign(tariff=35))
    assert baseline_flows(shocked)["Farm>Town"] < 99
    assert said(calibrate(shocked).warnings, "since the last calibration", "from Farm to Town")
    assert calibrate(calibrated.replace(about={**calibrated.about, "trade_elasticity": 2})).warnings == ()


@pytest.mark.slow
def test_prices_that_nothing_pins_down_are_not_called_reproduced():
    given = one_route()
    rigid = {
        side: given.table(side).assign(curve="fixed", elasticity=None) for side in ("sources", "markets")
    }
    rigid["markets"]["base_price"] = 1500
    calibration = calibrate(given.replace(**rigid))
    assert not calibration.reproduces_data and said(calibration.warnings, "more than one equilibrium")


def test_a_column_of_the_users_own_in_format_1_is_not_overwritten():
    given = one_route()
    own = given.routes[["source", "market", "cost"]].assign(margin="thin")
    old = Scenario.from_tables(
        *(given.table(side).dropna(axis=1) for side in ("sources", "markets")), own, {"format": 1}
    )
    calibration = calibrate(old)
    assert calibration.reproduces_data
    assert calibration.scenario.routes["#margin"].item() == "thin"


def parallel(**columns):
    both = routes([("Farm", "Town", 20, None)] * 2).assign(**{"via": ["rail", "road"]} | columns)
    return one_route().replace(routes=both)


@pytest.mark.slow
def test_an_estimate_counts_duties_and_rising_costs():
    by_duty = calibrate(parallel(cost=[20, 25], tariff_rate=[0.1, 0])).scenario
    assert_allclose(by_duty.base_flow, [np.nan, 100])
    assert_allclose(calibrate(parallel(slope=[0.1, 0.3])).scenario.base_flow, [75, 25])


def test_a_forced_route_may_lose_and_a_blank_one_carries_its_least():
    calibration = calibrate(parallel(cost=[20, 90], base_flow=[90, None], min_flow=[None, 10]))
    assert_allclose(calibration.margins[["level", "unexplained"]], [[90, 30], [10, 0]])
    assert calibration.report.empty


@pytest.mark.slow
def test_a_banned_route_gets_no_margin():
    both = parallel(base_flow=[100, None]).routes.assign(quota=[None, "Ban"])
    banned = one_route().replace(routes=both, quotas=pd.DataFrame({"name": ["Ban"], "quantity": 0}))
    assert np.isnan(calibrate(banned).scenario.routes.margin[1])


def test_of_parallel_home_routes_the_largest_has_no_slope():
    home = routes([("Farm", "Farm", 2, 30), ("Farm", "Farm", 2, 70)], via=["cart", "lorry"])
    calibration = calibrate(one_route().replace(markets=regions([("Farm", 110, 100)]), routes=home))
    assert calibration.reproduces_data and list(calibration.scenario.routes.attachment > 0) == [True, False]


@pytest.mark.slow
def test_a_ports_price_leans_towards_its_larger_trade():
    given = one_route().replace(sources=regions([("Farm", 100, 60), ("Hill", 100, 40)]))
    legs = routes([("Farm", "Port", 10, 60), ("Hill", "Port", 20, 40), ("Port", "Town", 20, 100)])
    calibration = calibrate(given.replace(routes=legs, hubs=pd.DataFrame({"name": ["Port"]})))
    assert calibration.estimates.fitted.item() == pytest.approx((60 * 110 + 40 * 120 + 100 * 130) / 200, 1e-5)


def test_a_line_at_a_hub_trades_what_the_observed_price_calls_for():
    given, line = (
        one_route(flow=60, demand=60),
        pd.DataFrame({"name": ["Farm"], "intercept": 150, "slope": 1}),
    )
    calibration = calibrate(given.replace(markets=pd.concat([given.markets, line]), hubs=line[["name"]]))
    fitted = calibration.scenario
    assert calibration.reproduces_data and fitted.sources.base_price.item() == 100
    assert fitted.sources.base_quantity.item() - fitted.base_flow.item() == pytest.approx(50)


@pytest.mark.slow
def test_a_blank_home_route_beside_stated_ones_is_nothing_unless_much_is_unexplained():
    given = two_countries()
    listed = given.routes.assign(base_flow=[50, 59, 39, None])
    markets, sources = (
        given.markets.assign(base_quantity=[89, 60]),
        given.sources.assign(base_quantity=[109, 40]),
    )
    assert calibrate(given.replace(sources=sources, markets=markets, routes=listed)).estimates.empty
    much = calibrate(given.replace(routes=given.routes.assign(base_flow=[50, 30, 10, None])))
    assert much.estimates.fitted.item() == pytest.approx(30)


def test_a_stranded_market_is_not_served_by_a_source_smaller_than_itself():
    given = two_countries()
    more = routes([("Plot", "North", 1, 1), ("Plot", "Island", 1, None), ("North", "Island", 30, None)])
    calibration = calibrate(
        given.replace(
            sources=pd.concat([given.sources, regions([("Plot", 100, 1)])]),
            markets=pd.concat([given.markets, regions([("Island", 140, 9)])]),
            routes=pd.concat([given.routes, more]),
        )
    )
    assert list(calibration.estimates.name) == ["North to Island"]


def test_large_home_sales_do_not_hide_trade_that_the_baseline_misses():
    given = two_countries()
    large = given.replace(
        sources=given.sources.assign(base_price=100, base_quantity=1000),
        markets=given.markets.assign(base_price=102, base_quantity=1000),
        routes=given.routes.assign(base_flow=[950, 50, 50, 950]),
    )
    assert said(solve(large).warnings, "100% of the observed trade")
    assert solve(calibrate(large).scenario).warnings == ()
