"""Workbooks of every kind give the cells that their authors see."""

import io
import re
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from equilibrium.files.containers import entries
from equilibrium.files.entry import Hints
from equilibrium.files.scenarios import load, load_uploads
from tests.files.spreadsheets import as_workbook, as_zip, expected, refusal, rows

SAVED = Path(__file__).with_name("libreoffice")


def upload(data):
    return load_uploads([("wood.xlsx", data)])


def cells(file, at=0):
    sheet = entries(file)[at].read(Hints())
    return [sheet.row(row) for row in range(len(sheet))]


def rewritten(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return as_zip((name, change(name, archive.read(name))) for name in archive.namelist())


def with_rows(markup):
    def change(name, part):
        return part.replace(b"</sheetData>", markup + b"</sheetData>") if "sheet1." in name else part

    return rewritten(as_workbook(rows()), change)


def merged(tables, **ranges):
    def merge(book):
        for sheet, spans in ranges.items():
            for span in spans.split():
                book[sheet].merge_cells(span)

    return upload(as_workbook(tables, merge))


@pytest.mark.parametrize("kind", ["xls", "ods", "xlsx"])
def test_what_libreoffice_saved(kind):
    file = SAVED / f"wood.{kind}"
    assert load(file) == expected()
    assert cells(file, -1) == [
        ["#DIV/0!", "7.3%", "007", "2020-01-02 00:00:00", "1" if kind == "ods" else "True", "3"],
        ["two\nlines", "a  b", "5", "5", "5", ""],
        ["", "", "", "", "", ""],
        ["Merged", "9", "9", "", "", "a_x0041_b"],
        ["Merged", "9", "9", "1", "", ""],
    ]


def test_merged_names_and_figures_belong_to_each_row():
    tables = rows()
    tables["routes"] = [
        ["source", "market", "cost", "tariff"],
        ["NA", "Hills", 1, 4],
        [None, "Port, East", 2],
    ]
    scenario = merged(tables, routes="A2:A3 D2:D3")
    assert scenario.routes[["source", "tariff"]].to_numpy().tolist() == [["NA", 4], ["NA", 4]]
    assert any("A2:A3 and D2:D3" in note for note in scenario.notes)


def test_a_cost_merged_across_a_matrix_opens_each_route():
    tables = rows() | {"routes": [["Freight"], ["source", "Hills", "Port, East"], ["NA", 7], ["001", 1, 2]]}
    assert merged(tables, routes="A1:C1 B3:C3").routes["cost"].tolist() == [7, 7, 1, 2]


def test_a_merged_cap_may_be_a_joint_one():
    scenario = merged(rows(), sources="D2:D3")
    assert scenario.sources["max_supply"].tolist() == [3000, 3000, 1250000]
    assert any("max_supply" in warning and "merged" in warning for warning in scenario.warnings)


def test_merging_for_layout_changes_nothing():
    tables = rows()
    header, *body = ([*row[:2], None, row[2]] for row in tables["markets"])
    tables["markets"] = [["Markets"], header, [], *body, [], ["Source: ours"]]
    scenario = merged(tables, markets="A1:D1 A2:A3 B2:C3 D2:D3 B4:C4 B5:C5 A7:D7", about="B2:H9")
    assert scenario == expected()
    assert not any("merged" in remark for remark in scenario.notes + scenario.warnings)


def test_a_value_hidden_under_a_merge_is_named():
    def merge(name, part):
        spans = b'</sheetData><mergeCells><mergeCell ref="C2:C3"/></mergeCells>'
        return part.replace(b"</sheetData>", spans) if "sheet2." in name else part

    scenario = upload(rewritten(as_workbook(rows()), merge))
    assert scenario.markets["slope"].tolist() == [2.5, 2.5]
    assert any("C2:C3 hide other values" in warning for warning in scenario.warnings)


def strict(_, part):
    for old, new in (
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    ):
        part = part.replace(old, new)
    return part


def prefixed(name, part):
    if name.startswith("xl/") and "rels" not in name and "theme" not in name:
        return re.sub(rb"<(/?)(?=[a-z])", rb"<\1x:", part).replace(b"xmlns=", b"xmlns:x=")
    return part


def indented(_, part):
    return re.sub(rb">(?=<)", b">\n  ", part)


def without_addresses(name, part):
    return re.sub(rb' r="\w+"', b"", part) if "worksheets/" in name else part


@pytest.mark.parametrize("change", [strict, prefixed, indented, without_addresses])
def test_other_ways_to_write_the_same_xml(change):
    assert upload(rewritten(as_workbook(rows()), change)) == expected()


def test_the_quick_way_through_a_sheet_agrees_with_the_careful_one(monkeypatch):
    saved = ("wood.xlsx", (SAVED / "wood.xlsx").read_bytes())
    careful = (
        "wood.xlsx",
        rewritten(saved[1], lambda _, part: part.replace(b"<sheetData>", b"<!----><sheetData>")),
    )
    for chunk in (97, 1 << 20):
        monkeypatch.setattr("equilibrium.files.workbooks.markup._CHUNK", chunk)
        assert all(cells(saved, at) == cells(careful, at) for at in range(len(entries(saved))))


@pytest.mark.parametrize("options", [{}, {"constant_memory": True}, {"date_1904": True}])
def test_rich_text_dates_and_escapes(options):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, options) as book:
        sheet = book.add_worksheet()
        sheet.write_rich_string(0, 0, "North ", book.add_format({"bold": True}), "Coast")
        sheet.write_datetime(0, 1, datetime(2021, 3, 4, 6), book.add_format({"num_format": "d-mmm"}))
        sheet.write(0, 2, 12.5, book.add_format({"num_format": '[Red]0.0 "days, %"'}))
        sheet.write_row(0, 3, ["a_x005F_b", "a\r\nb"])
    assert cells(("t.xlsx", buffer.getvalue())) == [
        ["North Coast", "2021-03-04 06:00:00", "12.5", "a_x005F_b", "a\nb"]
    ]


