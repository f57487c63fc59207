import io
import json
import zipfile

import openpyxl
import plotly.graph_objects as go
import pytest

from equilibrium import InputError, compare, load, sweep, uncertainty
from equilibrium.files.scenarios import load_uploads
from equilibrium.reports.blocks import Chart, Table
from equilibrium.reports.studies.export import outline, render, study_text
from tests.studies.markets import crush, isoelastic, mine, observed

NAMES = ("<b>x</b>", "=1+1", "001")
STUDIES = {
    "line": lambda: sweep(mine(names=NAMES), {"caps in <b>x</b>": [0.4, 0.9, 1.4]}),
    "plane": lambda: sweep(mine(names=NAMES), {"caps": [0.4, 1.4], "floors": [0.5, 1, 1.2]}),
    "impossible line": lambda: sweep(mine(), {"caps": [0.1, 0.2]}),
    "no targets": lambda: sweep(isoelastic(), {"demand": [1, 2]}),
    "closure": lambda: compare(mine(names=NAMES), changes={"capacity to 001": 0}),
    "other regions": lambda: compare(mine(), isoelastic(), tax=1, policy="kept"),
    "impossible side": lambda: compare(mine(), changes={"caps": 0.1}),
    "draws": lambda: uncertainty(
        mine(names=NAMES), {"each floors": (1, 2), "freight": (0.9, 1, 1.1)}, draws=32
    ),
    "goods line": lambda: sweep(observed(), {"group_target": [140, 160]}),
    "goods plane": lambda: sweep(observed(), {"caps": [0.95, 1.2], "max_subsidy_cost": [0, 5000]}),
    "goods compared": lambda: compare(crush(), changes={"supply of beans in Brazil": "-20%"}),
    "other goods": lambda: compare(mine(), observed(), tax=1),
    "goods drawn": lambda: uncertainty(
        observed(), {"max_price of rice": (100, 130), "freight": (1, 2)}, draws=4
    ),
    "impossible draws": lambda: uncertainty(mine(cap=10), {"freight": (0.9, 1.1)}, draws=2),
}


def study_report(study, good=None):
    parts = outline(study)
    return parts.report(parts.good(good))


@pytest.fixture(scope="module")
def studies():
    class OnDemand(dict):
        def __missing__(self, name):
            return self.setdefault(name, STUDIES[name]())

    return OnDemand()


def blocks(study, kind):
    return {
        block.title: block
        for part in study_report(study).sections
        for block in part.blocks
        if isinstance(block, kind)
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", STUDIES)
def test_every_format_is_well_formed_and_keeps_names_as_text(studies, name):
    study = studies[name]
    for chart in blocks(study, Chart).values():
        assert "<b>x</b>" not in str(go.Figure(chart.spec).to_dict())
    for table in blocks(study, Table).values():
        assert table.data.columns.is_unique and not any("_" in heading for heading in table.data.columns)
    assert b"<b>x</b>" not in render(study, "html")
    assert json.loads(render(study, "json"), parse_constant=pytest.fail)["format"] == 1
    assert len(zipfile.ZipFile(io.BytesIO(render(study, "zip"))).namelist()) >= 5
    assert "nan" not in study_text(study).lower().split()
    assert "<b>x</b>" not in study._repr_html_() and study.plot().layout.title.text
    workbook = render(study, "xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(io.BytesIO(workbook)) for row in sheet for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert load_uploads([("study.xlsx", workbook)]) == getattr(study, "first", study).scenario


def test_a_line_is_drawn_through_its_marks(studies):
    traces = {trace["name"]: trace for trace in blocks(studies["line"], Chart)["Taxes"].spec["data"]}
    assert traces["Starts to bind"]["x"] == pytest.approx([1.1], abs=1e-5)
    assert [min(traces["Impossible"]["x"]), max(traces["Impossible"]["x"])] == pytest.approx(
        [0.4, 0.6], abs=1e-5
    )
    assert traces["&lt;b&gt;x&lt;/b&gt;"]["y"][1:] == pytest.approx([20, 0, 0])


@pytest.mark.slow
def test_a_heat_map_has_the_first_setting_across(studies):
    heat = blocks(studies["plane"], Chart)["Highest tax (USD/t)"].spec["data"][0]
    # A cap of 20 and a floor of 15 leave 5 for the other town: traders pay 85, and the mine keeps 30.
    assert (heat["x"][0], heat["y"][0], heat["z"].shape) == (0.4, 0.5, (3, 2))
    assert heat["z"][0] == pytest.approx([55, 0])


def test_unsolved_draws_are_listed(studies):
    study = studies["draws"]
    assert len(blocks(study, Table)["Draws without a policy"].data) == study.counts["impossible"] > 0
    assert f"{study.counts['impossible']} had impossible targets" in " ".join(study_text(study).split())


@pytest.mark.slow
def test_the_workbook_holds_the_figures(studies):
    sheet = openpyxl.load_workbook(io.BytesIO(render(studies["closure"], "xlsx")))["Markets compared"]
    rows = {row[0]: row[1:4] for row in sheet.iter_rows(values_only=True)}
    assert rows["001"] == pytest.approx((20, 0, -20))


@pytest.mark.slow
def test_a_report_opens_on_one_good_and_holds_the_others(studies):
    study = studies["goods compared"]
    assert study.plot("prices", good="oil").layout.title.text == "Price by market: oil"
    assert study.plot("prices", good="oil").layout.xaxis.title.text == "Price (USD/hl)"
    folded = [section.title for section in study_report(study, "meal").sections if section.folded]
    assert folded == ["Good: beans", "Good: oil"]
    with pytest.raises(InputError, match="Did you mean 'oil'"):
        study.plot(good="oils")
    with pytest.raises(InputError, match="welfare"):
        study.plot("cost")


def test_one_good_is_never_spoken_of(studies):
    assert not any(": " in title for title in blocks(studies["line"], Chart))


@pytest.mark.slow
def test_only_a_comparison_has_a_brief_and_it_leads_with_missed_targets(studies, tmp_path):
    compare(mine(), tax=0).save(tmp_path / "brief.html", brief=True)
    page = (tmp_path / "brief.html").read_text()
    assert page.index("misses 2 of 2 targets") < page.index("together gain") < page.index("Cost by treasury")
    with pytest.raises(InputError, match="Only a comparison"):
        studies["line"].save(tmp_path / "line.html", brief=True)


@pytest.mark.slow
def test_a_report_on_an_edited_example_lists_the_edit():
    maize = load("maize")
    edited = maize.replace(routes=maize.routes.assign(tariff=0.0))
    assert "Changed from" in study_report(compare(edited, tax=1)).subtitle
    assert study_report(compare(maize, tax=1)).subtitle == maize.title
