import io
import json
import re
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from equilibrium.files.scenarios import load, load_uploads
from equilibrium.model.errors import InputError
from equilibrium.policy.solve import solve
from equilibrium.reports import export, workbook
from equilibrium.reports.blocks import Report, Section, Table
from equilibrium.reports.document import solution_json
from equilibrium.reports.html import to_html
from tests.reports.cases import CASES, HOSTILE, solved

SAMPLE = Path(__file__).parents[1] / "samples" / "result_1.json"


class Page(HTMLParser):
    """A report's tags, and its text outside scripts and styles."""

    def __init__(self, data):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(data.decode())

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        if data.strip() and self.tags[-1] not in ("script", "style"):
            self.texts.append(data.strip())


def book_of(data):
    return openpyxl.load_workbook(io.BytesIO(data))


def holds(new, old):
    """Whether a document has every field of an older one, with the same figures."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == pytest.approx(old, abs=1e-6) if isinstance(old, float) else type(new) is type(old)


@pytest.mark.parametrize("kind", ["xlsx", "zip", "json"])
@pytest.mark.parametrize("case", [case for case in CASES if case != "crowded"])
@pytest.mark.slow
def test_exports_load_back_as_the_scenario(case, kind):
    solution = solved(case)
    again = load_uploads([("report" + export.FORMATS[kind].suffix, export.render(solution, kind))])
    assert again == solution.scenario
    assert len(again.warnings) == len(solution.scenario.warnings)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_the_html_is_fit_to_read(case):
    page = Page(export.render(solved(case), "html"))
    assert {"Summary", "Method", "Inputs", "Routes as given"} <= set(page.texts)
    assert ("Equilibrium checks" in page.texts) == (solved(case).status != "infeasible")
    assert not re.search(r"\b(nan|None)\b|(\d[,.]?){10}", " ".join(page.texts))


@pytest.mark.slow
def test_users_text_stays_text_in_the_html():
    page = Page(export.render(solved("hostile"), "html"))
    assert {*HOSTILE, "<u>note</u>", "tax", "</title><i>y</i>"} <= set(page.texts)
    assert not {"b", "i", "u", "r"} & set(page.tags)
    assert page.tags.count("script") == 3


def test_a_long_table_is_cut_and_says_so_and_a_page_without_charts_has_no_script():
    table = Table("Long", pd.DataFrame({"Row": range(250)}))
    page = Page(to_html(Report("Title", "", "", [Section("Part", [table])])))
    assert page.tags.count("td") == 100
    assert "250 rows" in page.texts and "Showing the first 100 rows" in " ".join(page.texts)
    assert "script" not in page.tags


def test_the_workbook_has_titles_sources_units_and_true_numbers():
    book = book_of(export.render(solved("capped"), "xlsx"))
    assert book.sheetnames[0] == "Summary"
    assert "Every target is met, with a tax at 1 source." in [cell.value for cell in book["Summary"]["A"]]
    title, _, credit, headings, row = book["Results by source"].values
    assert (title[0], credit[0]) == ("Results by source", "Timber. Data source: Made up.")
    figures = dict(zip(headings, row, strict=True))
    assert [figures["Tax (USD/t)"], figures["Change in surplus (USD)"]] == pytest.approx([50, -812.5])
    links = [cell.hyperlink.location for cell in book["Summary"]["A"] if cell.hyperlink]
    assert links == [f"'{name}'!A1" for name in book.sheetnames[1:-5]]


def test_the_summary_has_native_charts_of_the_right_cells_and_fits_the_page_s_width():
    book = book_of(export.render(solved("capped"), "xlsx"))
    sheet = book["Summary"]
    assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
    assert sheet.print_area.endswith(f"$F${sheet.max_row}")

    def cells(reference):
        found = book["Chart data"][reference.partition("!")[2].replace("$", "")]
        return [row[0].value for row in found] if isinstance(found, tuple) else [found.value]

    policy, gains, supply, _ = (
        {cells(series.tx.strRef.f)[0]: cells(series.val.numRef.f) for series in chart.series}
        for chart in sheet._charts
    )
    assert policy == {"Tax": pytest.approx([50])}
    assert gains["Government"] == pytest.approx([1000, 0]) and "All together" not in gains
    assert {name: values[0] for name, values in supply.items()} == pytest.approx(
        {"Policy": 20, "Cap": 20, "Baseline": 45}
    )


@pytest.mark.slow
def test_the_zip_has_the_network_s_tables_only_where_there_is_one():
    one, several = (
        set(ZipFile(io.BytesIO(export.render(solved(case), "zip"))).namelist())
        for case in ("capped", "crush")
    )
    assert {name for name in several - one if name.startswith("results/")} == {
        "results/by_hub.csv", "results/by_process.csv", "results/by_region_and_good.csv",
    }  # fmt: skip


@pytest.mark.slow
def test_users_text_stays_text_in_the_workbook():
    book = book_of(export.render(solved("hostile"), "xlsx"))
    assert [cell.value for cell in book["Results by market"]["A"][4:]] == HOSTILE
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_any_title_gets_a_sheet_of_its_own():
    titles = ["Sources", "a/b: 'c'?", "x" * 40, "X" * 41, ""]
    blocks = [Table(title, pd.DataFrame({"Figure": [1.5, np.inf, np.nan]})) for title in titles]
    data = workbook.to_workbook(Report("Title", "", "", [Section("Part", blocks)]), solved("capped").scenario)
    book = book_of(data)
    assert book.sheetnames[1:6] == ["Sources (2)", "a b c", "x" * 31, "X" * 25 + " (2)", "Table"]
    assert [cell.value for cell in book["Table"]["A"][4:]] == [1.5, "∞"]
    assert load_uploads([("study.xlsx", data)]) == solved("capped").scenario


def test_a_table_too_long_for_a_sheet_says_so(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    table = Table("Long", pd.DataFrame({"Row": range(5)}))
    sheet = book_of(workbook.to_workbook(Report("Title", "", "", [Section("Part", [table])])))["Long"]
    assert (sheet["A2"].value, sheet.max_row) == ("A sheet holds only the first 3 rows.", 7)


def test_the_zip_has_exact_results_and_no_formula():
    solution = solved("hostile")
    archive = ZipFile(io.BytesIO(export.render(solution, "zip")))
    table = pd.read_csv(archive.open("results/by_source.csv"), dtype=str)
    assert list(map(float, table["tax"])) == solution.sources["tax"].tolist()
    assert table["name"][0] == "'=1+1"


@pytest.mark.slow
def test_a_sheet_or_the_zip_alone_tells_that_a_search_failed():
    assert (
        "did not converge"
        in book_of(export.render(solved("stopped"), "xlsx"))["Results by source"]["A2"].value
    )
    archive = ZipFile(io.BytesIO(export.render(solved("stopped"), "zip")))
    assert b"did not converge" in archive.read("results/summary.txt")


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_json_is_strict(case):
    document = solution_json(solved(case))
    assert json.loads(json.dumps(document, allow_nan=False)) == document
    assert document["status"] == solved(case).status


def test_json_of_a_cap():
    document = solution_json(solved("capped"))
    assert holds(document["sources"], [{"supply": 20.0, "price": 30.0, "tax": 50.0, "surplus": 200.0}])
    assert holds(document["baseline"]["markets"], [{"demand": 45.0, "price": 55.0, "surplus": 1012.5}])
    assert holds(document["welfare"], {"net_cost": 625.0, "change": {"net_budget": 1000.0}})
    assert "scenario" not in document


def test_an_infinite_surplus_is_null_and_its_change_is_not():
    town = solution_json(solved("isoelastic"))["markets"][0]
    assert town["surplus"] is None and town["surplus_change"] < 0


@pytest.mark.parametrize("sample", [SAMPLE, SAMPLE.with_stem("result_2"), SAMPLE.with_stem("result_3")])
def test_a_saved_sample_still_loads_and_all_its_fields_are_still_written(sample):
    saved = json.loads(sample.read_text(encoding="utf-8"))
    assert holds(json.loads(export.render(solve(load(sample), "direct"), "json")), saved)


def test_a_result_in_a_newer_format_is_refused():
    newer = json.loads(SAMPLE.read_text(encoding="utf-8")) | {"format": 4}
    with pytest.raises(InputError, match="format 4"):
        load_uploads([("result.json", json.dumps(newer).encode())])


def test_saving_goes_by_suffix(tmp_path):
    export.save(solved("capped"), tmp_path / "Report.JSON")
    assert load(tmp_path / "Report.JSON") == solved("capped").scenario
    with pytest.raises(InputError, match=r"\.html, \.xlsx, \.zip, \.json"):
        export.save(solved("capped"), tmp_path / "report.pdf")
    with pytest.raises(InputError, match="Did you mean 'xlsx'"):
        export.render(solved("capped"), "xls")


def test_a_failed_report_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "report.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr("equilibrium.files.limits.EXCEL_ROWS", 10)
    with pytest.raises(InputError, match="zip of CSV files"):
        export.save(solved("pacific"), path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.slow
def test_json_and_the_terminal_do_not_wait_for_plotly():
    modules = ", ".join(f"equilibrium.reports.{name}" for name in ("document", "text", "export"))
    code = f"import sys, {modules}; sys.exit('plotly' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=SAMPLE.parents[2]).returncode == 0
