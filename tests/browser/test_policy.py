import json

import pytest
from playwright.sync_api import expect

from equilibrium import solve
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.scenarios import load_uploads
from equilibrium.reports.numbers import rounded
from tests.browser.driving import (
    PHONE,
    choose,
    click_grid,
    download,
    enter,
    open_tab,
    settle,
    slide,
    type_in_grid,
    upload,
    visit,
)

WOOD = EXAMPLES["three-regions"].scenario
MARKUP = (
    "**x** <b>x</b> =1+1 $a$ :red[x] :smile: :material/home: ![i](pic.png) a -> b -- c >= d &amp; `e` "
    "www.pigou.invalid me@pigou.invalid"
)


def highest_tax(page):
    return page.locator(".card", has_text="Highest tax").locator(".value")


def tax_with(scenario, caps):
    sources = scenario.sources.assign(max_supply=scenario.sources["max_supply"] * caps)
    return rounded(solve(scenario.replace(sources=sources), "direct").sources["tax"].max(), "")


def from_menu(page, menu, item):
    page.get_by_role("button", name=menu).click()
    page.get_by_role("button", name=item).first.wait_for()
    settle(page)
    file = download(page, item)
    page.keyboard.press("Escape")
    settle(page)
    return file


def open_editor(page, *tabs):
    page.get_by_role("button", name="Edit regions and routes").click()
    page.get_by_role("tab", name="Routes").wait_for()
    settle(page)
    open_tab(page, *tabs)


def test_moving_a_bound_changes_the_tax_and_the_report(page, tmp_path):
    maize = EXAMPLES["maize"].scenario
    visit(page)
    expect(page.get_by_text("Every target is met")).to_be_visible()
    expect(highest_tax(page)).to_contain_text(tax_with(maize, 1))

    slide(page, "Supply caps", -2)
    tax = tax_with(maize, 0.98)
    assert tax != tax_with(maize, 1)
    expect(highest_tax(page)).to_contain_text(tax)
    expect(page.locator(".js-plotly-plot").first).to_contain_text(tax)
    assert download(page, "CSV")[1].decode("utf-8-sig").startswith("Region,Instrument,Amount (USD/t)")

    name, report = from_menu(page, "Download report", "HTML report")
    (tmp_path / name).write_bytes(report)
    reader = page.context.new_page()
    reader.goto((tmp_path / name).as_uri())
    expect(reader.locator("h1")).to_have_text(f"{maize.title} (changed)")
    expect(reader.get_by_text("supply cap of Uganda from 11.5 million to 11.27 million")).to_be_visible()
    expect(reader.locator(".js-plotly-plot", has_text=tax).first).to_be_visible()


def test_edits_survive_can_be_saved_and_travel_by_link_to_a_window_of_their_own(page, new_page):
    visit(page, "example=three-regions")
    open_editor(page)
    type_in_grid(page, 0, 1, 250.125)
    choose(page, "Method", "Learning")
    enter(page, "Subsidy ceiling (USD/t)", 500)
    open_tab(page, "Demand curves")
    type_in_grid(page, 1, 2, -1)
    expect(page.get_by_text(f"markets, row 2 ({WOOD.market_names[1]}), column slope")).to_be_visible()
    assert from_menu(page, "Save scenario", "CSV files")[0].endswith(".zip")

    open_tab(page, "What-if")
    expect(page.get_by_text("An entry in the Policy tab is invalid")).to_be_visible()
    open_tab(page, "Policy")
    expect(page.get_by_text("Your edits are kept")).to_be_visible()
    type_in_grid(page, 1, 2, 0.0625)
    expect(page.get_by_text("Every target is met")).to_be_visible()

    saved = load_uploads([from_menu(page, "Save scenario", "workbook")])
    assert saved.sources["max_supply"][0] == 250.125
    assert saved.markets["slope"][1] == 0.0625
    assert (saved.markets["max_subsidy"] == 500).all()

    page.get_by_role("button", name="Share link").click()
    other = new_page()
    other.goto(page.get_by_test_id("stCode").locator("code").inner_text())
    page.keyboard.press("Escape")
    expect(highest_tax(other)).to_contain_text(tax_with(saved, 1))
    report = json.loads(from_menu(other, "Download report", "JSON")[1])
    assert report["method"] == "learning"
    assert load_uploads([from_menu(other, "Save scenario", "Scenario as JSON")]) == saved

    other.get_by_role("button", name="Undo all changes").click()
    expect(highest_tax(other)).to_contain_text(tax_with(WOOD, 1))
    slide(page, "Supply caps", 1)
    expect(highest_tax(page)).to_contain_text(tax_with(saved, 1.01))


