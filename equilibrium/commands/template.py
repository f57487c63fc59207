"""`pigou template`: write a workbook to fill in."""

from argparse import Namespace
from pathlib import Path

from equilibrium.commands import Commands, Exit, say
from equilibrium.model.errors import InputError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "template",
        help="write a scenario workbook to fill in",
        description="Write an Excel workbook with a note on each column, and a small example to type over.",
    )
    parser.add_argument(
        "file",
        nargs="?",
        type=Path,
        default=Path("scenario.xlsx"),
        metavar="FILE",
        help="default: scenario.xlsx",
    )
    parser.add_argument(
        "--full",
        "--goods",
        action="store_true",
        help="with several goods, and every table and column: hubs, processing, quotas, groups and budgets",
    )
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.files.atomic import write_file
    from equilibrium.files.paths import exists
    from equilibrium.files.template import template_bytes

    file: Path = arguments.file
    if file.suffix.lower() != ".xlsx":
        raise InputError(
            f"The template is an Excel workbook, so its name must end in .xlsx, which {file} does not."
        )
    if exists(file):  # It may be a template that someone has spent a day filling in.
        raise InputError(f"{file} already exists. Give another name, or delete it first.")
    write_file(file, template_bytes(arguments.full))
    say(f"Wrote {file}. Fill it in, then run: pigou solve {file}")
    return Exit.SOLVED
