"""An uncertainty study of the lecture's market: its time beside cold solves, and its memory."""

import os
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.timing import print_table
from equilibrium import Scenario, uncertainty
from equilibrium.market.clearing import clear, clear_directly
from equilibrium.studies.experiment import Experiment
from equilibrium.studies.settings import read_setting
from equilibrium.studies.workers import one_thread, processors
from equilibrium.tables.lecture import lecture_market
from solvers.arrays import Array

DRAWS = 1000
RANGES = dict.fromkeys(("each supply_response", "each demand_response", "freight"), (0.7, 1.3))


def clocked(work: Callable[[], object]) -> tuple[float, float]:
    """Elapsed seconds, and processor seconds with those of worker processes."""

    def processor() -> float:
        times = os.times()
        return times.user + times.system + times.children_user + times.children_system

    began, used = time.perf_counter(), processor()
    work()
    return time.perf_counter() - began, processor() - used


def cold_solves(scenario: Scenario, inputs: Array) -> None:
    """The study's three solves of each draw, each from nothing, and none of its tables."""
    with one_thread():
        experiment = Experiment.of(scenario, [read_setting(scenario, text) for text in RANGES])
        today = experiment.today.outcome
        assert today is not None
        for values in inputs:
            world = experiment.world_at(values)
            clear_directly(world.economy, world.targets)
            clear(world.economy, today.tax, today.subsidy)
            clear(world.economy, np.zeros_like(today.tax), np.zeros_like(today.subsidy))


def time_rows() -> Iterator[tuple[str, float, float]]:
    scenario = lecture_market()
    study = partial(uncertainty, scenario, RANGES, draws=DRAWS)
    first = study()
    assert first.counts["solved"] == DRAWS
    yield f"study, as many processes as pay (of {processors()})", *clocked(study)
    yield "study, one process", *clocked(partial(study, workers=1))
    yield "cold solves in a loop", *clocked(partial(cold_solves, scenario, first.inputs.to_numpy()))


def memory_rows() -> Iterator[tuple[int, float, float]]:
    scenario = lecture_market(100, 400)
    for draws in (25, 100, 400):
        tracemalloc.start()
        uncertainty(scenario, {"freight": (0.7, 1.3)}, draws=draws, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield draws, peak / 1e6, 8 * draws * len(scenario.economy.routes) / 1e6


def main() -> None:
    title = f"{DRAWS:,} draws of the lecture's 20 × 50 market, with 71 inputs"
    print_table(title, ("how", "elapsed seconds", "processor seconds"), time_rows())
    print_table("Memory at 100 × 400", ("draws", "peak MB", "MB if each kept every route"), memory_rows())


if __name__ == "__main__":
    main()
