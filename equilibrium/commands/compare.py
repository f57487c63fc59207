"""`pigou compare`: two scenarios, or two policies, side by side."""

from argparse import Namespace
from collections.abc import Sequence

from equilibrium.commands import Commands, Exit, say, studies
from equilibrium.commands.reporting import open_scenario
from equilibrium.model.errors import InputError


def register(commands: Commands) -> None:
    parser = studies.add_study(
        commands,
        "compare",
        "compare with another scenario, a change, or a policy of your own",
        "[SECOND]",
        'maize --set tariffs 0 --set "supply in Kenya" 0.8',
    )
    add = parser.add_argument
    add("second", nargs="?", metavar="SECOND", help="the scenario to compare with (by default, the same one)")
    add("--set", nargs=2, action="append", default=[], metavar=("SETTING", "VALUE"), help="change the second")
    for instrument, place in (("tax", "source"), ("subsidy", "market")):
        add(
            f"--{instrument}",
            action="append",
            default=[],
            metavar="[NAME=]PRICE",
            help=f"the second's {instrument}, in every {place} or in one; may be repeated",
        )
    add(
        "--policy",
        choices=("own", "kept", "none"),
        default="own",
        help="each side has its own policy (the default), both have the first's, or neither has any",
    )
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.studies.comparison import compare

    first = open_scenario(arguments, arguments.scenario)
    second = open_scenario(arguments, arguments.second) if arguments.second else None
    study = compare(
        first,
        second,
        changes=studies.once_each(
            (name, studies.read_number(value, "--set")) for name, value in arguments.set
        ),
        tax=_policy(arguments.tax, "--tax", (second or first).source_names),
        subsidy=_policy(arguments.subsidy, "--subsidy", (second or first).market_names),
        policy=arguments.policy,
    )
    if arguments.json:  # The text has them in its summary.
        for note in study.notes:
            say(f"Note: {note}")
    studies.deliver(study, arguments)
    return Exit.of(study.status)


def _policy(words: Sequence[str], option: str, names: Sequence[str]) -> dict[str, float] | None:
    """A figure for one region overrides the figure for all, whichever comes first."""
    if any(word.endswith("%") for word in words):
        raise InputError(f"{option} takes a price for each unit of the good, not a percentage.")
    pairs = (word.rpartition("=") for word in words)
    given = studies.once_each(
        (name.strip() or option, studies.read_number(value, option)) for name, _, value in pairs
    )
    everywhere = dict.fromkeys(names, given.pop(option)) if option in given else {}
    return everywhere | given or None
