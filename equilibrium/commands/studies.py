"""What the three study commands share: their options, their workers and checkpoint, and their output."""

import hashlib
import json
import logging
import re
import sys
import tempfile
import textwrap
import warnings
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from equilibrium.commands import Commands, Exit, say, show_progress
from equilibrium.commands.reporting import add_scenario_and_reports, open_scenario, say_warnings
from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.parameters import PARAMETERS

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario
    from equilibrium.reports.studies.warnings import AnyStudy

Value = TypeVar("Value")


def add_study(commands: Commands, name: str, summary: str, needs: str, example: str) -> ArgumentParser:
    factors, levels = (
        ", ".join(kind for kind, p in PARAMETERS.items() if p.is_factor is are) for are in (True, False)
    )
    paragraphs = (
        f"A SETTING is a factor on the scenario's figures: {factors}.",
        f"Or it is a level that replaces them: {levels}.",
        'It applies everywhere, or as in "supply of beans in Brazil" and "freight from Kenya to Uganda".',
        "A VALUE is a number, a share of today's figure such as 80%, or a change such as -20% or +20%.",
    )
    parser = commands.add_parser(
        name,
        help=summary,
        usage=f"%(prog)s SCENARIO {needs} [options]",
        description=f"{summary.capitalize()}. For example:\n\n  pigou {name} {example}",
        epilog="\n\n".join(map(textwrap.fill, paragraphs)),
        formatter_class=RawDescriptionHelpFormatter,
    )
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # Before Python 3.14, -15% passes for an option.
    add_scenario_and_reports(parser)
    parser.add_argument("--good", metavar="NAME", help="the good that reports open on (the most affected)")
    return parser


def add_running_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("running")
    place = group.add_mutually_exclusive_group()
    place.add_argument(
        "--workers", type=int, metavar="N", help="local processes (by default, as many as pay)"
    )
    place.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="keep finished points in this file, and resume from it"
    )


def open_study(arguments: Namespace, *names: str) -> list["Scenario"]:
    """The scenarios. The good is checked now, so that a slip costs no long run."""
    from equilibrium.reports.studies.goods import check_good

    scenarios = [open_scenario(arguments, name) for name in names]
    check_good(arguments.good, scenarios)
    return scenarios


def read_number(word: str, option: str) -> float:
    try:
        return float(word[:-1]) / 100 if word.endswith("%") else float(word)
    except ValueError:
        raise InputError(f"{option} has {word!r} in place of a number.") from None


def check_shape(words: Sequence[str], option: str, shapes: str) -> None:
    """A setting must be one word, and have two or three values after it."""
    if (len(words) > 1 and words[1].lower() in ("of", "in", "from", "to", "via")) or words[
        0
    ].lower() == "each":
        raise InputError(
            f"{option} {' '.join(words)} does not fit: put quotes around a setting of several words."
        )
    if len(words) not in (3, 4):
        raise InputError(f"{option} {' '.join(words)} does not fit. Write {option} SETTING {shapes}.")


def once_each(pairs: Iterable[tuple[str, Value]]) -> dict[str, Value]:
    found: dict[str, Value] = {}
    for name, value in pairs:
        if name in found:
            raise InputError(f"{name!r} is given twice. Give it once.")
        found[name] = value
    return found


@contextmanager
def running(arguments: Namespace, scenario: "Scenario", *design: object) -> Iterator[dict[str, Any]]:
    """The options that run a study. Unless a checkpoint is named, one is kept until the block succeeds."""
    path = Path(arguments.checkpoint) if arguments.checkpoint else _spare_checkpoint(scenario, design)
    if path.is_file():
        say(f"Resuming from {path}")
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
        stack.callback(show_progress, "")
        options = {"workers": arguments.workers, "checkpoint": path, "progress": _show_count}
        if arguments.scheduler:
            options["executor"] = stack.enter_context(_cluster(arguments.scheduler))
        try:
            yield options
        except KeyboardInterrupt:
            if path.is_file():
                say(f"\nThe finished points are in {path}. Run the same command again to resume.")
            raise
    if not arguments.checkpoint:
        path.unlink(missing_ok=True)


def deliver(study: "AnyStudy", arguments: Namespace, *scenarios: "Scenario") -> None:
    """The scenarios' own warnings were said as they were opened."""
    from equilibrium.reports.studies import export

    show_progress("")
    say_warnings(
        export.outline(study).headline(), [text for scenario in scenarios for text in scenario.warnings]
    )
    brief = getattr(arguments, "brief", None)
    for path in [
        *arguments.out,
        *filter(None, [brief]),
    ]:  # Before printing, which a closed pipe can cut short.
        study.save(path, brief=path is brief, good=arguments.good)
        say(f"Wrote {path}")
    if arguments.json:
        print(json.dumps(export.study_json(study), allow_nan=False))
    else:
        print(
            export.study_text(study, arguments.good, asides=not (sys.stdout.isatty() and sys.stderr.isatty()))
        )


def verdict(counts: dict[str, int]) -> Exit:
    """An impossible point is a result, as long as some point is not."""
    if counts["failed"]:
        return Exit.NOT_CONVERGED
    return Exit.SOLVED if counts["solved"] else Exit.IMPOSSIBLE


def _show_count(done: int, total: int) -> None:
    show_progress(f"{done:,} of {total:,} done")


def _spare_checkpoint(scenario: "Scenario", design: object) -> Path:
    """Return a name that the same study will find again: here if possible, or in the temporary folder."""
    from equilibrium.files.atomic import is_writable

    mark = hashlib.sha256(json.dumps([scenario.fingerprint, design]).encode()).hexdigest()[:12]
    here = Path(f"pigou-{mark}.jsonl")
    return here if is_writable(here) else tempfile.gettempdir() / here


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    from equilibrium.studies.running.workers import in_background

    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    # These log tracebacks of what the runner says in words.
    for name in ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address. {error}") from None
    try:
        if not client.scheduler_info().get("workers"):
            say(f"The cluster at {address} has no workers yet.")
        yield client.get_executor(pure=False)
    finally:
        in_background(client.close, 5.0)
