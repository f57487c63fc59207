"""The rule for which gains and losses a study may put in a headline, a key figure, a chart or a brief.

A change in surplus measures a gain only between two solved states of one market: the same buyers with the
same tastes, under the same elasticities, counted in the same units. Anything else revalues the whole area
under a curve, far from any data, and that can be many times the effect of what happened.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from equilibrium.model.curves import Curves
from equilibrium.model.scenario import Scenario
from equilibrium.results.solution import Solution
from equilibrium.results.surplus import same_curves
from equilibrium.studies.shocks.shock import Shock
from solvers.arrays import Indices, Mask

Flaw = Literal["unsolved", "units", "unrelated", "elasticities", "calibration", "demand"]
TREASURY = ("tax_revenue", "subsidy_cost", "tariff_revenue", "quota_revenue", "net_budget")


class UnitClash(NamedTuple):
    """`good` is None where the units are the currencies."""

    good: str | None
    first: str
    second: str


@dataclass(frozen=True)
class Soundness:
    """All that stands between two states of a market and a measure of who gains.

    `other_elasticities`, `moved_supply` and `moved_demand` hold the labels of curves, and `moved_regions` the
    regions of the last. A curve that only one side has counts as moved. The sides are `unrelated` if each
    lacks most of the other's markets, and have an `other_calibration` if what was fitted to them differs.
    """

    unsolved: bool = False
    other_units: tuple[UnitClash, ...] = ()
    unrelated: bool = False
    other_calibration: bool = False
    other_elasticities: tuple[str, ...] = ()
    moved_demand: tuple[str, ...] = ()
    moved_regions: tuple[str, ...] = ()
    moved_supply: tuple[str, ...] = ()

    @classmethod
    def between(cls, before: Solution, after: Solution) -> Self:
        """Judge the change from one solution to another, whose regions are matched by name and good."""
        first, second = before.scenario, after.scenario
        turned: list[str] = []
        shared: dict[str, int] = {}
        moved: dict[str, dict[str, str]] = {}
        for side in ("source", "market"):
            rows, *curves = _shared_curves(first, second, side)
            turned += _labels(first, side, rows[_other_elasticity(*curves)])
            shared[side] = len(rows)
            moved[side] = _moved(first, second, side, rows[same_curves(*curves)])

        fewest_markets = min(len(first.market_names), len(second.market_names))
        return cls(
            unsolved=not (before.converged and after.converged),
            other_units=_unit_clashes(first, second),
            unrelated=2 * shared["market"] < fewest_markets,
            other_calibration=_other_calibration(before, after),
            other_elasticities=tuple(dict.fromkeys(turned)),
            moved_demand=tuple(moved["market"]),
            moved_regions=tuple(dict.fromkeys(moved["market"].values())),
            moved_supply=tuple(moved["source"]),
        )

    @classmethod
    def of_shocks(cls, scenario: Scenario, shocks: Sequence[Shock], measured: bool) -> Self:
        """Judge the changes from a scenario to the points of a sweep, or to its draws.

        Each point shares its elasticities with the scenario that it is measured from. `measured` says
        whether that scenario and the point were both solved, for any point.
        """
        demand = scenario.economy.demand
        shifted = {
            "sources": np.zeros(len(scenario.economy.supply), bool),
            "markets": np.zeros(len(demand), bool),
        }
        for shock in shocks:
            for table in shifted:
                if shock.setting.parameter.effect == "quantity" and table in shock.rows:
                    shifted[table][shock.rows[table]] = True
        moved = shifted["markets"]
        if moved.any() and demand.cross is not None:
            # A curve that is linked to a moved one has moved too, and `same_curves` follows the links.
            moved = ~same_curves(demand, replace(demand, shape=np.where(moved, "", demand.shape)))
        rows = np.flatnonzero(moved)
        return cls(
            unsolved=not measured,
            moved_demand=tuple(_labels(scenario, "market", rows)),
            moved_regions=tuple(dict.fromkeys(scenario.market_names[row] for row in rows)),
            moved_supply=tuple(_labels(scenario, "source", np.flatnonzero(shifted["sources"]))),
        )

    @property
    def flaw(self) -> Flaw | None:
        """The gravest reason why all parties' gain has no sound measure, or None if it has one."""
        found: dict[Flaw, object] = {
            "unsolved": self.unsolved,
            "units": self.other_units,
            "unrelated": self.unrelated,
            "elasticities": self.other_elasticities,
            "calibration": self.other_calibration,
            "demand": self.moved_demand,
        }
        return next((flaw for flaw, present in found.items() if present), None)

    @property
    def comparable(self) -> bool:
        """Whether prices, quantities and budgets may be subtracted at all."""
        return self.flaw in (None, "demand", "elasticities", "calibration")

    @property
    def has_winners(self) -> bool:
        """Whether any party may be said to gain. Under a moved demand curve, all but its consumers may."""
        return self.flaw in (None, "demand")

    def allows(self, part: str, region: str | None = None) -> bool:
        """Whether the change in a part of the welfare account may be shown, for a region or for all."""
        if self.flaw == "demand":
            untouched = region is not None and region not in self.moved_regions
            return untouched or part not in ("consumer_surplus", "net_social_payoff")
        return self.flaw is None or (self.comparable and part in TREASURY)


