"""How often the screening of a log finds a typo, and how often it cries wolf.

`python -m benchmarks.screening [--seeds N] [--first-seed N]`. Each log is eight rounds of a
practice world, and is screened after each round, as a ministry's would be. An integral controller sets the
policies, at its full gain and at a third.
"""

import argparse
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.families import grouped, segmented, several_goods, uneven
from benchmarks.timing import print_table
from equilibrium import load
from equilibrium.model.scenario import Scenario
from equilibrium.policy.practice import Game
from equilibrium.policy.screening import Figures, suspects
from equilibrium.policy.worlds import WORLDS, Simulation, World, integral_control
from solvers.arrays import Indices

Slip = Callable[[float, np.random.Generator], float]

ROUNDS = 8
COLUMNS = ("quantity", "price", "policy")
LENGTHS = {"1 round": (1,), "2 rounds": (2,), "3 or 4": (3, 4), "5 to 8": (5, 6, 7, 8)}
MARKETS: dict[str, Callable[[int], Scenario]] = {
    "three regions": lambda _: load("three-regions"),
    "maize": lambda _: load("maize"),
    "uneven": uneven,
    "segmented": segmented,
    "groups": grouped,
    "several goods": partial(several_goods, regions=6),
}
PRACTICE = WORLDS | {"very noisy": World(noise=0.05)}


def controlled(game: Game, world: World, seed: int, gain: float) -> Figures:
    """Return the figures of the game's market under the controller, at this share of its gain."""
    targets = game.scenario.targets
    simulation, instruments, policies = (
        Simulation(game.scenario.economy, targets, world, seed),
        targets.lower,
        [],
    )
    for _ in range(ROUNDS):
        tax, subsidy = targets.applied(instruments)
        season = simulation.play(tax, subsidy)
        policies.append(np.concatenate([tax, subsidy, instruments[len(season.price) :]]))
        instruments = integral_control(targets, instruments, season, gain * game.gains)
    quantity = np.array([season.quantity for season in simulation.seasons])
    return replace(
        Figures.of(game.log, world.noise, world.moving),
        quantity=quantity,
        price=np.array([season.price for season in simulation.seasons]),
        policy=np.array(policies),
        stretch=np.ones_like(quantity),
    )


def controlled_logs(seed: int) -> Iterator[Figures]:
    for make in MARKETS.values():
        game = Game(make(seed), World())
        for world in PRACTICE.values():
            yield from (controlled(game, world, seed, gain) for gain in (1.0, 1 / 3))


def first_rounds(figures: Figures, count: int) -> Figures:
    return replace(figures, **{name: getattr(figures, name)[:count] for name in (*COLUMNS, "stretch")})


def of_regions(figures: Figures, kept: Indices) -> Figures:
    """Return the log of only these regions, with no groups."""
    columns = {name: getattr(figures, name)[:, kept] for name in (*COLUMNS, "stretch")}
    good = np.unique(figures.good[kept], return_inverse=True)[1]
    columns |= {name: getattr(figures, name)[kept] for name in ("is_source", "target")}
    return replace(figures, **columns, good=good, weights=np.zeros((0, len(kept))))


def honest_logs(figures: Figures, random: np.random.Generator) -> Iterator[tuple[str, Figures]]:
    """Yield the log, and others of the same market that rightly do not balance."""
    yield "whole", figures
    count = len(figures.good)
    yield "some regions", of_regions(figures, np.sort(random.choice(count, random.integers(2, count), False)))
    # Between 2% and 20% is lost on the way, and that varies by a fifth from round to round.
    lost = random.uniform(0.02, 0.2) * random.uniform(0.8, 1.2, (len(figures.quantity), 1))
    yield "losses", replace(figures, quantity=figures.quantity * np.where(figures.is_source, 1.0, 1 - lost))


def shifted_point(value: float, random: np.random.Generator) -> float:
    return value * random.choice([0.1, 10.0])


def doubled_digit(value: float, random: np.random.Generator) -> float:
    """Double a digit before the point. One after it changes little."""
    text = f"{value:f}"
    at = random.integers(text.index("."))
    return float(text[: at + 1] + text[at:]) if value >= 1 else np.nan


def dropped_digit(value: float, random: np.random.Generator) -> float:
    text = f"{value:f}"
    at = random.integers(text.index("."))
    return float(text[:at] + text[at + 1 :]) if value >= 10 else np.nan


def mistyped(
    figures: Figures, column: str, slip: Slip, random: np.random.Generator
) -> tuple[Figures, int] | None:
    """Make a slip in one figure of any round. Return the log and the figure's region."""
    values = getattr(figures, column).copy()
    places = np.argwhere((values > 0)[:, : len(figures.good)] & (figures.quantity > 0))
    if not len(places):
        return None
    at, region = random.choice(places)
    values[at, region] = slip(values[at, region], random)
    return None if np.isnan(values[at, region]) else (replace(figures, **{column: values}), int(region))


def trials(kind: str, log: Figures) -> Iterator[tuple[str, Figures, str, Slip]]:
    """Yield the row of the table, the log, the column and the slip of each typo to try."""
    if kind != "whole":
        yield f"found: quantity, shifted point, {kind}", log, "quantity", shifted_point
        return
    for slip in (shifted_point, doubled_digit, dropped_digit):
        yield f"found: quantity, {slip.__name__.replace('_', ' ')}", log, "quantity", slip
    yield "found: price, shifted point", log, "price", shifted_point
    yield "found: policy, shifted point", log, "policy", shifted_point
    unpriced = replace(log, price=np.full_like(log.price, np.nan))
    yield "found: policy, shifted point, no prices", unpriced, "policy", shifted_point


def outcomes(figures: Figures, random: np.random.Generator) -> Iterator[tuple[str, str, bool]]:
    """Yield a row and a column of the table, and whether there was an alarm, for each trial of one log."""
    for kind, honest in honest_logs(figures, random):
        for length, counts in LENGTHS.items():
            for log in (first_rounds(honest, count) for count in counts):
                yield f"false alarm: {kind}", length, bool(suspects(log))
                for row, clean, column, slip in trials(kind, log):
                    if typo := mistyped(clean, column, slip, random):
                        named = {(found.column, found.region) for found in suspects(typo[0])}
                        yield row, length, (column, typo[1]) in named


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--first-seed", type=int, default=1)
    arguments = parser.parse_args()
    alarms: dict[str, dict[str, list[bool]]] = defaultdict(lambda: defaultdict(list))
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.seeds):
        random = np.random.default_rng(seed)
        for figures in controlled_logs(seed):
            for row, length, alarm in outcomes(figures, random):
                alarms[row][length].append(alarm)
    rows = [
        [
            row,
            *(
                f"{np.mean(by[length]):.1%} of {len(by[length]):,}" if by[length] else ""
                for length in LENGTHS
            ),
        ]
        for row, by in sorted(alarms.items())
    ]
    print_table("Logs with an alarm", ["", *LENGTHS], rows)


if __name__ == "__main__":
    main()
