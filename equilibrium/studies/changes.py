"""What each setting does to the arrays of a market."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from equilibrium.model.economy import Economy
from equilibrium.model.targets import Targets
from equilibrium.studies.settings import Setting
from solvers.arrays import Array

Change = tuple[Setting, Array | float]


@dataclass(frozen=True, eq=False)
class World:
    """A market and its targets. A curve given by its slope turns about its `pivot` quantity when its
    elasticity changes, as a calibrated one turns about its base point."""

    economy: Economy
    targets: Targets
    pivot: Array

    def changed(self, changes: Iterable[Change]) -> "World":
        """Levels are set first, and factors then multiply them. Parts that stay the same are shared."""
        world = self
        for setting, value in sorted(changes, key=lambda change: change[0].kind.is_factor):
            world = EFFECTS[setting.kind.figure](world, setting, value)
        return world


def _limits(world: World, setting: Setting, value: Array | float) -> World:
    figure = setting.kind.figure
    names = ("max_supply", "min_demand") if figure == "bounds" else ("max_tax", "max_subsidy")
    limits = np.split(_put(getattr(world.targets, figure), setting, value), [len(world.economy.supply)])
    changed: dict[str, Any] = dict(zip(names, limits, strict=True))
    return replace(world, targets=replace(world.targets, **changed))


def _route_figures(world: World, setting: Setting, value: Array | float) -> World:
    figure, routes = setting.kind.figure, world.economy.routes
    names = {"freight": ("cost", "slope"), "tariffs": ("tariff", "tariff_rate")}.get(figure, (figure,))
    return _with_routes(world, **{name: _put(getattr(routes, name), setting, value) for name in names})


def _quantity(world: World, setting: Setting, value: Array | float) -> World:
    """Multiply what is offered or wanted at every price."""
    curves, routes = world.economy.curves, world.economy.routes
    factor = _put(np.ones(len(curves)), setting, value)
    if (lost := factor == 0).any():  # No curve offers nothing at every price, so the routes close instead.
        world = _with_routes(world, capacity=np.where(lost[routes.origin], 0.0, routes.capacity))
        factor[lost] = 1.0
    world = replace(world, pivot=world.pivot * factor)
    return _with_curves(world, slope=curves.slope / factor, base_quantity=curves.base_quantity * factor)


def _response(world: World, setting: Setting, value: Array | float) -> World:
    curves = world.economy.curves
    factor = _put(np.ones(len(curves)), setting, value)
    slope = curves.slope / factor
    intercept = curves.intercept + curves.sign * (curves.slope - slope) * world.pivot
    return _with_curves(world, slope=slope, intercept=intercept, elasticity=curves.elasticity * factor)


def _elasticity(world: World, setting: Setting, value: Array | float) -> World:
    return _with_curves(world, elasticity=_put(world.economy.curves.elasticity, setting, value))


def _put(figures: Array, setting: Setting, value: Array | float) -> Array:
    changed = figures.copy()
    changed[setting.rows] = figures[setting.rows] * value if setting.kind.is_factor else value
    return changed


def _with_routes(world: World, **figures: Any) -> World:
    return replace(world, economy=replace(world.economy, routes=replace(world.economy.routes, **figures)))


def _with_curves(world: World, **figures: Any) -> World:
    economy, sources = world.economy, len(world.economy.supply)
    supply = replace(economy.supply, **{name: values[:sources] for name, values in figures.items()})
    demand = replace(economy.demand, **{name: values[sources:] for name, values in figures.items()})
    return replace(world, economy=replace(economy, supply=supply, demand=demand))


EFFECTS = {
    "bounds": _limits,
    "ceilings": _limits,
    "freight": _route_figures,
    "tariffs": _route_figures,
    "tariff": _route_figures,
    "tariff_rate": _route_figures,
    "capacity": _route_figures,
    "quantity": _quantity,
    "response": _response,
    "elasticity": _elasticity,
}
