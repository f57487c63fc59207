"""`pigou sweep`: the policy over a range of one or two settings."""

from argparse import Namespace

from equilibrium.commands import Commands, Exit, studies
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
    from equilibrium.api.studies import sweep

    settings = studies.once_each(_axis(words, len(arguments.vary)) for words in arguments.vary)
    (scenario,) = studies.open_study(arguments, arguments.scenario)
    with studies.running(arguments, scenario, "sweep", settings) as options:
        study = sweep(scenario, settings, **options)
        studies.deliver(study, arguments, scenario)
    return studies.verdict(study.counts)


def _axis(words: list[str], settings: int) -> tuple[str, list[float]]:
    from equilibrium.studies.shocks.values import read_values
    from equilibrium.studies.sweep import spaced

    studies.check_shape(words, "--vary", "LOW HIGH [POINTS]")
    name, (low, high) = read_values(words[0], words[1:3])
    points = studies.read_number(words[3], "--vary") if words[3:] else POINTS.get(settings, 2)
    if not (2 <= points <= MOST_POINTS and points == int(points)):
        raise InputError(
            f"--vary {name} asks for {points:g} points. Give a whole number from 2 to {MOST_POINTS:,}."
        )
    return name, spaced(low, high, int(points))
