"""`compare`, `sweep` and `uncertainty`, and what the methods of their results hand over to the reports."""

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any

from equilibrium.files.atomic import write_file
from equilibrium.files.paths import AnyPath
from equilibrium.files.seals import subject_of
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.model.scenario import Scenario
from equilibrium.reports.studies.warnings import AnyStudy, notes, warnings
from equilibrium.reports.studies.words import explain
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.counterfactual import run_comparison
from equilibrium.studies.running.runner import Runner, TaskProgress
from equilibrium.studies.sweep import Sweep, run_sweep
from equilibrium.studies.uncertainty import Uncertainty, run_draws
from solvers.names import unknown

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = [
    "compare",
    "notebook_view",
    "notes",
    "plot",
    "save",
    "side_names",
    "summary",
    "sweep",
    "uncertainty",
    "warnings",
]


@quietly
def compare(
    first: Scenario,
    second: Scenario | None = None,
    *,
    changes: Mapping[str, float | str] | None = None,
    tax: float | Mapping[str, float] | None = None,
    subsidy: float | Mapping[str, float] | None = None,
    policy: str = "own",
    names: Sequence[str] | None = None,
) -> Comparison:
    """Set two equilibria side by side.

    Parameters
    ----------
    first : Scenario
    second : Scenario, optional
        By default it is `first` again.
    changes : mapping, optional
        Shocks to the second, as a value for each setting: a number, a share such as "80%", or a change such
        as "-20%". An elasticity is an assumption, and applies to both sides. Only where elasticities are all
        that is set, on one scenario with a policy, does the first keep its own, to show how the policy moves.
    tax, subsidy : float or mapping, optional
        The second's policy, given by hand, for all regions or by name. Where they are silent it has the
        policy in force, or the first's if that is kept.
    policy : {"own", "kept", "none"}
        Each side has the policy that its targets call for, both have the first's, or both have only the
        policy in force.
    names : pair of str, optional
        What reports call the two sides. By default they go by their titles or by what was changed.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> import equilibrium
    >>> equilibrium.compare(equilibrium.load("maize"), changes={"supply in Kenya": "-20%"})
    <Comparison of 'As given' and 'Supply in Kenya down 20%': converged>
    """
    _check_scenarios("compare", first, *([] if second is None else [second]))
    return run_comparison(first, second, changes, tax, subsidy, policy, names)


@quietly
def sweep(
    scenario: Scenario,
    settings: Mapping[str, Iterable[float | str]],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: AnyPath | None = None,
    progress: TaskProgress | None = None,
) -> Sweep:
    """Find the policy at every value of one setting, or at every pair of values of two.

    Parameters
    ----------
    scenario : Scenario
    settings : mapping
        The values of each setting: numbers, shares such as "80%", or changes such as "-20%".
    workers : int, optional
        How many local processes to use. By default, as many as pay.
    executor : concurrent.futures.Executor, optional
        Runs the points instead. If it fails or falls silent, this process finishes them.
    checkpoint : str or path, optional
        A file in which finished points are kept, and from which the study resumes.
    progress : callable, optional
        Called with the tasks done and their total.

    Returns
    -------
    Sweep

    Examples
    --------
    >>> import equilibrium
    >>> study = equilibrium.sweep(equilibrium.load("maize"), {"caps": [0.8, 1.0, 1.2]})
    >>> study.counts
    {'solved': 3, 'impossible': 0, 'failed': 0}
    """
    _check_scenarios("sweep", scenario)
    return run_sweep(
        scenario, settings, Runner(workers, executor, checkpoint, progress, partial(explain, scenario))
    )


@quietly
def uncertainty(
    scenario: Scenario,
    ranges: Mapping[str, Sequence[float | str]],
    *,
    draws: int = 1000,
    seed: int = 0,
    coverage: float = 0.9,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: AnyPath | None = None,
    progress: TaskProgress | None = None,
) -> Uncertainty:
    """Draw settings from ranges. In each draw, find the policy anew, and try the proposed one as it is.

    Parameters
    ----------
    scenario : Scenario
        If it is calibrated, each draw of an elasticity reproduces the observed market.
    ranges : mapping
        For each setting, (lowest, highest) for a uniform range, or (lowest, likeliest, highest) for a
        triangular one. A setting that starts with "each" is drawn apart for every place.
    draws : int, default 1000
    seed : int, default 0
        The same seed gives the same draws.
    coverage : float, default 0.9
        The share of the solved draws that each interval holds.
    workers, executor, checkpoint, progress
        As for `sweep`.

    Returns
    -------
    Uncertainty

    Examples
    --------
    >>> import equilibrium
    >>> equilibrium.uncertainty(equilibrium.load("maize"), {"freight": ("-20%", "+20%")}, draws=32)
    <Uncertainty in freight: 32 of 32 draws solved>
    """
    _check_scenarios("uncertainty", scenario)
    runner = Runner(workers, executor, checkpoint, progress, partial(explain, scenario))
    return run_draws(scenario, ranges, draws, seed, coverage, runner)


def side_names(study: Comparison) -> tuple[str, str]:
    from equilibrium.reports.studies.comparison import sides

    return sides.names(study)


def summary(study: AnyStudy, good: str | None) -> str:
    return _export().study_text(study, good)


def save(study: AnyStudy, path: AnyPath, brief: bool, good: str | None) -> None:
    from equilibrium.reports.export import format_of

    scenario = (study.first if isinstance(study, Comparison) else study.as_given).scenario
    write_file(path, _export().render(study, format_of(path, brief), good), subject_of("report", scenario))


def plot(study: AnyStudy, kind: str | None, good: str | None) -> "Figure":
    from equilibrium.reports.charts.figures import figure

    outline = _export().outline(study)
    chosen = outline.good(good)
    drawings = outline.charts(chosen)
    if kind is not None and kind not in drawings:
        raise InputError(unknown("kind of chart", kind, drawings))
    for draw in outline.telling_charts(chosen) if kind is None else [drawings[kind]]:
        if charts := draw():
            return figure(*charts)
    raise InputError(
        f"This study has no {'budget' if kind == 'floors' else kind}. Choose another kind of chart."
    )


def notebook_view(study: AnyStudy) -> str:
    from equilibrium.reports import html

    outline = _export().outline(study)
    tables = [table for table in outline.key_tables() if len(table.data)]
    return html.notebook_view(outline.title, [*outline.summary(outline.good()), *tables])


def _check_scenarios(function: str, *scenarios: Any) -> None:
    for scenario in scenarios:
        if not isinstance(scenario, Scenario):
            raise InputError(
                f"{function} takes a Scenario, not a {type(scenario).__name__}. Open a file with load()."
            )


def _export() -> Any:
    """Reports wait for Plotly, which a study that is only computed should not."""
    from equilibrium.reports.studies import export

    return export
