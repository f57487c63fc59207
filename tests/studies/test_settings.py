import numpy as np
import pytest

from equilibrium import InputError, compare, load, sweep
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.shocks.parser import Choices, Setting, read_setting
from equilibrium.studies.shocks.shock import read_shock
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


def test_a_blockade_spares_home_sales_unless_they_are_named():
    scenario = load("three-regions")
    assert len(read_shock(scenario, "capacity from Highlands").rows["routes"]) == 2
    assert len(read_shock(scenario, "capacity from Highlands to Highlands").rows["routes"]) == 1


def test_a_factor_multiplies_a_level_whichever_is_given_first():
    second = compare(mine(), changes={"caps": 0.5, "max_supply": 80}).second
    assert second.sources["max_supply"].tolist() == [40]
