"""FAOSTAT's downloads and plain statistics. The layouts are the real ones, and the figures invented."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import equilibrium
from equilibrium.cli import main
from equilibrium.files.trade_data import read_faostat, read_trade_data, recognise
from equilibrium.files.trade_data.flows import trace_re_exports
from tests.conftest import SHARED
from tests.files.spreadsheets import as_csv, as_zip, refusal, uploads

CHINA, IVORY = "China, mainland", "Côte d'Ivoire"
BALANCES = {"Thailand": (30, 22), CHINA: (200, 205), IVORY: (2, 5), "China": (202, 208), "Asia": (232, 230)}
BALANCES["World"] = (234, 235)


def food_balances():
    """The bulk download: a zip with lists of codes, in Latin-1."""
    header = "Area Code,Area Code (M49),Area,Item Code,Item Code (FBS),Item,Element Code,Element,Year Code,"
    rows = [(header + "Year,Unit,Value,Flag,Note").split(",")]
    for area, (made, used) in BALANCES.items():
        for item, year, scale in (
            ("Rice and products", 2020, 1),
            ("Rice and products", 2019, 2),
            ("Oats", 2020, 3),
        ):
            figures = {"Production": made, "Domestic supply quantity": used, "Food": 1}
            for element, value in figures.items():
                rows.append(
                    [
                        1,
                        "'001",
                        area,
                        2,
                        "'S2",
                        item,
                        5,
                        element,
                        year,
                        year,
                        "1000 t",
                        value * scale,
                        "E",
                        "",
                    ]
                )
    files = {
        "All_Data_(Normalized)": as_csv(rows).encode("latin-1"),
        "AreaCodes": "Area Code,M49 Code,Area\n1,'1,A",
    }
    return "balances.zip", as_zip((f"FoodBalanceSheets_E_{name}.csv", data) for name, data in files.items())


def trade_matrix():
    """A download from the website, in which both ends report."""
    header = "Domain Code,Domain,Reporter Country Code (M49),Reporter Countries,Partner Country Code (M49),"
    header += "Partner Countries,Element Code,Element,Item Code (CPC),Item,Year Code,Year,Unit,Value,Flag"
    reports = [
        ("Thailand", CHINA, "Export quantity", "t", 4000),
        ("Thailand", CHINA, "Export value", "1000 USD", 2000),
        (CHINA, "Thailand", "Import quantity", "t", 5000),
        (IVORY, "Thailand", "Import Quantity", "tonnes", 3000),
        ("Thailand", "Unspecified Area", "Export quantity", "t", 70),
    ]
    rows = [
        [
            "TM",
            "Detailed trade matrix",
            1,
            one,
            2,
            other,
            5,
            element,
            "F1",
            "Rice",
            2020,
            2020,
            unit,
            value,
            "A",
        ]
        for one, other, element, unit, value in reports
    ]
    return "trade.csv", as_csv([header.split(","), *rows]).encode("utf-8-sig")


def producer_prices():
    rows = [["Area", "Item", "Element", "Year", "Months", "Unit", "Value"]]
    for money, month, value in (
        ("USD", "Annual value", 410),
        ("USD", "March", 999),
        ("LCU", "Annual value", 9e3),
    ):
        rows.append(["Thailand", "Rice", f"Producer Price ({money}/tonne)", 2020, month, money, value])
    return "prices.csv", as_csv(rows).encode()


def flows(scenario):
    used = scenario.routes.dropna(subset="base_flow")
    return {(row.source, row.market): row.base_flow for row in used.itertuples()}


def plain(balances, trade="exporter,importer,tonnes\nUGA,Kenya,5", **answers):
    return read_faostat(("a.csv", balances.encode()), ("b.csv", trade.encode()), **{"price": 200} | answers)


def test_downloads_give_countries_in_one_unit_with_home_sales():
    scenario = read_faostat(food_balances(), trade_matrix(), item="rice and products")
    assert scenario.sources.set_index("name")["base_quantity"].to_dict() == {
        "Thailand": 30e3,
        CHINA: 200e3,
        IVORY: 2e3,
    }
    assert flows(scenario) == {
        ("Thailand", "Thailand"): 22e3,
        ("Thailand", CHINA): 5e3,
        ("Thailand", IVORY): 3e3,
        (CHINA, CHINA): 200e3,
        (IVORY, IVORY): 2e3,
    }
    assert scenario.sources["base_price"][0] == 500  # The exports' value over their quantity.
    notes = " ".join(scenario.notes)
    assert all(word in notes for word in ("'China'", "'World'", "'Asia'", "'1000 t'", "4,000 against 5,000"))


@pytest.mark.slow
@pytest.mark.parametrize(("rule", "flow"), [("exporter", 4000), ("mean", 4500), ("larger", 5000)])
def test_mirror_flows_follow_the_rule(rule, flow):
    found = flows(read_faostat(food_balances(), trade_matrix(), item="Rice and products", mirror=rule))
    assert (found["Thailand", CHINA], found["Thailand", IVORY]) == (flow, 3000)


def test_producer_prices_are_the_years_in_dollars():
    scenario = read_faostat(food_balances(), trade_matrix(), producer_prices(), item="Rice and products")
    assert scenario.sources["base_price"][0] == 410
    assert scenario.markets["base_price"][2] == 410 + scenario.routes["cost"][2]


def test_what_is_missing_is_asked_for_in_turn():
    data = read_trade_data([food_balances()])
    assert "'Oats' and 'Rice and products'" in refusal(data.scenario, {})
    assert "Did you mean 'Rice and products'?" in refusal(data.scenario, {"item": "rice"})
    assert "'2020' and '2019'" in refusal(data.scenario, {"item": "Rice and products"})
    assert "give it with price" in refusal(data.scenario, {"item": "Rice and products", "year": 2019})
    scenario = data.scenario({"item": "Rice and products", "year": 2019, "price": 400})
    assert scenario.sources["base_quantity"].tolist() == [60e3, 400e3, 4e3]


def test_a_column_for_each_year():
    wide = "Area,Item,Element,Unit,Y2019,Y2019F,Y2020,Y2020F\nUganda,Maize,Production,t,9,A,30,A\n"
    assert flows(plain(wide + "Kenya,Maize,Production,t,8,A,40,A", year=2020))["Uganda", "Uganda"] == 25


def test_a_balance_sheet_and_a_list_of_flows_are_enough():
    scenario = plain("Country;Production (kt)\nUganda;0,03\nKenya;0,04")
    assert flows(scenario) == {("Uganda", "Uganda"): 25, ("Uganda", "Kenya"): 5, ("Kenya", "Kenya"): 40}
    baseline = equilibrium.solve(equilibrium.calibrate(scenario).scenario, "direct")
    assert sorted(baseline.flows["flow"]) == pytest.approx([5, 25, 40], rel=1e-5)


def test_a_list_may_have_a_row_of_units_and_a_total():
    scenario = plain(
        "country,production_t\nUganda,30\nKenya,40", "from,to,quantity\n,,kg\nUGA,KEN,5000\nTotal,,5000"
    )
    assert flows(scenario)["Uganda", "Kenya"] == 5


def test_only_a_net_importer_pays_the_delivered_price():
    scenario = plain("country,production_t\nUGA,30\nKEN,40", "from,to,tonnes\nUGA,KEN,5\nKEN,UGA,1")
    assert scenario.markets["base_price"].tolist() == pytest.approx([200, 200 + scenario.routes["cost"][1]])


def test_a_name_that_is_no_country_is_listed():
    warnings = plain("country,production_t\nUganda,30\nKenya,40\nAtlantis,3").warnings
    assert any("No country was found for 'Atlantis'" in warning for warning in warnings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("balances", "words"),
    [
        ("country,production\nUganda,30\nKenya,40", "give it with unit"),
        ("country,production (MT)\nUganda,30\nKenya,40", "give it with unit"),
        ("country,production_t\nUganda,30\nKenya,-999", "row 3: the production of 'Kenya' is negative"),
        ("country,production_t\nUganda,30\nUGA,31", "differs from an earlier row's"),
        ("country,production_t\nUganda,30\nKenya,40\nAfrica,70", "give it with aggregates"),
        ("country,region,production_t\nUganda,East,30", "both 'country' and 'region'"),
        ("a,b\n1,2", "neither balances nor flows"),
    ],
)
def test_what_is_in_doubt_is_refused(balances, words):
    assert words in refusal(plain, balances)


@pytest.mark.parametrize("seed", range(5))
def test_tracing_re_exports_keeps_each_countrys_net_trade(seed):
    draw = np.random.default_rng(seed)
    trade, production = draw.random((6, 6)) * (1 - np.eye(6)), draw.random(6) * 4
    traced, passed_on = trace_re_exports(trade, production, np.ones(6, bool))
    assert traced.sum(axis=1) - traced.sum(axis=0) == pytest.approx(trade.sum(axis=1) - trade.sum(axis=0))
    assert passed_on.any()
    assert ((traced.sum(axis=1) <= production + 1e-9) | (traced.sum(axis=0) < 1e-9)).all()


def test_statistics_are_told_from_a_scenario():
    assert (recognise([trade_matrix()]), recognise(uploads()), recognise([("a.pdf", b"%PDF")])) == (
        True,
        False,
        False,
    )


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in (food_balances(), trade_matrix()):
        Path(name).write_bytes(data)
    return ["faostat", "balances.zip", "trade.csv", "--out", "rice.xlsx"]


@pytest.mark.slow
def test_the_command_names_the_flag_that_it_needs_and_never_overwrites(command, capsys):
    assert main(command) == 2
    assert "give it with --item" in capsys.readouterr().err
    assert main([*command, "--item", "Rice and products"]) == 0
    assert equilibrium.load("rice.xlsx") == read_faostat(
        "balances.zip", "trade.csv", item="Rice and products"
    )
    assert main([*command, "--item", "Rice and products"]) == 2


@pytest.mark.slow
def test_in_a_terminal_the_command_asks(command, monkeypatch, capsys):
    typed = io.StringIO("rye\nRice and products\n")
    typed.isatty = lambda: True
    monkeypatch.setattr("sys.stdin", typed)
    assert main(command) == 0
    assert "there is no 'rye'" in capsys.readouterr().err


@pytest.mark.shared
@pytest.mark.slow
def test_world_wheat_keeps_its_production():
    files = sorted((SHARED / "wheat").glob("*.csv"))
    scenario, stated = read_faostat(*files, price=232), pd.read_csv(files[1])["production_kt"].sum()
    assert scenario.sources["base_quantity"].sum() == pytest.approx(1000 * stated, rel=1e-3)
    assert scenario.markets["lat"].notna().all()
