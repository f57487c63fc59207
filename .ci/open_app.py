"""Start an installed `pigou app`, and wait in Chromium for the solved example. Usage: open_app.py PIGOU"""

import shutil
import socket
import subprocess
import sys
import time

from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
PATIENCE = 120


def listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def main(pigou: str) -> None:
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with subprocess.Popen([pigou, "app", "--port", str(port)], stdin=subprocess.DEVNULL) as server:
        try:
            deadline = time.monotonic() + PATIENCE
            while not listening(port) and server.poll() is None and time.monotonic() < deadline:
                time.sleep(0.2)
            with sync_playwright() as playwright:
                page = playwright.chromium.launch(
                    executable_path=shutil.which("chromium"), args=QUIET
                ).new_page()
                page.goto(f"http://127.0.0.1:{port}")
                page.locator(".js-plotly-plot").first.wait_for(timeout=1000 * PATIENCE)
        finally:
            server.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
