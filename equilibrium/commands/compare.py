"""`pigou compare`: two scenarios, or two policies, side by side."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import PurePath

from equilibrium.commands import Commands, Exit, studies
from equilibrium.commands.reporting import add_brief
from equilibrium.model.errors import InputError


def register(commands: Commands) -> None:
    parser = studies.add_study(
        commands,
        "compare",
        "compare with another scenario, a change, or a policy of your own",
        "[SECOND]",
        'maize --set tariffs 0 --set "supply in Kenya" -20%',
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
    add("--names", nargs=2, metavar=("FIRST", "SECOND"), help="what reports call the two sides")
    add_brief(parser)
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.api.studies import compare

    paths = [arguments.scenario, *filter(None, [arguments.second])]
    scenarios = studies.open_study(arguments, *paths)
    titles = [scenario.title for scenario in scenarios]
    untitled = len(paths) == 2 and (titles[0] == titles[1] or not all(titles))
    study = compare(
        *scenarios,
        changes=studies.once_each(arguments.set),
        tax=_policy(arguments.tax, "--tax", scenarios[-1].source_names),
        subsidy=_policy(arguments.subsidy, "--subsidy", scenarios[-1].market_names),
        policy=arguments.policy,
        names=arguments.names or (_file_names(paths) if untitled else None),
    )
    studies.deliver(study, arguments, *scenarios)
    return Exit.of(study.status)


def _file_names(paths: Sequence[str]) -> list[str] | None:
    """The shortest names that tell the two files apart."""
    for names in ([PurePath(path).stem for path in paths], list(paths)):
        if all(names) and names[0].casefold() != names[1].casefold():
            return names
    return None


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