def curve_keys(scenario: Scenario, side: str) -> pd.MultiIndex:
    """Return the name and good of each "source" or each "market"."""
    economy = scenario.economy
    goods = np.array(scenario.good_names, object)[economy.nodes.good[getattr(economy, f"{side}_node")]]
    return pd.MultiIndex.from_arrays([getattr(scenario, f"{side}_names"), goods])


def _shared_curves(first: Scenario, second: Scenario, side: str) -> tuple[Indices, Curves, Curves]:
    """Return the first's rows that the second has too, and each scenario's curves for them."""
    later = curve_keys(second, side).get_indexer(curve_keys(first, side))
    rows, curves = np.flatnonzero(later >= 0), "supply" if side == "source" else "demand"
    return rows, getattr(first.economy, curves).take(rows), getattr(second.economy, curves).take(later[rows])


def _moved(first: Scenario, second: Scenario, side: str, same: Indices) -> dict[str, str]:
    """Return the label and the region of each curve that differs between the scenarios, or that one lacks.

    `same` are the first's rows whose curves the second has unchanged.
    """
    unmoved = curve_keys(first, side)[same]
    moved: dict[str, str] = {}
    for scenario in (first, second):
        keys = curve_keys(scenario, side)
        rows = np.flatnonzero(~keys.isin(unmoved))
        moved.update(zip(_labels(scenario, side, rows), keys.get_level_values(0)[rows], strict=True))
    return moved


def _labels(scenario: Scenario, side: str, rows: Indices) -> list[str]:
    start = 0 if side == "source" else len(scenario.source_names)
    return [scenario.curve_labels[start + row] for row in rows]


def _other_elasticity(first: Curves, second: Curves) -> Mask:
    """Find the curves that respond differently to prices, as against those that have only shifted."""
    differs = (first.shape != second.shape) | ~_close(first.elasticity, second.elasticity)
    # A shift changes a line's intercept or its slope. A line that crosses its old self has been turned.
    crossing = first.sign * (second.intercept - first.intercept) * (second.slope - first.slope) < 0
    differs |= crossing & ~_close(first.intercept, second.intercept) & ~_close(first.slope, second.slope)
    links = [cross for cross in (first.cross, second.cross) if cross is not None]
    if links:
        differs[(links[0] - links[1] if len(links) == 2 else links[0]).nonzero()[0]] = True
    return np.asarray(differs)


def _other_calibration(before: Solution, after: Solution) -> bool:
    """Tell whether the sides put another value on the same trade, through what calibration fits."""
    first, second = before.scenario, after.scenario
    if first.calibrated != second.calibrated:
        return True
    if not (
        first.calibrated or first.economy.routes.attachment.any() or second.economy.routes.attachment.any()
    ):
        return False
    both = _fitted_figures(before).join(_fitted_figures(after).add_suffix("_after"), how="inner")
    if not np.allclose(both["slope"], both["slope_after"], rtol=1e-6, atol=0.0):  # A file may be rounded.
        return True
    # A margin that was changed by hand is a change in costs, and moves trade. If trade is still as observed
    # on both sides, the margin was fitted again, and only offsets another change.
    changed = both[~np.isclose(both["margin"], both["margin_after"], rtol=1e-6) & (both["observed"] > 0)]
    return len(changed) > 0 and bool((changed["as_observed"] & changed["as_observed_after"]).all())


def _fitted_figures(solution: Solution) -> pd.DataFrame:
    """Return each route's attachment or each process's fitted slope, with its margin and observed level."""
    scenario, economy = solution.scenario, solution.scenario.economy
    routes, processes, nodes = economy.routes, economy.processes, economy.nodes
    places, goods = np.array(scenario.place_names, object), np.array(scenario.good_names, object)
    blank = np.full(len(processes), "", object)
    keys = [
        np.append(places[nodes.place[routes.origin]], scenario.process_hubs),
        np.append(places[nodes.place[routes.destination]], blank),
        np.append(goods[nodes.good[routes.origin]], blank),
        np.append(scenario.route_via, scenario.process_names),
    ]
    observed = np.append(scenario.base_flow, scenario.base_level)
    level = np.append(solution.baseline.flow_on_all(len(routes)), solution.baseline.level)
    figures = {
        "slope": np.append(routes.attachment, np.where(scenario.fitted_processes, processes.slope, 0.0)),
        "margin": np.append(routes.margin, processes.margin),
        "observed": observed,
        "as_observed": np.isclose(level, observed, rtol=1e-5),
    }
    return pd.DataFrame(figures, pd.MultiIndex.from_arrays(keys, names=["from", "to", "good", "name"]))


def _close(first: np.ndarray, second: np.ndarray) -> Mask:
    return np.isclose(first, second, rtol=1e-9, atol=0.0, equal_nan=True)


def _unit_clashes(first: Scenario, second: Scenario) -> tuple[UnitClash, ...]:
    """Find the units that both sides name, and name differently."""
    earlier, later = (dict(zip(each.good_names, each.good_units, strict=True)) for each in (first, second))
    pairs = [UnitClash(None, first.currency, second.currency)]
    pairs += [UnitClash(good, unit, later[good]) for good, unit in earlier.items() if good in later]
    return tuple(
        pair
        for pair in pairs
        if pair.first and pair.second and pair.first.casefold() != pair.second.casefold()
    )
