"""Calibrating a world of countries, beside PIQP on the balancing step alone."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import piqp
from scipy import sparse

from benchmarks.timing import print_table, timed
from equilibrium import Calibration, Scenario, calibrate
from equilibrium.market.material_balance import Balance
from equilibrium.model.freight import great_circle_km


def world(countries: int, with_flows: bool, seed: int = 0) -> Scenario:
    """Every pair has a route, one in twenty is used, sizes span six powers of ten, and figures err by 3%."""
    rng = np.random.default_rng(seed)
    names = np.array([f"Country {at}" for at in range(countries)])
    size, (lat, lon) = rng.lognormal(12, 2.5, countries), rng.uniform(-1, 1, (2, countries)) * [[60], [180]]
    home = np.eye(countries, dtype=bool)
    used = home | (rng.random(home.shape) < 9 / countries)
    flow = used * np.minimum.outer(size, size) * np.where(home, 1, rng.lognormal(-3, 1.5, home.shape))
    cost = ~home * 15 + 0.004 * great_circle_km(lat[:, None], lon[:, None], lat, lon)
    sources, markets = (
        pd.DataFrame(
            {"name": names, "base_price": rng.normal(price, 15, countries), "elasticity": 0.4}
        ).assign(base_quantity=flow.sum(axis) * rng.lognormal(0, 0.03, countries))
        for axis, price in ((1, 230), (0, 260))
    )
    routes = pd.DataFrame({"source": names.repeat(countries), "market": np.tile(names, countries)})
    routes["cost"] = cost.ravel()
    if with_flows:
        routes["base_flow"] = (flow * rng.lognormal(0, 0.03, home.shape)).ravel()
    return Scenario.from_tables(sources, markets, routes)


def calibrated(scenario: Scenario) -> Calibration:
    """With the proof: the calibrated baseline is solved afresh and compared with the figures."""
    calibration = calibrate(scenario)
    assert calibration.reproduces_data
    return calibration


def least_squares_by_piqp(scenario: Scenario) -> float:
    """The least sum of squared relative changes, with each figure scaled by itself."""
    economy = scenario.economy
    entered = np.concatenate([economy.curves.base_quantity, scenario.base_flow])
    seen = ~np.isnan(entered)
    size = economy.curves.base_quantity
    smaller_end = np.minimum(size[economy.routes.origin], size[economy.routes.destination])
    scale = np.where(seen, entered, np.concatenate([size, smaller_end]))
    kept = np.flatnonzero(scale > 0)
    matrix = (
        sparse.diags_array(1 / size)
        @ Balance.of(economy, size).matrix[:, kept]
        @ sparse.diags_array(scale[kept])
    )
    weight, solver = seen[kept].astype(float), piqp.SparseSolver()
    hessian = sparse.csc_matrix(sparse.diags_array(weight))
    solver.setup(hessian, -weight, sparse.csc_matrix(matrix), np.zeros(len(size)), x_l=np.zeros(len(kept)))
    solver.solve()
    return float(weight @ (solver.result.x - 1) ** 2)


def rows() -> Iterator[list[object]]:
    for countries in (185, 400):
        for with_flows in (True, False):
            scenario = world(countries, with_flows)
            calibration, ours = timed(partial(calibrated, scenario))
            least, theirs = timed(partial(least_squares_by_piqp, scenario))
            squares = float((calibration.report["relative_change"] ** 2).sum())
            flows = "observed" if with_flows else "estimated"
            yield [countries, f"{countries**2:,}", flows, ours, theirs, squares, least]


def main() -> None:
    header = ["countries", "routes", "flows", "calibrate and verify (s)", "PIQP, balancing only (s)"]
    print_table("Calibration", [*header, "Σ change², ours", "PIQP's"], rows())


if __name__ == "__main__":
    main()
