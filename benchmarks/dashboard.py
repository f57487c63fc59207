"""The redraw after moving a bound, in Chromium, beside a Streamlit page that has nothing but a slider.

Wall time runs from letting go of the slider until the figures and the charts have changed on the page.
Processor time is the server's, and does not depend on what else the machine is doing.
"""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.timing import print_table
from tests.browser import driving

MOVES = 9
CASES = {
    "lecture": "example=lecture",
    "wheat": "example=wheat",
    "100,000 routes": "example=random&sources=200&markets=500",
    "lecture, by policy rounds": "example=lecture&method=auto",
    "wheat, by policy rounds": "example=wheat&method=auto",
    "100,000 routes, by policy rounds": "example=random&sources=200&markets=500&method=auto",
}
BARE_PAGE = """
import streamlit as st
caps = st.slider("Supply caps", 0, 200, 100)
st.html(f'<p class="masthead cards">{caps}</p>')
"""
STOPWATCH = """() => {
    const texts = () => [...document.querySelectorAll('.cards, .js-plotly-plot')].map(e => e.textContent);
    const before = texts();
    window.redraw = new Promise((done, fail) => addEventListener('pointerup', ({timeStamp}) => {
        const look = () => {
            const now = texts();
            const idle = document.querySelector('.stApp').dataset.testScriptState === 'notRunning';
            if (idle && now.length === before.length && now.every((text, at) => text && text !== before[at]))
                done((performance.now() - timeStamp) / 1000);
            else if (performance.now() - timeStamp > 60000) fail(new Error('The page did not redraw.'));
            else setTimeout(look, 10);
        };
        look();
    }, {once: true, capture: true}));
}"""


def redraw(browser: Browser, server: driving.Server, query: str) -> tuple[float, float]:
    """The median wall and processor seconds, over moves to values that have not been solved before."""
    page = driving.new_window(browser, server.url, [])
    driving.visit(page, query)
    process = psutil.Process(server.process.pid)
    walls, processors = [], []
    for _ in range(MOVES):
        box = page.get_by_test_id("stSliderThumbValue").first.bounding_box()
        track = page.get_by_test_id("stSlider").first.bounding_box()
        assert box and track
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] + 5
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x - track["width"] / 100, y)
        page.evaluate(STOPWATCH)
        began = sum(process.cpu_times()[:2])
        page.mouse.up()
        walls.append(page.evaluate("window.redraw"))
        driving.settle(page)
        processors.append(sum(process.cpu_times()[:2]) - began)
    page.context.close()
    return statistics.median(walls), statistics.median(processors)


def rows(browser: Browser, folder: Path) -> Iterator[tuple[object, ...]]:
    (folder / "bare.py").write_text(BARE_PAGE)
    private = ("--server.address=127.0.0.1", "--browser.gatherUsageStats=false")
    with driving.serving(folder, ("streamlit", "run", "bare.py", *private, "--server.port")) as server:
        bare_wall, bare_processor = redraw(browser, server, "")
    yield "a bare slider", bare_processor, bare_wall, 1.0
    with driving.serving(folder) as server:
        for name, query in CASES.items():
            wall, processor = redraw(browser, server, query)
            yield name, processor, wall, wall / bare_wall


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=driving.find_chromium(), args=driving.QUIET)
        header = ("page", "server's processor s", "wall s", "wall / bare")
        print_table("Redraw after moving the supply caps", header, rows(browser, Path(folder)))


if __name__ == "__main__":
    main()
