"""Where a solve that found no equilibrium broke down, so that the message can name the market."""

import numpy as np

from equilibrium.market.conditions import net_inflow
from equilibrium.market.outcome import Breakdown
from equilibrium.market.scales import Scales
from equilibrium.market.standard_form import Iterate, StandardForm
from solvers.arrays import Array
from solvers.driver import Halt
from solvers.result import Status

NEAR_ZERO = 1e-6  # Of its base price.
EXPLOSIVE = 1e8  # Times the price that the scenario suggests.


class BrokeDown(Halt):
    """Ends a solve that leads to no equilibrium, and says where."""

    def __init__(self, reason: str, breakdown: Breakdown) -> None:
        super().__init__(Status.STALLED, reason)
        self.breakdown = breakdown


def locate_breakdown(form: StandardForm, iterate: Iterate) -> Breakdown:
    """Return what is most amiss in the last iterate. That is a symptom, and proves no cause."""
    economy, (nodes, _, _, linked) = form.economy, form.parts
    if system := economy.curves.system:
        ratio = np.where(system.in_a_power, iterate.prices[linked] / system.base_price, np.inf)
        # One price at 0 drags down those that answer to it, so the lowest is named.
        if ratio.min() < NEAR_ZERO:
            return Breakdown("near_zero", int(system.rows[ratio.argmin()]))
    scales = Scales.guess(form)
    times = np.nan_to_num(iterate.prices[nodes] / scales.prices[nodes])
    if np.abs(times).max() > EXPLOSIVE:
        # A shortage drives up the price at its sources too, but it is the buyers who go without.
        at_curve = times[economy.curve_node]
        far = np.abs(at_curve) >= 1e-3 * np.abs(at_curve).max()
        driving = far & (at_curve * economy.curves.sign < 0) & (iterate.excess_supply != 0)
        curve = int((np.abs(at_curve) * (driving if driving.any() else far)).argmax())
        return Breakdown("shortage" if at_curve[curve] > 0 else "glut", curve)
    return Breakdown("unsettled", int(_misfit(form, iterate, scales).argmax()))


def _misfit(form: StandardForm, iterate: Iterate, scales: Scales) -> Array:
    """For each curve, its node's imbalance or its distance from its linked price, as a share."""
    economy = form.economy
    net = net_inflow(economy, economy.routes.take(iterate.used), iterate.flow)
    net += np.bincount(economy.curve_node, iterate.excess_supply, len(net))
    net += iterate.levels[: len(economy.processes)] @ economy.processes.recipes
    misfit = np.abs(net / scales.sizes[form.parts[0]])[economy.curve_node]
    if system := economy.curves.system:
        gap = system.quantity(iterate.prices[form.parts[3]]) - np.abs(iterate.excess_supply[system.rows])
        misfit[system.rows] += np.abs(gap) / system.base_quantity
    return np.nan_to_num(misfit, nan=np.inf)