def test_a_reading_aid_is_no_part_of_a_japanese_name():
    name = "<is><t>東京</t><rPh><t>トウキョウ</t></rPh></is>"
    book = with_rows(f'<row r="5"><c r="A5" t="inlineStr">{name}</c></row>'.encode())
    assert cells(("t.xlsx", book))[-1][0] == "東京"


def test_formatted_blanks_take_no_room():
    blanks = b"".join(b'<row r="%d"><c r="XFD%d" s="0"/></row>' % (row, row) for row in range(9, 9000))
    sheet = entries(("t.xlsx", with_rows(blanks)))[0].read(Hints())
    assert (len(sheet), len(sheet.columns)) == (4, 4)


@pytest.mark.slow
def test_a_stray_cell_far_away_is_named():
    stray = b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>'
    assert "column XFD has no header" in upload(with_rows(stray % (6000, 6000))).warnings[0]
    assert "reaches row 900,000 and column XFD" in refusal(upload, with_rows(stray % (900_000, 900_000)))


def test_a_few_bytes_cannot_stand_for_millions_of_cells():
    row = '<table:table-row table:number-rows-repeated="999999">{}</table:table-row>'
    cell = (
        '<table:table-cell table:number-columns-repeated="9999" office:value-type="float" office:value="1"/>'
    )
    content = f'<table:table table:name="sources">{row.format(cell)}</table:table>'
    book = as_zip([("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", content)])
    assert "repeats its cells" in refusal(upload, book)
    entities = b'<!DOCTYPE a [<!ENTITY b "c">]>'
    book = rewritten(as_workbook(rows()), lambda name, part: entities * ("sheet1." in name) + part)
    assert "cannot be read as a workbook" in refusal(upload, book)
