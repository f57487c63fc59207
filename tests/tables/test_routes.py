"""Routes that are not typed one to a row."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from equilibrium import Scenario
from equilibrium.model.freight import EARTH_RADIUS_KM, great_circle_km
from tests.model.markets import faults_of, tables

DEGREE = 111.19508  # Kilometres of great circle.
RATES = {"freight_fixed": 5, "freight_per_km": 0.01}


def placed():
    given = tables()
    sources = given["sources"].assign(lat=[0, 0], lon=[179, -179])
    markets = given["markets"].assign(name=["North", "Pole"], lat=[0, 90], lon=[179, 0])
    return {"sources": sources, "markets": markets}


def matrix():
    return pd.DataFrame({"Port": [1, None], "Capital": [2, 3]}, index=["North", "South"])


def test_distances_agree_with_the_angle_between_vectors():
    draw = np.random.default_rng(0).uniform
    lat, lon = draw(-90, 90, (2, 200)), draw(-180, 360, (2, 200))
    north, east = np.radians(lat), np.radians(lon)
    here, there = np.stack(
        [np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=-1
    )
    expected = EARTH_RADIUS_KM * np.arccos((here * there).sum(axis=1))
    assert_allclose(great_circle_km(lat[0], lon[0], lat[1], lon[1]), expected, rtol=1e-9)


def test_freight_crosses_the_date_line_and_is_free_at_home():
    scenario = Scenario.from_tables(**placed(), about=RATES)
    assert scenario.routes_from_coordinates
    assert_allclose(
        scenario.routes.cost, [0, 5 + 0.9 * DEGREE, 5 + 0.02 * DEGREE, 5 + 0.9 * DEGREE], rtol=1e-6
    )


def test_routes_follow_their_rule_until_they_are_edited():
    scenario = Scenario.from_tables(**placed(), about=RATES)
    assert scenario.replace(about={"freight_fixed": 7}).routes.cost.tolist() == [0, 7, 7, 7]
    handed_back = scenario.replace(routes=scenario.routes)
    assert (handed_back.routes_from_coordinates, handed_back.warnings) == (True, ())
    dearer = scenario.replace(routes=scenario.routes.assign(cost=1))
    assert (dearer.routes_from_coordinates, dearer.replace().routes.cost.tolist()) == (False, [1, 1, 1, 1])
    assert "freight rates are not used" in dearer.warnings[0]


def test_freight_by_distance_names_the_region_with_no_coordinates():
    given = placed()
    given["markets"].loc[1, ["lat", "lon"]] = np.nan
    (fault,) = faults_of(given | {"about": RATES})
    assert "markets, row 2, column lat: 'Pole' has no coordinates" in fault


def test_too_many_pairs_are_refused_before_they_are_built():
    regions = pd.DataFrame({"name": range(4000), "intercept": 1, "slope": 1, "lat": 0, "lon": 0})
    (fault,) = faults_of({"sources": regions, "markets": regions, "about": RATES})
    assert "16,000,000 routes, and the limit is 10,000,000" in fault


@pytest.mark.parametrize(
    "routes",
    [
        matrix(),
        matrix().T,
        matrix().rename_axis("market"),
        matrix().fillna(np.inf),
        matrix().rename_axis("from \\ to").reset_index(),
        matrix().rename(columns=str.upper),
        matrix().assign(source=["North", "South"]).reset_index(drop=True),
    ],
)
def test_a_matrix_gives_the_same_routes_as_a_list(routes):
    assert Scenario.from_tables(**tables() | {"routes": routes}) == Scenario.from_tables(**tables())


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        (matrix().T.rename_axis("source"), "Transpose"),
        (
            matrix().rename(columns={"Capital": "Capitol"}),
            "header: there is no market 'Capitol'. Did you mean",
        ),
        (matrix().assign(Total=[3, 3]), "totals row or column"),
        (matrix().assign(Port=["1", "far"]), "row 2, column Port: 'far' is not a number"),
    ],
)
def test_a_matrix_names_its_own_cells_in_faults(routes, words):
    (fault,) = faults_of(tables() | {"routes": routes})
    assert words in fault


def countries(*names):
    regions = pd.DataFrame({"name": names, "base_price": 10, "base_quantity": 5, "elasticity": 1})
    return {"sources": regions, "markets": regions, "about": {"freight_fixed": 2, "freight_per_km": 1}}


def test_a_country_needs_no_coordinates():
    scenario = Scenario.from_tables(**countries("Kenya", "UGA"))
    assert scenario.routes["cost"].tolist() == pytest.approx([0, 600, 600, 0], rel=0.25)
    assert "'Kenya' and 'UGA' are a point in the country" in scenario.notes[0]
    assert scenario.replace() == scenario


def test_every_name_that_is_no_country_is_listed():
    names = [f"Zone {letter}" for letter in "ABCDEFGHIJKLMN"]
    message = " ".join(faults_of(countries("Kenya", *names)))
    assert (all(name in message for name in names), "Kenya" in message) == (True, False)


def test_a_list_of_flows_takes_its_costs_from_the_rates():
    flows = pd.DataFrame({"exporter": ["UGA", "UGA"], "importer": ["Kenya", "UGA"], "quantity": [1, 4]})
    scenario = Scenario.from_tables(**countries("Kenya", "UGA"), routes=flows)
    by_rule = Scenario.from_tables(**countries("Kenya", "UGA")).routes["cost"]
    assert scenario.routes[["cost", "base_flow"]].to_numpy().tolist() == [[by_rule[2], 1], [0, 4]]
    assert not any("rates are not used" in warning for warning in scenario.warnings)
    assert scenario.replace() == scenario
