"""Networks with every feature, judged by conditions and solvers that share no code with ours."""

from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy import sparse

from equilibrium.market import proximal
from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.conditions import residuals
from equilibrium.market.interior_point import InteriorPoint
from equilibrium.policy.infeasibility.diagnosis import find_infeasibility
from tests.market.audit import curve_price, faults
from tests.market.random_networks import random_network
from tests.market.survey import verdict


def baseline(economy, targets):
    return clear(economy, targets.base_tax, targets.base_subsidy)


def solvable(seeds, **features):
    networks = (random_network(seed, **features) for seed in seeds)
    return [(economy, targets) for economy, targets in networks if not find_infeasibility(economy, targets)]


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 150, 15))
def test_no_network_is_wrongly_converged_or_left_unsolved(first):
    found = [verdict(seed) for seed in range(first, first + 15)]
    assert set(found) <= {"solved", "impossible", "unbounded"}
    assert found.count("solved") >= 8


@pytest.mark.slow
@pytest.mark.parametrize("seed", [54, 102, 134, 290])
def test_a_hub_that_can_get_none_of_an_isoelastic_good_has_no_equilibrium(seed):
    economy, targets = random_network(seed)
    assert not baseline(economy, targets).converged
    assert find_infeasibility(economy, targets).physical


def samuelson_optimum(economy, targets):
    """The least cost less consumers' benefit, by Clarabel, and that objective at any outcome."""
    routes, processes, nodes = economy.routes, economy.processes, len(economy.nodes)
    columns, cost, slope, lower, upper = [], [], [], [], []

    def add(entries, *figures):
        columns.append(np.zeros(nodes + len(economy.quotas) + 1))
        for row, amount in entries:
            columns[-1][row] += amount
        for values, figure in zip((cost, slope, lower, upper), figures, strict=True):
            values.append(figure)

    for curves, at, wedge, most in (
        (economy.supply, economy.source_node, targets.base_tax, economy.capacity),
        (economy.demand, economy.market_node, targets.base_subsidy, np.full(len(economy.demand), np.inf)),
    ):
        for k, node in enumerate(at):
            if curves.shape[k] == "fixed":
                add([(node, curves.sign)], 0, 0, curves.base_quantity[k], curves.base_quantity[k])
            else:
                far = 1 if np.isnan(curves.elasticity[k]) else curves.base_quantity[k]
                start, steep = curve_price(curves, k, 0.0), curves.slope[k]
                steep = abs(curve_price(curves, k, far) - start) / far if np.isnan(steep) else steep
                add([(node, curves.sign)], curves.sign * (start + wedge[k]), steep, 0, most[k])
    for k in range(len(routes)):
        quota = nodes + routes.quota[k] if routes.quota[k] >= 0 else -1
        legs = [(routes.origin[k], -1), (routes.destination[k], 1 - routes.loss[k]), (quota, 1)]
        charge = routes.cost[k] + routes.tariff[k] + routes.margin[k]
        add(legs, charge, routes.slope[k] + routes.attachment[k], routes.min_flow[k], routes.capacity[k])
    for k, recipe in enumerate(processes.recipes.toarray()):
        add(
            enumerate(recipe),
            processes.cost[k] + processes.margin[k],
            processes.slope[k],
            0,
            processes.capacity[k],
        )

    matrix, (cost, slope, lower, upper) = np.array(columns).T[:-1], map(np.array, (cost, slope, lower, upper))
    outcome = baseline(economy, targets)
    ours = np.concatenate([outcome.supply, outcome.demand, outcome.flow_on_all(len(routes)), outcome.level])
    # Clarabel needs the units evened out, for which any rough sizes will do.
    good = economy.nodes.good
    size = np.array([max((abs(matrix[:nodes]) @ ours)[good == g].max(), 1e-300) for g in good])
    if size.min() < 1e-200:
        return None
    unit = 1 / np.maximum((abs(matrix[:nodes]) / size[:, None]).max(axis=0), 1e-300)
    money, bounded = np.abs(cost * unit).max(), np.isfinite(upper)
    rows = np.vstack([matrix * unit, -np.diag(unit), np.diag(unit)[bounded]])
    right = np.concatenate([np.zeros(nodes), economy.quotas.quantity, -lower, upper[bounded]])
    norm = np.where(rows.any(axis=1), abs(rows).max(axis=1), np.maximum(abs(right), 1))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel, settings.tol_feas = (
        False,
        1e-10,
        1e-10,
        1e-10,
    )
    theirs = clarabel.DefaultSolver(
        sparse.diags(slope * unit**2 / money, format="csc"), cost * unit / money,
        sparse.csc_matrix(rows / norm[:, None]), right / norm,
        [clarabel.ZeroConeT(nodes), clarabel.NonnegativeConeT(len(right) - nodes)], settings,
    ).solve()  # fmt: skip
    return (
        (theirs.obj_val, (cost + slope * ours / 2) @ ours / money) if str(theirs.status) == "Solved" else None
    )


