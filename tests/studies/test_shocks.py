import numpy as np
import pytest

from equilibrium import InputError, calibrate, compare, load, sweep
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.shocks.parameters import PARAMETERS
from equilibrium.studies.shocks.parser import Choices, Setting, read_setting
from equilibrium.studies.shocks.shock import read_shock
from equilibrium.studies.shocks.values import read_values
from tests.studies.markets import crush, mine, observed

AWKWARD = [
    "Korea, Rep.",
    "Road to Rome",
    'The "Hill"',
    "to",
    "=1+1",
    "北京",
    "001",
    "Trinidad and Tobago",
    "A to",
]


def read(text, names):
    words = ("of", "in") if "supply" in text.lower() or "caps" in text else ("of", "from", "to")
    return read_setting(text, lambda _: dict.fromkeys(words, Choices("regions", names)))


def test_any_names_survive_being_written_and_read():
    random = np.random.default_rng(0)
    for _ in range(200):
        some, others = (tuple(random.permutation(AWKWARD)[: random.integers(3)].tolist()) for _ in range(2))
        for setting in (Setting("supply", some, of=others), Setting("freight", (), some, others, each=True)):
            assert read(str(setting), AWKWARD) == setting


def test_case_spacing_and_a_lone_comma_are_forgiven():
    assert read(" Max-Supply  IN kenya ,Uganda", ["Kenya", "Uganda"]) == Setting(
        "max_supply", ("Kenya", "Uganda")
    )
    assert read("caps in Korea, Rep.", AWKWARD).regions == ("Korea, Rep.",)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"cap": [1, 2]}, "Did you mean 'caps'"),
        ({"caps in Mien": [1, 2]}, "Did you mean Mine"),
        ({"caps in North": [1, 2]}, "not among the sources"),
        ({"caps from Mine": [1, 2]}, "caps in NAMES"),
        ({"freight in Mine": [1, 2]}, "from SOURCES to MARKETS"),
        ({"caps of Mine": [1, 2]}, "takes no 'of'"),
        ({"caps in ,": [1, 2]}, "names nothing"),
        ({"tariffs": [1, 2]}, "would change nothing.*tariff_per_unit"),
        ({"floors in South": [1, 2]}, "would change nothing.*min_demand"),
        ({"supply_elasticity": [1, 2]}, "supply_response"),
        ({"each caps": [1, 2]}, "only an uncertainty study"),
        ({"caps": [-0.2, 1]}, "0.8 is a fall of 20%"),
        ({"demand": [0, 1]}, "more than 0"),
        ({"caps": [np.nan, 1]}, "not a finite number"),
        ({"caps": 0.5}, "list of numbers"),
        ({"caps": [1, 1]}, "two or more different"),
        ({"caps": [1, 2], "CAPS": [1, 2]}, "given twice"),
        ({"caps": [1, 2], "floors": [1, 2], "freight": [1, 2]}, "one or two settings"),
        ({"caps": range(2000), "floors": range(2000)}, "ask for fewer"),
        ("caps", "as a dict"),
    ],
)
def test_bad_settings_name_the_cure(settings, complaint):
    with pytest.raises(InputError, match=complaint):
        sweep(mine(), settings)


def model_after(scenario, text, value):
    return Parametric.of(scenario, [read_shock(scenario, text)]).at(np.array([value]))


@pytest.mark.parametrize("example", ["maize", "three-regions"])
@pytest.mark.parametrize("side", ["supply", "demand"])
def test_a_shock_multiplies_the_quantity_at_every_price(example, side):
    scenario = load(example)
    before, after = (
        getattr(economy, side) for economy in (scenario.economy, model_after(scenario, side, 0.7).economy)
    )
    for price in (50.0, 75.0, 200.0):
        prices = np.full(len(before), price)
        assert after.quantity(prices) == pytest.approx(0.7 * before.quantity(prices))


def test_a_curve_given_by_its_slope_turns_about_the_market_without_policy():
    supply = model_after(mine(), "supply_response", 2).economy.supply
    assert supply.quantity(np.array([190 / 3])) == pytest.approx(160 / 3)
    assert supply.slope == pytest.approx(0.5)
    demand = model_after(mine(), "demand_response", 2).economy.demand
    assert demand.quantity(np.full(2, 250 / 3)) == pytest.approx(80 / 3)


