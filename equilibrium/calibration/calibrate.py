"""From observed figures to a scenario whose baseline is those figures."""

import numpy as np

from equilibrium.calibration.margins import Costs, process_costs, route_costs
from equilibrium.calibration.observations import Observations, is_home, observations
from equilibrium.calibration.prices import Prices, node_prices
from equilibrium.calibration.quantities import Quantities, balanced_quantities
from equilibrium.calibration.record import with_costs, with_figures
from equilibrium.calibration.result import Calibration
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.model.scenario import Scenario
from equilibrium.tables.cells import spell


@quietly
def calibrate(scenario: Scenario) -> Calibration:
    """Fit a scenario to its observed prices, quantities and flows, so that its baseline reproduces them.

    Figures that do not balance are reconciled by the least relative change, and flows that are not given are
    estimated. Costs, tariffs, elasticities and targets stay as they are. Each route and process gets a
    `margin` for what they leave unexplained. The `trade_elasticity` in `about` gives each route its
    `attachment`, and each process its `slope`.

    Parameters
    ----------
    scenario : Scenario
        With `base_price` and `base_quantity`, and if they are known `base_flow` and `base_level`.

    Returns
    -------
    Calibration
        The calibrated `scenario`, and a `report` of each figure that was changed.

    Raises
    ------
    InputError
        If nothing was observed, or no balance has room for what was.

    Examples
    --------
    >>> import equilibrium
    >>> calibration = equilibrium.calibrate(equilibrium.load("wheat"))
    >>> calibration.reproduces_data
    True
    >>> equilibrium.calibrate(calibration.scenario).scenario == calibration.scenario
    True
    """
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"calibrate takes a Scenario, not a {type(scenario).__name__}. Open a file with load()."
        )
    observed = observations(scenario)
    quantities = balanced_quantities(observed)
    prices = node_prices(observed.scenario, quantities.traded, quantities.flow, quantities.level)
    routes = route_costs(observed.scenario, prices.node, quantities)
    processes = process_costs(observed.scenario, prices.node, quantities)
    fitted = _written(observed, quantities, prices, routes, processes)
    if scenario.calibrated and _alike(scenario, fitted):
        fitted = scenario
    return Calibration(fitted, scenario, observed, quantities, prices, routes, processes)


def _written(
    observed: Observations, quantities: Quantities, prices: Prices, routes: Costs, processes: Costs
) -> Scenario:
    scenario = observed.scenario
    economy, tables = scenario.economy, {}
    traded = np.where(np.isnan(economy.curves.base_quantity), np.nan, quantities.traded)
    sources = len(economy.supply)
    for name, rows in (("sources", slice(sources)), ("markets", slice(sources, None))):
        tables[name] = with_figures(observed.tables[name], price=prices.base[rows], quantity=traded[rows])
    flow = np.where((quantities.flow == 0) & ~(observed.flow > 0), np.nan, quantities.flow)
    for name, figures, level, costs in (
        ("routes", {"flow": flow}, quantities.flow, routes),
        ("processes", {"level": quantities.level}, quantities.level, processes),
    ):
        if len(level):
            margin = np.where((level == 0) & (costs.margin == 0), np.nan, costs.margin)
            table = with_figures(observed.tables[name], **figures)
            tables[name] = with_costs(name, table, margin, costs.slope)

    used = quantities.estimated & (quantities.flow > 0)
    home = is_home(economy) & ~observed.unlisted
    estimates = {
        "flows": (used & ~home).any(),
        "home sales": (used & home).any(),
        "process levels": np.isnan(observed.level).any(),
    }
    about = {**scenario.about, "fitted_trade_elasticity": spell(scenario.trade_elasticity)}
    if any(estimates.values()):
        about["estimated"] = ", ".join(name for name, made in estimates.items() if made)
    return scenario.replace(about=about, **tables)


def _alike(one: Scenario, other: Scenario) -> bool:
    """Whether they differ only by rounding, such as a spreadsheet's."""
    ours, theirs = one.tables, other.tables
    if one.about != other.about or ours.keys() != theirs.keys():
        return False
    for name, table in ours.items():
        if table.shape != theirs[name].shape:
            return False
        for column, values in table.select_dtypes("number").items():
            size = values.dropna().abs().median() if column == "margin" else 0.0
            if not np.allclose(
                values, theirs[name][column], 1e-8, 1e-9 * np.nan_to_num(size), equal_nan=True
            ):
                return False
    return True
