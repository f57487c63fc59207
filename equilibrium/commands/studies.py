"""What the three study commands share: their options, their workers and checkpoint, and their output."""

import hashlib
import json
import os
import tempfile
import textwrap
import warnings
from argparse import ArgumentParser, Namespace, RawDescriptionHelpFormatter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from equilibrium.commands import Commands, Exit, say, show_progress
from equilibrium.commands.reporting import add_scenario_and_reports
from equilibrium.model.errors import InputError
from equilibrium.studies.kinds import KINDS

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario
    from equilibrium.reports.studies.export import Study

Value = TypeVar("Value")


def add_study(commands: Commands, name: str, summary: str, needs: str, example: str) -> ArgumentParser:
    factors, levels = (
        ", ".join(k for k, kind in KINDS.items() if kind.is_factor is are) for are in (True, False)
    )
    paragraphs = (
        f"A SETTING is a factor on the scenario's figures (0.8 or 80% is a fall of a fifth): {factors}.",
        f"Or it is a level that replaces them: {levels}.",
        'It applies everywhere, or as in "supply in Kenya, Uganda" and "freight from Kenya to Uganda".',
    )
    parser = commands.add_parser(
        name,
        help=summary,
        usage=f"%(prog)s SCENARIO {needs} [options]",
        description=f"{summary.capitalize()}. For example:\n\n  pigou {name} {example}",
        epilog="\n\n".join(map(textwrap.fill, paragraphs)),
        formatter_class=RawDescriptionHelpFormatter,
    )
    add_scenario_and_reports(parser)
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


def read_number(word: str, option: str) -> float:
    try:
        return float(word[:-1]) / 100 if word.endswith("%") else float(word)
    except ValueError:
        raise InputError(
            f"{option} has {word!r} in place of a number. Write one such as 0.8 or 80%, and put quotes "
            "around a setting of several words."
        ) from None


def read_numbers(words: Sequence[str], option: str, shapes: str) -> tuple[str, list[float]]:
    """A setting and the two or three numbers after it."""
    numbers = [read_number(word, option) for word in words[1:]]
    if len(numbers) not in (2, 3):
        raise InputError(f"{option} {' '.join(words)} does not fit. Write {option} SETTING {shapes}.")
    return words[0], numbers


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


def deliver(study: "Study", arguments: Namespace) -> None:
    from equilibrium.reports.studies import export

    show_progress("")
    for path in arguments.out:  # Before printing, which a closed pipe can cut short.
        export.save(study, path)
        say(f"Wrote {path}")
    print(
        json.dumps(export.study_json(study), allow_nan=False) if arguments.json else export.study_text(study)
    )


def verdict(counts: dict[str, int]) -> Exit:
    """An impossible point is a result, as long as some point is not."""
    if counts["failed"]:
        say(
            f"{counts['failed']:,} of {sum(counts.values()):,} failed to solve. The results give the reasons."
        )
        return Exit.NOT_CONVERGED
    return Exit.SOLVED if counts["solved"] else Exit.IMPOSSIBLE


def _show_count(done: int, total: int) -> None:
    show_progress(f"{done:,} of {total:,} done")


def _spare_checkpoint(scenario: "Scenario", design: object) -> Path:
    """A name that the same study will find again."""
    mark = hashlib.sha256(json.dumps([scenario.fingerprint, design]).encode()).hexdigest()[:12]
    return Path("." if os.access(".", os.W_OK) else tempfile.gettempdir(), f"pigou-{mark}.jsonl")


@contextmanager
def _cluster(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask. Install it with: pip install "dask[distributed]"') from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}. Check the address. {error}") from None
    with client:
        if not client.nthreads():
            say(f"The cluster at {address} has no workers yet. Waiting for one.")
        yield client.get_executor(pure=False)
