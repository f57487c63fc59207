import numpy as np
import pytest
from scipy.integrate import quad

from equilibrium.model.curves import DEMAND, SUPPLY, Curves
from equilibrium.model.shapes import SHAPES


def curve(sign, shape, elasticity):
    return Curves(sign, np.array([shape]), *np.array([[np.nan], [np.nan], [200.0], [50.0], [elasticity]]))


def one(value):
    return np.array([float(value)])


@pytest.mark.parametrize("shape", sorted(set(SHAPES) - {"fixed"}))
@pytest.mark.parametrize("sign", [SUPPLY, DEMAND])
@pytest.mark.parametrize("elasticity", [0.2, 1, 1 + 1e-12, 3])
def test_every_shape_agrees_with_itself(shape, sign, elasticity):
    curves = curve(sign, shape, elasticity)
    assert curves.price(one(50)) == pytest.approx(200)
    assert curves.response(one(200), one(50)) * 200 / 50 == pytest.approx(elasticity)
    assert curves.quantity(curves.price(one(45))) == pytest.approx(45)
    assert sign * (curves.price(one(60)) - 200) > 0
    integral = quad(lambda quantity: curves.price(one(quantity))[0], 30, 70)[0]
    assert curves.area(one(30), one(70)) == pytest.approx(integral)
    assert curves.area(one(70), one(30)) == pytest.approx(-integral)


def test_the_area_under_isoelastic_demand_is_finite_only_where_it_is_elastic():
    assert curve(DEMAND, "isoelastic", 2).area(one(0), one(50)) == pytest.approx(2 * 200 * 50)
    assert curve(DEMAND, "isoelastic", 1).area(one(0), one(50)) == np.inf
    assert curve(DEMAND, "isoelastic", 0.5).area(one(0), one(0)) == 0
