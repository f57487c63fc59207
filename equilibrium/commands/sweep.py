"""`pigou sweep`: the policy over a range of one or two settings."""

from argparse import Namespace

from equilibrium.commands import Commands, Exit, studies
from equilibrium.commands.reporting import open_scenario
from equilibrium.model.errors import InputError

POINTS = {1: 21, 2: 11}  # Along each setting, by the number of settings.
MOST_POINTS = 100_000


def register(commands: Commands) -> None:
    parser = studies.add_study(
        commands,
        "sweep",
        "trace the trade-off as one or two settings vary",
        "--vary SETTING LOW HIGH [POINTS]",
        "lecture --vary caps 0.5 1.5",
    )
    parser.add_argument(
        "--vary",
        nargs="+",
        action="append",
        required=True,
        metavar=("SETTING LOW HIGH", "POINTS"),
        help="give it once or twice; 21 points by default, or 11 by 11",
    )
    studies.add_running_options(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.studies.tradeoff import sweep

    given = studies.once_each(
        studies.read_numbers(words, "--vary", "LOW HIGH [POINTS]") for words in arguments.vary
    )
    settings = {name: _values(name, *numbers, settings=len(given)) for name, numbers in given.items()}
    scenario = open_scenario(arguments, arguments.scenario)
    with studies.running(arguments, scenario, "sweep", settings) as options:
        study = sweep(scenario, settings, **options)
        studies.deliver(study, arguments)
    return studies.verdict(study.counts)


def _values(name: str, low: float, high: float, points: float | None = None, *, settings: int) -> list[float]:
    from equilibrium.studies.tradeoff import spaced

    points = POINTS.get(settings, 2) if points is None else points
    if not (2 <= points <= MOST_POINTS and points == int(points)):
        raise InputError(
            f"--vary {name} asks for {points:g} points. Give a whole number from 2 to {MOST_POINTS:,}."
        )
    return spaced(low, high, int(points))
