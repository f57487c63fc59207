import numpy as np
import pytest

from equilibrium.tables.gazetteer import find_country, locate

SPELLINGS = {
    "CIV": ["CI", "Côte d'Ivoire", "COTE D’IVOIRE", "Ivory Coast", "Costa de Marfil"],
    "KOR": ["Republic of Korea", "Korea, Rep.", "South Korea"],
    "PRK": ["Democratic People's Republic of Korea", "North Korea"],
    "COD": ["Democratic Republic of the Congo", "Congo, Dem. Rep.", "DR Congo"],
    "COG": ["Congo", "Congo, Rep."],
    "CHN": ["China", "China, mainland", "中国"],
    "USA": ["US", "U.S.A.", "United States of America", "États-Unis"],
    "GBR": ["United Kingdom of Great Britain and Northern Ireland", "UK"],
    "KNA": ["St. Kitts & Nevis", "Saint Kitts and Nevis"],
    "NER": ["Niger"],
    "NAM": ["NA", "NAM"],
    "FRA": ["France", "Frankreich"],
}


@pytest.mark.parametrize("code", SPELLINGS)
def test_a_country_is_found_however_it_is_spelt(code):
    assert {name: find_country(name).code for name in SPELLINGS[code]} == dict.fromkeys(SPELLINGS[code], code)


@pytest.mark.parametrize(
    "name", ["", "Korea", "World", "North", "Nigerr", "in", "Can", "100", "the", "Africa"]
)
def test_what_is_only_like_a_country_is_not_matched(name):
    assert find_country(name) is None


def test_points_lie_near_the_capitals_of_small_countries():
    lat, lon = locate(["Rwanda", "Atlantis", "URY", "Belgium", "Fiji"])
    np.testing.assert_allclose(lat, [-1.9, np.nan, -34.9, 50.8, -18.1], atol=2)
    np.testing.assert_allclose(lon, [30.1, np.nan, -56.2, 4.4, 178.4], atol=2)
    assert [len(values) for values in locate([])] == [0, 0]
