import numpy as np
import pytest

from equilibrium import InputError, compare, load, solve, sweep
from equilibrium.studies.experiment import Experiment
from equilibrium.studies.kinds import KINDS
from equilibrium.studies.phrases import Phrase, read_phrase
from equilibrium.studies.settings import read_setting
from tests.studies.markets import mine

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


def test_any_names_survive_being_written_and_read():
    random = np.random.default_rng(0)
    for _ in range(200):
        some, others = (tuple(random.permutation(AWKWARD)[: random.integers(3)].tolist()) for _ in range(2))
        for phrase in (Phrase("supply", some), Phrase("freight", (), some, others, each=True)):
            assert read_phrase(str(phrase), AWKWARD, AWKWARD) == phrase


def test_case_spacing_and_a_lone_comma_are_forgiven():
    assert read_phrase(" Max-Supply  IN kenya ,Uganda", ["Kenya", "Uganda"], []) == Phrase(
        "max_supply", ("Kenya", "Uganda")
    )
    assert read_phrase("caps in Korea, Rep.", AWKWARD, []).regions == ("Korea, Rep.",)


@pytest.mark.parametrize(
    ("settings", "complaint"),
    [
        ({"cap": [1, 2]}, "Did you mean 'caps'"),
        ({"caps in Mien": [1, 2]}, "Did you mean Mine"),
        ({"caps in North": [1, 2]}, "not among the sources"),
        ({"caps from Mine": [1, 2]}, "caps in NAMES"),
        ({"freight in Mine": [1, 2]}, "from SOURCES to MARKETS"),
        ({"caps of Mine": [1, 2]}, "is not a setting"),
        ({"caps in ,": [1, 2]}, "names no region"),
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


def world_after(scenario, text, value):
    return Experiment.of(scenario, [read_setting(scenario, text)]).world_at(np.array([value]))


@pytest.mark.parametrize("example", ["maize", "three-regions"])
@pytest.mark.parametrize("side", ["supply", "demand"])
def test_a_shock_multiplies_the_quantity_at_every_price(example, side):
    scenario = load(example)
    before, after = (
        getattr(economy, side) for economy in (scenario.economy, world_after(scenario, side, 0.7).economy)
    )
    for price in (50.0, 75.0, 200.0):
        prices = np.full(len(before), price)
        assert after.quantity(prices) == pytest.approx(0.7 * before.quantity(prices))


def test_a_curve_given_by_its_slope_turns_about_the_market_without_policy():
    supply = world_after(mine(), "supply_response", 2).economy.supply
    assert supply.quantity(np.array([190 / 3])) == pytest.approx(160 / 3)
    assert supply.slope == pytest.approx(0.5)


def test_a_blockade_spares_home_sales_unless_they_are_named():
    scenario = load("three-regions")
    assert len(read_setting(scenario, "capacity from Highlands").rows) == 2
    assert len(read_setting(scenario, "capacity from Highlands to Highlands").rows) == 1


def test_a_factor_multiplies_a_level_whichever_is_given_first():
    second = compare(mine(), changes={"caps": 0.5, "max_supply": 80}).second
    assert second.sources["max_supply"].tolist() == [40]


@pytest.mark.parametrize("kind", KINDS)
def test_each_setting_does_the_same_to_arrays_and_to_tables(kind):
    maize = load("maize")
    scenario = maize.replace(sources=maize.sources.assign(max_tax=25.0))
    before = solve(scenario, "direct").outcome
    value = {"factor": 0.6, "quantity": 3e6, "price": 2.0, "ratio": 0.3}[KINDS[kind].unit]
    value = {"floors": 1.02, "max_supply": 11e6, "ceilings": 0.2, "max_subsidy": 0.5}.get(kind, value)
    text = kind + " in Uganda" * (kind == "supply_elasticity")
    swept, tables = (
        sweep(scenario, {text: [value, 1.001 * value]}),
        compare(scenario, changes={text: value}).second,
    )
    assert swept.supply.iloc[0].to_numpy() == pytest.approx(tables.outcome.supply, rel=1e-6, abs=1)
    assert swept.points["net_cost"][0] == pytest.approx(tables.net_cost, rel=1e-5, abs=10)
    assert not np.allclose(
        tables.outcome.node_price + tables.outcome.policy, before.node_price + before.policy
    )
