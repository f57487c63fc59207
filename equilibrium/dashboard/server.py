"""Starting Streamlit's server, for this machine only."""

import os
import socket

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


def serve(port: int | None = None) -> None:
    """Serve until a signal arrives: in this process, so that stopping `pigou` stops the server."""
    flags = [f"--server.port={_free_port(port)}", *PRIVACY]
    from streamlit.web.cli import main  # Slow, so a busy port is reported first.

    main(["run", str(APP), *flags], prog_name="streamlit", standalone_mode=False)


def _free_port(wanted: int | None) -> int:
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
            why = error.strerror
    raise InputError(
        f"Port {port} cannot be used ({why}). Stop what is using it, or choose another with --port."
    )
