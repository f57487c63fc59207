"""Matrices of costs in the layouts that people use."""

import pytest

from tests.files.spreadsheets import refusal
from tests.tables.typed import TEXTS, assert_read, only_warning, typed

BODY = TEXTS["routes"].removeprefix("source")
TRANSPOSED = ",A,B,C\nA,0,3,6\nB,2,0,7\nC,5,4,0\n"


def routes(scenario):
    return sorted(scenario.routes[["source", "market", "cost"]].itertuples(index=False))


@pytest.mark.parametrize(
    "corner",
    [
        "from \\ to",
        "Exporter/Importer",
        "from → to",
        "origin",
        "to → from ↓",
        "importer →",
        ",market,,\nsource",
    ],
)
def test_labels_that_put_sources_down(corner):
    assert_read(typed(routes=corner + BODY))


@pytest.mark.parametrize(
    "corner",
    [
        "importer \\ exporter",
        "To/From",
        "market",
        "Destinations",
        "from → / to ↓",
        ",Exporter,,\n",
        "to,from,,\n",
    ],
)
def test_labels_that_put_markets_down(corner):
    scenario = typed(routes=corner + TRANSPOSED)
    assert (routes(scenario), scenario.warnings) == (routes(typed()), ())
    assert "markets down and sources across" in scenario.notes[0]


def test_with_no_label_the_reading_is_named():
    assert_read(typed(routes=BODY), "sources down and markets across")


def test_labels_that_contradict_each_other_are_refused():
    assert "says otherwise" in refusal(typed, routes=",exporter,,\nsource" + BODY)


def test_a_fault_in_a_transposed_matrix_names_its_cell():
    assert "row 3, column C: 'far'" in refusal(typed, routes="to" + TRANSPOSED.replace("7", "far"))


@pytest.mark.parametrize("delimiter", [",", "\t", " "])
def test_the_short_header_that_r_writes(delimiter):
    text = '"A","B","C"\n"A",0,2,5\n"B",3,0,4\n"C",6,7,0\n'
    assert_read(typed(routes=text.replace(",", delimiter)), "as R writes it")


def test_the_row_numbers_that_r_writes():
    assert_read(typed(routes=",source,A,B,C\n1,A,0,2,5\n2,B,3,0,4\n3,C,6,7,0"), "first column has no header")


@pytest.mark.parametrize("blank", ["", "-", "—"])
def test_a_blank_diagonal_is_named(blank):
    warning = only_warning(typed(routes=TEXTS["routes"].replace("0", blank)))
    assert "diagonal is blank for 'A', 'B' and 'C'" in warning
    assert typed(routes=TEXTS["routes"].replace("0", "NA")).warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C\nA,0,2,5\nB,,0,4\nC,,,0",
        ",A,B,C\nA,0\nB,3,0\nC,6,7,0",
        ",B,C\nA,2,5\nB,,4",
        ",A,B,C\nA,0,-,-\nB,3,0,-\nC,6,7,0",
    ],
)
def test_one_triangle_is_named(text):
    assert any("one triangle" in warning for warning in typed(routes=text).warnings)


def test_routes_that_are_closed_on_purpose_need_no_warning():
    assert typed(routes=",A,B,C\nA,0,2,5\nB,NA,0,4\nC,NA,NA,0").warnings == ()


def test_a_row_of_units_and_a_column_of_remarks_are_no_regions():
    text = "source,A,B,C,Remarks,#km\n,USD/t,USD/t,USD/t\nA,0,2,5,by rail,9\nB,3,0,4\nC,6,7,0"
    assert_read(typed(routes=text), "part of the header", "'Remarks' and '#km'")
    assert "Give all in one unit" in refusal(typed, routes=text.replace("USD/t", "USD/kg", 1))


def test_zero_may_stand_for_no_route():
    assert "cost of 0 from 'C' to 'A'" in only_warning(typed(routes=("C,6", "C,0")))
