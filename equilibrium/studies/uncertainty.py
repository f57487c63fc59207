"""Quasi-Monte Carlo analysis: how far the policy moves when guessed figures are drawn from ranges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quiet_members
from equilibrium.model.scenario import Scenario
from equilibrium.model.targets import Targets
from equilibrium.results.solution import Solution
from equilibrium.studies.batch_draws import batch_size
from equilibrium.studies.gains import CHANGES
from equilibrium.studies.parametric import Parametric
from equilibrium.studies.records import Records, as_given, check_size, instrument_names, tally
from equilibrium.studies.running.digest import study_digest
from equilibrium.studies.running.runner import Runner, check_count
from equilibrium.studies.sampling import Range, explained_shares, unit_draws
from equilibrium.studies.shocks.parser import Setting
from equilibrium.studies.shocks.shock import read_shocks
from equilibrium.studies.soundness import Soundness
from equilibrium.studies.study import Study
from equilibrium.studies.tasks import point_record, solve_draws
from solvers.arrays import Array, Mask
from solvers.result import Status

MOST_INPUTS = 5000


@dataclass(frozen=True, eq=False, repr=False)
@quiet_members
class Uncertainty(Study):
    """The policy over draws of uncertain figures.

    Attributes
    ----------
    intervals, importance : DataFrame
        The spread of each result, and how much of it each input explains.
    regions : DataFrame
        The spread of each region's `welfare_change` and `budget_change`. Both are from the unchanged scenario
        under the draw's own elasticities.
    misses : DataFrame
        How often the policy proposed for the unchanged scenario misses each target.
    draws, inputs, tax, subsidy, group_policy, welfare_change, budget_change : DataFrame
        A row to a draw, solved or not.
    settings : dict
        What each column of `inputs` stands for. `phrases` is the same.
    counts : dict
        How many draws were solved, impossible and failed.
    as_given : Solution
        That of the unchanged scenario, whose policy is the proposal.
    """

    scenario: Scenario
    ranges: dict[Setting, Range]
    settings: dict[str, Setting]
    seed: int
    coverage: float
    counts: dict[str, int]
    intervals: pd.DataFrame
    importance: pd.DataFrame
    misses: pd.DataFrame
    draws: pd.DataFrame
    inputs: pd.DataFrame
    tax: pd.DataFrame
    subsidy: pd.DataFrame
    group_policy: pd.DataFrame
    odd_prices: Array
    as_given: Solution
    welfare_change: pd.DataFrame
    budget_change: pd.DataFrame
    regions: pd.DataFrame
    soundness: Soundness

    @property
    def phrases(self) -> dict[str, Setting]:
        return self.settings

    def __repr__(self) -> str:
        subject = ", ".join(map(str, self.ranges))
        return f"<Uncertainty in {subject}: {self.counts['solved']:,} of {len(self.draws):,} draws solved>"


def run_draws(
    scenario: Scenario,
    ranges: Mapping[str, Sequence[float | str]],
    draws: int,
    seed: int,
    coverage: float,
    runner: Runner,
) -> Uncertainty:
    given = read_shocks(scenario, ranges, each=True)
    shocks = {shock: Range.read(shock.setting, values) for shock, values in given.items()}
    if shocks and all(span.low == span.high for span in shocks.values()):
        setting, span = next((shock.setting, span) for shock, span in shocks.items())
        raise InputError(
            f"The range of '{setting}' is {span.low:g}, {span.high:g}, so nothing varies. Give the lowest "
            "and the highest value, or add a range for something that is uncertain."
        )
    columns = [span for shock, span in shocks.items() for _ in range(shock.width)]
    _check(scenario, len(columns), draws, seed, coverage)
    cube = unit_draws(int(draws), len(columns), int(seed))
    values = np.column_stack([span.quantile(shares) for span, shares in zip(columns, cube.T, strict=True)])
    parts = {str(part): part for shock in shocks for part in shock.parts(scenario)}
    if len(names := list(parts)) < len(columns):
        raise InputError("One place is drawn twice for the same setting. Give ranges that do not overlap.")

    with runner:
        about = f"{draws} draws of {' and '.join(map(str, shocks))}"
        runner.resume(partial(study_digest, scenario, shocks, values), about)
        problem = Parametric.of(scenario, list(shocks))
        drawn = problem.at(values[0]).targets
        ceilings = len(drawn.max_price) * bool(np.isfinite(drawn.max_price).any())
        widths = {"shortfall": len(drawn.bounds), "price_excess": ceilings}
        records = Records(scenario, draws, drawn.has_budget, **widths)
        runner.run(partial(solve_draws, problem), records.tasks(values), records.keep, batch_size(problem))
        records.complete(problem, values, runner)
        unchanged = Records(scenario, 1, drawn.has_budget)
        no_change = dict.fromkeys(CHANGES, 0.0 if problem.proposal.outcome else np.nan)
        unchanged.keep("0", point_record(problem, problem.model, problem.proposal) | no_change)
        intervals, importance = _spread(scenario, records, unchanged, cube, names, coverage)

    shortfall = np.hstack([records.figures[name] for name in widths])
    table = records.table()
    missed = np.where(np.isnan(shortfall[:, 0]), np.nan, (shortfall > 0).sum(axis=1))
    table.insert(list(table).index("reason"), "missed_by_today", pd.array(missed, dtype="Int64"))
    return Uncertainty(
        scenario, {shock.setting: span for shock, span in shocks.items()}, parts, int(seed), coverage,
        tally(table["status"]), intervals, importance, _misses(scenario, drawn, shortfall), table,
        pd.DataFrame(values, columns=names), *records.by_region("policy"), records.by_group(),
        records.figures["odd_prices"], as_given(scenario, problem, runner.explain),
        records.by_place("welfare_change"), records.by_place("budget_change"),
        _regional_spread(scenario, records, coverage), records.soundness(problem),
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


def _results(records: Records) -> Array:
    """Return a row for each draw, and a column for each row of the intervals."""
    policies = records.figures["policy"], records.figures["group_policy"]
    return np.column_stack([*records.totals.values(), *policies, *records.changes.values()])


def _interval(results: Array, coverage: float) -> dict[str, Array]:
    """Return the spread of each column over the rows. It is NaN if a row has no finite figure there."""
    known = np.isfinite(results).all(axis=0) & (len(results) > 0)
    spread = np.full((4, results.shape[1]), np.nan)
    if known.any():
        levels, figures = [(1 - coverage) / 2, 0.5, (1 + coverage) / 2], results[:, known]
        spread[:, known] = [*np.quantile(figures, levels, axis=0), figures.mean(axis=0)]
    return dict(zip(("low", "median", "high", "mean"), spread, strict=True))


def _measured(records: Records) -> Mask:
    """Find the draws in which both the draw and the unchanged scenario have a policy."""
    return np.isfinite(records.changes["budget_change"])


def _spread(
    scenario: Scenario, records: Records, unchanged: Records, cube: Array, inputs: list[str], coverage: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The intervals of every result, and the inputs' parts in the totals."""
    instruments = instrument_names(scenario)
    result = np.where(instruments.pop("side") == "group", "group_", "").astype(object)
    instruments.insert(0, "result", result + np.where(scenario.targets.is_cap, "tax", "subsidy"))
    totals, changes = (pd.DataFrame({"result": list(names)}) for names in (records.totals, CHANGES))
    intervals = pd.concat([totals, instruments, changes], ignore_index=True).fillna("")
    intervals["today"] = _results(unchanged)[0]

    # The changes come last. They are known in fewer draws if some elasticities defeat the unchanged scenario.
    solved = np.array(records.status) == Status.CONVERGED
    levels, moves = np.hsplit(_results(records), [-len(CHANGES)])
    spreads, effects = [], []
    for results, rows in ((levels, solved), (moves, _measured(records))):
        spreads.append(pd.DataFrame(_interval(results[rows], coverage)))
        effects.append(explained_shares(cube[rows], np.where(np.isinf(results), np.nan, results)[rows]))
    intervals = intervals.join(pd.concat(spreads, ignore_index=True))
    shares, correlations = np.concatenate(effects, axis=2)

    main = np.nan_to_num(shares).argmax(axis=0)
    intervals["main_input"] = np.where(shares.max(axis=0) > 0, np.array(inputs)[main], "")
    intervals["main_share"] = shares.max(axis=0)
    whole = np.flatnonzero(intervals["name"] == "")
    keys = [intervals["result"][whole], inputs]
    importance = pd.MultiIndex.from_product(keys, names=["result", "input"]).to_frame(index=False)
    importance["share"], importance["correlation"] = (
        figures.T[whole].ravel() for figures in (shares, correlations)
    )
    order = np.lexsort([-importance["share"], importance.index // len(inputs)])
    return intervals, importance.iloc[order].reset_index(drop=True)


def _regional_spread(scenario: Scenario, records: Records, coverage: float) -> pd.DataFrame:
    """Return the interval of each region's change in welfare, and then of that in its budget."""
    rows = _measured(records)
    tables = [
        pd.DataFrame(
            {"result": name, "name": scenario.place_names, **_interval(records.figures[name][rows], coverage)}
        )
        for name in CHANGES
    ]
    return pd.concat(tables, ignore_index=True)


def _misses(scenario: Scenario, drawn: Targets, shortfall: Array) -> pd.DataFrame:
    """How often the proposal misses each target, over the draws in which the market clears under it.

    The columns of `shortfall` are the caps and floors and then, if there are any, the price ceilings.
    """
    table = instrument_names(scenario).assign(target=scenario.targets.bounds)
    aimed = drawn.has_bound
    if shortfall.shape[1] > len(table):
        ceilings = table[table["side"] == "market"].assign(side="price", target=scenario.targets.max_price)
        table, aimed = pd.concat([table, ceilings]), np.concatenate([aimed, np.isfinite(drawn.max_price)])
    tried = shortfall[~np.isnan(shortfall[:, 0])]
    missed = (tried > 0).sum(axis=0)
    table = table.assign(
        missed=missed,
        share=missed / len(tried) if len(tried) else np.nan,
        mean_shortfall=np.where(missed > 0, tried.sum(axis=0) / np.maximum(missed, 1), np.nan),
        worst_shortfall=np.where(missed > 0, tried.max(axis=0, initial=0.0), np.nan),
    )
    return table[aimed].reset_index(drop=True)
