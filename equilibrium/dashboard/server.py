"""Starting Streamlit's server: for this machine, or for a team behind an access token."""

import errno
import os
import secrets
import signal
import socket
import sys
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from equilibrium.model.errors import InputError
from equilibrium.resources import APP

LOOPBACK = "127.0.0.1"
EVERY_ADDRESS = ("0.0.0.0", "::")
USUAL_PORTS = range(8501, 8601)
# The rest is in .streamlit/config.toml. These are given here too, since that outranks the environment.
PRIVACY = {
    "browser.gatherUsageStats": False,
    "server.showEmailPrompt": False,
    # Streamlit's own greeting carries an advertisement. For a team it also lacks the token, and asks a web
    # service for this machine's address.
    "logger.hideWelcomeMessage": True,
}
TEAM = {
    "server.headless": True,
    "server.baseUrlPath": "",
    # Colleagues may know this machine by any name. A page under a stranger's name is not sent the token.
    "server.allowedHosts": ["*"],
    "client.showErrorDetails": "type",  # A traceback would show the server's paths.
}


def serve(port: int | None = None, host: str | None = None) -> None:
    """Serve until a signal arrives: in this process, so that stopping `pigou` stops the server.

    With a `host`, even a loopback one, every request needs a token, which is printed.
    """
    address = LOOPBACK if host is None else host.strip("[] ")
    port = _free_port(address, port)
    options = {"server.address": address, "server.port": port, **PRIVACY}
    # If nothing can be printed, stop now rather than serve at an address that nobody is told.
    print("Starting the dashboard.", flush=True)
    if host is not None:
        _serve_team(address, port, options | TEAM)
        return
    from streamlit.web.cli import main  # Slow, so a busy port is reported first.

    flags = [f"--{name}={value}" for name, value in options.items()]
    threading.Thread(target=_announce_when_listening, args=[port], daemon=True).start()
    main(["run", str(APP), *flags], prog_name="streamlit", standalone_mode=False)


def team_url(address: str, port: int, token: str) -> str:
    name = socket.gethostname() if address in EVERY_ADDRESS else address
    return f"http://{f'[{name}]' if ':' in name else name}:{port}/?token={token}"


def _announce_when_listening(port: int) -> None:
    """Print the address once it answers. `streamlit run` has no hook for that moment."""
    while True:
        with suppress(OSError), socket.create_connection((LOOPBACK, port), timeout=1):
            break
        time.sleep(0.1)
    print(
        f"Pigou is open to this machine alone. Ctrl-C stops it.\n\n  URL: http://{LOOPBACK}:{port}\n",
        flush=True,
    )


def _serve_team(address: str, port: int, options: dict[str, object]) -> None:
    import streamlit as st
    from starlette.middleware import Middleware

    from equilibrium.dashboard.access import RequireToken

    token = secrets.token_hex(24)

    @asynccontextmanager
    async def announce(_: object) -> AsyncIterator[None]:
        print(f"Pigou is open to anyone who has this address.\n\n  URL: {team_url(address, port, token)}\n")
        print(
            "The connection is not encrypted, so use a network that you trust. Ctrl-C stops it.", flush=True
        )
        yield

    for stop in (signal.SIGINT, signal.SIGTERM):  # Uvicorn shuts down, and then raises the signal again.
        signal.signal(stop, lambda *_: sys.exit(0))
    sys.argv = [str(APP)]  # Streamlit looks for its settings beside the script that was run.
    guard = Middleware(RequireToken, token, f"pigou-token-{port}")
    st.App(APP, middleware=[guard], lifespan=announce).run(config=options)


def _free_port(address: str, wanted: int | None) -> int:
    if wanted is not None and not 1 <= wanted <= 65535:
        raise InputError(f"--port is {wanted}. Give a number from 1024 to 65535.")
    not_ours = InputError(
        f"--host is {address!r}, which is not an address of this machine. Give one, or 0.0.0.0 for them all."
    )
    if not address:
        raise not_ours
    for port in USUAL_PORTS if wanted is None else [wanted]:
        try:
            with socket.socket(socket.AF_INET6 if ":" in address else socket.AF_INET) as trial:
                # A server just stopped leaves its port waiting. On Windows this would share a busy one.
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name != "nt")
                trial.bind((address, port))
            return port
        except TypeError:
            raise not_ours from None
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise not_ours from None
            why = error.strerror
    raise InputError(
        f"Port {port} cannot be used ({why}). Stop what is using it, or choose another with --port."
    )
