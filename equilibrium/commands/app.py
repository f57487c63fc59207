"""`pigou app`: the dashboard."""

from argparse import Namespace

from equilibrium.commands import Commands, Exit


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "app",
        help="open the dashboard in a browser",
        description="Serve the dashboard to this machine only. Ctrl-C stops it.",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free port from 8501")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    from equilibrium.dashboard.server import serve

    serve(arguments.port)
    return Exit.SOLVED
