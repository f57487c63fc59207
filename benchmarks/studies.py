"""Draws of the lecture's market: their time beside PIQP re-solving each, and a study's memory."""

import tracemalloc
from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.peers import Program, by_piqp, program
from benchmarks.timing import print_table, timed
from equilibrium import Scenario, uncertainty
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.shocks.shock import read_shock
from equilibrium.studies.uncertainty import Uncertainty
from equilibrium.tables.lecture import lecture_market
from solvers.arrays import Array

DRAWS = 1000
STUDIES = {
    "elasticities and freight": ("each supply_response", "each demand_response", "freight"),
    "supply and demand": ("each supply", "each demand"),
    "each route's freight": ("each freight",),
}
SPAN = (0.7, 1.3)
TOLERANCE = 1e-6  # PIQP's. The study's own is 1e-9.


def programs(scenario: Scenario, settings: tuple[str, ...], inputs: Array) -> list[Program]:
    problem = Parametric.of(scenario, [read_shock(scenario, text) for text in settings])
    return [program(model.economy, model.targets) for model in map(problem.at, inputs)]


def by_peer(drawn: list[Program]) -> Array:
    return np.array([by_piqp(each, TOLERANCE) for each in drawn])


def disagreement(study: Uncertainty, drawn: list[Program], answers: Array) -> float:
    """The worst gap between the two net budgets, as a share. PIQP's is what buyers pay over all costs."""
    money = [-(qp.cost + qp.curvature * answer) @ answer for qp, answer in zip(drawn, answers, strict=True)]
    budget = study.draws["net_budget"].to_numpy()
    return float(np.abs(money - budget).max() / np.abs(budget).mean())


def time_rows() -> Iterator[tuple[object, ...]]:
    scenario = lecture_market()
    for name, settings in STUDIES.items():
        run = partial(uncertainty, scenario, dict.fromkeys(settings, SPAN), draws=DRAWS, workers=1)
        study, ours = timed(run)
        assert study.counts["solved"] == DRAWS
        drawn = programs(scenario, settings, study.inputs.to_numpy())
        answers, peer = timed(partial(by_peer, drawn))
        yield (
            name,
            study.inputs.shape[1],
            ours,
            peer,
            peer / ours,
            disagreement(study, drawn, answers),
        )


def memory_rows() -> Iterator[tuple[int, float, float]]:
    scenario = lecture_market(100, 400)
    for draws in (25, 100, 400):
        tracemalloc.start()
        uncertainty(scenario, {"freight": SPAN}, draws=draws, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield draws, peak / 1e6, 8 * draws * len(scenario.economy.routes) / 1e6


def main() -> None:
    title = (
        f"{DRAWS:,} draws of the lecture's 20 × 50 market: three solves of each and all tables, to PIQP's one"
    )
    header = "drawn", "inputs", "Pigou, s", "PIQP, s", "PIQP ÷ Pigou", "gap in net budget"
    print_table(title, header, time_rows())
    print_table("Memory at 100 × 400", ("draws", "peak MB", "MB if each kept every route"), memory_rows())


if __name__ == "__main__":
    main()
