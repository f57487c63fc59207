"""Running the chosen methods on one problem, and comparing them in one plot and one table."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from equilibrium.dashboard import theory
from equilibrium.dashboard.memory import remember
from equilibrium.dashboard.method_names import title_of
from equilibrium.dashboard.problems.controls import MOST_METHODS, RunSettings
from equilibrium.dashboard.widgets import converging, heading, message, progress_bar, show_chart, show_table
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.charts.base import Spec, axis, spec
from equilibrium.reports.theme import BOUND, series_line
from solvers import Result, Status

Results = Mapping[str, Result]

MOST_POINTS = 600
OUTCOMES = {Status.INFEASIBLE: "Proved impossible", Status.NON_FINITE: "Overflowed"}
DECIDED = (Status.CONVERGED, Status.INFEASIBLE)


def run_methods(key: str, data: Hashable, run_settings: RunSettings, solve: Callable[..., Result]) -> Results:
    """Call `solve(method=, tol=, max_iterations=, progress=)` for each method, once for the same `data`.

    A method that refuses the problem is left out with a warning. If all do, the input is at fault.
    """
    _, tol, limit = run_settings

    def run(method: str) -> Result:
        with progress_bar(title_of(method)) as advance:
            return solve(method=method, tol=tol, max_iterations=limit, progress=converging(advance, tol))

    results, refusals = {}, {}
    for method in run_settings.methods:
        try:
            identity = data, method, tol, limit
            results[method] = remember(f"{key}.runs", identity, partial(run, method), keep=MOST_METHODS + 2)
        except ValueError as error:
            refusals[method] = error
    if not results:
        raise next(iter(refusals.values()))
    for method, refusal in refusals.items():
        message("warning", f"{title_of(method)} was left out. {refusal}")
    return results


def best(results: Results) -> Result:
    """The first method to settle the problem, in the order chosen, or else the one that came closest."""
    decided = [result for result in results.values() if result.status in DECIDED]
    return decided[0] if decided else min(results.values(), key=lambda result: result.residual)


def show_verdict(result: Result, success: str) -> None:
    """`success` is what to say if the method converged."""
    if result.converged:
        message("good", success)
    elif result.status is Status.INFEASIBLE:
        message("bad", result.reason)
    else:
        cure = "What follows is the best so far. Allow more iterations, or choose another method."
        message("warning", f"No method converged. {result.reason} {cure}")


def show_race(
    problem: str,
    results: Results,
    tol: float,
    measure: str,
    figures: Mapping[str, Callable[[Result], float]] | None = None,
) -> None:
    """`measure` names the residual. `figures` adds columns to the table, by heading."""
    theory.show_methods(problem, results)
    heading("The methods compared")
    show_chart(convergence(results, tol, measure))
    show_table(standings(results, measure, figures or {}))


def standings(results: Results, measure: str, figures: Mapping[str, Callable[[Result], float]]) -> Table:
    rows = [
        {
            "Method": title_of(method),
            "Outcome": OUTCOMES.get(result.status, result.status.replace("_", " ").capitalize()),
            "Iterations": result.iterations,
            "Seconds": round(result.history[-1].seconds, 3) if result.history else 0.0,
            measure: result.residual,
            **{name: figure(result) for name, figure in figures.items()},
        }
        for method, result in results.items()
    ]
    note = "An iteration of one method can cost many of another's, so compare the seconds too."
    return Table("Standings", pd.DataFrame(rows), note, styles={measure: "mixed"})


def convergence(results: Results, tol: float, measure: str) -> Chart:
    histories = {
        title_of(method): pd.DataFrame(
            [(line.iteration, line.seconds, line.residual) for line in result.history],
            columns=["Iteration", "Seconds", measure],
        )
        for method, result in results.items()
    }
    traces = [_line(at, name, frame[measure], tol) for at, (name, frame) in enumerate(histories.items())]
    lengths = [max(result.iterations, 1) for result in results.values()]
    # A method that needs ten steps would be invisible beside one that needs a thousand.
    across = {"type": "log", "dtick": 1} if max(lengths) > 20 * min(lengths) else {"rangemode": "tozero"}
    goal = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": tol, "y1": tol}
    figure = spec(
        traces,
        xaxis=axis("Iteration", **across),
        yaxis=axis(measure, type="log", exponentformat="power", minexponent=3, dtick=1 if tol > 1e-7 else 2),
        shapes=[goal | {"line": {"color": BOUND, "width": 1, "dash": "dot"}}],
        showlegend=True,
    )
    data = pd.concat(histories, names=["Method"]).reset_index(level=0).reset_index(drop=True)
    return Chart("Convergence", data, "The level dotted line is the tolerance.", figure)


def _line(at: int, name: str, residuals: pd.Series, tol: float) -> Spec:
    kept = np.arange(len(residuals))
    if len(kept) > MOST_POINTS:
        spread = np.linspace(0, kept[-1], MOST_POINTS // 2), np.geomspace(1, kept[-1], MOST_POINTS // 2)
        kept = np.unique(np.concatenate(spread).round().astype(int))
    errors = residuals.to_numpy(dtype=float)[kept]
    errors = np.where(np.isfinite(errors), np.maximum(errors, tol / 100), np.nan)  # 0 has no logarithm.
    return {
        "type": "scatter",
        "mode": "lines+markers" if len(kept) < 30 else "lines",
        "name": name,
        "x": kept,
        "y": errors,
        "line": series_line(at),
        "hovertemplate": "Iteration %{x:,}: %{y:.1e}",
    }
