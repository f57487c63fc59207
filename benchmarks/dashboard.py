"""The redraw after moving a bound, in Chromium, beside a Streamlit page that has nothing but a slider.

Wall time runs from letting go of the slider until the figures and the charts have changed on the page.
Processor times, the server's and the page's own thread's, depend far less on what else the machine is doing.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import Browser, sync_playwright

from benchmarks.timing import print_table
from tests.browser import driving

MOVES = 9
CASES = {
    "lecture": "example=lecture",
    "wheat": "example=wheat",
    "soya": "example=soya",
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


def redraw(browser: Browser, server: driving.Server, query: str) -> tuple[float, ...]:
    """The median server, page and wall seconds, over moves to values that have not been solved before."""
    page = driving.new_window(browser, server.url, [])
    driving.visit(page, query)
    process = psutil.Process(server.process.pid)
    chromium = page.context.new_cdp_session(page)
    chromium.send("Performance.enable", {"timeDomain": "threadTicks"})

    def spent() -> np.ndarray:
        metrics = {one["name"]: one["value"] for one in chromium.send("Performance.getMetrics")["metrics"]}
        return np.array([sum(process.cpu_times()[:2]), metrics["TaskDuration"]])

    moves = []
    for _ in range(MOVES):
        box = page.get_by_test_id("stSliderThumbValue").first.bounding_box()
        track = page.get_by_test_id("stSlider").first.bounding_box()
        assert box and track
        x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] + 5
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x - track["width"] / 100, y)
        page.evaluate(STOPWATCH)
        began = spent()
        page.mouse.up()
        wall = page.evaluate("window.redraw")
        moves.append([*(spent() - began), wall])
        driving.settle(page)
    page.context.close()
    return tuple(np.median(moves, axis=0).tolist())


def rows(browser: Browser, folder: Path) -> Iterator[tuple[object, ...]]:
    (folder / "bare.py").write_text(BARE_PAGE)
    private = ("--server.address=127.0.0.1", "--browser.gatherUsageStats=false")
    with driving.serving(folder, ("streamlit", "run", "bare.py", *private, "--server.port")) as server:
        bare = redraw(browser, server, "")
    yield "a bare slider", *bare, 1.0
    with driving.serving(folder) as server:
        for name, query in CASES.items():
            seconds = redraw(browser, server, query)
            yield name, *seconds, seconds[-1] / bare[-1]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=driving.find_chromium(), args=driving.QUIET)
        header = ("page", "server's processor s", "page's processor s", "wall s", "wall / bare")
        print_table("Redraw after moving the supply caps", header, rows(browser, Path(folder)))


if __name__ == "__main__":
    main()
