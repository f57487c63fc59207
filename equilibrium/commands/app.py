"""`pigou app`: the dashboard."""

from argparse import Namespace

from equilibrium.commands import Commands, Exit


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "app",
        help="open the dashboard in a browser",
        description="Serve the dashboard to this machine, or with --host to colleagues. Ctrl-C stops it.",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free port from 8501")
    parser.add_argument(
        "--host",
        metavar="ADDRESS",
        help="serve on this address of the machine (0.0.0.0 for all), behind an access token that is printed",
    )
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.dashboard.server import serve

    serve(arguments.port, arguments.host)
    return Exit.SOLVED
