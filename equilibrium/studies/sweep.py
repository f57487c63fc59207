"""A parameter sweep: the least policy over a grid of one or two settings, and the breakpoints between."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quiet_members
from equilibrium.model.scenario import Scenario
from equilibrium.results.solution import Solution
from equilibrium.studies.breakpoints import Segment, locate
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.records import Records, as_given, check_size, instrument_names, tally
from equilibrium.studies.running.checkpoint import Record
from equilibrium.studies.running.digest import study_digest
from equilibrium.studies.running.runner import Runner
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.shocks.shock import read_shocks
from equilibrium.studies.soundness import Soundness
from equilibrium.studies.study import Study
from equilibrium.studies.tasks import solve_points
from solvers.arrays import Array
from solvers.result import Status

ACCURACY = 1e-6  # Of a setting's range.
FEW_TARGETS = 12  # With more, a sweep of two settings locates only where the first one binds.
BREAKPOINT_EFFORT = 2e7  # Solves times routes, for all breakpoints together.
LEAST_SOLVES = 25  # For one segment, however large the market.


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Sweep(Study):
    """The policy over a grid of settings.

    Attributes
    ----------
    points : DataFrame
        A row to a point: its settings, status and money totals. `net_cost` is that of the point's policy, and
        `welfare_change` and `budget_change` are from the unchanged scenario under the point's elasticities.
    welfare_change, budget_change : DataFrame
        Those two changes, with a row to a point and a column to a region.
    tax, subsidy, supply, demand, supply_price, demand_price, group_policy : DataFrame
        A row to a point, and a column to a region or group.
    breakpoints : DataFrame
        Where a target binds, the budget breaks even or the targets become impossible. `marks` is the same.
    counts : dict
        How many points were solved, impossible and failed.
    as_given : Solution
        That of the unchanged scenario.
    """

    scenario: Scenario
    settings: tuple[Setting, ...]
    counts: dict[str, int]
    points: pd.DataFrame
    breakpoints: pd.DataFrame
    tax: pd.DataFrame
    subsidy: pd.DataFrame
    supply: pd.DataFrame
    demand: pd.DataFrame
    supply_price: pd.DataFrame
    demand_price: pd.DataFrame
    group_policy: pd.DataFrame
    odd_prices: Array
    as_given: Solution
    welfare_change: pd.DataFrame
    budget_change: pd.DataFrame
    soundness: Soundness

    @property
    def marks(self) -> pd.DataFrame:
        return self.breakpoints

    def __repr__(self) -> str:
        subject = " and ".join(map(str, self.settings))
        return f"<Sweep of {subject}: {self.counts['solved']:,} of {len(self.points):,} points solved>"


def run_sweep(scenario: Scenario, settings: Mapping[str, Iterable[float | str]], runner: Runner) -> Sweep:
    shocks = read_shocks(scenario, settings)
    if len(shocks) not in (1, 2):
        raise InputError(
            f"A sweep takes one or two settings, not {len(shocks)}. Try {{'caps': [0.8, 1, 1.2]}}."
        )
    axes = [sorted(set(values)) for values in shocks.values()]
    for shock, values in zip(shocks, axes, strict=True):
        if len(values) < 2:
            raise InputError(f"'{shock}' needs two or more different values to sweep over.")
    check_size(scenario, int(np.prod([len(values) for values in axes])), "points")
    grid, names = np.array(list(product(*axes))), list(map(str, shocks))

    with runner:
        runner.resume(partial(study_digest, scenario, shocks, *axes), f"a sweep of {' and '.join(names)}")
        problem = Parametric.of(scenario, list(shocks))
        targets, curves = problem.at(grid[-1]).targets, len(scenario.economy.curves)
        each_target = len(axes) == 1 or bool(targets.has_target.sum() <= FEW_TARGETS)
        records = Records(scenario, len(grid), targets.has_budget, quantity=curves, price=curves)
        runner.run(partial(solve_points, problem, each_target), records.tasks(grid), records.keep)
        records.complete(problem, grid, runner)
        segments = _segments(axes, grid, records, len(scenario.economy.routes), each_target)
        found: dict[str, Record] = {}
        runner.run(partial(locate, problem), segments, found.__setitem__)

    _supply_missing_prices(problem, grid, records)
    points = pd.concat([pd.DataFrame(grid, columns=names), records.table()], axis=1)
    located = [(segment, each) for key, segment in segments.items() for each in found[key]["marks"]]
    return Sweep(
        scenario, tuple(shock.setting for shock in shocks), tally(points["status"]), points,
        _breakpoint_table(scenario, located, names), *records.by_region("policy"),
        *records.by_region("quantity"), *records.by_region("price"), records.by_group(),
        records.figures["odd_prices"], as_given(scenario, problem, runner.explain),
        records.by_place("welfare_change"), records.by_place("budget_change"), records.soundness(problem),
    )  # fmt: skip


def spaced(low: float, high: float, points: int) -> list[float]:
    """Evenly spaced values, rounded so that a 0.85 among them reads as 0.85."""
    shares = np.linspace(0, 1, points).tolist()
    return [low, *(float(f"{low + share * (high - low):.14g}") for share in shares[1:-1]), high]


def _supply_missing_prices(problem: Parametric, grid: Array, records: Records) -> None:
    """Checkpoints of format 1 hold quantities alone."""
    quantity, price = records.figures["quantity"], records.figures["price"]
    for row in np.flatnonzero(np.isnan(price).all(axis=1) & ~np.isnan(quantity[:, 0])):
        price[row] = problem.at(grid[row]).economy.curves.price(quantity[row])


def _segments(
    axes: Sequence[Sequence[float]], grid: Array, records: Records, routes: int, each_target: bool
) -> dict[str, Segment]:
    pairs = list(_unlike_neighbours([len(values) for values in axes], records))
    solves = max(LEAST_SOLVES, int(BREAKPOINT_EFFORT / max(routes, 1000) / max(len(pairs), 1)))
    # The second term keeps a very narrow range above the spacing of floating-point numbers.
    accuracy = [max(ACCURACY * (values[-1] - values[0]), 1e-14 * max(map(abs, values))) for values in axes]
    return {
        f"{first}-{second}": Segment(
            grid[first], axis, float(grid[second, axis]), accuracy[axis], solves, each_target
        )
        for axis, first, second in pairs
    }


def _unlike_neighbours(shape: Sequence[int], records: Records) -> Iterator[tuple[int, int, int]]:
    """An axis and two points along it that have a breakpoint between them. A failed point is stepped over."""
    rows = np.arange(len(records.status)).reshape(shape)
    for axis, length in enumerate(shape):
        for line in np.moveaxis(rows, axis, -1).reshape(-1, length).tolist():
            known = [row for row in line if records.status[row] in (Status.CONVERGED, Status.INFEASIBLE)]
            yield from ((axis, a, b) for a, b in pairwise(known) if records.signs[a] != records.signs[b])


def _breakpoint_table(
    scenario: Scenario, located: Sequence[tuple[Segment, Record]], names: list[str]
) -> pd.DataFrame:
    instruments = instrument_names(scenario)
    labels, nowhere = instruments.to_numpy(), [""] * instruments.shape[1]
    rows = [
        [
            *segment.at(found["value"]), segment.axis, found["event"],
            *(nowhere if found["row"] is None else labels[found["row"]]),
            found["holds"], max(found["within"], segment.accuracy),
        ]
        for segment, found in located
    ]  # fmt: skip
    table = pd.DataFrame(rows, columns=[*names, "along", "event", *instruments, "holds", "within"])
    table = table.astype(dict.fromkeys([*names, "within"], float))
    table = table.sort_values(["along", *names[::-1]], kind="stable", ignore_index=True)
    return table.assign(along=[names[axis] for axis in table["along"]])
