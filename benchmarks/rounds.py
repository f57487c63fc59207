"""How many policy rounds each method needs: `python -m benchmarks.rounds [--draws N] [--first-seed N]`.

Every call of the market counts, from the first at zero policy to the first that is accurate enough.
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import islice, starmap
from typing import NamedTuple

import numpy as np
from scipy import optimize
from threadpoolctl import threadpool_limits

from benchmarks.families import FAMILIES, grouped, several_goods
from benchmarks.timing import print_table
from equilibrium.market.traders import Traders
from equilibrium.model.scenario import Scenario
from equilibrium.policy.learning.evidence import Assumptions
from equilibrium.policy.learning.method import learning
from equilibrium.policy.prior import prior_of
from equilibrium.policy.search import Settings, search
from equilibrium.policy.trials import Schedule, Trials
from equilibrium.policy.worlds import rough
from solvers.arrays import Array
from solvers.methods.variational import METHODS

LIMIT = 300
GOALS = {"lecture": 6, "uneven": 6, "isoelastic": 8, "segmented": 12}
OTHERS = {"with groups": grouped, "20 regions × 4 goods": several_goods}
NOISE = 0.01
# Calls to each of ACCURACIES, as printed in section 3.4 of He's lecture 10 for one draw.
ACCURACIES = (1, 0.1, 0.01, 0.001)
PRINTED = {
    "extragradient": (72, 108, 130, 144),
    "contraction-d1": (13, 15, 19, 27),
    "contraction-d2": (10, 14, 16, 20),
    "projected-gradient": (4, 6, 9, 11),
}


class Finished(BaseException):
    """Ends a run from inside the market, past any method's own handling of errors."""


class Referee:
    """Plays the market, and keeps the true miss of every round whatever the method was shown."""

    def __init__(self, scenario: Scenario, absolute: bool = False, noise: float = 0.0, seed: int = 0) -> None:
        self.targets, self._traders = scenario.targets, Traders(scenario.economy)
        self._absolute, self._noise, self._random = absolute, noise, np.random.default_rng(seed)
        self.misses: list[float] = []
        self.gaps: list[float] = []  # The lecture's measure, ‖min(u, F)‖∞.
        self.pauses: list[float] = []
        self._answered = time.process_time()

    def __call__(self, tax: Array, subsidy: Array) -> tuple[Array, Array]:
        self.pauses.append(time.process_time() - self._answered)
        supply, demand = self._traders(tax, subsidy)
        policy = np.concatenate([tax, subsidy])
        self.misses.append(self.targets.misses(policy, supply, demand).max())
        self.gaps.append(np.abs(np.minimum(policy, self.targets.slack(supply, demand))).max())
        if (self.accurate and not self._noise) or len(self.misses) >= LIMIT:
            raise Finished
        self._answered = time.process_time()
        return self._blurred(supply), self._blurred(demand)

    @property
    def accurate(self) -> bool:
        return self.gaps[-1] <= 1e-3 if self._absolute else self.misses[-1] <= 1e-4

    @property
    def calls(self) -> float:
        return len(self.misses) if self.accurate else np.inf

    def _blurred(self, quantity: Array) -> Array:
        return quantity * (1 + self._random.normal(0.0, self._noise, len(quantity)))


Player = Callable[[Referee], object]


def ours(method: str, referee: Referee, scaled: bool = False) -> None:
    search(referee, referee.targets, Settings(method, rtol=0.0, scaled=scaled, feasible=method != "learning"))


