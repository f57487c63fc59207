"""Folders, zips, workbooks and JSON."""

import io
import json
import random

import pytest
import xlsxwriter

from equilibrium import InputError, load
from equilibrium.files import limits
from equilibrium.files.scenarios import load_uploads, scenario_bytes
from equilibrium.files.tables import read_frame
from tests.files.spreadsheets import as_workbook, as_zip, expected, refusal, rows, uploads


def upload(name, data):
    return load_uploads([(name, data)])


def as_records():
    tables = rows()
    about = dict(tables.pop("about")[1:])
    return {name: [dict(zip(t[0], row, strict=True)) for row in t[1:]] for name, t in tables.items()} | {
        "about": about
    }


def with_formula(formula, value):
    """A workbook whose first intercept is a formula, with the value that its writer stored."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for name, table in rows().items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(table):
                sheet.write_row(at, 0, row)
        book.get_worksheet_by_name("sources").write_formula("B2", formula, None, value)
    return buffer.getvalue()


def test_a_folder_with_names_in_any_case_and_litter(tmp_path):
    for name, data in uploads():
        (tmp_path / f" {name.upper().replace('.', ' .')}").write_bytes(data)
    for litter in ("._sources.csv", "~$sources.xlsx", "notes.txt", "expected.json"):
        (tmp_path / litter).write_bytes(b"\x00\x05")
    assert load(tmp_path) == load(str(tmp_path / " ROUTES .CSV")) == expected()


@pytest.mark.parametrize("folder", ["", "Wood/", "2020/Wood\\"])
def test_a_zip_with_an_inner_folder_and_extras(folder):
    files = [(folder + name, data) for name, data in uploads()]
    extras = [("__MACOSX/._sources.csv", b"\x00"), (".DS_Store", b"\x00"), (folder + "old/sources.csv", b"x")]
    assert upload("wood.zip", as_zip(files + extras)) == expected()


def test_a_workbook_with_titles_and_other_sheets():
    tables = {f" {name.title()} ": [["Wood"], [], *([None, *row] for row in t)] for name, t in rows().items()}
    book = as_workbook({"Read me": [["=1/0"]]} | tables)
    assert upload("wood.xlsx", book) == upload("misnamed.csv", book) == expected()
    assert upload("wood.zip", as_zip([("inner/wood.xlsx", book)])) == expected()


def test_a_workbook_for_each_table():
    files = [(f"{name}.xlsx", as_workbook({"Sheet1": table})) for name, table in rows().items()]
    assert load_uploads(files) == expected()


def test_a_number_shown_as_001_is_that_name_and_a_percentage_is_a_rate():
    def show(book):
        book["sources"]["A4"], book["sources"]["A4"].number_format = 1, "000"
        book["routes"]["D2"].number_format = "0%"

    assert upload("wood.xlsx", as_workbook(rows(), show)) == expected()
    tables = rows()
    tables["routes"][0][3] = "tariff"
    assert "row 2, column tariff: '7.3%' is a percentage" in refusal(
        upload, "wood.xlsx", as_workbook(tables, show)
    )


def test_a_formula_gives_its_stored_value():
    assert upload("wood.xlsx", with_formula("=1200+0.5", 1200.5)) == expected()


def test_a_formula_with_no_stored_value_is_neither_blank_nor_zero():
    tables = rows()
    tables["sources"][1][3] = "=1000*3"
    message = refusal(upload, "wood.xlsx", as_workbook(tables))
    assert (
        "wood.xlsx, sheet sources, row 2, column max_supply: the formula '=1000*3' has no stored" in message
    )
    assert "'=1200+0.5' has no stored value" in refusal(upload, "wood.xlsx", with_formula("=1200+0.5", 0))


@pytest.mark.parametrize(
    "document",
    [
        as_records(),
        rows(),
        {
            name.upper(): {c[0]: c[1:] for c in zip(*t, strict=True)}
            for name, t in rows().items()
            if name != "about"
        }
        | {"about": as_records()["about"]},
        {"format": 1, "oracle_calls": 3, "sources": [{"name": "x", "tax": 1}], "scenario": as_records()},
    ],
)
def test_json_as_records_rows_columns_or_a_result(document):
    assert upload("wood.json", json.dumps(document).encode()) == expected()


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("a.json", b'{"format": 4, "regions": []}', "format 4, and this version"),
        ("a.zip", as_zip([("about.csv", b"format,4"), ("regions.csv", b"")]), "format 4, and this version"),
        ("a.json", b'{"sources": [1,]}', "line 1, column"),
        ("a.json", b'{"sources": [{"slope": 1, "slope": 2}]}', "'slope' comes twice"),
        ("a.json", b"[" * 100_000, "nested too deeply"),
        ("a.json", b'{"oracle_calls": 3, "sources": []}', "a result without its inputs"),
        ("a.xls", b"\xd0\xcf\x11\xe0 old", "cannot be read as a workbook"),
        ("a.ods", as_zip([("mimetype", b"")]), "Save it as an Excel workbook (.xlsx)"),
        ("a.xlsx", as_zip([("xl/workbook.xml", b"<")]), "cannot be read as a workbook"),
        ("a.zip", as_zip(uploads())[:-30], "damaged, cut short"),
        ("a.zip", as_zip(uploads()[1:]), "no table called sources. It holds 'markets', 'routes' and 'about'"),
        ("a.zip", as_zip([*uploads(), ("Routes.tsv", b"")]), "could be the routes table"),
        (
            "a.zip",
            as_zip((f"{to}/{name}", data) for to in "ab" for name, data in uploads()),
            "folders 'a' and 'b'",
        ),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_file_that_is_no_scenario_says_why(name, data, words):
    assert words in refusal(upload, name, data)


def test_a_mistyped_path_gets_a_suggestion(tmp_path):
    (tmp_path / "timber.xlsx").touch()
    assert "Did you mean 'timber.xlsx'?" in refusal(load, tmp_path / "timbre.xlsx")
    assert "Did you mean 'maize'?" in refusal(load, "maise")
    assert "no file, folder or example" in refusal(load, "x" * 5000)


@pytest.mark.parametrize(
    ("limit", "size", "kind", "words"),
    [
        ("MAX_BYTES", 10**5, "zip", "unpacks to"),
        ("MAX_BYTES", 10, "json", "takes"),
        ("MAX_WORKBOOK_BYTES", 10**4, "xlsx", "unpacks to"),
        ("MAX_ROWS", 3, "zip", "4 rows or more, and the limit is 3"),
        ("MAX_ROWS", 3, "json", "rows or more"),
        ("MAX_COLUMNS", 3, "xlsx", "4 columns"),
        ("MAX_CELLS", 15, "zip", "16 cells"),
    ],
)
def test_limits(limit, size, kind, words, monkeypatch):
    data = (
        as_zip([*uploads(), ("x.csv", b"0" * 10**6)]) if kind == "zip" else scenario_bytes(expected(), kind)
    )
    monkeypatch.setattr(limits, limit, size)
    assert words in refusal(upload, f"wood.{kind}", data)


def test_a_table_is_found_by_its_sheets_name_or_its_header():
    book = ("log.xlsx", as_workbook({"Notes": [["Kept by", "us"]], "Rounds ": [["Round", "Tax"], [1, 2.5]]}))
    for frame in (
        read_frame(book, numbers=["Round", "Tax"], sheet="rounds"),
        read_frame(book, numbers=["Round", "Tax"]),
    ):
        assert frame.to_dict("index") == {2: {"Round": 1, "Tax": 2.5}}
    assert "no sheet called log" in refusal(read_frame, book, sheet="log")


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_damage_is_an_input_error_and_never_a_crash(seed):
    draw, refused = random.Random(seed), 0
    pieces = [b"", b",", b";", b'"', b"\n", b"\xe9", b"\x00", b"-", b"%", b"1e999", b"[]", b"null", b"Total"]
    packed = [[("a.json", json.dumps(as_records()).encode())], [("a.zip", as_zip(uploads()))]]
    for _ in range(60):
        files = dict(draw.choice([uploads(), uploads(delimiter=";"), *packed]))
        name = draw.choice(list(files))
        at = draw.randrange(len(files[name]))
        files[name] = files[name][:at] + draw.choice(pieces) + files[name][at + draw.choice([0, 1, 9, 999]) :]
        try:
            load_uploads(list(files.items()))
        except InputError:
            refused += 1
    assert refused > 30
