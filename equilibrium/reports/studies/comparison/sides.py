"""What the two sides of a comparison are called, and how they differ."""

from equilibrium.reports.numbers import count
from equilibrium.reports.studies import words
from equilibrium.studies.comparison import Comparison
from equilibrium.wording import listing

LONGEST_NAME = 48


def names(study: Comparison) -> tuple[str, str]:
    """Scenarios go by their titles, a change by what it is, and a policy by where it came from."""
    first, second = study.first.scenario.title, study.second.scenario.title
    if study.other_scenario:
        return (first, second) if first and second and first != second else ("As given", "Other scenario")
    if study.changes:
        change = listing(changes(study))
        if len(change) > LONGEST_NAME:
            change = (
                f"with {'the change' if len(study.changes) == 1 else count(len(study.changes), 'change')}"
            )
        return "As given", change[0].upper() + change[1:]
    proposes = study.policy != "none" and study.first.scenario.targets.has_target.any()
    return "Proposed policy" if proposes else _in_force(study).capitalize(), "Policy given by hand"


def changes(study: Comparison) -> list[str]:
    return [words.change(setting, value, study.second.scenario) for setting, value in study.changes.items()]


def cause(study: Comparison) -> str:
    """The opening of a sentence on the change."""
    if study.other_scenario or study.given_names or len(study.changes) + study.typed != 1:
        return f"From “{study.names[0]}” to “{study.names[1]}”"
    return "Under the policy given by hand" if study.typed else f"With {changes(study)[0]}"


def described(study: Comparison) -> str:
    """What each side is, with every change that was made."""
    first, second = study.first.scenario, study.second.scenario
    own = "under the policy that its targets call for"
    before = (
        f"with {_in_force(study)}" if study.policy == "none" else own * first.targets.has_target.any().item()
    )
    after = {
        "own": own * second.targets.has_target.any().item(),
        "kept": f"under the policy of “{study.names[0]}”",
        "none": f"with {_in_force(study)}",
    }[study.policy]
    if study.typed:
        after = (
            f"{after}, amended by hand"
            if study.policy == "kept"
            else "under taxes and subsidies that were typed in"
        )
    other = "another scenario" if study.other_scenario else "the same scenario"
    made = f" with {listing(changes(study))}" if study.changes else ""
    sides = ("the scenario as it stands", before), (other + made, after)
    return " ".join(
        f"“{name}” is {', '.join(filter(None, clauses))}."
        for name, clauses in zip(study.names, sides, strict=True)
    )


def _in_force(study: Comparison) -> str:
    in_force = any(solution.scenario.targets.lower.any() for solution in study.sides.values())
    return "the policy in force" if in_force else "no policy"
