"""A calibration: the scenario, and an account of all that was done to it."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from equilibrium.calibration.margins import Costs
from equilibrium.calibration.observations import Observations
from equilibrium.calibration.prices import Prices
from equilibrium.calibration.quantities import Quantities
from equilibrium.market.clearing import clear
from equilibrium.market.outcome import Outcome
from equilibrium.model.floating_point import quiet_members
from equilibrium.model.scenario import Scenario
from solvers.arrays import Array

if TYPE_CHECKING:
    import plotly.graph_objects as go

TOLERANCE = 1e-5
DUST = 1e-9  # Of the largest figure of its kind and good.
IDENTITY = ["table", "name", "good", "figure"]


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Calibration:
    """A scenario whose baseline reproduces what was observed. Make one with `equilibrium.calibrate`.

    Attributes
    ----------
    scenario : Scenario
        The calibrated scenario, to solve or save.
    original : Scenario
        The one that was given.
    report, estimates, margins, fit : DataFrame
        What was changed, what was estimated, what was left unexplained, and observed against modelled.
    warnings, notes : tuple of str
        What calls for a second look, and what was assumed.

    Examples
    --------
    >>> import equilibrium
    >>> calibration = equilibrium.calibrate(equilibrium.load("wheat"))
    >>> list(calibration.report)
    ['table', 'name', 'good', 'figure', 'observed', 'fitted', 'change', 'relative_change']
    """

    scenario: Scenario
    original: Scenario
    observed: Observations = field(repr=False)
    quantities: Quantities = field(repr=False)
    prices: Prices = field(repr=False)
    route_costs: Costs = field(repr=False)
    process_costs: Costs = field(repr=False)

    @cached_property
    def report(self) -> pd.DataFrame:
        """Each observed figure that had to change for the accounts to balance, the largest share first."""
        figures = self._figures.dropna(subset="observed")
        changed = figures[figures["observed"] != figures["fitted"]]
        change = changed["fitted"] - changed["observed"]
        changed = changed.assign(change=change, relative_change=change / changed["observed"])
        return changed.sort_values(
            "relative_change", key=np.abs, ascending=False, kind="stable", ignore_index=True
        )

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Each flow, level and hub price that was not observed, with its estimate."""
        figures, nodes = self._figures, self.scenario.economy.nodes
        made = figures["observed"].isna() & (figures["fitted"] > 0)
        at = np.flatnonzero(self.prices.estimated & nodes.hub)
        hubs = {
            "table": "hubs",
            "name": np.array(self.scenario.place_names, object)[nodes.place[at]],
            "good": self._goods[nodes.good[at]],
            "figure": "price",
            "fitted": self.prices.node[at],
        }
        parts = [figures.loc[made, [*IDENTITY, "fitted"]], *([pd.DataFrame(hubs)] if len(at) else [])]
        return pd.concat(parts, ignore_index=True)

    @cached_property
    def margins(self) -> pd.DataFrame:
        """For each route and process: its `level` and `cost`, the cost left `unexplained` there, and the
        `margin` and `slope` that it now has. Of that slope, `attachment` is not congestion. `value` is what
        one unit delivers.
        """
        economy, costs = self.scenario.economy, (self.route_costs, self.process_costs)
        both = economy.routes, economy.processes
        return (
            self._figures[IDENTITY[:3]]
            .iloc[2 * len(economy.curves) :]
            .reset_index(drop=True)
            .assign(
                level=np.concatenate([self.quantities.flow, self.quantities.level]),
                value=np.concatenate([part.value for part in costs]),
                cost=np.concatenate([part.cost for part in both]),
                unexplained=np.concatenate([part.unexplained for part in costs]),
                margin=np.concatenate([part.margin for part in both]),
                slope=np.append(economy.routes.slope + economy.routes.attachment, economy.processes.slope),
                attachment=np.append(economy.routes.attachment, np.zeros(len(economy.processes))),
            )
        )

    @cached_property
    def fit(self) -> pd.DataFrame:
        """Each figure as `observed` and as `fitted`, and the baseline's `before` and `after` calibration."""
        after = self._modelled(self.scenario)
        before = after if self.scenario is self.original else self._modelled(self.original)
        return self._figures.assign(before=before, after=after).dropna(subset="fitted", ignore_index=True)

    @cached_property
    def misses(self) -> pd.DataFrame:
        """The fitted figures that the calibrated baseline, solved afresh, does not give back to 1e-5."""
        figures = self._figures.assign(after=self._modelled(self.scenario)).dropna(subset="fitted")
        largest = figures.groupby(["figure", "good"], dropna=False)["fitted"].transform("max")
        near = (figures["after"] - figures["fitted"]).abs() <= TOLERANCE * figures["fitted"] + DUST * largest
        return figures[~near].reset_index(drop=True)

    @property
    def reproduces_data(self) -> bool:
        return self.misses.empty

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        return tuple(_api().warnings(self))

    @cached_property
    def notes(self) -> tuple[str, ...]:
        return tuple(_api().notes(self))

    def summary(self) -> str:
        """What was done, as the text that `pigou calibrate` prints.

        Returns
        -------
        str

        Examples
        --------
        >>> import equilibrium
        >>> "estimated" in equilibrium.calibrate(equilibrium.load("wheat")).summary()
        True
        """
        return _api().summary(self)

    def plot(self, kind: str = "flows", good: str | None = None) -> "go.Figure":
        """Observed against modelled, before and after calibration.

        Parameters
        ----------
        kind : {"flows", "prices", "quantities"}
        good : str, optional
            The good to draw, where there are several. The first by default.

        Returns
        -------
        plotly.graph_objects.Figure

        Examples
        --------
        >>> import equilibrium
        >>> figure = equilibrium.calibrate(equilibrium.load("wheat")).plot("prices")
        >>> [trace.name for trace in figure.data if trace.name]
        ['Before', 'After']
        """
        return _api().plot(self, kind, good)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the report of the calibration. The scenario itself is saved by `.scenario.save`.

        Parameters
        ----------
        path : str or path
            Its suffix chooses the kind: .html, .xlsx, .json, or .zip for CSV tables. All but the first also
            hold the calibrated scenario, and load back as it.

        Examples
        --------
        >>> import equilibrium, tempfile
        >>> calibration = equilibrium.calibrate(equilibrium.load("wheat"))
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     calibration.save(f"{folder}/calibration.html")
        """
        _api().save(self, path)

    def __repr__(self) -> str:
        title = f" of {self.scenario.title!r}" if self.scenario.title else ""
        return f"<Calibration{title}: {len(self.report):,} changed, {len(self.estimates):,} estimated>"

    def _repr_html_(self) -> str:
        return _api().view(self)

    @cached_property
    def _goods(self) -> np.ndarray:
        return np.array([good or None for good in self.scenario.good_names], object)

    @cached_property
    def _figures(self) -> pd.DataFrame:
        """Every curve's price, every curve's quantity, every flow and every level, in that order."""
        scenario, observed, quantities = self.observed.scenario, self.observed, self.quantities
        economy, places = scenario.economy, np.array(scenario.place_names, object)
        nodes, routes, curves = economy.nodes, economy.routes, economy.curves
        via = np.where(scenario.route_via == "", "", " via " + scenario.route_via)
        regions = [*scenario.source_names, *scenario.market_names]
        journeys = places[nodes.place[routes.origin]] + " to " + places[nodes.place[routes.destination]] + via
        plants = map("{} at {}".format, scenario.process_names, scenario.process_hubs)
        sides, activities = [len(economy.supply), len(economy.demand)], [len(routes), len(economy.processes)]
        good = self._goods[
            nodes.good[np.concatenate([economy.curve_node, economy.curve_node, routes.origin])]
        ]
        traded = np.where(np.isnan(curves.base_quantity), np.nan, quantities.traded)
        seen = np.where(quantities.estimated, np.nan, observed.flow)
        figures = ["base_price", "base_quantity", "base_flow", "base_level"]
        return pd.DataFrame(
            {
                "table": np.repeat(
                    ["sources", "markets"] * 2 + ["routes", "processes"], sides * 2 + activities
                ),
                "name": [*regions, *regions, *journeys, *plants],
                "good": pd.Series([*good, *[None] * activities[1]], dtype=object),
                "figure": np.repeat(figures, [len(curves), len(curves), *activities]),
                "observed": np.concatenate([curves.base_price, curves.base_quantity, seen, observed.level]),
                "fitted": np.concatenate([self.prices.base, traded, quantities.flow, quantities.level]),
            }
        )

    def _modelled(self, scenario: Scenario) -> Array:
        """A scenario's baseline in the order of `_figures`, or NaN if it has none."""
        if scenario is self.scenario:
            outcome = self._baseline
        else:
            outcome = clear(scenario.economy, scenario.targets.base_tax, scenario.targets.base_subsidy)
        flow = outcome.flow_on_all(len(self.quantities.flow))
        figures = [
            outcome.supply_price,
            outcome.demand_price,
            outcome.supply,
            outcome.demand,
            flow,
            outcome.level,
        ]
        return np.concatenate(figures) * (1.0 if outcome.converged else np.nan)

    @cached_property
    def _baseline(self) -> Outcome:
        targets = self.scenario.targets
        return clear(self.scenario.economy, targets.base_tax, targets.base_subsidy)


def _api() -> ModuleType:
    from equilibrium.api import calibration

    return calibration
