"""Text files as people save them give the clean file's scenario, or say why not."""

import csv
import random

import pytest

from equilibrium.files import csv_reader
from equilibrium.files.encodings import decode
from equilibrium.files.scenarios import load_uploads
from equilibrium.files.tables import read_frame
from tests.files.spreadsheets import as_csv, expected, refusal, rows, uploads


def column(*cells, delimiter=",", **options):
    text = as_csv([["name", "x"], *(["a", cell] for cell in cells)], delimiter=delimiter)
    return read_frame(("t.csv", text.encode()), text=["name"], numbers=["x"], **options).x.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "北京") for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gbk")),
        ("windows-1252", "Côte d’Or"),
    ],
)
def test_encodings_and_delimiters(encoding, name, delimiter):
    assert load_uploads(uploads(rows(name), encoding, delimiter=delimiter)) == expected(name)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", "São Paulo|Zürich|Conceição|Åland|Île-de-France|Ñuñoa|Türkiye|Großräschen|ÉVORA|Þórshöfn"),
        ("cp1252", "Österreich|Düsseldorf|Curaçao|México|Perú|Malmö|€ per t|45° N|Nord – Süd|Besançon"),
        ("gbk", "北京|上海|黑龙江|内蒙古|广东|乌鲁木齐|香港|东北|产地1"),
        ("gbk", "河南（南部）|山西|新疆|重庆|四川|浙江|深圳市|泰山"),
        ("utf-8", "Москва|Αθήνα|Łódź|°C|北京|Hà Nội|Ñandú"),
    ],
)
def test_a_single_name_is_enough_to_tell_the_code_page(encoding, names):
    for name in names.split("|"):
        assert decode(f"name,x\n{name},1\n".encode(encoding), "t.csv") == f"name,x\n{name},1\n"


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1251", "Москва"),
        ("cp1250", "Łódź"),
        ("cp1253", "Θεσσαλονίκη"),
        ("cp1254", "Eskişehir Muğla İzmir"),
        ("cp932", "とうきょう"),
        ("gbk", "A区"),
        ("cp949", "서울 대전 부산"),
    ],
)
def test_another_code_page_is_read_and_named(encoding, name):
    scenario = load_uploads(uploads(rows(name), encoding))
    assert scenario == expected(name)
    assert any("code page" in said for said in scenario.notes + scenario.warnings)


def test_a_doubtful_code_page_is_asked_for_and_can_be_given():
    encoding, name = "cp850", "Zürich"
    tables = rows(name)
    message = refusal(load_uploads, uploads(tables, encoding))
    assert all(word in message for word in ("sources.csv, line 2", "UTF-8", "key encoding"))
    assert load_uploads(uploads(tables, encoding), encoding=encoding) == expected(name)
    tables["about"].append(["Encoding", encoding])
    assert load_uploads(uploads(tables, encoding)) == expected(name)


def test_a_stray_byte_does_not_turn_utf8_into_another_code_page():
    assert "line 3: the byte 0xeb" in refusal(decode, "a\nSão,Zürich\n".encode() + b"No\xebl", "t.csv")


@pytest.mark.slow
@pytest.mark.parametrize(
    "dialect",
    [
        {"lineterminator": "\r\n"},
        {"lineterminator": "\r"},
        {"lineterminator": "\r\r\n"},
        {"quoting": csv.QUOTE_ALL},
        {"number": "{:,}".format},
        {"number": lambda x: f"{x:,}".replace(",", "\u202f").replace("-", "−")},
        {"number": lambda x: f"{x:,}".replace(",", "'"), "delimiter": ";"},
        {"number": lambda x: str(x).replace(".", ",")},
        {"number": lambda x: f"{x:,}".translate(str.maketrans(".,", ",.")), "delimiter": ";"},
        {"number": lambda x: f"{x:,}".translate(str.maketrans(".,", ",.")), "delimiter": "\t"},
        {"number": lambda x: f"{x:.1%}" if 0 < x < 0.2 else f" {x:E} "},
    ],
)
def test_line_endings_quotes_and_notations(dialect):
    assert load_uploads(uploads(**dialect)) == expected()


@pytest.mark.slow
@pytest.mark.parametrize("delimiter", ",;")
@pytest.mark.parametrize(
    "untidy",
    [
        lambda table: [["Wood, by region; 2020"], ["Source", "the ministry"], [], *table],
        lambda table: [[None, None, *row[:1], None, *row[1:], None] for row in table],
        lambda table: [row for filled in table for row in ([], filled, [None] * len(filled))],
        lambda table: [[f" {name.upper().replace('_', ' ')}\u00a0" for name in table[0]], *table[1:]],
        lambda table: [row[::-1] for row in table],
        lambda table: [[at or None, *row] for at, row in enumerate(table)],
        lambda table: [*table, [], ["Source: FAO"]],
    ],
)
def test_titles_gaps_and_headers(untidy, delimiter):
    assert (
        load_uploads(uploads({name: untidy(t) for name, t in rows().items()}, delimiter=delimiter))
        == expected()
    )


