"""The trade-off study: the best policy over a grid of one or two settings."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise, product
from os import PathLike

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.studies import marks
from equilibrium.studies.checkpoint import Record
from equilibrium.studies.experiment import Experiment
from equilibrium.studies.ledger import Ledger, check_size, tally
from equilibrium.studies.phrases import Phrase
from equilibrium.studies.runner import Progress, Runner
from equilibrium.studies.settings import read_settings
from equilibrium.studies.tasks import solve_point
from solvers.arrays import Array
from solvers.result import Status

ACCURACY = 1e-6  # Of a setting's range.
FEW_TARGETS = 12  # With more, a plane marks only where the first one binds.
MARK_EFFORT = 2e7  # Solves times routes, for all marks together.
LEAST_SOLVES = 25  # For one stretch, however large the market.


@dataclass(frozen=True, eq=False)
class Sweep:
    """`points` has a row to a point, and so have `tax`, `subsidy`, `supply` and `demand`."""

    scenario: Scenario = field(repr=False)
    settings: tuple[Phrase, ...] = field(repr=False)
    counts: dict[str, int]
    points: pd.DataFrame = field(repr=False)
    marks: pd.DataFrame = field(repr=False)
    tax: pd.DataFrame = field(repr=False)
    subsidy: pd.DataFrame = field(repr=False)
    supply: pd.DataFrame = field(repr=False)
    demand: pd.DataFrame = field(repr=False)


def sweep(
    scenario: Scenario,
    settings: Mapping[str, Iterable[float]],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Sweep:
    """Find the policy at every value of one setting, or at every pair of values of two.

        sweep(scenario, {"caps": numpy.linspace(0.5, 1.5, 21)})

    The points run on `executor`, or in `workers` local processes: by default, as many as pay. Finished work
    is kept in the file `checkpoint`, and resumed from it. `progress(done, total)` is called as tasks end.
    """
    chosen = read_settings(scenario, settings)
    if len(chosen) not in (1, 2):
        raise InputError(
            f"A sweep takes one or two settings, not {len(chosen)}. Try {{'caps': [0.8, 1, 1.2]}}."
        )
    axes = [sorted(set(setting.check_all(values))) for setting, values in chosen]
    for (setting, _), values in zip(chosen, axes, strict=True):
        if len(values) < 2:
            raise InputError(f"'{setting}' needs two or more different values to sweep over.")
    check_size(scenario, int(np.prod([len(values) for values in axes])), "points")
    grid = np.array(list(product(*axes)))
    phrases = tuple(setting.phrase for setting, _ in chosen)

    with Runner(workers, executor, progress) as runner:
        experiment = Experiment.of(scenario, [setting for setting, _ in chosen])
        runner.resume(checkpoint, experiment.digest(*axes), f"a sweep of {' and '.join(map(str, phrases))}")
        each_target = len(axes) == 1 or _target_count(experiment, grid[-1]) <= FEW_TARGETS
        ledger = Ledger(scenario, len(grid), ("policy", "quantity"))
        runner.run(partial(solve_point, experiment, each_target), ledger.tasks(grid), ledger.keep)
        stretches = _stretches(axes, grid, ledger, len(scenario.economy.routes), each_target)
        found: dict[str, Record] = {}
        runner.run(partial(marks.locate, experiment), stretches, found.__setitem__)

    names = list(map(str, phrases))
    points = pd.concat([pd.DataFrame(grid, columns=names), ledger.table()], axis=1)
    rows = [
        _mark_row(scenario, stretch, mark)
        for key, stretch in stretches.items()
        for mark in found[key]["marks"]
    ]
    located = _mark_table(rows, names)
    regional = (*ledger.by_region("policy"), *ledger.by_region("quantity"))
    return Sweep(scenario, phrases, tally(points["status"]), points, located, *regional)


def spaced(low: float, high: float, points: int) -> list[float]:
    """Evenly spaced values, rounded so that a 0.85 among them reads as 0.85."""
    shares = np.linspace(0, 1, points).tolist()
    return [low, *(float(f"{low + share * (high - low):.14g}") for share in shares[1:-1]), high]


def _target_count(experiment: Experiment, point: Array) -> int:
    targets = experiment.world_at(point).targets
    return int(np.isfinite(targets.max_supply).sum() + (targets.min_demand > 0).sum())


def _stretches(
    axes: Sequence[Sequence[float]], grid: Array, ledger: Ledger, routes: int, each_target: bool
) -> dict[str, marks.Stretch]:
    pairs = list(_unlike_neighbours([len(values) for values in axes], ledger))
    solves = max(LEAST_SOLVES, int(MARK_EFFORT / max(routes, 1000) / max(len(pairs), 1)))
    # The second term keeps a very narrow range above the spacing of floating-point numbers.
    accuracy = [max(ACCURACY * (values[-1] - values[0]), 1e-14 * values[-1]) for values in axes]
    return {
        f"{first}-{second}": marks.Stretch(
            grid[first], axis, float(grid[second, axis]), accuracy[axis], solves, each_target
        )
        for axis, first, second in pairs
    }


def _unlike_neighbours(shape: Sequence[int], ledger: Ledger) -> Iterator[tuple[int, int, int]]:
    """An axis and two points along it that have a mark between them. A failed point is stepped over."""
    rows = np.arange(len(ledger.status)).reshape(shape)
    for axis, length in enumerate(shape):
        for line in np.moveaxis(rows, axis, -1).reshape(-1, length).tolist():
            known = [row for row in line if ledger.status[row] in (Status.CONVERGED, Status.INFEASIBLE)]
            yield from ((axis, a, b) for a, b in pairwise(known) if ledger.signs[a] != ledger.signs[b])


def _mark_row(scenario: Scenario, stretch: marks.Stretch, mark: Record) -> list[object]:
    sources, row = len(scenario.source_names), mark["row"]
    side = "" if row is None else "source" if row < sources else "market"
    name = "" if row is None else (scenario.source_names + scenario.market_names)[row]
    return [
        *stretch.at(mark["value"]),
        stretch.axis,
        mark["event"],
        side,
        name,
        mark["holds"],
        max(mark["within"], stretch.accuracy),
    ]


def _mark_table(rows: list[list[object]], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=[*names, "along", "event", "side", "name", "holds", "within"])
    table = table.astype(dict.fromkeys([*names, "within"], float))
    table = table.sort_values(["along", *names[::-1]], kind="stable", ignore_index=True)
    return table.assign(along=[names[axis] for axis in table["along"]])
