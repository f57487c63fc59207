"""Round logs as ministries keep them."""

import io

import pandas as pd
import pytest

from equilibrium.files.field_log import log_bytes, read_parts, template_log
from equilibrium.tables.field_log import FieldLog
from tests.files.spreadsheets import as_zip, refusal
from tests.tables.typed import with_column

TARGETS = "side,name,target,ceiling\nsource,North,100,30\nsource,South,,\nmarket,Hills,60,\n"
ROUNDS = """round,side,name,policy,quantity
2019,source,North,0,120
2019,source,South,0,80
2019,market,Hills,0,50
2020,source,North,10,116
2020,source,South,0,82
2020,market,Hills,10,52
"""


def read(targets=TARGETS, rounds=ROUNDS, **others):
    files = {"targets": targets, "rounds": rounds} | others
    return read_parts(("log.zip", as_zip((f"{name}.csv", text) for name, text in files.items()))).checked()


def from_frames(targets=TARGETS, rounds=ROUNDS):
    return FieldLog.from_tables(*(pd.read_csv(io.StringIO(text)) for text in (targets, rounds)))


def assert_same(log):
    pd.testing.assert_frame_equal(log.regions, read().regions)
    pd.testing.assert_frame_equal(log.rounds, read().rounds)
    assert log.warnings == ()


@pytest.mark.parametrize("kind", ["xlsx", "zip"])
def test_a_clean_log_needs_no_remark(kind):
    saved = read_parts((f"log.{kind}", log_bytes(template_log(), kind))).checked()
    assert saved.messages == read().messages == ((), ())


@pytest.mark.parametrize("reader", [read, from_frames])
def test_headers_may_have_units_and_other_names(reader):
    log = reader(
        TARGETS.replace("name,target,ceiling", "Region,Target (kt),ceiling [USD/kt]").replace(
            "Hills,60,", "Hills,60,-"
        ),
        ROUNDS.replace("round,side,name,policy,quantity", "Year,side,Country,tax/subsidy,quantity_kt"),
    )
    assert_same(log)
    assert any("'Year' as round" in note for note in log.notes)


def test_a_second_row_of_units_is_no_round():
    assert_same(read(rounds=ROUNDS.replace("quantity\n", "quantity\n,,,USD/t,t\n")))


@pytest.mark.parametrize("reader", [read, from_frames])
def test_targets_and_quantities_in_different_units_are_refused(reader):
    message = refusal(
        reader, TARGETS.replace("target", "target (kt)"), ROUNDS.replace("quantity", "quantity (t)")
    )
    assert all(words in message for words in ("'target (kt)'", "'quantity (t)'", "converts no units"))


@pytest.mark.parametrize("reader", [read, from_frames])
@pytest.mark.parametrize(
    "years",
    [
        "2019/20,2020/21",
        "2019-2020,2020-2021",
        "MY 2019/20,MY 2020/21",
        "19/20,20/21",
        "FY2019,FY2020",
        "2 019,2 020",
    ],
)
def test_marketing_years_go_by_their_first_year(reader, years):
    first, second = years.split(",")
    log = reader(rounds=ROUNDS.replace("\n2019,", f"\n{first},").replace("\n2020,", f"\n{second},"))
    assert_same(log)
    assert any("is round 2019" in note for note in log.notes)


def test_a_month_is_no_marketing_year():
    assert "'2019-03' is not a round" in refusal(read, rounds=ROUNDS.replace("2019,", "2019-03,"))


@pytest.mark.parametrize("name", ["Total", "World", "All regions"])
@pytest.mark.parametrize("listed", [True, False])
def test_a_row_of_totals_is_refused(name, listed):
    message = refusal(read, TARGETS + f"source,{name},,\n" * listed, ROUNDS + f"2019,source,{name},,200\n")
    assert f"row 8, column name: '{name}' adds up the other sources" in message


@pytest.mark.parametrize("figure", ["0", "9999"])
def test_a_figure_that_may_stand_for_missing_is_named(figure):
    (warning,) = read(rounds=ROUNDS.replace("South,0,82", f"South,0,{figure}")).warnings
    assert "'South' in round 2020" in warning


def test_a_region_that_dwindles_may_stop():
    later = "2021,source,North,90,20\n2021,market,Hills,0,5\n2022,source,North,99,0\n2022,market,Hills,0,0\n"
    assert read(rounds=ROUNDS + later).warnings == ()


def test_unused_columns_and_files_are_listed():
    log = read(
        with_column(TARGETS, "budget", "5"),
        with_column(ROUNDS, "weather", "dry"),
        prices="name,price\nNorth,3",
    )
    assert ["'prices.csv'" in log.warnings[0], "'budget'" in log.warnings[1]] == [True, True]
    assert len(log.warnings) == 2
    assert any("'weather'" in note for note in log.notes)
    assert read(with_column(TARGETS, "#budget", "5")).warnings == ()


def test_a_unit_column_that_differs_between_rows_is_named():
    (warning,) = read(rounds=with_column(ROUNDS, "unit", "1000 t", "t")).warnings
    assert "'1000 t'" in warning
    assert read(rounds=with_column(ROUNDS, "unit", "1000 t", "kt")).warnings == ()


def test_a_lone_table_is_told_by_its_columns():
    assert read_parts(("a.csv", with_column(TARGETS, "year", "2030").encode())).rounds is None
    assert read_parts(("a.csv", ROUNDS.replace("round", "season").encode())).targets is None