def test_routes_as_a_matrix_under_a_title():
    tables = rows()
    tables["routes"] = [
        ["Freight"],
        [],
        [None, None, "Hills", "Port, East"],
        [None, "NA", 1.5, None],
        [None, "001", 2, 3],
    ]
    routes = load_uploads(uploads(tables)).routes.iloc[:, :3].to_numpy().tolist()
    assert routes == [["NA", "Hills", 1.5], ["001", "Hills", 2], ["001", "Port, East", 3]]


@pytest.mark.parametrize(
    ("cells", "delimiter", "values"),
    [
        (["1,234", "2.5"], ",", [1234, 2.5]),
        (["1,234", "2,5"], ",", [1.234, 2.5]),
        (["1,234", "0,125"], ";", [1.234, 0.125]),
        (["1.234", "1.234.567"], ";", [1234, 1234567]),
        (["1.234", "0.5"], ";", [1.234, 0.5]),
        (["1.234"], ",", [1.234]),
        (["12,34,567", "$1,200.50", "(3)", "4-", "１２"], ",", [1234567, 1200.5, -3, -4, 12]),
    ],
)
def test_other_numbers_settle_the_decimal_mark(cells, delimiter, values):
    assert column(*cells, delimiter=delimiter) == values


@pytest.mark.parametrize(
    ("cell", "delimiter", "small"),
    [("1,234", ",", "comma"), ("1,234", ";", "comma"), ("1.234", ";", "point")],
)
def test_an_ambiguous_number_is_refused_and_each_cure_works(cell, delimiter, small):
    message = refusal(column, cell, "7", delimiter=delimiter)
    assert f"t.csv, row 2, column x: '{cell}' could mean 1234 or 1.234" in message
    assert f"Write 1234 for the first or {cell}0" in message
    assert (
        column(f"{cell}0", delimiter=delimiter) == column(cell, delimiter=delimiter, decimal=small) == [1.234]
    )


@pytest.mark.parametrize(("mark", "cost"), [("point", 1234), ("comma", 1.234)])
def test_about_can_state_the_decimal_mark(mark, cost):
    regions = [["name", "intercept", "slope"], ["A", 1, 1]]
    tables = {
        "sources": regions,
        "markets": regions,
        "routes": [["source", "market", "cost"], ["A", "A", "1,234"]],
    }
    assert "key decimal" in refusal(load_uploads, uploads(tables))
    assert load_uploads(uploads(tables | {"about": [["decimal", mark]]})).routes.cost[0] == cost


@pytest.mark.parametrize(
    "cell", ["2,5", "1 2", "1.2.3", "1,23,4", "12 t", "0x10", "1_000", "5%", "#N/A", "=1+1"]
)
def test_what_is_nearly_a_number_is_refused(cell):
    assert f"row 4, column x: '{cell}'" in refusal(column, "1.5", "0.5", cell)


@pytest.mark.parametrize("line", ["A,B,1,234,", "A,B,1,234,5", "A,B,C,1,5"])
def test_a_bare_comma_does_not_shift_cells_unnoticed(line):
    data = f"source,market,cost,capacity\nA,C,5,\n{line}\n".encode()
    assert "row 3" in refusal(read_frame, ("t.csv", data), text=["source", "market"])


@pytest.mark.parametrize("before", [1, 3000])
def test_an_unclosed_quote_does_not_swallow_the_rows_below(before):
    data = b"name,note\n" + b"a,b\n" * before + b'c,"open\n' + b"d,e\n" * 5
    assert f"row {before + 2}: a cell does not end" in refusal(read_frame, ("t.csv", data), numbers=[])


def test_a_fault_far_down_has_the_spreadsheets_row_number():
    data = b"Title\n\nname,x\n" + b'"two\nlines",1\n\n' * 2000 + b"z,oops\n"
    assert "row 4004, column x: 'oops'" in refusal(read_frame, ("t.csv", data), text=["name"], numbers=["x"])


@pytest.mark.parametrize("seed", range(8))
def test_the_fast_reader_agrees_with_the_careful_one(seed, monkeypatch):
    draw = random.Random(seed)
    cells = ["", "1.5", " a ", '"x,y"', '"two\nlines"', '"say ""hi"""', "北京", "NA", "'=1"]
    cells += [['5" pipe'], [' "p,q"'], ['"a"b'], []][seed % 4]
    text = "\n".join(",".join(draw.choices(cells, k=3)) if draw.random() < 0.95 else "" for _ in range(4000))

    def read():
        sheet = csv_reader.read_csv(text, "t.csv")
        return [cells.texts().tolist() for cells in sheet.columns]

    monkeypatch.setattr(csv_reader, "_STRETCH", 10_000)
    fast = read()
    monkeypatch.setattr(csv_reader, "_bulk", lambda *_: None)
    assert fast == read()
