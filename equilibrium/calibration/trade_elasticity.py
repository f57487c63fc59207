"""Calibrating again for another trade elasticity, in closed form, as a study does for each draw.

Each fitted slope is inversely proportional to the elasticity, and turns about the observed level. No cost or
tariff is read, so a shock to one cannot be calibrated away. A curve's own elasticity needs nothing, since
the curve turns about its base point.
"""

from dataclasses import replace

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.scenario import Scenario
from solvers.arrays import Array, Mask


def with_trade_elasticity(scenario: Scenario, elasticity: float) -> Economy:
    """The economy of a calibrated scenario, as if it had been calibrated with this elasticity."""
    economy = scenario.economy
    if not scenario.calibrated:
        return economy
    factor = float(scenario.about["fitted_trade_elasticity"]) / elasticity

    def turned(slope: Array, margin: Array, fitted: Mask, observed: Array) -> tuple[Array, Array]:
        """Return the new slope, and the margin that leaves the cost at the observed level as it was."""
        new = np.where(fitted, slope * factor, slope)
        return new, margin + (slope - new) * np.nan_to_num(observed)

    routes, processes = economy.routes, economy.processes
    attachment, margin = turned(routes.attachment, routes.margin, scenario.fitted_routes, scenario.base_flow)
    routes = replace(routes, attachment=attachment, margin=margin)
    slope, margin = turned(processes.slope, processes.margin, scenario.fitted_processes, scenario.base_level)
    return replace(economy, routes=routes, processes=replace(processes, slope=slope, margin=margin))
