import numpy as np
import pytest

from solvers.operators import Entries, Identity, Matrix, dot, norm
from solvers.proximal import (
    Indicator,
    L1Norm,
    Linear,
    NegativeLogDet,
    NuclearNorm,
    SquaredDistance,
    Support,
    Zero,
    project_semidefinite,
)
from solvers.sets import Box

RANDOM = np.random.default_rng(0)
CENTRE = RANDOM.normal(size=(5, 5))
WEIGHTS = RANDOM.uniform(size=(5, 5))


def spectral(function):
    """Apply `function` to the eigenvalues of a symmetric matrix."""

    def apply(v, step):
        values, vectors = np.linalg.eigh(v)
        return (vectors * function(values, step)) @ vectors.T

    return apply


# Each function with the proximal map of its conjugate, worked out on its own.
CONJUGATES = {
    "zero": (Zero(), lambda v, step: 0 * v),
    "l1": (L1Norm(WEIGHTS), lambda v, step: np.clip(v, -WEIGHTS, WEIGHTS)),
    "nuclear": (NuclearNorm(), spectral(lambda values, step: np.clip(values, -1, 1))),
    "log det": (
        NegativeLogDet(),
        spectral(lambda values, step: (values - np.sqrt(values**2 + 4 * step)) / 2),
    ),
    "distance": (SquaredDistance(CENTRE, 3.0), lambda v, step: (v - step * CENTRE) / (1 + step / 3)),
    "linear": (Linear(CENTRE), lambda v, step: CENTRE),
    "shifted l1": (Linear(CENTRE, L1Norm()), lambda v, step: np.clip(v, CENTRE - 1, CENTRE + 1)),
    "huber": (
        SquaredDistance(plus=Indicator(Box(-1, 1))),
        lambda v, step: v - step * np.clip(v / (1 + step), -1, 1),
    ),
    "cone": (Indicator(project_semidefinite), spectral(lambda values, step: np.minimum(values, 0))),
    "support": (Support(Box(-1, 2)), lambda v, step: np.clip(v, -1, 2)),
}


@pytest.mark.parametrize("step", [0.01, 1.0, 7.0])
@pytest.mark.parametrize("name", CONJUGATES)
def test_the_moreau_identity(name, step):
    function, conjugate = CONJUGATES[name]
    v = np.random.default_rng(1).normal(size=(5, 5))
    v = v + v.T
    v.flags.writeable = False
    np.testing.assert_allclose(function(v, step) + step * conjugate(v / step, 1 / step), v, atol=1e-10)


def test_the_log_determinant_keeps_a_tiny_eigenvalue_positive():
    assert NegativeLogDet()(np.array([[-1e12]]), 1.0)[0, 0] == pytest.approx(1e-12, rel=1e-12, abs=0)


def test_the_nuclear_norm_takes_a_rectangle():
    v = np.array([[3.0, 0, 0], [0, -1, 0]])
    np.testing.assert_allclose(NuclearNorm()(v, 2.0), [[1, 0, 0], [0, 0, 0]], atol=1e-15)


@pytest.mark.parametrize("operator", [Identity(), Identity(-2.5), Matrix(CENTRE[:3]), Entries(WEIGHTS > 0.5)])
def test_an_operator_has_its_adjoint_and_its_norm(operator):
    random = np.random.default_rng(2)
    x = random.normal(size=(5, 5))
    y = random.normal(size=operator(x).shape)
    assert dot(operator(x), y) == pytest.approx(dot(x, operator.adjoint(y)))
    for _ in range(300):
        x = operator.adjoint(operator(x / norm(x)))
    assert np.sqrt(norm(x)) == pytest.approx(operator.norm)
