"""What the commands share that go from a scenario to a report."""

from argparse import ArgumentParser, Namespace
from collections.abc import Collection
from typing import TYPE_CHECKING

from equilibrium.commands import say
from equilibrium.model.errors import InputError

if TYPE_CHECKING:
    from equilibrium.model.scenario import Scenario
    from equilibrium.reports.blocks import Headline


def add_scenario_and_reports(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a folder, .zip, .xlsx or .json, or an example such as maize")
    add(
        "--no-targets",
        action="store_true",
        help="leave out the scenario's caps, floors, price ceilings, groups and budget",
    )
    add("--json", action="store_true", help="print the results as JSON")
    add(
        "--out",
        metavar="FILE",
        action="append",
        default=[],
        help="write a .html, .xlsx, .zip or .json report; may be repeated",
    )


def add_brief(parser: ArgumentParser) -> None:
    parser.add_argument("--brief", metavar="FILE", help="write a .html brief that prints on one page")


def open_scenario(arguments: Namespace, name: str) -> "Scenario":
    """Check the reports' names first and warn of the scenario at once, so that a slip costs no long run."""
    from equilibrium.files.atomic import check_writable
    from equilibrium.files.paths import exists, expand
    from equilibrium.files.scenarios import load
    from equilibrium.reports.export import format_of

    reports = dict.fromkeys(arguments.out, False)
    if brief := getattr(arguments, "brief", None):
        if expand(brief) in map(expand, reports):
            raise InputError(f"The brief would replace the report {brief}. Give --brief another name.")
        reports[brief] = True
    for path, is_brief in reports.items():
        if not exists(expand(path).parent):
            raise InputError(f"Cannot write {path}: there is no folder {expand(path).parent}. Make it first.")
        check_writable(path)
        format_of(path, is_brief)
        if exists(path) and exists(name) and expand(path).samefile(expand(name)):
            raise InputError(f"The report would replace the scenario {name}. Give it another name.")
    scenario = load(name).without_targets() if arguments.no_targets else load(name)
    for warning in scenario.warnings:
        say(f"Warning: {warning}")
    return scenario


def say_warnings(headline: "Headline", said: Collection[str] = ()) -> None:
    """Put a verdict's warnings and notes on standard error, but for those already `said`."""
    unsaid = tuple(warning for warning in headline.warnings if warning not in said)
    for aside in headline._replace(warnings=unsaid).asides:
        say(aside)
