"""Variational inequalities in two unknowns: a rotation, or two instruments of a market."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import numpy as np
import pandas as pd

from equilibrium.market.traders import Traders
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.policy.search import Settings, search
from equilibrium.policy.solve import solve
from equilibrium.policy.trials import Schedule, Trials
from equilibrium.reports.labels import Units, with_unit
from equilibrium.results.solution import Solution
from solvers.arrays import Array, Indices, Map

GRID = 11  # Arrows along each side.
MOST_CALLS = 10_000
ROOM = 2.0  # An instrument with no ceiling gets a box of this many times its answer.
CENTRE = np.array([10.0, 10.0])


@dataclass(frozen=True, eq=False)
class Plane:
    """Find u in the box from 0 to `upper` with (v − u)ᵀF(u) ≥ 0 on it. `answer` is such a u.

    `oracle` makes a new F for each run, so that none starts from another's last call. `learn(first_step,
    calls)` gives the points that the learning method tries, where there is a market for it to learn. `zeros`
    names the lines on which each entry of F is 0.
    """

    oracle: Callable[[], Map]
    upper: Array
    answer: Array
    axes: Sequence[str]
    zeros: Sequence[str] = ()
    learn: Callable[[float, int], Array] | None = None

    @cached_property
    def grid(self) -> tuple[Array, Array]:
        """Points across the box and F there, each by row, column and entry."""
        field = self.oracle()
        points = np.stack(np.meshgrid(*(np.linspace(0, top, GRID) for top in self.upper)), axis=-1)
        return points, np.array([[field(point) for point in row] for row in points])

    @cached_property
    def lipschitz(self) -> float:
        """L, as the largest norm of F's Jacobian on the grid. A step β is given as a multiple of 1/L."""
        values, (across, up) = self.grid[1], self.upper / (GRID - 1)
        jacobian = np.stack(
            [np.diff(values, axis=1)[:-1] / across, np.diff(values, axis=0)[:, :-1] / up], axis=-1
        )
        return float(np.linalg.norm(jacobian, 2, axis=(2, 3)).max()) or 1.0


def rotation(degrees: float) -> Plane:
    """F(u) = R·(u − centre), where R turns by this angle: a gradient at 0, and only just monotone at 90."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    turn = np.array([[cos, -sin], [sin, cos]])
    return Plane(lambda: lambda u: turn @ (u - CENTRE), 2 * CENTRE, CENTRE, ("u₁", "u₂"))


@cache
def small_market(max_subsidy: float) -> Plane:
    """A capped mine and two towns, of which one has a floor. Without a ceiling, the answer is (10, 10)."""
    mine = {"name": ["the mine"], "intercept": 10, "slope": 1, "max_supply": 50, "max_tax": 16}
    towns = {"name": ["North", "South"], "intercept": 110, "slope": 1, "min_demand": [30, None]}
    scenario = Scenario.from_tables(
        pd.DataFrame(mine),
        pd.DataFrame(towns).assign(max_subsidy=max_subsidy),
        pd.DataFrame({"source": "the mine", "market": towns["name"], "cost": 20}),
    )
    return market_plane(solve(scenario, "direct"), (0, 1))


def instruments(solution: Solution) -> dict[int, str]:
    """The instruments that can move, by position and name, the largest of the answer first."""
    scenario, targets = solution.scenario, solution.scenario.targets
    names = [
        f"{'on' if cap else 'in'} {name}"
        for cap, name in zip(targets.is_cap, scenario.curve_labels, strict=False)
    ]
    names += [f"of the group {name}" for name in scenario.group_names]
    rise = _answer(solution) - targets.lower
    movable = [at for at in np.argsort(-rise, kind="stable").tolist() if targets.room[at] > 0]
    return {at: f"{'Tax' if targets.is_cap[at] else 'Subsidy'} {names[at]}" for at in movable}


def market_plane(solution: Solution, chosen: Sequence[int]) -> Plane:
    """Two instruments, as rises above those in force. All the others stay at their answers."""
    scenario, pair = solution.scenario, np.sort(chosen)
    whole = scenario.targets.at_floor_share(solution.floor_share)
    answer = (_answer(solution) - whole.lower)[pair]
    # A box must have some width even where the answer is 0.
    least = 0.05 * np.nanmedian(np.abs(solution.outcome.node_price))
    room = np.where(answer > 0, ROOM * answer, max(ROOM * answer.max(), least) or 1.0)
    upper = np.minimum(whole.room[pair], room)
    targets = _others_held(whole, _answer(solution), pair, upper)
    traders = partial(
        Traders, scenario.economy, solution.outcome, prices=bool(np.isfinite(whole.max_price).any())
    )

    def oracle() -> Map:
        trials = Trials(traders(), Schedule((targets,)), MOST_CALLS, None)
        return lambda u: trials(u).value

    def learn(first_step: float, calls: int) -> Array:
        settings = Settings("learning", first_step=first_step, max_calls=calls, feasible=True)
        rises = (
            np.array([tried.policy for tried in search(traders(), targets, settings).rounds])
            - targets.lower[: len(scenario.curve_labels)]
        )
        spread = np.array(
            [np.concatenate(targets.applied(unit)) for unit in np.eye(len(targets.lower))[pair]]
        )
        return np.linalg.lstsq(spread.T, rises.T)[0].T

    names = instruments(solution)
    axes = [
        with_unit(names[at] + ", added" * bool(whole.lower[at]), _price_unit(scenario, at)) for at in pair
    ]
    return Plane(oracle, upper, answer, axes, [f"{_target(whole, at)} just met" for at in pair], learn)


def _answer(solution: Solution) -> Array:
    outcome, targets = solution.outcome, solution.scenario.targets
    return targets.instruments(outcome.tax, outcome.subsidy, outcome.group_policy)


def _others_held(targets: Targets, answer: Array, pair: Indices, room: Array) -> Targets:
    """The other instruments become part of the policy in force, and have no room to move."""
    held, ceilings = answer.copy(), np.zeros(len(answer))
    held[pair], ceilings[pair] = targets.lower[pair], room
    (tax, subsidy), curves = targets.applied(held), len(targets.base_tax) + len(targets.base_subsidy)
    max_tax, max_subsidy = np.split(np.concatenate([tax, subsidy]) + ceilings[:curves], [len(tax)])
    groups = replace(targets.groups, ceiling=ceilings[curves:])
    return replace(
        targets, base_tax=tax, base_subsidy=subsidy, max_tax=max_tax, max_subsidy=max_subsidy, groups=groups
    )


def _price_unit(scenario: Scenario, at: int) -> str:
    if (group := at - len(scenario.curve_labels)) >= 0:
        return Units.of_group(scenario, scenario.group_names[group]).price
    return Units.of(scenario, scenario.good_names[scenario.targets.good[at]]).price


def _target(targets: Targets, at: int) -> str:
    return "Cap" if targets.is_cap[at] else "Floor" if targets.has_bound[at] else "Price ceiling"
