"""The uncertainty study: how far the policy moves when guessed figures are drawn from ranges."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from numbers import Real
from os import PathLike

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from equilibrium.studies.experiment import TOTALS, Experiment
from equilibrium.studies.ledger import Ledger, check_size, tally
from equilibrium.studies.phrases import Phrase
from equilibrium.studies.runner import Progress, Runner, check_count
from equilibrium.studies.sampling import Range, explained_shares, unit_draws
from equilibrium.studies.settings import read_settings
from equilibrium.studies.tasks import solve_draw
from solvers.arrays import Array
from solvers.result import Status

MOST_INPUTS = 5000


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """`draws` has a row to a draw, solved or not, and so have `inputs`, `tax` and `subsidy`.

    `phrases` tells what each column of `inputs` stands for.
    """

    scenario: Scenario = field(repr=False)
    ranges: dict[Phrase, Range] = field(repr=False)
    phrases: dict[str, Phrase] = field(repr=False)
    seed: int
    coverage: float
    counts: dict[str, int]
    intervals: pd.DataFrame = field(repr=False)
    importance: pd.DataFrame = field(repr=False)
    misses: pd.DataFrame = field(repr=False)
    draws: pd.DataFrame = field(repr=False)
    inputs: pd.DataFrame = field(repr=False)
    tax: pd.DataFrame = field(repr=False)
    subsidy: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)


def uncertainty(
    scenario: Scenario,
    ranges: Mapping[str, Sequence[float]],
    *,
    draws: int = 1000,
    seed: int = 0,
    coverage: float = 0.9,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Uncertainty:
    """Draw settings from `ranges`. In each draw, find the policy anew, and try today's policy as it is.

        uncertainty(scenario, {"freight": (0.8, 1.2), "each supply_response": (0.5, 1, 2)})

    A range is (lowest, highest), or (lowest, likeliest, highest). Each interval holds the middle `coverage`
    of the solved draws. The last four options are those of `sweep`.
    """
    chosen = {
        setting: Range.read(setting, given) for setting, given in read_settings(scenario, ranges, each=True)
    }
    columns = [span for setting, span in chosen.items() for _ in range(setting.width)]
    _check(scenario, len(columns), draws, seed, coverage)
    cube = unit_draws(int(draws), len(columns), int(seed))
    values = np.column_stack([span.quantile(shares) for span, shares in zip(columns, cube.T, strict=True)])
    parts = {str(part): part for setting in chosen for part in setting.parts(scenario)}
    if len(names := list(parts)) < len(columns):
        raise InputError("One place is drawn twice for the same setting. Give ranges that do not overlap.")

    with Runner(workers, executor, progress) as runner:
        experiment = Experiment.of(scenario, list(chosen))
        runner.resume(
            checkpoint, experiment.digest(values), f"{draws} draws of {' and '.join(map(str, chosen))}"
        )
        ledger = Ledger(scenario, draws, ("policy", "shortfall"))
        runner.run(partial(solve_draw, experiment), ledger.tasks(values), ledger.keep)
        intervals, importance = _spread(experiment, ledger, cube, names, coverage)

    shortfall = ledger.figures["shortfall"]
    table = ledger.table()
    missed = np.where(np.isnan(shortfall[:, 0]), np.nan, (shortfall > 0).sum(axis=1))
    table.insert(len(table.columns) - 1, "missed_by_today", pd.array(missed, dtype="Int64"))
    return Uncertainty(
        scenario, {setting.phrase: span for setting, span in chosen.items()}, parts, int(seed), coverage,
        tally(table["status"]), intervals, importance, _misses(experiment, values[0], shortfall), table,
        pd.DataFrame(values, columns=names), *ledger.by_region("policy"), _notes(experiment, table),
    )  # fmt: skip


def _check(scenario: Scenario, inputs: int, draws: int, seed: int, coverage: float) -> None:
    if not inputs:
        raise InputError("No range is given. Give one such as {'freight': (0.8, 1.2)}.")
    if inputs > MOST_INPUTS:
        raise InputError(
            f"These ranges draw {inputs:,} separate values, and the limit is {MOST_INPUTS:,}. "
            "Leave out 'each', or name fewer places."
        )
    check_size(scenario, check_count("The number of draws", draws, 2), "draws", inputs)
    check_count("The seed", seed, 0)
    if not (isinstance(coverage, Real) and 0 < coverage <= 1):
        raise InputError(f"The coverage is {coverage!r}. Give a share above 0 and up to 1, such as 0.9.")


def _spread(
    experiment: Experiment, ledger: Ledger, cube: Array, inputs: list[str], coverage: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals of every result, and the inputs' parts in the totals."""
    solved = np.array(ledger.status) == Status.CONVERGED
    results = np.hstack([ledger.figures["totals"][solved], ledger.figures["policy"][solved]])
    sources, markets = experiment.source_names, experiment.market_names
    intervals = pd.DataFrame(
        {
            "result": [*TOTALS, *["tax"] * len(sources), *["subsidy"] * len(markets)],
            "name": [*[""] * len(TOTALS), *sources, *markets],
        }
    )
    today = experiment.record(experiment.world, experiment.today)
    intervals["today"] = today["totals"] + today["policy"] if experiment.today.outcome else np.nan
    levels = [(1 - coverage) / 2, 0.5, (1 + coverage) / 2]
    intervals[["low", "median", "high"]] = np.quantile(results, levels, axis=0).T if solved.any() else np.nan
    intervals["mean"] = results.mean(axis=0) if solved.any() else np.nan

    shares, correlations = explained_shares(cube[solved], results)
    main = np.nan_to_num(shares).argmax(axis=0)
    intervals["main_input"] = np.where(shares.max(axis=0) > 0, np.array(inputs)[main], "")
    intervals["main_share"] = shares.max(axis=0)
    importance = pd.MultiIndex.from_product([TOTALS, inputs], names=["result", "input"]).to_frame(index=False)
    importance["share"], importance["correlation"] = (
        figures.T[: len(TOTALS)].ravel() for figures in (shares, correlations)
    )
    order = np.lexsort([-importance["share"], importance.index // len(inputs)])
    return intervals, importance.iloc[order].reset_index(drop=True)


def _misses(experiment: Experiment, a_draw: Array, shortfall: Array) -> pd.DataFrame:
    """How often today's policy misses each target, over the draws in which the market clears under it."""
    tried = shortfall[~np.isnan(shortfall[:, 0])]
    missed = (tried > 0).sum(axis=0)
    sources, markets = experiment.source_names, experiment.market_names
    today, drawn = experiment.world.targets, experiment.world_at(a_draw).targets
    table = pd.DataFrame(
        {
            "side": ["source"] * len(sources) + ["market"] * len(markets),
            "name": sources + markets,
            "target": today.bounds,
            "missed": missed,
            "share": missed / len(tried) if len(tried) else np.nan,
            "mean_shortfall": np.where(missed > 0, tried.sum(axis=0) / np.maximum(missed, 1), np.nan),
            "worst_shortfall": np.where(missed > 0, tried.max(axis=0, initial=0.0), np.nan),
        }
    )
    has_target = np.concatenate([np.isfinite(drawn.max_supply), drawn.min_demand > 0])
    return table[has_target].reset_index(drop=True)


def _notes(experiment: Experiment, draws: pd.DataFrame) -> tuple[str, ...]:
    if not experiment.today.outcome:
        return (f"The scenario as given has no policy to try in the draws. {experiment.today.reason}",)
    notes = []
    if untried := int(draws["missed_by_today"].isna().sum()):
        notes.append(
            f"In {untried:,} of {len(draws):,} draws the market found no equilibrium under today's policy. "
            "The shares of missed targets are those of the other draws."
        )
    if experiment.world.economy.curves.flat.any():
        notes.append(
            "Some curves are flat, so today's policy does not settle the quantities by itself, and the "
            "missed targets are those of one equilibrium among many."
        )
    return tuple(notes)
