"""Headers with units, other names or a second row."""

import io

import pandas as pd
import pytest

from equilibrium import Scenario
from equilibrium.files.saving import KINDS, scenario_bytes
from equilibrium.files.scenarios import load_uploads
from equilibrium.tables.units import Measure, Unit, read_measure
from tests.files.spreadsheets import as_workbook, refusal
from tests.tables.typed import LIST, TEXTS, assert_read, only_warning, swapped, typed, with_column

HEADER = TEXTS["sources"].splitlines()[0]


def test_plain_tables_need_no_remark():
    assert (typed().warnings, typed().notes) == ((), ())
    assert typed(routes=LIST) == typed()


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *(("name", new) for new in ("Country", "REGION", "Exporter", "origin", "Province")),
        *(
            ("max_supply", new)
            for new in ("Production cap", "Supply cap (t)", "maximum supply", "max_supply_t")
        ),
        *(("base_price", new) for new in ("base_price [US$/tonne]", "Price in USD per t", "price_usd_per_t")),
        *(
            ("base_quantity", new)
            for new in ("Production (2020)", '"base quantity\n(tonnes/yr)"', '"Output, t"')
        ),
        ("elasticity", "Supply elasticity (assumed)"),
    ],
)
def test_a_header_that_took_a_guess_is_read_and_named(old, new):
    assert_read(typed(sources=(old, new)), f" as {old}")


@pytest.mark.parametrize(
    "header",
    [
        "exporter,importer,cost",
        "from_region,to_region,cost_per_tonne",
        "From,To,Freight (USD/t)",
        "origin,destination,Transport costs",
    ],
)
def test_routes_under_their_usual_names(header):
    assert_read(typed(routes=swapped(LIST, "source,market,cost", header)), "as source")
    assert_read(typed(routes=swapped(LIST, "source,market,cost", header).replace(",", ";")))


def test_two_headers_for_one_column_are_refused():
    sources = with_column(swapped(TEXTS["sources"], "name", "country"), "region", "East")
    assert "each of 'country' and 'region' could be the column name" in refusal(typed, sources=sources)
    assert typed(sources=sources.replace("region", "#region")).source_names == ("A", "B", "C")


def test_what_loaded_rightly_takes_no_guess():
    lines = "name,intercept,slope,price,production,country,product\n"
    lines += "A,1,2,3,4,x,oak\nB,1,2,3,4,x,ash\nC,1,2,3,4,x,elm\n"
    scenario = typed(sources=lines)
    assert scenario.format == 1
    assert scenario.sources["base_price"].isna().all()
    assert "'price'" in " ".join(scenario.warnings)


def test_a_file_that_says_format_1_keeps_its_meaning():
    scenario = typed(sources=("max_supply", "cap"), about=TEXTS["about"] + "format,1\n")
    assert scenario.sources["max_supply"].isna().all()
    assert "If it means max_supply" in only_warning(scenario)
    later = scenario.replace(markets=scenario.markets.assign(max_price=90))
    for kind in KINDS:
        assert load_uploads([(f"a.{kind}", scenario_bytes(later, kind))]) == later


def test_a_commodity_is_the_good_where_a_region_has_two():
    rows = "country,commodity,intercept,slope\nA,rice,{0},1\nA,maize,{0},1\n"
    scenario = typed(sources=rows.format(1), markets=rows.format(9), routes="source,market,cost\nA,A,0")
    assert scenario.good_names == ("rice", "maize")


@pytest.mark.parametrize(
    "header", ["tariff (%)", "Tariff %", "duty_pct", "tariff_rate [%]", "Tariff rate (percent)"]
)
@pytest.mark.parametrize("cells", [("7.3", "", "10"), ("7.3%", "-", "10")])
def test_a_percentage_in_the_header_holds_for_its_cells(header, cells):
    plain = typed(routes=with_column(LIST, "tariff_rate", "0.073", "", "0.1"))
    assert_read(typed(routes=with_column(LIST, header, *cells)), "tariff_rate in per cent", like=plain)


def test_a_workbooks_percentages_are_not_divided_twice():
    tables = {name: [line.split(",") for line in text.splitlines()] for name, text in TEXTS.items()}
    tables["routes"] = [["source", "market", "cost", "tariff (%)"], ["A", "B", 1, 0.25], ["B", "A", 1, 7.3]]

    def as_percentage(book):
        book["routes"]["D2"].number_format = "0%"

    scenario = load_uploads([("a.xlsx", as_workbook(tables, as_percentage))])
    assert scenario.routes["tariff_rate"].tolist() == [0.25, 0.073]


