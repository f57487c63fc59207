"""Cells that do not hold what their author sees, and sheets that their author does not see."""

import io
import struct
from pathlib import Path

import pytest
import xlsxwriter

from equilibrium.files.field_log import read_parts
from equilibrium.files.matrices import read_matrix
from equilibrium.files.scenarios import load_uploads
from tests.files.spreadsheets import as_workbook, as_zip, expected, refusal, rows
from tests.files.test_workbooks import rewritten, upload
from tests.tables.typed import only_warning, typed

WOOD = (Path(__file__).with_name("libreoffice") / "wood.xls").read_bytes()
ERRORS = ["#DIV/0!", "#N/A", "#NAME?", "#SPILL!", "Err:502", "#WERT!", "#ИМЯ?"]


def with_cap(markup, calculation=b"<calcPr/>"):
    """The workbook, with this in place of the first source's cap."""

    def change(name, part):
        if name == "xl/workbook.xml":
            return part[: part.index(b"<calcPr")] + calculation + b"</workbook>"
        return part.replace(b'<c r="D2" t="n"><v>3000</v></c>', b'<c r="D2"%s</c>' % markup)

    return rewritten(as_workbook(rows()), change)


def as_ods(tables, hidden=()):
    """A cell in bytes is the markup of its attributes and content."""

    def cell(value):
        if isinstance(value, bytes):
            return f"<table:table-cell {value.decode()}</table:table-cell>"
        kind = f'office:value-type="float" office:value="{value}"' if isinstance(value, int | float) else ""
        return (
            f"<table:table-cell {kind}><text:p>{'' if value is None else value}</text:p></table:table-cell>"
        )

    content = '<style:style style:name="True"><style:table-properties table:display="false"/></style:style>'
    for name, table in tables.items():
        body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in table)
        content += (
            f'<table:table table:name="{name}" table:style-name="{name in hidden}">{body}</table:table>'
        )
    return as_zip(
        [("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), ("content.xml", f"<a>{content}</a>")]
    )


def with_cell(table, row, column, value):
    tables = rows()
    tables[table][row][column] = value
    return tables


@pytest.mark.parametrize(
    ("markup", "calculation"),
    [
        (b' t="str"><f>1+2</f>', b"<calcPr/>"),
        (b"><f>1+2</f><v/>", b"<calcPr/>"),
        (b' t="e"><f>1+2</f>', b"<calcPr/>"),
        (b' t="str"><f>1+2</f><v/>', b'<calcPr fullCalcOnLoad="1"/>'),
        (b' t="b"><f>1+2</f><v>0</v>', b'<calcPr fullCalcOnLoad="1"/>'),
        (b"><f>1+2</f><v>0</v>", b'<calcPr calcMode="manual" calcOnSave="0"/>'),
    ],
)
def test_an_xlsx_formula_with_no_value(markup, calculation):
    said = refusal(upload, with_cap(markup, calculation))
    assert "row 2, column max_supply: the formula '=1+2' has no stored value" in said


def test_a_formula_that_gave_nothing_or_0_is_read():
    assert upload(with_cap(b' t="str"><f>""</f><v></v>')).sources["max_supply"].isna()[0]
    assert upload(with_cap(b"><f>1-1</f><v>0</v>")).sources["max_supply"][0] == 0


def test_a_placeholder_is_found_under_a_format_and_beside_a_result():
    def written(*values):
        buffer = io.BytesIO()
        with xlsxwriter.Workbook(buffer) as book:
            sheet, percent = book.add_worksheet(), book.add_format({"num_format": "0%"})
            for row, value in enumerate(values):
                sheet.write(row, 0, 1)
                sheet.write_formula(row, 1, "=1/4", percent, value)
        return "m.xlsx", buffer.getvalue()

    assert "has no stored value" in refusal(read_matrix, written(0, 0))
    assert "formula in B2" in only_warning(read_matrix(written(0.25, 0)))


@pytest.mark.parametrize(
    "markup",
    [
        "",
        'office:value-type="float"',
        'office:value-type="string"',
        'office:value-type="float" office:value="0"',
    ],
)
def test_an_ods_formula_with_no_value(markup):
    book = as_ods(with_cell("sources", 1, 3, f'table:formula="of:=1+2" {markup}>'.encode()))
    assert "column max_supply: the formula '=1+2' has no stored value" in refusal(upload, book)


def test_an_xls_formula_with_no_value():
    """Libraries that write .xls store 0 or empty text, and name no engine of calculation."""
    unnamed = WOOD.replace(b"\xc1\x01\x08\x00\xc1\x01", b"\xff\x7f\x08\x00\xc1\x01")
    assert unnamed != WOOD
    assert "formula in D3" in only_warning(upload(unnamed))
    for placeholder in (bytes(8), b"\x03\0\0\0\0\0\xff\xff"):
        book = unnamed.replace(struct.pack("<d", 1200.5), placeholder)
        assert "row 2, column intercept: the cell's formula has no stored value" in refusal(upload, book)


@pytest.mark.parametrize("error", ERRORS)
@pytest.mark.parametrize("kind", ["float", "percentage", "currency", "string"])
def test_an_ods_error_is_not_its_stored_0(error, kind):
    cell = f'office:value-type="{kind}" office:value="0"><text:p>{error}</text:p>'
    book = as_ods(with_cell("routes", 1, 3, cell.encode()))
    assert f"column tariff_rate: {error!r} is a spreadsheet's error" in refusal(upload, book)


def test_an_error_or_a_lost_formula_as_a_header_or_a_name():
    assert "header: '#REF!'" in only_warning(typed(sources=("max_supply", "#REF!")))
    assert "header: the formula" in refusal(upload, as_workbook(with_cell("sources", 0, 3, "=Z1")))
    assert "key title: '#REF!'" in only_warning(typed(about="title,#REF!"))
    assert "row 3: '#N/A'" in only_warning(read_matrix(("m.csv", b",a,b\nx,1,2\n#N/A,3,4\ny,5,6")))
    log = b"side,name,target\nsource,#REF!,5"
    assert "row 2, column name: '#REF!'" in only_warning(read_parts(("targets.csv", log)).checked())


def formatted(tables, sheet, cell, code):
    return as_workbook(tables, lambda book: setattr(book[sheet][cell], "number_format", code))


@pytest.mark.parametrize(
    "code", ['0.0"%"', r"0.0\%", '0.0" %"', '0.0" ad val. %"', "0.0[$%-409]", 'General"%";"-"', "ods"]
)
def test_a_written_percent_sign_is_read_as_shown(code):
    shown = b'office:value-type="float" office:value="7.3"><text:p>7,3 %</text:p>'
    tables = with_cell("routes", 1, 3, shown if code == "ods" else 7.3)
    scenario = upload(as_ods(tables) if code == "ods" else formatted(tables, "routes", "D2", code))
    assert scenario == expected()
    assert "holds 7.3, and its format shows that as 7.3%" in only_warning(scenario)


def test_an_ods_float_that_is_shown_as_a_true_percentage():
    cell = b'office:value-type="float" office:value="0.073"><text:p>7,3%</text:p>'
    scenario = upload(as_ods(with_cell("routes", 1, 3, cell)))
    assert scenario == expected() and not scenario.warnings


def test_a_written_percent_sign_elsewhere():
    tables = with_cell("routes", 0, 3, "tariff (%)")
    tables["routes"][1][3], tables["routes"][3][3] = 7.3, 10
    scenario = upload(formatted(tables, "routes", "D2", r"0.0\%"))
    assert (scenario, scenario.warnings) == (expected(), ())
    assert "is a percentage" in refusal(upload, formatted(rows(), "routes", "C3", r"0\%"))
    assert upload(formatted(rows(), "routes", "D2", "0.000_%")).warnings == ()


def hiding(tables, name, state):
    return as_workbook(tables, lambda book: setattr(book[name], "sheet_state", state))


@pytest.mark.parametrize("state", [1, 2])
def test_a_hidden_sheet_that_is_used_is_named(state):
    at = WOOD.index(b"routes") - 4  # The sheet's visibility comes shortly before its name.
    for book in (
        hiding(rows(), "routes", ["hidden", "veryHidden"][state - 1]),
        as_ods(rows(), hidden=["routes"]),
        WOOD[:at] + bytes([state]) + WOOD[at + 1 :],
    ):
        assert "sheet routes is hidden" in only_warning(load_uploads([("wood", book)]))


def test_a_hidden_sheet_of_a_log_or_a_matrix_is_named():
    log = {
        "targets": [["side", "name", "target"], ["source", "A", 5]],
        "about": [["key", "value"], ["noise", 0.1]],
    }
    for name in log:
        assert f"{name} is hidden" in only_warning(
            read_parts(("l.xlsx", hiding(log, name, "hidden"))).checked()
        )
    sheets = {"notes": [["Our figures are on the next sheet"]], "figures": [[1, 2], [3, 4]]}
    assert "figures is hidden" in only_warning(read_matrix(("m.xlsx", hiding(sheets, "figures", "hidden"))))
