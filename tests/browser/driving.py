"""Starting the dashboard, and driving it as a user would."""

import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 120  # Seconds. Only a failing test waits so long.
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}
TEAM = ("equilibrium", "app", "--host", "127.0.0.1", "--port")
QUIET = [
    "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic",
    "--no-first-run",
]  # fmt: skip

# The script has finished, nothing is left over from the run before, and every chart is drawn.
_SETTLED = """() => {
    const app = document.querySelector('[data-testid="stApp"]');
    const busy = '[data-stale="true"], [data-testid="stSkeleton"], [data-testid="stAppSkeleton"]';
    const still = app?.dataset.testScriptState === 'notRunning'
        && document.querySelector('.masthead, [data-testid="stException"]')
        && ![...document.querySelectorAll(busy)].some(element => element.checkVisibility())
        && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
            .every(chart => !chart.checkVisibility() || chart.querySelector('.main-svg'));
    window.stillFor = still ? (window.stillFor ?? 0) + 1 : 0;
    return window.stillFor > 4 && !(window.stillFor = 0);
}"""


class Server(NamedTuple):
    url: str
    process: subprocess.Popen
    log: Path

    @property
    def token(self):
        return re.search(r"token=(\w+)", self.log.read_text())[1]


def find_chromium():
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(folder, command=("equilibrium", "app", "--port")):
    """Run `python -m COMMAND PORT` in `folder` until the block ends."""
    port, log = free_port(), folder / "server.log"
    settings = {"STREAMLIT_SERVER_HEADLESS": "true", "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1"}
    settings["STREAMLIT_LOGGER_ENABLE_RICH"] = "false"  # Plain tracebacks, which the tests look for.
    with log.open("wb") as output:
        process = subprocess.Popen(
            [sys.executable, "-m", *command, str(port)],
            cwd=folder, env=os.environ | settings, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
        )  # fmt: skip
    try:
        deadline = time.monotonic() + PATIENCE
        while "URL:" not in log.read_text(errors="replace"):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text(errors="replace")
            time.sleep(0.1)
        yield Server(f"http://127.0.0.1:{port}", process, log)
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def new_window(browser, url, strays, **options):
    """A blank page with a session of its own. Requests to other hosts are stopped and noted in `strays`."""
    context = browser.new_context(base_url=url, **{"viewport": LAPTOP, **options})
    context.set_default_timeout(1000 * PATIENCE)

    def elsewhere(address):
        return urlsplit(address).scheme in ("http", "https") and not address.startswith(f"{url}/")

    context.route(elsewhere, lambda route: (strays.append(route.request.url), route.abort()))
    return context.new_page()


def settle(page):
    """Wait until the page has stopped changing. To wait for one thing, `expect` is quicker and surer."""
    page.wait_for_function(_SETTLED, polling=100)


def visit(page, query=""):
    """Load the dashboard, for example with the query "tab=Other problems&problem=Lasso"."""
    page.goto(f"/?{query}")
    settle(page)


def open_tab(page, *labels):
    for label in labels:
        tab = page.get_by_role("tab", name=label, exact=True)
        tab.click()
        tab.and_(page.locator('[aria-selected="true"]')).wait_for()
        settle(page)


def choose(page, label, option):
    """Pick an option of a select box."""
    page.get_by_role("combobox", name=label).click()
    page.get_by_role("option", name=option).first.click()
    settle(page)


def enter(page, label, value):
    """Type into a number or text box."""
    box = page.get_by_label(label, exact=True).and_(page.locator("input"))
    box.fill(str(value))
    box.press("Enter")
    settle(page)


def upload(page, label, files):
    """Give `files`, a dictionary of names and bytes, to the uploader with this label."""
    uploader = page.get_by_test_id("stFileUploader").filter(has_text=label)
    given = [{"name": name, "mimeType": "application/octet-stream", "buffer": files[name]} for name in files]
    uploader.locator("input[type=file]").set_input_files(given)
    page.get_by_test_id("stText").filter(has_text=given[-1]["name"]).first.wait_for()
    settle(page)


def download(page, button):
    """Click a button, given as its label or a locator, and return the file's name and bytes."""
    with page.expect_download() as waiting:
        (page.get_by_role("button", name=button).first if isinstance(button, str) else button).click()
    return waiting.value.suggested_filename, Path(waiting.value.path()).read_bytes()


def slide(page, label, steps):
    """Move a slider with the arrow keys."""
    thumb = page.get_by_role("slider", name=label)
    for _ in range(abs(steps)):
        thumb.press("ArrowRight" if steps > 0 else "ArrowLeft")
    settle(page)


def click_grid(page, x, y):
    """Click the first grid as a hand does, which arrives a moment before it presses.

    Once the pointer has been elsewhere, Streamlit discards a selection until React has rendered its return,
    and Playwright's own click moves and presses at once. So wait for the grid's cells, and for an idle page.
    """
    grid = page.get_by_test_id("stDataFrame").first
    grid.locator("canvas td").first.wait_for(state="attached")
    grid.locator(".dvn-scroller").hover(position={"x": x, "y": y})
    page.evaluate("new Promise(done => requestAnimationFrame(() => requestIdleCallback(done)))")
    page.mouse.down()
    page.mouse.up()


def _select_cell(page, row, column):
    """The grid is a canvas, so keys find the cell. The next key waits until the last one has moved."""
    selected = page.get_by_test_id("stDataFrame").first.locator("canvas td[aria-selected=true]")
    click_grid(page, 60, 48)
    selected.wait_for(state="attached")
    page.keyboard.press("Control+Home")
    selected.and_(page.locator('[id$="-0"][aria-colindex="1"]')).wait_for(state="attached")
    for at in range(1, row + 1):
        page.keyboard.press("ArrowDown")
        selected.and_(page.locator(f'[id$="-{at}"]')).wait_for(state="attached")
    for at in range(1, column + 1):
        page.keyboard.press("ArrowRight")
        selected.and_(page.locator(f'[aria-colindex="{at + 1}"]')).wait_for(state="attached")


def type_in_grid(page, row, column, text):
    """Type into a cell of the open editor, counting from 0."""
    _select_cell(page, row, column)
    page.keyboard.press("Enter")
    box = page.locator(".gdg-input")
    box.fill(str(text))
    box.press("Enter")
    box.wait_for(state="detached")
    settle(page)
