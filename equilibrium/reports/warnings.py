"""All that stands between a solution and a green verdict."""

from equilibrium.reports.notes import notes
from equilibrium.results.solution import Solution


def warnings(solution: Solution) -> list[str]:
    failure = (
        []
        if solution.status == "converged"
        else [("" if solution.infeasibility else "Not converged. ") + solution.reason]
    )
    return [*failure, *solution.scenario.warnings, *on_answer(solution)]


def on_answer(solution: Solution) -> list[str]:
    return [note for note in notes(solution) if "smallest such" not in note]
