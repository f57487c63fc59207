"""The market solver, `direct` and the black-box search, beside general quadratic programming solvers.

Each peer gets the loosest tolerance at which every supply and demand is within 1e-6 of ours, and the clock
runs only for that last attempt. Peers that take much longer than the fastest so far are cut off.
Usage: python -m benchmarks.market [small] [large] [sparse] [growth]
"""

import multiprocessing
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from multiprocessing.connection import Connection

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from benchmarks.peers import PEERS, Program, program
from benchmarks.timing import print_table, timed
from equilibrium import Scenario, solve
from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.outcome import Outcome
from equilibrium.tables.lecture import lecture_market
from solvers.arrays import Array

ACCURACY = 1e-6
TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
PATIENCE = 1.5  # A peer is cut off at this multiple of the fastest one's time, or 10 seconds if that is more.
LIMIT = 240.0
Row = list[object]


def sparse_network(route_slopes: bool, side: int = 10_000, degree: int = 20) -> Scenario:
    """The lecture's curves and costs on a map, where each market is served by its nearest sources."""
    rng = np.random.default_rng(0)
    nearest = KDTree(rng.random((side, 2))).query(rng.random((side, 2)), degree)[1].ravel()
    sources = lecture_market(side, 1).sources.assign(max_supply=100.0)
    markets = lecture_market(1, side).markets.assign(min_demand=60.0)
    routes = {
        "source": sources["name"].to_numpy()[nearest],
        "market": markets["name"].to_numpy().repeat(degree),
        "cost": rng.uniform(10, 20, len(nearest)),
        "slope": rng.uniform(0.002, 0.005, len(nearest)) * route_slopes,
    }
    return Scenario.from_tables(sources, markets, pd.DataFrame(routes))


def _attempt(name: str, qp: Program, tol: float, regions: int, results: Connection) -> None:
    results.send("started")
    answer, seconds = timed(lambda: PEERS[name](qp, tol), repeats=30, budget=0.5)
    results.send((answer[-regions:], seconds))


def peer_seconds(name: str, qp: Program, quantities: Array, limit: float) -> float | str:
    # On a large program the loose tolerances are known to fall short, and cost minutes to try.
    for tol in TOLERANCES if len(qp.cost) < 10_000 else TOLERANCES[2:]:
        results, outlet = multiprocessing.Pipe(duplex=False)
        child = multiprocessing.Process(target=_attempt, args=(name, qp, tol, len(quantities), outlet))
        child.start()
        outlet.close()
        try:
            results.recv()
            if not results.poll(limit):
                return f"over {limit:.0f}"
            answer, seconds = results.recv()
        except EOFError:
            return "failed"
        finally:
            child.kill()
            child.join()
        if np.abs(answer - quantities).max() <= ACCURACY * quantities.max():
            return seconds
    return "inaccurate"


def race(qp: Program, outcome: Outcome) -> tuple[list[float | str], float]:
    """Each peer's seconds, and the least of them."""
    quantities = np.concatenate([outcome.supply, outcome.demand])
    cells: list[float | str] = []
    fastest = LIMIT
    for name in PEERS:
        cells.append(peer_seconds(name, qp, quantities, min(LIMIT, max(10.0, PATIENCE * fastest))))
        fastest = min([fastest, *(cell for cell in cells if isinstance(cell, float))])
    return cells, fastest


def _solved(work: Callable[[], Outcome]) -> tuple[Outcome, float]:
    outcome, seconds = timed(work, repeats=30, budget=1.0)
    if not outcome.converged:
        raise RuntimeError(outcome.reason)
    return outcome, seconds


def _policy(scenario: Scenario, method: str) -> Outcome:
    solution = solve(scenario, method)
    if solution.status != "converged":
        raise RuntimeError(solution.reason)
    return solution.outcome


def contest(build: Callable[[bool], Scenario], market: bool, black_box: bool) -> Iterator[Row]:
    for route_slopes in (True, False):
        scenario, slopes = build(route_slopes), "lecture's" if route_slopes else "zero"
        economy, targets = scenario.economy, scenario.targets
        if market:
            nothing = np.zeros(len(economy.supply)), np.zeros(len(economy.demand))
            outcome, ours = _solved(partial(clear, economy, *nothing))
            peers, fastest = race(program(economy, None), outcome)
            yield [slopes, "cold market", ours, *peers, fastest / ours]
        tasks = {"direct, policy only": partial(clear_directly, economy, targets)}
        tasks["direct, with baseline"] = partial(_policy, scenario, "direct")
        if black_box:
            tasks["black box, with baseline"] = partial(_policy, scenario, "auto")
        peers, fastest = race(program(economy, targets), clear_directly(economy, targets))
        for task, work in tasks.items():
            ours = _solved(work)[1]
            yield [slopes, task, ours, *peers, fastest / ours]


def growth() -> Iterator[Row]:
    for route_slopes in (True, False):
        figures = []
        for shape in ((158, 632), (500, 2000)):
            work = partial(_policy, lecture_market(*shape, route_slopes=route_slopes), "direct")
            seconds = _solved(work)[1]
            tracemalloc.start()
            work()
            figures.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
            tracemalloc.stop()
        (seconds, memory), (more_seconds, more_memory) = figures
        slopes = "lecture's" if route_slopes else "zero"
        yield [
            slopes,
            seconds,
            more_seconds,
            more_seconds / seconds,
            memory,
            more_memory,
            more_memory / memory,
        ]


CONTESTS = {
    "small": ("20 × 50", partial(contest, partial(lecture_market, 20, 50, 0), False, False)),
    "large": ("500 × 2000", partial(contest, partial(lecture_market, 500, 2000, 0), True, True)),
    "sparse": ("20,000 regions and 200,000 routes", partial(contest, sparse_network, False, False)),
}


def main(chosen: list[str]) -> None:
    for name, (title, rows) in CONTESTS.items():
        if name in chosen:
            header = ["route slopes", "task", "Pigou", *PEERS, "fastest peer / Pigou"]
            print_table(f"{title}: seconds", header, rows())
    if "growth" in chosen:
        header = [
            "route slopes",
            "s, small",
            "s, large",
            "ratio",
            "peak MB, small",
            "peak MB, large",
            "ratio",
        ]
        print_table("direct, from 100,000 routes to 1,000,000", header, growth())


if __name__ == "__main__":
    main(sys.argv[1:] or [*CONTESTS, "growth"])
