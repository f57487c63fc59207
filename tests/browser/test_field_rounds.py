from pathlib import Path

from playwright.sync_api import expect

from equilibrium.files.field_log import read_parts
from tests.browser.driving import choose, download, open_tab, settle, type_in_grid, upload, visit

SAMPLE = Path(__file__).parents[1] / "samples" / "field-log-1"


def click(page, name, role="button"):
    page.get_by_role(role, name=name).click()
    settle(page)


def test_practice_reaches_the_targets(page):
    visit(page, "tab=Field rounds")
    expect(page.get_by_text("modest probe")).to_be_visible()
    for number in range(2, 10):
        click(page, f"Play round {number}")
        if page.get_by_text("Keep the policy").count():
            break
    expect(page.get_by_text("Every target is met")).to_be_visible()
    assert len(read_parts(download(page, "Download the log")).checked().observed) == number


def test_a_log_is_uploaded_extended_and_downloaded(page):
    visit(page, "tab=Field rounds")
    click(page, "Your records", "radio")
    files = {
        name: (SAMPLE / name).read_bytes().replace(b"Hills", b"**x**")
        for name in ("targets.csv", "rounds.csv")
    }
    upload(page, "Upload a log", files)
    expect(page.get_by_text("Not yet on target: North and **x**, by up to 12%.")).to_be_visible()

    upload(page, "Upload a log", {"broken.xlsx": b"PK\x03\x04 not a workbook"})
    expect(page.get_by_text("could not be read, so nothing was changed")).to_be_visible()
    expect(page.get_by_text("Record round 2024")).to_be_visible()

    type_in_grid(page, 0, 3, 91.5)
    open_tab(page, "Other problems", "Field rounds")
    click(page, "Add this round to the log")
    expect(page.get_by_text("Record round 2025")).to_be_visible()
    log = read_parts(download(page, "Download the log")).checked()
    assert list(log.quantity[:, 0]) == [100, 97.5, 101, 91.5]


def test_a_moving_world_is_played_against_pigou_and_outlasts_a_reload(page):
    visit(page, "tab=Field rounds")
    choose(page, "World", "Break")
    page.get_by_text("Prices are seen").click()
    settle(page)
    for number in range(2, 7):
        click(page, f"Play round {number}")
    page.reload()
    settle(page)
    expect(page.get_by_text("6 rounds played")).to_be_visible()
    for title in ("You against Pigou", "Expected in round 7", "Fitted elasticities"):
        expect(page.get_by_role("heading", name=title)).to_be_visible()
    assert b"Advice for round 7" in download(page, "Download the advice")[1]
