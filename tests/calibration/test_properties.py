"""Seeded observations with every feature, judged by conditions written apart from the calibration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from equilibrium import calibrate
from equilibrium.calibration.least_change import least_change
from equilibrium.calibration.trade_elasticity import with_trade_elasticity
from equilibrium.market.clearing import clear
from tests.calibration.observed import random_observed
from tests.market.audit import faults

LEFT_ALONE = {
    "sources": ["elasticity", "curve", "base_tax"],
    "markets": ["elasticity", "curve", "base_subsidy"],
    "routes": ["cost", "tariff", "tariff_rate", "loss", "min_flow", "capacity", "quota"],
}
SEEDS = [*range(2), *(pytest.param(seed, marks=pytest.mark.slow) for seed in (*range(2, 36), 87, 687))]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_the_baseline_is_what_was_observed(seed):
    noise, with_flows = (0, 0.05, 0.5)[seed % 3], seed % 2 == 0
    given = random_observed(seed, noise, with_flows, plain=seed % 5 == 0)
    calibration = calibrate(given)
    fitted = calibration.scenario
    outcome = clear(fitted.economy, fitted.targets.base_tax, fitted.targets.base_subsidy)
    assert outcome.converged and faults(fitted.economy, outcome) == []

    curves = (fitted if noise else given).economy.curves
    assert_allclose([*outcome.supply_price, *outcome.demand_price], curves.base_price, rtol=1e-5)
    assert_allclose([*outcome.supply, *outcome.demand], curves.base_quantity, rtol=1e-5)
    flows = np.nan_to_num((given if with_flows and not noise else fitted).base_flow)
    assert_allclose(outcome.flow_on_all(len(flows)), flows, rtol=1e-5, atol=1e-14 * flows.max())
    assert_allclose(outcome.level, fitted.base_level, rtol=1e-5)

    changed = 0
    for name, table in given.tables.items():
        after = fitted.table(name)
        assert after[LEFT_ALONE.get(name, [])].equals(table[LEFT_ALONE.get(name, [])])
        for figure in table.columns.intersection(["base_price", "base_quantity", "base_flow", "base_level"]):
            changed += (table[figure].notna() & (after[figure] != table[figure])).sum()
    assert len(calibration.report) == changed
    assert calibration.report.relative_change.abs().is_monotonic_decreasing
    assert calibrate(fitted).scenario == fitted


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_a_drawn_trade_elasticity_is_a_fresh_calibration(seed):
    given = random_observed(seed + 2, noise=0.05)
    drawn = with_trade_elasticity(calibrate(given).scenario, 2.5)
    afresh = calibrate(given.replace(about={"trade_elasticity": 2.5})).scenario.economy
    for part in ("routes", "processes"):
        ours, theirs = getattr(drawn, part), getattr(afresh, part)
        assert_allclose([ours.slope, ours.margin], [theirs.slope, theirs.margin], rtol=1e-9)
    assert_allclose(drawn.routes.attachment, afresh.routes.attachment, rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_the_least_change_is_clarabels(seed):
    clarabel = pytest.importorskip("clarabel")
    rng = np.random.default_rng(seed)
    matrix = rng.choice([-1, 0, 0, 1], (6, 20)) * rng.uniform(0.5, 1, (6, 20))
    balanced = rng.lognormal(0, 1, 20)
    matrix[:, -1] = -matrix[:, :-1] @ balanced[:-1] / balanced[-1]
    prior, free = balanced * rng.lognormal(0, 0.7, 20), rng.random(20) < 0.2
    lower, upper = balanced * rng.choice([0, 0.9], 20), balanced * rng.choice([1.1, 100], 20)
    ours = least_change(sparse.csc_array(matrix), prior, prior, lower, upper, free)

    weight, settings = ~free / prior**2, clarabel.DefaultSettings()
    settings.verbose = False
    rows = sparse.csc_matrix(np.vstack([matrix, np.eye(20), -np.eye(20)]))
    cones = [clarabel.ZeroConeT(6), clarabel.NonnegativeConeT(40)]
    problem = sparse.csc_matrix(np.diag(weight)), -weight * prior, rows, np.r_[np.zeros(6), upper, -lower]
    theirs = np.array(clarabel.DefaultSolver(*problem, cones, settings).solve().x)
    assert_allclose(matrix @ ours, 0, atol=1e-9)
    assert_allclose(ours[~free], theirs[~free], rtol=2e-3, atol=1e-4)
    assert weight @ (ours - prior) ** 2 <= weight @ (theirs - prior) ** 2 + 1e-7


def test_bounds_that_allow_no_balance_give_none():
    ones, free = np.ones(2), np.zeros(2, bool)
    matrix = sparse.csc_array([[1.0, -1.0]])
    assert least_change(matrix, ones, ones, np.array([2.0, 0]), np.array([3.0, 1]), free) is None
