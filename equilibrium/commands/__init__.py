"""One file to a command. Each has `register`, and imports what is heavy only once it runs."""

import sys
from argparse import ArgumentParser, _SubParsersAction
from enum import IntEnum
from typing import TypeAlias

Commands: TypeAlias = "_SubParsersAction[ArgumentParser]"


class Exit(IntEnum):
    SOLVED = 0
    NO_ROOM = 1
    BAD_INPUT = 2
    IMPOSSIBLE = 3
    NOT_CONVERGED = 4
    INTERRUPTED = 130

    @classmethod
    def of(cls, status: str) -> "Exit":
        return {"converged": cls.SOLVED, "infeasible": cls.IMPOSSIBLE}.get(status, cls.NOT_CONVERGED)


def say(message: str) -> None:
    """Messages go to standard error, which leaves standard output to the answer."""
    print(message, file=sys.stderr)


def show_progress(message: str) -> None:
    """Rewrite the terminal's last line. An empty message clears it."""
    if sys.stderr.isatty():
        print(f"\r{message:<79}\r", end="", file=sys.stderr, flush=True)
