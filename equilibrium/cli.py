"""The `pigou` command."""

import argparse
import io
import os
import sys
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
from equilibrium.model.errors import InputError

COMMANDS = (app, solve, template, faostat, calibrate, advise, compare, sweep, uncertainty)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="pigou",
        description="Find the taxes and subsidies that meet supply caps and demand floors.",
        epilog="Exit codes: 0 solved, 2 bad input, 3 impossible targets, 4 not converged.",
    )
    parser.add_argument("--version", action="version", version=f"pigou {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(commands)
    return parser


def main(words: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A legacy code page cannot print every name.
    try:
        with warnings.catch_warnings():
            # An overflow on the way is no news: the verdict says whether the answer holds. Python's -W wins.
            warnings.simplefilter("ignore", RuntimeWarning, append=True)
            return int(arguments.run(arguments))
    except InputError as error:
        say(str(error))
        return Exit.BAD_INPUT
    except KeyboardInterrupt:
        say("Interrupted.")
        return Exit.INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has all that it wants.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Exit.SOLVED