def test_a_route_can_be_deleted_and_a_reload_keeps_it_so(page):
    visit(page, "example=three-regions")
    open_editor(page, "Routes")
    click_grid(page, 16, 48)
    page.get_by_role("button", name="Delete row").click()
    page.wait_for_url("**edits=**")
    open_tab(page, "Methods", "Policy")
    page.reload()
    settle(page)
    saved = load_uploads([from_menu(page, "Save scenario", "CSV files")])
    assert saved.routes.equals(WOOD.routes.iloc[1:].reset_index(drop=True))


def test_uploads_are_checked_kept_and_shown_as_text(page):
    visit(page, "example=three-regions")
    choose(page, "Scenario", "Upload your own")
    upload(page, "Scenario files", dict([download(page, "Download the template")]))
    expect(highest_tax(page)).to_be_visible()

    upload(page, "Scenario files", {"broken.xlsx": b"not a workbook"})
    expect(page.get_by_role("alert").filter(has_text="could not be read")).to_contain_text("broken.xlsx")
    expect(highest_tax(page)).to_be_visible()

    tables = {
        "sources.csv": "name,intercept,slope,max_supply\n**x**,10,1,20\n<b>x</b>,10,1,20\n",
        "markets.csv": "name,intercept,slope\n=1+1,100,1\n",
        "about.csv": f"key,value\ntitle,<i>t</i>\ndescription,{MARKUP}\ncurrency,$\nquantity_unit,*t*\n",
        "routes.csv": "source,market,cost\n**x**,=1+1,1\n",
    }
    upload(page, "Scenario files", {name: text.encode() for name, text in tables.items()})
    expect(page.get_by_role("heading", name="<i>t</i>")).to_be_visible()
    description = page.get_by_test_id("stCaptionContainer").filter(has_text="=1+1").first
    assert description.inner_text().replace("\u2060", "") == MARKUP
    expect(description.locator("p *")).to_have_count(0)
    expect(page.get_by_text("in **x**").first).to_be_visible()
    expect(page.get_by_text("Tax ceiling ($/*t*)")).to_be_visible()
    expect(page.get_by_role("alert").filter(has_text="Read the warning")).to_contain_text("<b>x</b>")

    open_tab(page, "What-if")
    expect(page.get_by_text("Scenario: <i>t</i>")).to_be_visible()
    open_tab(page, "Policy")
    expect(highest_tax(page)).to_contain_text("49")  # 100 − 20 = 10 + 20 + 1 + tax
    page.get_by_role("button", name="Share link").click()
    expect(page.get_by_text("travels as its file")).to_be_visible()


def test_the_map_switches_and_the_page_fits_a_phone(new_page):
    page = new_page(viewport=PHONE, color_scheme="dark")
    visit(page, "example=maize")
    open_tab(page, "Map")
    drawn = page.locator(".js-plotly-plot .scatterlayer").first
    policy = drawn.inner_html()
    page.get_by_role("radio", name="Change").click()
    expect(drawn).not_to_have_js_property("innerHTML", policy)
    settle(page)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") == PHONE["width"]


@pytest.mark.parametrize(("example", "theme"), [("maize", "light"), ("wheat", "dark"), ("soya", "light")])
def test_the_first_screen_of_a_laptop_has_the_answer_and_the_controls(new_page, example, theme):
    page = new_page(color_scheme=theme)
    visit(page, f"example={example}")
    assert page.locator(".card").count() in (3, 4)
    parts = [page.get_by_test_id(name).first for name in ("stAlert", "stPlotlyChart", "stSlider")]
    for part in [*parts, page.locator(".cards"), page.get_by_role("button", name="Undo all changes")]:
        expect(part).to_be_in_viewport(ratio=1)
    name, tab = page.locator(".masthead h1").bounding_box(), page.get_by_role("tab").first.bounding_box()
    assert name["x"] + name["width"] < tab["x"]