def scipy_root(method: str, referee: Referee) -> None:
    """SciPy's root finder on min(u, F/size), with u in units of the price, which it is told is 100.

    It knows no bounds, so the market is shown the positive part of each point.
    """
    targets, price = referee.targets, 100.0

    def residual(u: Array) -> Array:
        supply, demand = referee(*np.split(price * np.maximum(u, 0.0), [len(targets.max_supply)]))
        return np.minimum(u, targets.slack(supply, demand) / targets.sizes(supply))

    # Anderson's default first Jacobian has the wrong sign for a rising map.
    options: dict[str, object] = {"fatol": 0.0, "ftol": 0.0}
    if method == "anderson":
        options = {"fatol": 1e-14, "line_search": None, "jac_options": {"alpha": -1.0, "M": 10}}
    with warnings.catch_warnings(action="ignore"), suppress(Exception):  # A breakdown counts as a miss.
        optimize.root(residual, np.zeros(len(targets.bounds)), method=method, options=options)


PLAYERS: dict[str, Player] = {
    "learning": partial(ours, "learning"),
    **{f"SciPy {method}, scaled": partial(scipy_root, method) for method in ("df-sane", "anderson")},
    "projected-gradient": partial(ours, "projected-gradient"),
    **{f"{method}, scaled": partial(ours, method, scaled=True) for method in METHODS},
}


class Score(NamedTuple):
    """`wildest` is the worst miss of any round of any draw, as a multiple of that draw's first."""

    median: float
    worst: float
    wildest: float
    seconds: float

    @classmethod
    def of(cls, games: Sequence[Referee]) -> "Score":
        calls = [game.calls for game in games]
        wildest = max(max(game.misses) / game.misses[0] for game in games)
        return cls(float(np.median(calls)), max(calls), wildest, max(max(game.pauses) for game in games))

    def __str__(self) -> str:
        return f"{_calls(self.median)} ({_calls(self.worst)}), ×{self.wildest:,.1f}"


@cache
def market(family: str, seed: int, times: int = 1) -> Scenario:
    return FAMILIES[family](seed, times)


def play(player: Player, family: str, seed: int, times: int = 1) -> Referee:
    referee = Referee(market(family, seed, times), absolute=family == "lecture")
    with suppress(Finished):
        player(referee)
    return referee


def learning_table(seeds: range, large: range) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for times, draws in ((1, seeds), (10, large)):
            for family, goal in GOALS.items() if draws else ():
                games = [play(PLAYERS["learning"], family, seed, times) for seed in draws]
                score, targets = Score.of(games), games[0].targets
                first, worst = (max(max(game.misses[:end]) for game in games) for end in (1, None))
                yield (
                    family, f"{len(targets.max_supply)} × {len(targets.min_demand)}", len(draws), goal,
                    _calls(score.median), _calls(score.worst), f"{first:.0%}", f"{worst:.0%}", score.seconds,
                )  # fmt: skip

    header = ["markets", "size", "draws", "goal", "median rounds", "worst draw", "worst miss at zero policy"]
    print_table("The learning method", [*header, "worst miss on the way", "longest choice (s)"], rows())


def informed_table(seeds: range, large: range) -> None:
    """With more than quantities to go by, with gentle steps, and with groups or several goods."""

    def calls(scenario: Scenario, prices: bool, prior: Scenario | None, gentle: bool) -> float:
        believed = prior_of(prior.economy, prior.targets) if prior else None
        settings = Settings(
            rtol=1e-4, max_calls=40, first_step=10 if gentle else None, gentle=gentle, prior=believed
        )
        found = search(Traders(scenario.economy, prices=prices), scenario.targets, settings)
        return found.oracle_calls if found.converged else np.inf

    def row(family: str, given: str, times: int = 1) -> Sequence[object]:
        counts = []
        for seed in seeds if times == 1 else large:
            scenario = OTHERS[family](seed) if family in OTHERS else market(family, seed, times)
            prior = rough(scenario, seed) if "prior" in given else None
            counts.append(calls(scenario, "prices" in given, prior, "gentle" in given))
        return (
            family + ", ten times the size" * (times > 1),
            given,
            len(counts),
            _calls(np.median(counts)),
            _calls(max(counts)),
        )

    cases = [
        *((family, "prices") for family in ("uneven", "isoelastic", "segmented")),
        ("segmented", "prices and a prior"),
        *((family, "gentle") for family in ("uneven", "segmented")),
        *((family, "quantities") for family in OTHERS),
        *[("segmented", "prices", 10)] * bool(large),
    ]
    print_table("Rounds to 0.01%", ["markets", "given", "draws", "median", "worst"], starmap(row, cases))


