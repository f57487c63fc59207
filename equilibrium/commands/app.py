"""`pigou app`: the dashboard, on this machine only."""

import os
import socket
from argparse import Namespace

from equilibrium.commands import Commands, Exit
from equilibrium.model.errors import InputError
from equilibrium.resources import APP

ADDRESS = "127.0.0.1"
USUAL_PORTS = range(8501, 8601)
# The rest is in .streamlit/config.toml. These are flags too, since a flag outranks the environment.
PRIVACY = (
    f"--server.address={ADDRESS}",
    "--browser.gatherUsageStats=false",
    "--server.showEmailPrompt=false",
)


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "app",
        help="open the dashboard in a browser",
        description="Serve the dashboard to this machine only. Ctrl-C stops it.",
    )
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free port from 8501")
    parser.set_defaults(run=run)


def run(arguments: Namespace) -> Exit:
    port = choose_port(arguments.port)
    from streamlit.web.cli import main

    # In this process and not in a child, so that a signal to `pigou` is a signal to the server.
    main(["run", str(APP), f"--server.port={port}", *PRIVACY], prog_name="streamlit", standalone_mode=False)
    return Exit.SOLVED


def choose_port(wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"--port is {wanted}. Give a number from 1024 to 65535.")
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.socket() as trial:
                # A server just stopped leaves its port waiting. On Windows this would share a busy one.
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
                trial.bind((ADDRESS, port))
            return port
        except OSError as error:
            why = error.strerror.lower() if error.strerror else "unknown reason"
    raise InputError(
        f"Port {port} cannot be used ({why}). Stop what is using it, or choose another with --port."
    )
