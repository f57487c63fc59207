"""How often the advice's 90% intervals hold, in each test world: `python -m benchmarks.intervals`.

The advice is followed for ten rounds. Each interval for a quantity is checked against the next report,
and each for a response against the true curve.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import print_table
from benchmarks.worlds import BOTH, CASES, PRICE, Case, market
from equilibrium.model.scenario import Scenario
from equilibrium.policy.learning.evidence import Assumptions, Evidence
from equilibrium.policy.learning.forecast import Interval, forecast, responses
from equilibrium.policy.learning.method import advised
from equilibrium.policy.trials import Observation
from equilibrium.policy.worlds import WORLDS, Simulation
from solvers.arrays import Array

ROUNDS = 10
SETTLED = 1e-4  # The miss at which the advice is to keep the policy.


def coverage(scenario: Scenario, case: Case, seed: int) -> Iterator[tuple[float, float]]:
    """For each round that the model chose, the shares of quantities and responses inside their intervals."""
    world, targets = case.world, scenario.targets
    simulation = Simulation(scenario.economy, targets, world, seed)
    evidence = Evidence(targets, Assumptions(world.noise, PRICE / 10, None, True, world.moving))
    policy, proposal = targets.lower, None
    for number in range(1, ROUNDS + 1):
        season = simulation.play(*targets.applied(policy))
        if proposal and proposal.plan:
            quantity, price = simulation.seasons[-2].actual
            truth = (
                -evidence.sign * simulation.economy_in(number - 1).curves.response(price, quantity) / quantity
            )
            expected = forecast(proposal.plan, proposal, policy)
            yield _inside(season.quantity, expected), _inside(truth, responses(proposal.plan))
        if not world.moving and simulation.miss(policy, season) < SETTLED:
            return
        price = season.price if case.prices else np.full(len(season.price), np.nan)
        evidence = evidence.after(Observation(policy, season.quantity, price, number))
        proposal = advised(evidence)[0]
        policy = proposal.policy


def _inside(truth: Array, interval: Interval) -> float:
    return float(np.mean((interval.low <= truth) & (truth <= interval.high)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10, help="of each family")
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)

    def row(name: str) -> list[str]:
        case = CASES[name]
        draws = (
            (market(family, seed, case.curve, case.elasticity), seed) for family in BOTH for seed in seeds
        )
        shares = np.mean(
            [each for scenario, seed in draws for each in coverage(scenario, case, seed)], axis=0
        )
        return [name, *(f"{share:.0%}" for share in shares)]

    with threadpool_limits(1):
        print_table(
            "90% intervals that held",
            ["world", "quantities", "responses"],
            map(row, [*WORLDS, "noisy; prices"]),
        )


if __name__ == "__main__":
    main()