def noise_table(seeds: range) -> None:
    """Once as it stops by itself, and once made to go on to round 30."""
    stops, final, entered, late = [], [], [], []
    for seed in seeds:
        referee = Referee(market("uneven", seed), noise=NOISE, seed=seed)
        found = search(referee, referee.targets, Settings(noise=NOISE, max_calls=30))
        stops.append(found.oracle_calls if found.status == "converged" else np.inf)
        referee(found.tax, found.subsidy)
        final.append(referee.misses[-1])
        misses = np.array(_kept_going(seed, 30))
        entered.append(np.flatnonzero(misses > 2 * NOISE).max(initial=-1) + 2)
        late.append(misses[14:].max())
    rows = [
        ("round from which every true miss stays within 2%", np.median(entered), max(entered)),
        ("largest true miss in rounds 15 to 30", f"{np.median(late):.2%}", f"{max(late):.2%}"),
        ("round at which the search stops as converged", _calls(np.median(stops)), _calls(max(stops))),
        ("true miss of the policy returned", f"{np.median(final):.2%}", f"{max(final):.2%}"),
    ]
    print_table("Uneven markets with 1% noise", ["", "median", "worst draw"], rows)


def peers_table(seeds: range) -> None:
    rows = (
        [name, *(Score.of([play(player, family, seed) for seed in seeds]) for family in FAMILIES)]
        for name, player in PLAYERS.items()
    )
    title = "Median rounds (worst draw), and the worst miss on the way as a multiple of the first"
    print_table(title, ["method", *FAMILIES], rows)


def lecture_tables(seeds: range = range(20)) -> None:
    def row(method: str) -> Sequence[object]:
        games = [play(partial(ours, method), "lecture", seed) for seed in seeds]
        reached = [[_first(np.array(game.gaps) <= accuracy) for accuracy in ACCURACIES] for game in games]
        printed = ", ".join(map(str, PRINTED.get(method, ()))) or "–"
        return method, printed, ", ".join(map(_calls, np.median(reached, axis=0)))

    title = "Lecture 10, section 3.4: calls of F until ‖min(u, F)‖∞ is 1, 0.1, 0.01 and 0.001"
    header = ["method", "lecture (one draw)", f"median of {len(seeds)} draws"]
    print_table(title, header, map(row, [*PRINTED, "accelerated", "learning"]))


def _kept_going(seed: int, rounds: int) -> list[float]:
    referee = Referee(market("uneven", seed), noise=NOISE, seed=seed)
    trials = Trials(referee, Schedule((referee.targets,)), rounds, None)
    list(islice(learning(trials, Assumptions(NOISE)), rounds))
    return referee.misses


def _first(reached: np.ndarray) -> float:
    return float(reached.argmax() + 1) if reached.any() else np.inf


def _calls(calls: float) -> str:
    return f"{calls:g}" if np.isfinite(calls) else f"over {LIMIT}"


def main() -> None:
    tables = ("learning", "informed", "noise", "peers", "lecture")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=20)
    parser.add_argument("--large-draws", type=int, default=5, help="at ten times the size")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", choices=tables, default=tables)
    arguments = parser.parse_args()
    first = arguments.first_seed
    seeds, large = range(first, first + arguments.draws), range(first, first + arguments.large_draws)
    makers: list[Callable[[range], None]] = [
        partial(learning_table, large=large),
        partial(informed_table, large=large),
        noise_table,
        peers_table,
        lecture_tables,
    ]
    with threadpool_limits(1):
        for name, make in zip(tables, makers, strict=True):
            if name in arguments.only:
                make(seeds)


if __name__ == "__main__":
    main()
