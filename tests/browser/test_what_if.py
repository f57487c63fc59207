import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from equilibrium import load
from equilibrium.files.scenarios import scenario_bytes
from tests.browser.driving import choose, download, enter, open_tab, settle, slide, upload, visit


def click(page, words):
    page.get_by_text(words, exact=True).click()
    settle(page)


def shows(page, words):
    page.get_by_text(words).first.wait_for()


def test_close_a_route_and_open_the_report(page, tmp_path):
    visit(page, "tab=What-if")
    shows(page, "With supply in Kenya down 20%")
    click(page, "A route closes")
    shows(page, "With the routes from Zambia to Zimbabwe closed")
    open_tab(page, "Policy", "What-if")
    shows(page, "With the routes from Zambia to Zimbabwe closed")

    name, report = download(page, "HTML report")
    (tmp_path / name).write_bytes(report)
    page.goto((tmp_path / name).as_uri())
    shows(page, "With the routes from Zambia to Zimbabwe closed")
    page.locator(".main-svg").first.wait_for()


def test_a_broken_upload_is_explained_and_a_good_one_compared(page):
    visit(page, "tab=What-if")
    click(page, "Another scenario holds")
    upload(page, "The second scenario", {"broken.xlsx": b"PK\x03\x04 not a workbook"})
    page.get_by_test_id("stAlert").filter(has_text="broken.xlsx").wait_for()

    maize = load("maize")
    free = maize.replace(routes=maize.routes.assign(tariff=0.0))
    upload(page, "The second scenario", {"free.json": scenario_bytes(free, "json")})
    click(page, "Only those in force")
    shows(page, "consumers in Kenya (about 120 million USD)")


def test_the_longer_studies_run_and_download(page):
    visit(page, "tab=What-if")
    click(page, "Trade-off")
    shows(page, "The cap in Uganda binds below 1.072")
    enter(page, "Points", 5)
    shows(page, "All 5 points were solved")
    assert len(json.loads(download(page, "JSON")[1])["points"]) == 5

    page.get_by_text("Uncertainty", exact=True).click()
    enter(page, "Draws", 32)
    shows(page, "All 32 draws were solved")
    assert "Intervals of the taxes" in openpyxl.load_workbook(io.BytesIO(download(page, "Excel workbook")[1]))


def keep_as(page, label, name):
    page.get_by_role("textbox", name=label).fill(name)
    page.get_by_role("button", name="Keep").click()
    shows(page, f"kept as “{name}”")


def test_named_scenarios_stand_side_by_side_after_a_reload_and_are_one_visitors_own(new_page):
    page = new_page()
    visit(page, "tab=What-if")
    slide(page, "Share lost at every price", 2)
    shows(page, "With supply in Kenya down 30%")
    keep_as(page, "Keep it for Side by side as", "Drought")
    click(page, "Trade-off")
    enter(page, "Points", 2)
    page.get_by_role("button", name="Add a second setting").click()
    shows(page, "All 22 points were solved")

    page.reload()
    shows(page, "All 22 points were solved")
    click(page, "Compare")
    shows(page, "With supply in Kenya down 30%")
    click(page, "Side by side")
    keep_as(page, "Keep the Policy tab's scenario as", "Normal year")
    expect(page.get_by_role("columnheader")).to_have_text(["Figure", "Drought", "Normal year"])
    choose(page, "Chart", "Subsidies")
    expect(page.locator(".legendtext")).to_have_text(["Drought", "Normal year"])

    stranger = new_page()
    visit(stranger, "tab=What-if")
    click(stranger, "Side by side")
    shows(stranger, "Keep two or more scenarios")
    expect(stranger.get_by_text("Drought")).to_have_count(0)


def test_a_brief_prints_on_one_page(page, tmp_path):
    visit(page, "tab=What-if&example=soya")
    shows(page, "beans from United States to China at 28%")
    name, brief = download(page, "rief")
    (tmp_path / name).write_bytes(brief)
    page.goto((tmp_path / name).as_uri())
    page.locator(".main-svg").first.wait_for()
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1


def test_a_kept_policy_still_misses_its_targets_after_a_reload(page):
    visit(page, "tab=What-if")
    click(page, "Kept as proposed")
    shows(page, "which is kept as it is")
    keep_as(page, "Keep it for Side by side as", "Drought")
    click(page, "Side by side")
    keep_as(page, "Keep the Policy tab's scenario as", "Normal year")
    page.reload()
    shows(page, "Targets are missed under “Drought”.")
    shows(page, "“Drought” is under a policy kept from before the change.")
