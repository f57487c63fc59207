"""What the methods of a `Solution` hand over to the reports, which load only when one is asked for."""

from equilibrium.reports.infeasibility import explanation
from equilibrium.reports.notes import notes
from equilibrium.reports.warnings import on_answer, warnings
from equilibrium.results.solution import Solution

__all__ = ["notes", "on_answer", "reason", "summary", "warnings"]


def reason(solution: Solution) -> str:
    if solution.infeasibility:
        return explanation(solution.scenario, solution.infeasibility)
    return solution.stop_reason


def summary(solution: Solution) -> str:
    from equilibrium.reports.text import solution_text

    return solution_text(solution)