def test_a_phone_shows_the_verdict_first_and_its_menu_covers_nothing(new_page):
    page = new_page(viewport=PHONE)
    visit(page)
    expect(page.get_by_test_id("stAlert")).to_be_in_viewport(ratio=1)
    bar, menu = page.get_by_test_id("stHeader"), page.get_by_test_id("stMainMenu").bounding_box()
    assert bar.evaluate("bar => getComputedStyle(bar).backgroundColor").startswith("rgb(")
    below = bar.bounding_box()["height"]
    assert menu["y"] + menu["height"] <= below <= page.get_by_role("tab").first.bounding_box()["y"]


def test_a_column_called_index_is_edited_like_any_other(page):
    tables = {
        "sources.csv": b"name,_index,intercept,slope\nFarm,a,10,1\n",
        "markets.csv": b"name,intercept,slope\nTown,100,1\n",
        "routes.csv": b"source,market,cost\nFarm,Town,1\n",
    }
    visit(page)
    page.get_by_role("button", name="Use your own data").click()
    upload(page, "Scenario files", tables)
    open_editor(page, "Supply curves")
    type_in_grid(page, 0, 3, "b")
    assert load_uploads([from_menu(page, "Save scenario", "as JSON")]).sources["_index"].item() == "b"


def test_a_newcomer_goes_from_a_balance_sheet_to_a_brief(page):
    def step(name):
        page.get_by_role("button", name=f"Next: {name}").click()
        page.get_by_role("heading", name=name, level=3).wait_for()
        settle(page)

    visit(page)
    page.get_by_role("button", name="Use your own data").click()
    balances = b"country,production_t,consumption_t\nKenya,300,510\nUganda,500,400\nZambia,200,100\n"
    upload(page, "Scenario files", {"balances.csv": balances})
    flows = b"exporter,importer,tonnes\nUganda,Kenya,120\nKenya,Uganda,20\nZambia,Kenya,100\n"
    upload(page, "Scenario files", {"flows.csv": flows})
    expect(page.get_by_text("once the questions under the files are answered")).to_be_visible()
    enter(page, "Price (USD/t)", 200)
    expect(page.get_by_role("heading", name="How it was read")).to_be_visible()

    step("calibrate")
    page.get_by_role("button", name="Calibrate to the observed figures").click()
    expect(page.get_by_text("The baseline now reproduces")).to_be_visible()
    expect(page.locator(".js-plotly-plot", has_text="Before")).to_have_count(3)
    step("set targets")
    type_in_grid(page, 1, 1, 450)
    expect(highest_tax(page)).to_be_visible()
    step("report")
    name, brief = download(page, "One-page brief")
    assert name.endswith("-brief.html") and b"supply cap of Uganda from none to 450" in brief


def test_a_good_can_be_chosen_and_its_processing_seen(page):
    visit(page, "example=soya")
    choose(page, "Good", "oil")
    expect(page.locator(".card", has_text="Highest subsidy")).to_contain_text("oil")
    open_tab(page, "Processing")
    expect(page.locator(".sankey-node", has_text="crush").first).to_be_visible()
    open_tab(page, "Methods", "Policy")
    expect(page.locator(".card", has_text="Highest subsidy")).to_contain_text("oil")


def test_the_switch_leaves_out_the_examples_targets_and_outlasts_a_reload(page):
    visit(page, "example=three-regions")
    switch = page.get_by_text("Scenario's targets", exact=True)
    switch.click()
    expect(page.get_by_text("No supply cap or demand floor is set")).to_be_visible()
    settle(page)
    page.reload()
    expect(page.get_by_text("its targets left out")).to_be_visible()
    settle(page)
    switch.click()
    expect(highest_tax(page)).to_contain_text("20")
