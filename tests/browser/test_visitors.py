"""Work that outlasts a reload, and the token of a team's server. Both are served on loopback."""

from playwright.sync_api import expect

from equilibrium.files.examples import EXAMPLES
from equilibrium.files.saving import scenario_bytes
from tests.browser import driving
from tests.browser.driving import choose, open_tab, settle, slide, upload, visit

RICE = EXAMPLES["rice"].scenario
MINE = scenario_bytes(RICE.replace(about={"title": "My own rice", "currency": "USD"}), "json")


def test_a_reload_keeps_an_upload_its_calibration_and_the_what_if_tab_for_its_visitor_alone(page, new_page):
    visit(page)
    choose(page, "Scenario", "Upload your own")
    upload(page, "Scenario files", {"mine.json": MINE})
    page.get_by_role("button", name="Calibrate to the observed figures").click()
    expect(page.get_by_text("The baseline now reproduces")).to_be_visible()
    slide(page, "Supply caps", -1)
    figures = page.locator(".cards").inner_text()
    open_tab(page, "What-if")
    page.get_by_role("radio").nth(1).click()
    expect(page.get_by_role("radio").nth(1)).to_be_checked()
    settle(page)

    page.reload()
    expect(page.get_by_text("Scenario: My own rice, with your changes")).to_be_visible()
    expect(page.get_by_role("radio").nth(1)).to_be_checked()
    open_tab(page, "Policy")
    expect(page.get_by_text("mine.json")).to_be_visible()
    expect(page.locator(".cards")).to_have_text(figures, use_inner_text=True)

    colleague = new_page()
    colleague.goto(page.url)
    expect(colleague.get_by_role("heading", name=EXAMPLES["maize"].title)).to_be_visible()
    assert "My own rice" not in colleague.content()


def test_a_teams_server_opens_only_with_its_token(browser, tmp_path):
    strays = []
    with driving.serving(tmp_path, driving.TEAM) as server:
        page = driving.new_window(browser, server.url, strays)
        assert page.goto("/?example=three-regions").status == 403
        for token in ("wrong", server.token):
            page.get_by_label("Access token").fill(token)
            page.get_by_role("button", name="Open").click()
            if token == "wrong":
                expect(page.get_by_text("That is not this server's token")).to_be_visible()
        expect(page.get_by_role("heading", name=EXAMPLES["three-regions"].title)).to_be_visible()
        settle(page)
        assert server.token not in page.url
        with page.expect_download() as waiting:
            page.get_by_role("button", name="CSV").first.click()

        outsider = driving.new_window(browser, server.url, strays)
        assert page.request.get(waiting.value.url).status == 200
        assert outsider.request.get(waiting.value.url).status == 403
        assert outsider.goto(page.url).status == 403
        page.context.close()
        outsider.context.close()
    assert not strays
