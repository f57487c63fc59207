"""`pigou calibrate`: from observed figures to a scenario whose baseline reproduces them."""

import json
from argparse import Namespace

from equilibrium.commands import Commands, Exit, say
from equilibrium.commands.reporting import say_warnings
from equilibrium.model.errors import InputError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "calibrate",
        help="fit a scenario to its observed prices, quantities and flows",
        description="Fit margins and attachment so that the baseline is the market that was observed.",
    )
    add = parser.add_argument
    add("scenario", metavar="SCENARIO", help="a folder, .zip, .xlsx or .json, or an example such as wheat")
    add("--out", metavar="FILE", help="write the calibrated scenario as .xlsx, .json, or .zip for CSV tables")
    add(
        "--report",
        metavar="FILE",
        action="append",
        default=[],
        help="write every change as a .html, .xlsx, .zip or .json report; may be repeated",
    )
    add("--json", action="store_true", help="print what was changed as JSON")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.calibration.calibrate import calibrate
    from equilibrium.files.saving import save_scenario
    from equilibrium.files.scenarios import load
    from equilibrium.reports.calibration.export import calibration_json
    from equilibrium.reports.calibration.sentences import headline

    _check_names(arguments)
    calibration = calibrate(load(arguments.scenario))
    say_warnings(headline(calibration))
    if arguments.out:
        save_scenario(calibration.scenario, arguments.out)
        say(f"Wrote {arguments.out}")
    for path in arguments.report:
        calibration.save(path)
        say(f"Wrote {path}")
    if not arguments.out:
        say("To keep the calibrated scenario, add --out FILE.")
    print(
        json.dumps(calibration_json(calibration), allow_nan=False)
        if arguments.json
        else calibration.summary()
    )
    return Exit.SOLVED if calibration.reproduces_data else Exit.NOT_CONVERGED


def _check_names(arguments: Namespace) -> None:
    """The user's own workbook has formulas and notes that a saved scenario would not."""
    from equilibrium.files.atomic import check_writable
    from equilibrium.files.paths import exists, expand
    from equilibrium.files.saving import kind_of
    from equilibrium.reports.export import format_of

    paths = [*arguments.report, *([arguments.out] if arguments.out else [])]
    for path in paths:
        (kind_of if path is arguments.out else format_of)(path)
        if not exists(expand(path).parent):
            raise InputError(f"Cannot write {path}: there is no folder {expand(path).parent}. Make it first.")
        check_writable(path)
        if exists(path) and exists(arguments.scenario) and expand(path).samefile(expand(arguments.scenario)):
            raise InputError(f"That would replace the scenario {arguments.scenario}. Give another name.")
    if len(set(map(expand, paths))) < len(paths):
        raise InputError("Two of the files to write have the same name. Give each its own.")
