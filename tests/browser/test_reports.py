"""The HTML report, opened from disk as a reader would open it."""

import io
import re

import pandas as pd
import pytest

from equilibrium import load, solve
from equilibrium.reports import export
from tests.browser.driving import LAPTOP, PHONE, download
from tests.reports.cases import HOSTILE, solved, world

# The texts of charts that stick out of their frame.
CLIPPED = """() => [...document.querySelectorAll('.chart')].flatMap(chart => {
    const frame = chart.getBoundingClientRect();
    const texts = chart.querySelectorAll('.xtick text, .ytick text, .xtitle, .legendtext, .bartext');
    return [...texts].filter(text => {
        const box = text.getBoundingClientRect();
        const over = Math.max(frame.left - box.left, box.right - frame.right, box.bottom - frame.bottom);
        return box.width && over > 1;
    }).map(text => text.textContent);
})"""

# The pairs of names on a map that overlap.
COLLIDING = """() => {
    const names = [...document.querySelectorAll('[aria-label^="Map"] .textpoint text')];
    const boxes = names.map(name => name.getBoundingClientRect());
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return [names.length, names.flatMap((name, i) => names.slice(0, i)
        .filter((_, j) => meet(boxes[i], boxes[j])).map(other => [name.textContent, other.textContent]))];
}"""


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report with no network. The test fails if the page asks for anything or meets an error."""
    context, faults = browser.new_context(offline=True), []
    path = tmp_path / "report.html"

    def open_case(case, viewport=LAPTOP, brief=False):
        export.save(solved(case) if isinstance(case, str) else case, path, brief)
        page = context.new_page()
        page.set_viewport_size(viewport)
        page.on(
            "request",
            lambda asked: asked.url.startswith(("data:", path.as_uri())) or faults.append(asked.url),
        )
        page.on("pageerror", lambda error: faults.append(error))
        # A request that the page's own policy blocks is reported here.
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.goto(path.as_uri(), timeout=120_000)
        page.wait_for_selector("body.drawn, body:not(:has(.chart))", timeout=120_000)
        return page

    yield open_case
    context.close()
    assert not faults


def pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


def long_winded():
    """Long names, long texts and many warnings."""
    scenario = world([f"The Autonomous Province of Region {number}" for number in range(12)], 10.0, range(12))
    about = dict.fromkeys(("title", "description", "question", "assumptions", "source"), "Many words. " * 200)
    unread = {f"levy_{number}": 1.0 for number in range(9)}
    return solve(scenario.replace(sources=scenario.sources.assign(**unread), about=about), "direct")


def figure(page, title):
    return page.locator("figure", has=page.get_by_role("heading", name=title))


def test_names_stay_as_typed_in_every_chart(open_report):
    page = open_report("hostile")
    assert page.locator(".chart .main-svg:first-child").count() == page.locator("figure").count() == 11
    for title, labels in [
        ("Consumer prices", ".ytick text"),
        ("Flows as a matrix", ".xtick text"),
        ("Flows from sources", ".node-label"),
        ("Map of flows", ".textpoint text"),
    ]:
        shown = set(figure(page, title).locator(labels).all_text_contents())
        assert len(shown) > 10 and shown <= set(HOSTILE), title
    assert figure(page, "Tax by source").locator(".xtitle").text_content() == "Tax ($%{y}$/<i>t</i>)"

    prices = figure(page, "Consumer prices")
    prices.scroll_into_view_if_needed()
    row = prices.locator(".ytick text", has_text="<b>x</b>").bounding_box()
    page.mouse.move(row["x"] + row["width"] + 100, row["y"] + row["height"] / 2)
    assert (
        prices.locator(".hovertext").text_content().startswith("<b>x</b>Baseline price ($%{y}$/<i>t</i>): ")
    )


def test_the_map_switches_and_a_chart_gives_its_data(open_report):
    page = open_report("pacific")
    chart = figure(page, "Map of flows")
    assert chart.locator(".js-fill").first.bounding_box()["width"] > 100
    for view, entry in [("Change", "Less trade"), ("Baseline", "Flow")]:
        chart.locator(".updatemenu-button", has_text=view).click()
        chart.locator(".legendtext", has_text=entry).wait_for()
        assert chart.locator(".legendtext", has_text="Tax").count() == (view == "Change")

    name, data = download(page, figure(page, "Tax by source").get_by_role("link"))
    assert name == "tax-by-source.csv"
    assert pd.read_csv(io.BytesIO(data))["Tax (USD/t)"].tolist() == pytest.approx(
        solved("pacific").sources["tax"].tolist()
    )


def test_it_fits_a_phone_and_prints_from_one_at_full_width(open_report):
    page = open_report("pacific", PHONE)
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert page.evaluate(CLIPPED) == []

    widths = (
        "[...document.querySelectorAll('.chart .main-svg:first-child')].map(svg => svg.width.baseVal.value)"
    )
    page.evaluate(f"addEventListener('beforeprint', () => {{ window.printed = {widths}; }})")
    assert 3 <= pages(page, "A4") <= 8
    assert {round(width, -1) for width in page.evaluate("printed")} == {460, 960}


@pytest.mark.parametrize("case", ["crush", "budget", "impossible", "hostile", long_winded])
def test_the_brief_prints_on_one_page(open_report, case):
    page = open_report(case() if callable(case) else case, brief=True)
    assert [pages(page, paper) for paper in ("A4", "Letter")] == [1, 1]
    assert page.get_by_role("heading", name="Assumptions").is_visible()


@pytest.mark.parametrize("brief", [False, True])
def test_no_names_collide_on_the_map_and_none_is_cut_off_elsewhere(open_report, brief):
    page = open_report(solve(load("wheat"), "direct"), PHONE, brief)
    named, colliding = page.evaluate(COLLIDING)
    assert named >= 15 and colliding == []
    assert page.evaluate(CLIPPED) == []
