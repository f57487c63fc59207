"""What the commands share that go from a scenario to a report."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from equilibrium.commands import say
from equilibrium.model.errors import InputError

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario


def add_scenario_and_reports(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a folder, .zip, .xlsx or .json, or an example such as maize")
    add("--json", action="store_true", help="print the results as JSON")
    add(
        "--out",
        metavar="FILE",
        action="append",
        default=[],
        help="write a .html, .xlsx, .zip or .json report; may be repeated",
    )


def open_scenario(arguments: Namespace, name: str) -> "Scenario":
    """Check the reports' names first, so that a slip in one does not cost a long run."""
    from equilibrium.files.scenarios import load
    from equilibrium.reports.export import format_of

    for path in map(Path, arguments.out):
        format_of(path)
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}. Make it first.")
        if path.exists() and Path(name).exists() and path.samefile(name):
            raise InputError(f"The report would replace the scenario {name}. Give --out another name.")
    scenario = load(name)
    for warning in scenario.warnings:
        say(f"Warning: {warning}")
    return scenario
