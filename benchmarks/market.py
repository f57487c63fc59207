"""The market solver, `direct` and the black-box search, beside general quadratic programming solvers.

Each peer gets the loosest tolerance at which every supply and demand is within 1e-6 of ours, and the clock
runs only for that last attempt. Peers that take much longer than the fastest so far are cut off.
Usage: python -m benchmarks.market [small] [large] [sparse] [world] [timba] [growth]

timba needs the reference material in ../shared.
"""

import multiprocessing
import sys
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np

from benchmarks.networks import sparse_network, world
from benchmarks.peers import PEERS, Program, program
from benchmarks.timing import print_table, timed
from equilibrium import Scenario, load, solve
from equilibrium.market.clearing import clear, clear_directly
from equilibrium.market.outcome import Outcome
from equilibrium.tables.lecture import lecture_market
from solvers.arrays import Array

ACCURACY = 1e-6
TOLERANCES = (1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
PATIENCE = 1.5  # A peer is cut off at this multiple of the fastest one's time, or 10 seconds if that is more.
LIMIT = 240.0
TIMBA = Path(__file__).parents[2] / "shared" / "cases-goods" / "timba"
TENFOLD = {
    "one good": (partial(lecture_market, 158, 632), partial(lecture_market, 500, 2000)),
    "12 goods": (partial(world, hubs=100), partial(world, hubs=316)),
}
Row = list[object]


def _attempt(name: str, qp: Program, tol: float, regions: int, results: Connection) -> None:
    results.send("started")
    answer, seconds = timed(lambda: PEERS[name](qp, tol), repeats=30, budget=0.5)
    results.send((answer[:regions], seconds))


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


def beside_piqp(scenarios: dict[str, Callable[[], Scenario]]) -> Iterator[Row]:
    """The whole of `direct`, baseline included, against PIQP's set-up and solve of the policy alone."""
    for name, build in scenarios.items():
        scenario = build()
        outcome, ours = _solved(partial(_policy, scenario, "direct"))
        quantities = np.concatenate([outcome.supply, outcome.demand])
        theirs = peer_seconds("PIQP", program(scenario.economy, scenario.targets), quantities, LIMIT)
        yield [name, ours, theirs, theirs / ours if isinstance(theirs, float) else ""]


def growth() -> Iterator[Row]:
    for (name, builds), route_slopes in product(TENFOLD.items(), (True, False)):
        figures = []
        for build in builds:
            work = partial(_policy, build(route_slopes=route_slopes), "direct")
            seconds = _solved(work)[1]
            tracemalloc.start()
            work()
            figures.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
            tracemalloc.stop()
        (seconds, memory), (more_seconds, more_memory) = figures
        slopes = "lecture's" if route_slopes else "zero"
        yield [
            f"{name}, {slopes}",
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
    networks: dict[str, Callable[[], Scenario]] = {}
    if "world" in chosen:
        networks = {"world, sloped routes": partial(world, True), "world, flat routes": partial(world, False)}
    if "timba" in chosen and TIMBA.exists():
        networks["timba"] = partial(load, TIMBA)
    if networks:
        print_table(
            "Several goods: seconds", ["network", "Pigou", "PIQP", "PIQP / Pigou"], beside_piqp(networks)
        )
    if "growth" in chosen:
        header = [
            "network, route slopes",
            "s, small",
            "s, large",
            "ratio",
            "peak MB, small",
            "peak MB, large",
            "ratio",
        ]
        print_table("direct, from about 100,000 route-goods to ten times as many", header, growth())


if __name__ == "__main__":
    main(sys.argv[1:] or [*CONTESTS, "world", "timba", "growth"])