@pytest.mark.slow
def test_convex_networks_reach_clarabels_optimum():
    pairs = [samuelson_optimum(*network) for network in solvable(range(40), convex=True, flat=False)]
    pairs = [pair for pair in pairs if pair]
    assert len(pairs) >= 20
    for theirs, ours in pairs:
        assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-7)


@pytest.mark.slow
def test_the_policy_found_brings_about_the_same_quantities():
    for economy, targets in solvable(range(200, 225), flat=False):
        found = clear_directly(economy, targets)
        again = clear(economy, found.tax, found.subsidy)
        size = np.maximum(found.demand, np.nan_to_num(economy.demand.base_quantity))
        assert again.converged and (abs(again.demand - found.demand) <= 1e-5 * size + 1e-12).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("family", "field"),
    [
        ("routes", "flow"),
        ("processes", "level"),
        ("quotas", "quota_rent"),
        ("curves", "tax"),
        ("balance", "flow"),
    ],
)
def test_each_residual_sees_its_own_kind_of_error(family, field):
    seen = 0
    for economy, targets in solvable(range(30)):
        outcome = baseline(economy, targets)
        if outcome.converged and len(values := getattr(outcome, field)):
            wrong = replace(outcome, **{field: 1.01 * values + 0.01 * (values == 0) * abs(values).max()})
            if field == "quota_rent":
                wrong = replace(outcome, quota_rent=values + np.nanmin(abs(outcome.node_price)))
            assert max(residuals(economy, outcome)) <= 1e-9
            assert max(residuals(economy, wrong)) > 1e-9 or not faults(economy, wrong)
            seen += getattr(residuals(economy, wrong), family) > 1e-7
    assert seen >= 3


@pytest.mark.slow
def test_the_interior_point_method_alone_comes_within_a_few_newton_steps(monkeypatch):
    """Bent and linked curves, groups and ceilings included."""
    advance, accepted = proximal._ProximalMethod.advance, []

    def from_inside(method, iterate, aim, max_steps, cold):
        ahead, solved, aim = advance(method, iterate, aim, max_steps, cold)
        if method._gone_inside:
            return ahead, solved, aim
        found = method.through_interior(ahead, solved, aim)
        accepted.append(found[1] is not solved)
        return found

    monkeypatch.setattr(proximal._ProximalMethod, "advance", from_inside)
    for economy, targets in solvable(range(60), flat=False):
        outcome = clear_directly(economy, targets)
        assert outcome.converged and not faults(economy, outcome, targets)
    assert np.mean(accepted) > 0.8


def test_a_lost_interior_path_costs_only_its_steps(monkeypatch):
    monkeypatch.setattr(proximal, "BOLD_STEPS", 1)
    monkeypatch.setattr(InteriorPoint, "solve", lambda *_: (None, 1000))
    economy, targets = solvable(range(10))[0]
    outcome = clear_directly(economy, targets)
    assert outcome.steps > 1000 and outcome.converged and not faults(economy, outcome, targets)
