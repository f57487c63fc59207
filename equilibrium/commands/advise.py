"""`pigou advise`: the next taxes and subsidies, from a log of real rounds."""

import json
import sys
from argparse import ArgumentTypeError, BooleanOptionalAction, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from equilibrium.commands import Commands, Exit, say
from equilibrium.commands.reporting import say_warnings
from equilibrium.files.paths import exists, expand
from equilibrium.model.errors import InputError

if TYPE_CHECKING:
    from equilibrium.policy.advice import Advice

KINDS = ("xlsx", "zip", "csv")
REPORTS = ("html", "xlsx", "zip", "json")


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "advise",
        help="advise the next round from a log of real ones",
        description="Advise the next taxes and subsidies from the targets and a log of past rounds.",
    )
    add = parser.add_argument
    add("targets", nargs="?", metavar="TARGETS", help="the targets table, or a workbook that has the log too")
    add("log", nargs="?", metavar="LOG", help="the table of rounds")
    add("--template", type=Path, metavar="FILE", help="write a log to fill in (.xlsx or .zip), and stop")
    add("--members", metavar="FILE", help="the table of the groups' members, if it is in a file of its own")
    add("--prior", metavar="SCENARIO", help="a rough model with the same regions in the same order")
    add("--moving", action=BooleanOptionalAction, help="the market changes between rounds (default: no)")
    add(
        "--gentle", action=BooleanOptionalAction, help="take more rounds rather than overshoot (default: yes)"
    )
    add("--noise", type=_share, metavar="SHARE", help="the standard error of an observation: 0.01, or 1%%")
    add("--first-step", type=_price, metavar="PRICE", help="the largest tax or subsidy of the first probe")
    add("--max-step", type=_price, metavar="PRICE", help="the most that a tax or subsidy may move in a round")
    add("--rtol", type=_share, metavar="SHARE", help="the miss allowed beyond the noise (0.0001)")
    add("--decimal", choices=("point", "comma"), help="the decimal mark, where a file leaves it in doubt")
    add("--encoding", metavar="NAME", help="the text encoding, where a file leaves it in doubt")
    add("--json", action="store_true", help="print the advice as JSON")
    add(
        "--out", type=Path, metavar="FILE", help="write the log with the next round added (.xlsx, .zip, .csv)"
    )
    add("--report", metavar="FILE", help="write the advice as a .html, .xlsx, .zip or .json report")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.api.advice import advise
    from equilibrium.files.atomic import write_file
    from equilibrium.files.field_log import log_bytes, template_log
    from equilibrium.reports.advice.export import advice_json, advice_text
    from equilibrium.reports.advice.verdict import headline

    if arguments.template:
        template = log_bytes(template_log(), _new_file(arguments.template, KINDS[:2]))
        write_file(arguments.template, template)
        say(f"Wrote {arguments.template}. Fill it in, then run: pigou advise {arguments.template}")
        return Exit.SOLVED
    if not arguments.targets:
        raise InputError("Name a log. To start one, run: pigou advise --template log.xlsx")
    kind = arguments.out and _new_file(arguments.out, KINDS)
    if arguments.report:
        _new_file(Path(arguments.report), REPORTS)
        if arguments.out and expand(arguments.out).absolute() == expand(arguments.report).absolute():
            raise InputError(f"The log would replace the report {arguments.report}. Give each its own name.")
    options = "members prior moving gentle noise first_step max_step rtol decimal encoding"
    advice = advise(
        arguments.targets, arguments.log, **{name: getattr(arguments, name) for name in options.split()}
    )
    say_warnings(headline(advice))
    impossible = advice.action == "infeasible"
    if arguments.report:  # Before printing, which a full disk can cut short.
        advice.save(arguments.report)
        say(f"Wrote {arguments.report}.")
    if arguments.out and not impossible:
        _write_next_round(advice, arguments.out, kind)
    if impossible:
        say(advice.reason)
    if arguments.json:
        print(json.dumps(advice_json(advice), allow_nan=False))
    elif not impossible:
        # A terminal has just shown the warnings. A file or a pipe must keep them with the figures.
        print(advice_text(advice, asides=not (sys.stdout.isatty() and sys.stderr.isatty())))
    return Exit.IMPOSSIBLE if impossible else Exit.SOLVED


def _write_next_round(advice: "Advice", path: Path, kind: str) -> None:
    """Write a copy of the log, with rows for the advised round."""
    from equilibrium.files.atomic import write_file
    from equilibrium.files.field_log import log_bytes

    log = advice.log
    # Rows that already wait for their quantities may hold what was really enacted.
    if log.next_round in log.pending:
        say(f"Round {log.next_round} is in the log already, and was kept as it is.")
    else:
        log = log.with_round(advice.regions["policy"].to_numpy())
    write_file(path, log_bytes(log, kind))
    say(f"Wrote {path}. Fill in the quantities of round {log.next_round} once they are known.")
    if not advice.sound:
        say(f"Warning: {path} still has the figures in doubt, and any policy added to it rests on them.")


def _share(text: str) -> float:
    number, percent, rest = text.partition("%")
    try:
        return float(number + rest) / (100 if percent else 1)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a share. Write 0.02, or 2%") from None


def _price(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not an amount. Give money for each unit, such as 10") from None


def _new_file(path: Path, kinds: tuple[str, ...]) -> str:
    """The kind of file to write. A log is the only copy of years of work, so none is ever replaced."""
    kind = path.suffix.lower().removeprefix(".")
    if kind not in kinds:
        raise InputError(f"The name {path} must end in {' or '.join(f'.{kind}' for kind in kinds)}.")
    if exists(path):
        raise InputError(f"{path} already exists. Give another name, or delete it first.")
    return kind
