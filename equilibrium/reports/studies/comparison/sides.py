"""What the two sides of a comparison are called, and how they differ."""

from equilibrium.reports.numbers import count
from equilibrium.reports.studies import words
from equilibrium.studies.comparison import Comparison
from equilibrium.studies.shocks.parser import Setting
from equilibrium.wording import listing

LONGEST_NAME = 48


def names(study: Comparison) -> tuple[str, str]:
    """Scenarios go by their titles, a change by what it is, and a policy by where it came from."""
    first, second = study.first.scenario.title, study.second.scenario.title
    if study.other_scenario:
        return (first, second) if first and second and first != second else ("As given", "Other scenario")
    if made := _made_to_second(study):
        placeless = (
            words.change(Setting(setting.kind, relative=setting.relative), value, study.second.scenario)
            for setting, value in made.items()
        )
        options = listing(changes(study)), listing(placeless), f"with {count(len(made), 'change')}"
        change = next(option for option in options if len(option) <= LONGEST_NAME)
        return "As given", change[0].upper() + change[1:]
    if not study.typed:
        return "As given", "Unchanged"
    proposes = study.policy != "none" and study.first.scenario.targets.has_target.any()
    return "Proposed policy" if proposes else _in_force(study).capitalize(), "Policy given by hand"


def changes(study: Comparison) -> list[str]:
    """Word the changes that were made to the second side alone."""
    made = _made_to_second(study)
    return [words.change(setting, value, study.second.scenario) for setting, value in made.items()]


def assumptions(study: Comparison) -> str:
    """Word the elasticities that were set on both sides. It is blank if there are none."""
    scenario = study.second.scenario
    return listing([words.change(setting, study.changes[setting], scenario) for setting in study.assumptions])


def cause(study: Comparison) -> str:
    """The opening of a sentence on the change."""
    if study.other_scenario or study.given_names or len(changes(study)) + study.typed != 1:
        opening = f"From “{study.names[0]}” to “{study.names[1]}”"
    else:
        opening = "Under the policy given by hand" if study.typed else f"With {changes(study)[0]}"
    return f"{opening}, assuming {assumptions(study)} on both sides" if study.assumptions else opening


def described(study: Comparison) -> str:
    """Every change that the sides' names leave unsaid, and what policy each is under."""
    (first, second), made = (f"“{name}”" for name in study.names), listing(changes(study))
    verb = "has" if study.given_names or study.other_scenario else "stands for"
    said = [f"{second} {verb} {made}."] if made and made.casefold() != study.names[1].casefold() else []
    if study.assumptions:
        said.append(
            f"An elasticity is an assumption about the market, so both sides have {assumptions(study)}."
        )
    elif study.is_sensitivity:
        said.append(
            "Only elasticities were set, so this shows how the policy depends on them. Beside any other "
            "change, they apply to both sides."
        )
    own = "the policy that its targets call for"
    if (
        not any(solution.scenario.targets.has_target.any() for solution in study.sides.values())
        or study.policy == "none"
    ):
        own = _in_force(study)
    if study.typed:
        typed = (
            "that policy, amended by hand"
            if study.policy == "kept"
            else "taxes and subsidies that were typed in"
        )
        policies = f"{first} is under {own}, and {second} under {typed}."
    elif study.policy == "kept" and own != _in_force(study):
        policies = f"{first} is under {own}, which is kept as it is for {second}."
    else:
        policies = (
            "Neither side has a tax or a subsidy." if own == "no policy" else f"Each side is under {own}."
        )
    return " ".join([*said, policies])


def _made_to_second(study: Comparison) -> dict[Setting, float]:
    return {setting: value for setting, value in study.changes.items() if setting not in study.assumptions}


def _in_force(study: Comparison) -> str:
    in_force = any(solution.scenario.targets.lower.any() for solution in study.sides.values())
    return "the policy in force" if in_force else "no policy"
