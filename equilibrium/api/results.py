"""What the methods of a `Solution` hand over to the reports, which load only when one is asked for."""

import os
from typing import TYPE_CHECKING

from equilibrium.reports.infeasibility import explanation
from equilibrium.reports.notes import notes
from equilibrium.reports.warnings import on_answer, warnings
from equilibrium.results.solution import Solution

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

__all__ = ["notes", "on_answer", "plot", "reason", "save", "summary", "view", "warnings"]


def reason(solution: Solution) -> str:
    if solution.infeasibility:
        return explanation(solution.scenario, solution.infeasibility)
    return solution.stop_reason


def summary(solution: Solution) -> str:
    from equilibrium.reports.text import solution_text

    return solution_text(solution)


def save(solution: Solution, path: str | os.PathLike[str], brief: bool) -> None:
    from equilibrium.reports import export

    export.save(solution, path, brief)


def plot(solution: Solution, kind: str, good: str | None) -> "Figure":
    from equilibrium.reports.charts.figures import figure
    from equilibrium.reports.charts.kinds import charts_of

    return figure(*charts_of(solution, kind, good))


def view(solution: Solution) -> str:
    from equilibrium.reports.html import notebook_view
    from equilibrium.reports.solution_report import overview

    return notebook_view(solution.scenario.title, overview(solution))
