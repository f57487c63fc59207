import numpy as np
import plotly.graph_objects as go
import pytest

from equilibrium import solve
from equilibrium.dashboard.tabs.methods.stepping import drawing, planes
from equilibrium.dashboard.tabs.methods.stepping.paths import Tuning, trace
from equilibrium.policy.search import BLACK_BOX_METHODS
from tests.studies.markets import observed

# About its centre, this is F(x, y) = (−y, x).
ROTATION, START = planes.rotation(90), np.array([14.0, 10.0])


def first_step(method, tuning=Tuning(0.5), start=START):  # noqa: B008
    return trace(ROTATION, method, tuning, start).steps[0]


def test_the_projected_gradient_circles_where_the_extragradient_converges():
    circling, closing = (
        trace(ROTATION, name, Tuning(0.5), START) for name in ("projected-gradient", "extragradient")
    )
    assert circling.distances[:4] == pytest.approx(4 * 1.25 ** (np.arange(4) / 2))
    assert closing.distances[:4] == pytest.approx(4 * 0.8125 ** (np.arange(4) / 2))
    assert "does not converge" in drawing.fate(circling) and "arrives" in drawing.fate(closing)
    assert "closing in" in drawing.fate(trace(ROTATION, "extragradient", Tuning(0.2), START))


@pytest.mark.parametrize(("beta", "arrives"), [(0.5, True), (1.2, False)])
def test_at_60_degrees_a_step_under_1_converges(beta, arrives):
    assert trace(planes.rotation(60), "projected-gradient", Tuning(beta), START).arrived == arrives


def test_the_predictor_and_the_corrector_are_apart():
    step = first_step("extragradient")
    assert [*step.predictor, *step.end, step.calls] == pytest.approx([14, 8, 13, 8, 3])
    assert first_step("projected-gradient").predictor is None


@pytest.mark.parametrize("method", ["contraction-d1", "contraction-d2"])
def test_gamma_stretches_the_correction(method):
    # d = (1, 2) and α = 4/5.
    assert first_step(method, Tuning(0.5, gamma=1.0)).end == pytest.approx([13.2, 8.4])
    assert first_step(method, Tuning(0.5, gamma=2.0)).end == pytest.approx([12.4, 6.8])


def test_a_rejected_trial_and_a_projection_are_kept():
    step = first_step("extragradient", Tuning(2.0, adaptive=True))
    assert [*step.rejected[0], len(step.rejected), step.beta] == pytest.approx([14, 2, 1, 2 / 3])
    step = first_step("projected-gradient", Tuning(3.0))
    assert [*step.aim, *step.end] == pytest.approx([14, -2, 14, 0])


def test_the_chart_shows_one_half_step_more_at_each_moment():
    paths = {"extragradient": trace(ROTATION, "extragradient", Tuning(0.5), START)}

    def points(moment):
        traces = go.Figure(drawing.plane_chart(ROTATION, paths, moment).spec).data
        return [
            sum(len(each.x) for each in traces if each.name == name)
            for name in ("Predictor", "Extragradient")
        ]

    assert [points(moment) for moment in range(4)] == [[0, 1], [1, 1], [1, 2], [2, 2]]
    assert drawing.step_table(paths, 1).data.iloc[0, 3:].tolist() == ["(14, 10)", "(14, 8)", "–"]


def test_a_path_that_ends_on_another_solution_is_not_said_to_fail():
    ridge = planes.Plane(lambda: lambda u: np.array([u[0] - 10, 0.0]), 2 * planes.CENTRE, planes.CENTRE, "xy")
    assert "another answer" in drawing.fate(trace(ridge, "projected-gradient", Tuning(0.5), np.zeros(2)))


@pytest.mark.slow
def test_the_small_market_is_the_one_worked_on_paper():
    plane = planes.small_market(16)
    points, values = plane.grid
    assert values == pytest.approx((points - 10) @ np.array([[2, -1], [-1, 2]]) / 3, abs=1e-6)
    assert plane.lipschitz == pytest.approx(1)
    assert planes.small_market(4).answer == pytest.approx([7, 4])


@pytest.mark.slow
def test_every_method_finds_the_answer_of_a_group_and_a_region_with_goods():
    solution = solve(observed(), "direct")
    names = {name: at for at, name in planes.instruments(solution).items()}
    plane = planes.market_plane(solution, (names["Tax of the group water"], names["Tax on A (rice)"]))
    assert plane.answer == pytest.approx([solution.outcome.tax[0] - 2, solution.outcome.group_policy[0]])
    assert plane.oracle()(plane.answer) == pytest.approx(0, abs=1e-5)
    paths = {name: trace(plane, name, Tuning(0.5, adaptive=True), np.zeros(2)) for name in BLACK_BOX_METHODS}
    assert all(path.arrived for path in paths.values())
    for chart in (drawing.plane_chart(plane, paths, 3), drawing.distance_chart(paths)):
        assert go.Figure(chart.spec).data
