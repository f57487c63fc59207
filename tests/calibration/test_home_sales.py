"""Regions whose trade leaves no room for the home sales that they must have."""

import pytest
from scipy.optimize import minimize

from equilibrium import Scenario, calibrate
from tests.calibration.observed import regions, routes


def pair(made, used, flow, home=()):
    return Scenario.from_tables(
        regions([("North", 100, made[0]), ("South", 115, made[1])]),
        regions([("North", 100, used[0]), ("South", 115, used[1])]),
        routes([("North", "South", 10, flow), *home]),
    )


@pytest.mark.parametrize(
    ("made", "used", "flow"),
    [((150, 30), (70, 90), 100), ((150, 30), (70, 90), 90), ((90, 40), (30, 150), 100)],
    ids=["imports over use", "imports equal to use", "exports over production"],
)
def test_the_balance_makes_room_by_the_least_change(made, used, flow):
    def figures(north, south, trade):
        return [north + trade, south, north, south + trade, trade]

    def change(flows):
        return sum(
            (new / old - 1) ** 2 for new, old in zip(figures(*flows), [*made, *used, flow], strict=True)
        )

    best = minimize(change, [50, 50, 50], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-14})
    calibration = calibrate(pair(made, used, flow))
    fitted = calibration.scenario
    assert calibration.reproduces_data
    found = [*fitted.sources.base_quantity, *fitted.markets.base_quantity, fitted.routes.base_flow[0]]
    assert found == pytest.approx(figures(*best.x), rel=1e-5)
    assert calibrate(fitted).scenario == fitted


def test_a_source_with_no_route_sells_at_home_though_others_state_their_home_sales():
    calibration = calibrate(pair((170, 30), (70, 90), 100, [("North", "North", 0, 70)]))
    assert calibration.reproduces_data and list(calibration.estimates.name) == ["South to South"]


@pytest.mark.parametrize("blank", [None, 0])
@pytest.mark.parametrize("stated", [[], [("North", "North", 0, 70)]], ids=["no home sales", "home sales"])
@pytest.mark.parametrize("flow", [90, 100])
def test_an_idle_route_does_not_change_the_fitted_market(flow, stated, blank):
    plain, idle = (
        calibrate(pair((170, 30), (70, 90), flow, [*stated, *more])).scenario
        for more in ([], [("South", "North", 10, blank)])
    )
    flows = [
        one.routes.set_index(["source", "market"]).base_flow.fillna(0).to_dict() for one in (plain, idle)
    ]
    assert flows[1] == pytest.approx(flows[0] | {("South", "North"): 0})
    assert flows[1]["South", "South"] > 20
