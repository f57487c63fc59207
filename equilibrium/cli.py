"""The `pigou` command."""

import argparse
import warnings
from collections.abc import Sequence

from equilibrium import __version__
from equilibrium.commands import (
    Exit,
    advise,
    app,
    calibrate,
    compare,
    faostat,
    say,
    solve,
    sweep,
    template,
    uncertainty,
)
from equilibrium.commands.streams import OutputError, guarded_streams
from equilibrium.files.backups import BackupWarning
from equilibrium.model.errors import InputError

COMMANDS = (app, solve, template, faostat, calibrate, advise, compare, sweep, uncertainty)
OUT_OF_MEMORY = (
    "There is not enough memory for this. Close other programs, or make the problem smaller: fewer regions, "
    "routes, draws or workers."
)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pigou",
        description="Find the taxes and subsidies that meet supply caps and demand floors.",
        epilog="Exit codes: 0 solved, 1 out of memory or unable to print, 2 bad input, 3 impossible targets, "
        "4 not converged.",
    )
    parser.add_argument("--version", action="version", version=f"pigou {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    """Run a command and return its exit code. Output that was lost never passes for a success."""
    with guarded_streams() as (output, messages):
        try:
            try:
                code = _run(build_parser().parse_args(words))
            finally:  # Also when argparse exits, after printing the help.
                output.flush()
        except OutputError as error:
            say(str(error))
            return Exit.NO_ROOM
        messages.flush()
        return Exit.NO_ROOM if messages.failed and code == Exit.SOLVED else code


def _run(arguments: argparse.Namespace) -> int:
    """Run the chosen command, and put what can go wrong with it into words."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", BackupWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"Warning: {message}")
            return int(arguments.run(arguments))
    except InputError as error:
        say(str(error))
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        say("Interrupted.")
        return Exit.INTERRUPTED
    except MemoryError:
        say(OUT_OF_MEMORY)
        return Exit.NO_ROOM