def test_a_blockade_spares_home_sales_unless_they_are_named():
    scenario = load("three-regions")
    assert len(read_shock(scenario, "capacity from Highlands").rows["routes"]) == 2
    assert len(read_shock(scenario, "capacity from Highlands to Highlands").rows["routes"]) == 1


def test_a_factor_multiplies_a_level_whichever_is_given_first():
    second = compare(mine(), changes={"caps": 0.5, "max_supply": 80}).second
    assert second.sources["max_supply"].tolist() == [40]


@pytest.mark.parametrize(
    ("text", "written", "read_as", "numbers"),
    [
        ("freight", ["-15%", "0%", "+20%"], "freight", [0.85, 1, 1.2]),
        ("freight", ["−15 %", "+20 %"], "freight", [0.85, 1.2]),
        ("freight", ["80%", 1.2, "1.5"], "freight", [0.8, 1.2, 1.5]),
        ("min_demand in North", ["110%"], "relative min_demand in North", [1.1]),
        ("each max_supply", ["-10%", "+10%"], "each relative max_supply", [0.9, 1.1]),
        ("tariff_rate", ["25%", 0.3], "tariff_rate", [0.25, 0.3]),
        ("relative tariff_rate", ["+50%"], "relative tariff_rate", [1.5]),
        ("base_tax", [-5, "5"], "base_tax", [-5, 5]),
    ],
)
def test_a_signed_percentage_is_a_change_and_a_bare_one_a_share(text, written, read_as, numbers):
    assert read_values(text, written) == (read_as, pytest.approx(numbers))


@pytest.mark.parametrize(
    ("text", "written", "complaint"),
    [
        ("freight", ["-20%", "120%"], "some are changes"),
        ("freight", ["+20"], "new value or a rise"),
        ("freight", ["-120%"], "0 or more"),
        ("freight", ["a fifth"], "in place of a number"),
        ("freight", [True], "in place of a number"),
        ("tariff_rate", ["+25%"], "percentage points"),
        ("max_supply", [40, "120%"], "one kind"),
        ("max_deficit", [-1], "0 or more"),
    ],
)
def test_a_value_with_two_readings_is_refused(text, written, complaint):
    with pytest.raises(InputError, match=complaint):
        read_values(text, written)


def test_a_percentage_of_a_level_is_of_the_figure_given():
    markets = compare(mine(), changes={"min_demand": "110%"}).second.markets
    assert markets["min_demand"].tolist() == pytest.approx([33, np.nan], nan_ok=True)
    with pytest.raises(InputError, match="no min_demand is set there"):
        compare(mine(), changes={"min_demand in South": "110%"})