def test_shares_under_a_percentage_header_are_queried():
    assert "0.1 was read as 0.1%" in only_warning(
        typed(routes=with_column(LIST, "tariff (%)", "0.05", "0.1", "0"))
    )


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sources": ("max_supply", "max_supply (kt)")}, "'kt', and the scenario is in 't'"),
        ({"sources": ("max_supply", "max_supply ('000)")}, "Units differ"),
        ({"sources": ("max_supply", "max_supply (% of 2020)")}, "is in per cent"),
        ({"sources": ("base_price", "price (EUR/t)")}, "currency is 'USD'"),
        ({"sources": ("base_quantity", "production (USD million)")}, "Divide it by the price"),
        ({"sources": ("base_price", "price ($/t)"), "markets": ("base_price", "price ($/kg)")}, "'$/kg'"),
        ({"sources": ("max_supply", "cap (t/month)"), "markets": ("min_demand", "floor (t/yr)")}, "'t/yr'"),
        ({"routes": swapped(LIST, "cost", "cost (USD/t/km)")}, "not by distance"),
        ({"routes": ("source", "EUR/t")}, "currency is 'USD'"),
    ],
)
def test_units_are_never_converted(changes, words):
    assert words in refusal(typed, **changes)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        (("base_price", "price (USD/kg)"), "Nothing was converted"),
        (("max_supply", "cap (sacks)"), "may differ"),
    ],
)
def test_units_that_may_differ_get_a_warning(header, words):
    assert words in only_warning(typed(sources=header))


def test_thousands_of_dollars_suit_thousands_of_tonnes():
    about = "quantity_unit,kt\ncurrency,thousand USD"
    assert (
        typed(sources=("base_price,base_quantity", "price (USD/t),output (1000 t)"), about=about).warnings
        == ()
    )


@pytest.mark.parametrize(
    "header",
    [
        f"{HEADER}\n,USD/t,t,,t",
        f"{HEADER}\nunit,(USD/t),(tonnes),-,(tonnes)",
        f"{HEADER}\nRegion,Observed price,Observed quantity,Elasticity,Supply cap",
        "name,base,,elasticity,max\n,price,quantity,,supply",
        "name,Observed in 2020,,,max_supply\n,base_price,base_quantity,elasticity,",
        f",USD/t,t,,t\n{HEADER}",
    ],
)
def test_a_header_of_two_rows(header):
    assert_read(typed(sources=(HEADER, header)), "part of the header")


def test_a_second_row_counts_in_a_dataframe_too():
    texts = TEXTS | {"routes": swapped(with_column(LIST, "tariff", "10"), "tariff\n", "tariff\n,,USD/t,%\n")}
    scenario = Scenario.from_tables(**{name: pd.read_csv(io.StringIO(text)) for name, text in texts.items()})
    assert set(scenario.routes["tariff_rate"]) == {0.1}
    assert "'kt'" in refusal(typed, sources=(HEADER, f"{HEADER}\n,USD/t,t,,kt"))


@pytest.mark.parametrize("row", ["A,A,free", "A,A,1000 USD", "A,A,#REF!"])
def test_a_first_row_with_a_slip_is_no_header(row):
    assert "row 2, column cost" in refusal(typed, routes=swapped(LIST, "A,A,0", row))


def test_row_names_as_r_writes_them():
    header, *lines = LIST.splitlines()
    numbered = [f'"{number}",{line}' for number, line in enumerate(lines, start=1)]
    assert_read(typed(routes="\n".join([header, *numbered])), "as R writes it")
    assert_read(typed(routes="\n".join([f'"",{header}', *numbered])), "first column has no header")
    assert_read(typed(sources=("name,", "")), "as R writes it")


@pytest.mark.parametrize(
    ("text", "measure"),
    [
        ("1000 t", Measure(Unit("t", 1e3))),
        ("'000 tonnes", Measure(Unit("t", 1e3))),
        ("Mt", Measure(Unit("t", 1e6))),
        ("1000 MT", Measure(Unit("t", 1e3))),
        ("kt per year", Measure(Unit("t", 1e3), (), "year")),
        ("US$ million", Measure(Unit("USD", 1e6))),
        ("€/100 kg", Measure(Unit("EUR", 1), (Unit("t", 0.1),))),
        ("per cent", Measure(Unit("%", 1))),
        ("1000", None),
        ("12 t", None),
        ("rail", None),
    ],
)
def test_units_as_people_spell_them(text, measure):
    assert read_measure(text) == measure
