"""Whatever was typed is used, or listed as not used. So are figures that may not mean what they say."""

import pytest

from equilibrium.files.scenarios import load_uploads
from tests.files.spreadsheets import as_workbook, as_zip, expected, refusal, rows, uploads
from tests.tables.typed import LIST, TEXTS, assert_read, only_warning, swapped, typed, with_column

SOURCES, MARKETS, ABOUT = TEXTS["sources"], TEXTS["markets"], TEXTS["about"]


@pytest.mark.parametrize(
    "cells", [("5",), ("", "2.50"), ("10%",), ("$4", "12 USD"), ("yes", "no"), ("3", "n/a")]
)
def test_an_unread_column_of_figures_gets_a_warning_until_it_is_marked(cells):
    assert "'export_levy' is not used" in only_warning(
        typed(sources=with_column(SOURCES, "export_levy", *cells))
    )
    marked = typed(sources=with_column(SOURCES, "#export_levy", *cells))
    assert (marked.warnings, "'#export_levy'" in marked.notes[0]) == ((), True)


@pytest.mark.parametrize(
    "column", [("remark", "dry in 2020"), ("iso3", "KEN"), ("area_code", "114"), ("Year", "2020")]
)
def test_free_text_and_labels_only_get_a_note(column):
    scenario = typed(markets=with_column(MARKETS, *column))
    assert (scenario.warnings, column[0] in scenario.notes[0]) == ((), True)


def test_a_misspelt_column_of_words_gets_a_warning():
    assert "If it means curve" in only_warning(typed(sources=with_column(SOURCES, "curv", "isoelastic")))


def test_keys_of_about_are_accounted_for():
    assert "If it means freight_fixed" in only_warning(typed(about=ABOUT + "handling_charge,8"))
    assert "'vat' is not used" in only_warning(typed(about=ABOUT + "vat,16%"))
    assert "freight rates are not used" in only_warning(typed(about=ABOUT + "freight_fixed,8"))
    scenario = typed(about=ABOUT + "author,Planning unit\n#rate,3")
    assert (scenario.warnings, "'author' and '#rate'" in scenario.notes[0]) == ((), True)


def test_a_rule_under_the_header_and_a_markdown_fence_are_no_rows():
    assert_read(typed(sources=("\n", "\n----,--,--,--,--\n"), markets=f"```csv\n{MARKETS}```\n"))


def test_what_stands_around_a_table_is_listed():
    assert_read(typed(sources=f"Supply in 2020\n\n{SOURCES}\nSource: the census"), "Supply in 2020", "census")
    assert "'exchange rate, 1.2' stands above" in only_warning(typed(sources=f"exchange rate,1.2\n{SOURCES}"))
    shifted = "".join(
        f"{cell},,{line}\n" for cell, line in zip(["", 1, 2, 3], SOURCES.splitlines(), strict=True)
    )
    assert "column A has no header" in only_warning(typed(sources=shifted))


@pytest.mark.parametrize("container", [lambda tables: as_zip(uploads(tables)), as_workbook])
def test_other_sheets_and_files_are_listed(container):
    levies = [["source", "levy"], ["NA", 3]]
    others = {"levies": levies, "#workings": levies, "notes": [["Checked by the planning unit"]]}
    scenario = load_uploads([("wood", container(rows() | others))])
    assert scenario == expected()
    assert "'levies" in only_warning(scenario)
    assert all(name in " ".join(scenario.notes) for name in ("#workings", "notes"))


@pytest.mark.parametrize("blank", ["-", "–", "—", "--", "..", "…", ":", "n/a", "N.A.", "none"])
def test_a_dash_is_a_blank(blank):
    assert_read(typed(sources=SOURCES.replace(",\n", f",{blank}\n")), f"'{blank}' was read as blank")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"routes": ("C,6", "C,-999")}, "cost of -999 from 'C' to 'A'"),
        ({"routes": ("C,6", "C,9999")}, "cost of 9999 from 'C' to 'A'"),
        ({"routes": with_column(LIST, "tariff", "1", "-9999")}, "tariff of -9999"),
        ({"markets": ("20,-1", "20,-99")}, "elasticity of -99 at 'A'"),
        ({"sources": SOURCES.replace(",\n", ",0\n")}, "max_supply of 0 at 'B' (and 1 more)"),
        ({"markets": with_column(MARKETS, "max_subsidy", "0")}, "max_subsidy of 0 at 'C'"),
        ({"routes": with_column(LIST, "capacity", "50", "0")}, "capacity of 0 from 'A' to 'B'"),
        ({"sources": with_column(SOURCES, "lat,lon", "0,0", "10,30", "12,33")}, "lat 0 and lon 0 at 'A'"),
    ],
)
def test_a_code_for_none_is_named(changes, words):
    assert any(words in warning for warning in typed(**changes).warnings)


def test_a_true_figure_is_no_code():
    assert typed(sources=("0.4,", "0.4,0"), routes=("C,6,7", "C,999,800")).warnings == ()


@pytest.mark.parametrize(("name", "quantity"), [("World", 115), ("World", 900), ("East Africa", 115)])
def test_a_region_that_holds_the_others_is_named(name, quantity):
    row = f"{name},12,{quantity},0.5,\n"
    scenario = typed(sources=SOURCES + row, markets=MARKETS + row, routes=f"{LIST}{name},{name},0\n")
    assert f"'{name}' is as large as all the other regions" in only_warning(scenario)


def test_the_rest_of_the_world_is_a_region():
    row = "Rest of world,12,900,0.5,\n"
    assert typed(markets=MARKETS + row, routes=LIST + "A,Rest of world,9\n").warnings == ()


def test_a_row_of_totals_is_refused():
    assert "row 5, column name: 'Total' looks like a totals row" in refusal(
        typed, sources=SOURCES + "Total,,115,,"
    )


@pytest.mark.parametrize(
    ("sources", "markets", "words"),
    [
        (("unit", "t", "1000 t"), ("#", ""), "'1000 t'"),
        (("Units", "t"), ("Units", "kg"), "'kg'"),
        (("unit", "kt"), ("#", ""), "the scenario is in 't'"),
        (("currency", "USD", "KES"), ("#", ""), "'KES'"),
        (("price unit", "USD/t", "USD/bag"), ("#", ""), "'USD/bag'"),
    ],
)
def test_a_unit_column_that_differs_is_named(sources, markets, words):
    assert words in only_warning(
        typed(sources=with_column(SOURCES, *sources), markets=with_column(MARKETS, *markets))
    )


def test_one_unit_in_two_spellings_is_one_unit():
    routes = with_column(swapped(LIST, "cost", "freight"), "unit", "USD/t")
    assert typed(sources=with_column(SOURCES, "unit", "t", "tonnes"), routes=routes).warnings == ()
