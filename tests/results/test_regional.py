"""The change in each region's account between two scenarios."""

import pytest

from equilibrium import Scenario, solve
from equilibrium.results.regional import difference
from tests.policy.worked import two_goods


@pytest.mark.parametrize("sign", [1, -1])
def test_a_curve_that_loses_its_substitute_is_not_the_same_curve(sign):
    # Rice sells 40 at 50 either way. Beside maize, its price at half the quantities is 110, so its buyers'
    # surplus is 40 × (110 − 50). Alone, that price is 100.
    both = two_goods()
    rice = Scenario.from_tables(both.sources[:1], both.markets[:1], both.routes)
    first, second = (both, rice)[::sign]
    change = difference(first, solve(first).baseline, second, solve(second).baseline)["consumer_surplus"]
    assert change["Town", "rice"] == pytest.approx(-400 * sign)
    assert change["Town", "maize"] == pytest.approx(-2000 * sign)
