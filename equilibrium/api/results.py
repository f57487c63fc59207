"""What the methods of a `Solution` hand over to the reports."""

from equilibrium.reports.infeasibility import explanation
from equilibrium.reports.notes import notes
from equilibrium.reports.warnings import warnings
from equilibrium.results.solution import Solution

__all__ = ["notes", "reason", "warnings"]


def reason(solution: Solution) -> str:
    if solution.infeasibility:
        return explanation(solution.scenario, solution.infeasibility)
    return solution.stop_reason
