"""Twelve real rounds in each test world, beside an integral controller: `python -m benchmarks.worlds`.

The controller is  u ← max(0, u + price × signed relative miss). A search that stops early keeps its policy.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.families import ELASTIC, FAMILIES, INELASTIC, Range
from benchmarks.timing import print_table
from equilibrium import Scenario, find_policy
from equilibrium.market.clearing import clear_directly
from equilibrium.policy.worlds import WORLDS, Simulation, World, integral_control, rough
from solvers.arrays import Array

ROUNDS, LATE, PRICE = 12, 4, 100.0
BOTH = ("uneven", "segmented")


class Case(NamedTuple):
    """A world, the markets that play it, and what Pigou is given besides quantities."""

    world: World
    curve: str = "linear"
    elasticity: Range = ELASTIC
    families: tuple[str, ...] = BOTH
    prices: bool = False
    prior: bool = False


ALONE = {
    **{name: Case(world) for name, world in WORLDS.items()},
    "inelastic": Case(World(), elasticity=INELASTIC),
    "inelastic, isoelastic": Case(World(), "isoelastic", INELASTIC),
}
CASES = {
    **ALONE,
    **{f"{name}; prices": case._replace(prices=True) for name, case in ALONE.items()},
    "noisy segmented; prices": Case(WORLDS["noisy"], families=("segmented",), prices=True),
    "noisy uneven; prior": Case(WORLDS["noisy"], families=("uneven",), prior=True),
}


class Score(NamedTuple):
    worst: float
    reach: float
    total: float
    late: float


class Game:
    """Plays the market, and keeps each round's policy and true miss."""

    def __init__(self, scenario: Scenario, case: Case, seed: int) -> None:
        self.scenario, self.case, self.seed = scenario, case, seed
        self.simulation = Simulation(scenario.economy, scenario.targets, case.world, seed)
        self.policies: list[Array] = []
        self.misses: list[float] = []

    def __call__(self, tax: Array, subsidy: Array) -> list[Array]:
        season = self.simulation.play(tax, subsidy)
        self.policies.append(np.concatenate([tax, subsidy]))
        self.misses.append(self.simulation.miss(self.policies[-1], season))
        seen = (season.quantity, season.price) if self.case.prices else (season.quantity,)
        return [side for figures in seen for side in np.split(figures, [len(tax)])]

    def hold(self, tax: Array, subsidy: Array) -> None:
        while len(self.misses) < ROUNDS:
            self(tax, subsidy)


def pigou(game: Game) -> None:
    targets, world = game.scenario.targets, game.case.world
    found = find_policy(
        game, targets.max_supply, targets.min_demand, gentle=True, moving=world.moving, noise=world.noise,
        prior=rough(game.scenario, game.seed) if game.case.prior else None, first_step=PRICE / 10,
        max_calls=ROUNDS, rtol=1e-4,
    )  # fmt: skip
    game.hold(found.tax, found.subsidy)


def controller(game: Game) -> None:
    targets = game.scenario.targets
    policy = targets.lower
    for _ in range(ROUNDS):
        game(*targets.applied(policy))
        policy = integral_control(targets, policy, game.simulation.seasons[-1], PRICE)


@cache
def market(family: str, seed: int, curve: str, elasticity: Range) -> Scenario:
    return FAMILIES[family](seed, curve=curve, elasticity=elasticity)


@cache
def yardsticks(scenario: Scenario, world: World) -> tuple[Array, float]:
    """Each round's miss with no policy, and the largest instrument in the answer of the first or last."""
    idle = Game(scenario, Case(world), 0)
    idle.hold(scenario.targets.base_tax, scenario.targets.base_subsidy)
    answers = (clear_directly(idle.simulation.economy_in(at), scenario.targets) for at in (1, ROUNDS))
    return np.array(idle.misses), max(answer.policy.max() for answer in answers if answer.converged)


def play(player: Callable[[Game], None], case: Case, family: str, seed: int) -> tuple[Game, Score]:
    game = Game(market(family, seed, case.curve, case.elasticity), case, seed)
    player(game)
    (idle, largest), misses = yardsticks(game.scenario, case.world), np.array(game.misses)
    reach = np.max(game.policies) / largest
    return game, Score((misses / idle).max(), reach, misses.sum() / idle.sum(), misses[-LATE:].mean())


def _figures(player: Callable[[Game], None], case: Case, seeds: range) -> list[str]:
    scores = [play(player, case, family, seed)[1] for family in case.families for seed in seeds]
    worst, reach, total, late = np.array(scores).T
    totals = f"{total.mean():.2f} ({np.median(total):.2f})"
    return [f"{worst.max():.2f}", f"{reach.max():.2f}", totals, f"{late.mean():.2%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=20, help="of each family")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.draws)

    def rows() -> Iterator[Sequence[object]]:
        for name in arguments.only:
            peer = _figures(controller, CASES[name], seeds) if name in ALONE else [""] * len(Score._fields)
            yield name, *_figures(pigou, CASES[name], seeds), *peer

    measures = ["worst", "reach", "total (median)", "late"]
    title = "The largest worst and reach of any run, and the mean total and late"
    with threadpool_limits(1):
        print_table(title, ["world", *measures, *(f"controller's {name}" for name in measures)], rows())


if __name__ == "__main__":
    main()
