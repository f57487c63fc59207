"""`pigou solve`: from a scenario to its taxes and subsidies."""

import json
import sys
from argparse import Namespace

from equilibrium.commands import Commands, Exit, say, show_progress
from equilibrium.commands.reporting import add_brief, add_scenario_and_reports, open_scenario, say_warnings


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "solve",
        help="find the taxes and subsidies for a scenario",
        description="Find the smallest taxes and subsidies that meet a scenario's caps and floors.",
    )
    add_scenario_and_reports(parser)
    add_brief(parser)
    add = parser.add_argument
    add(
        "--method",
        default="auto",
        metavar="M",
        help="auto (the default), learning, direct, projected-gradient, extragradient, contraction-d1, "
        "contraction-d2 or accelerated",
    )
    add(
        "--rtol",
        type=float,
        default=1e-6,
        metavar="SHARE",
        help="the miss allowed, as a share of each target (1e-6)",
    )
    add(
        "--max-step", type=float, metavar="PRICE", help="the most that a tax or subsidy may move in one round"
    )
    add("--first-step", type=float, metavar="PRICE", help="the largest tax or subsidy of the first probe")
    add(
        "--max-calls",
        type=int,
        metavar="N",
        help="the most policy rounds to try; with it, auto never turns to direct",
    )
    add("--scaled", action="store_true", help="make the lecture's methods weigh each target by its size")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.policy.solve import solve
    from equilibrium.reports import export
    from equilibrium.reports.document import solution_json
    from equilibrium.reports.summary import headline
    from equilibrium.reports.text import solution_text

    solution = solve(
        open_scenario(arguments, arguments.scenario),
        arguments.method,
        rtol=arguments.rtol,
        scaled=arguments.scaled,
        max_step=arguments.max_step,
        first_step=arguments.first_step,
        max_calls=arguments.max_calls,
        progress=lambda step: show_progress(f"{step.calls} rounds, residual {step.residual:.1e}"),
    )
    show_progress("")
    code = Exit.of(solution.status)
    say_warnings(headline(solution), said=solution.scenario.warnings)
    for path in arguments.out:  # Before printing, which a closed pipe can cut short.
        export.save(solution, path)
        say(f"Wrote {path}")
    if arguments.brief:
        export.save(solution, arguments.brief, brief=True)
        say(f"Wrote {arguments.brief}")
    if arguments.json:
        print(json.dumps(solution_json(solution), allow_nan=False))
    elif code is not Exit.IMPOSSIBLE:
        # A terminal has just shown the warnings. A file or a pipe must keep them with the figures.
        print(solution_text(solution, asides=not (sys.stdout.isatty() and sys.stderr.isatty())))
    return code