@pytest.mark.parametrize(
    ("text", "value", "level"),
    [
        ("supply of beans in Brazil", "-50%", 370 / 2.72),
        ("demand of meal", 0.5, 370 / 2.04),
        ("freight of meal from Brazil", 2, 350 / 1.72),
        ("process_cost of crush in Brazil", 96, 284 / 1.72),
        ("process_cost", "+100%", 360 / 1.72),
        ("process_capacity of crush", 150, 150),
        ("quota of licences", 80, 100),
        ("source_capacity of beans", 120, 120),
        ("base_tax of beans", 26, 200),
    ],
)
def test_shocks_to_a_good_a_process_and_a_quota(text, value, level):
    processes = compare(crush(), changes={text: value}).processes
    assert processes.loc[0, ["level_first", "level_second"]].tolist() == pytest.approx([370 / 1.72, level])


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"supply of bean": 0.5}, "Did you mean beans"),
        ({"supply of oil": 0.5}, "matches none of the sources"),
        ({"quota of licence": 5}, "Did you mean licences"),
        ({"group_target": 5}, "has no groups"),
        ({"min_demand": 5}, "different units: hl and t"),
        ({"trade_elasticity": 3}, "Calibrate it first"),
    ],
)
def test_a_shock_that_misses_the_network_names_the_cure(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        compare(crush(), changes=changes)


LEVELS = {
    "max_supply": ("of rice in B", 45),
    "min_demand": ("of wheat in A", 75),
    "max_price": ("of wheat in B", 80),
    "max_tax": ("of rice in A", 4),
    "max_subsidy": ("", 1),
    "base_tax": ("in B", -5),
    "base_subsidy": ("in A", 4),
    "group_target": ("of water", 140),
    "group_ceiling": ("", 1),
    "max_subsidy_cost": ("", 100),
    "max_deficit": ("", 0),
    "tariff_per_unit": ("to B", 9),
    "tariff_rate": ("of wheat", 0.2),
    "capacity": ("of wheat from B", 5),
    "quota": ("", 20),
    "source_capacity": ("of rice in B", 45),
    "supply_elasticity": ("", 0.9),
    "demand_elasticity": ("in A", 0.9),
    "trade_elasticity": ("", 1),
    "floors": ("", 1.05),
    "ceilings": ("", 0.05),
    "caps": ("", 0.95),
}


@pytest.fixture(scope="module")
def calibrated():
    scenario = calibrate(observed()).scenario
    return scenario.replace(markets=scenario.markets.assign(min_demand=[None, None, 80, None]))


@pytest.mark.parametrize("kind", [kind for kind in PARAMETERS if not kind.startswith("process")])
@pytest.mark.slow
def test_each_setting_does_the_same_to_arrays_and_to_tables(calibrated, kind):
    place, value = LEVELS.get(kind, ("", 0.6))
    problem = Parametric.of(calibrated, [read_shock(calibrated, f"{kind} {place}")])
    arrays = problem.solve(problem.at(np.array([float(value)]))).outcome
    study = compare(calibrated, changes={f"{kind} {place}": value})
    assert study.converged
    assert arrays.demand == pytest.approx(study.second.outcome.demand, rel=1e-7)
    assert arrays.policy == pytest.approx(study.second.outcome.policy, abs=1e-5)
    assert not np.allclose(arrays.node_price, study.first.outcome.node_price, rtol=1e-5)


def baseline_under(scenario, settings):
    problem = Parametric.of(scenario, [read_shock(scenario, text) for text in settings])
    outcome = problem.baseline_of(problem.at(np.array([*settings.values()], float))).outcome
    return outcome.flow_on_all(len(scenario.economy.routes))


def test_drawn_elasticities_still_reproduce_the_observed_flows(calibrated):
    drawn = {"supply_response": 2, "demand_elasticity": 1.3, "cross_response": 0.5, "trade_elasticity": 1.5}
    assert baseline_under(calibrated, drawn) == pytest.approx(calibrated.base_flow, rel=1e-6)


@pytest.mark.parametrize("shock", [{"freight": 1.5}, {"tariff_rate": 0.1}])
def test_a_shock_beside_a_drawn_elasticity_is_not_calibrated_away(calibrated, shock):
    afresh = calibrate(observed(trade_elasticity=2)).scenario
    flows = baseline_under(calibrated, shock | {"trade_elasticity": 2})
    assert flows == pytest.approx(baseline_under(afresh, shock), rel=1e-6)
    assert flows[1] < 0.99 * calibrated.base_flow[1]


def test_freight_leaves_fitted_slopes_alone_and_a_new_elasticity_keeps_them_fitted(calibrated):
    dearer = compare(calibrated, changes={"freight": 2}).second.scenario
    assert (dearer.economy.routes.attachment == calibrated.economy.routes.attachment).all()
    stiffer = compare(calibrated, changes={"trade_elasticity": 2.5}).second
    assert stiffer.scenario.economy.routes.attachment == pytest.approx(
        2 * calibrated.economy.routes.attachment
    )
    assert (stiffer.scenario.fitted_routes == calibrated.fitted_routes).all()
    assert not stiffer.warnings


def test_a_lost_harvest_takes_the_capacity_with_it():
    source = {"name": ["Brazil"], "good": "beans", "intercept": 100, "slope": 1}
    halved = compare(crush(sources=source | {"capacity": 100}), changes={"supply": 0.5})
    assert halved.sources["supply_second"].tolist() == pytest.approx([50])
    assert compare(crush(), changes={"supply": 0}).sources["supply_second"].tolist() == [0]


def test_a_closed_route_is_let_off_its_least_flow():
    scenario = mine()
    study = compare(
        scenario.replace(routes=scenario.routes.assign(min_flow=5)), changes={"capacity to South": 0}
    )
    assert study.markets["demand_second"].tolist()[1] == 0
