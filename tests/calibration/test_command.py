"""`pigou calibrate`, its reports, and the calibrated examples."""

import json

import plotly.graph_objects as go
import pytest
from numpy.testing import assert_allclose

from equilibrium import InputError, calibrate, load, solve
from equilibrium.cli import main
from tests.calibration.observed import two_countries
from tests.conftest import SHARED

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def rice():
    return calibrate(load("rice"))


def test_the_command_writes_the_scenario_and_warns_alike_everywhere(rice, tmp_path, capsys):
    assert main(["calibrate", "rice", "--out", str(tmp_path / "rice.zip"), "--json"]) == 0
    printed = capsys.readouterr()
    document = json.loads(printed.out)
    assert load(tmp_path / "rice.zip") == rice.scenario
    assert document["reproduces_data"] and len(document["changes"]) == len(rice.report) > 0
    assert document["warnings"] == list(rice.warnings) != []
    assert all(warning in printed.err for warning in rice.warnings)


def test_the_command_never_writes_over_its_input(tmp_path, capsys):
    two_countries().save(path := str(tmp_path / "mine.json"))
    for flags in (
        ["--out", path],
        ["--report", path],
        ["--out", path + ".txt"],
        ["--out", path + "/a/b.zip"],
    ):
        assert main(["calibrate", path, *flags]) == 2
    assert "would replace the scenario" in capsys.readouterr().err
    assert load(path) == two_countries()


@pytest.mark.parametrize("suffix", ["xlsx", "json", "zip"])
def test_a_report_loads_back_as_the_calibrated_scenario(rice, suffix, tmp_path):
    rice.save(tmp_path / f"report.{suffix}")
    saved = load(tmp_path / f"report.{suffix}")
    assert saved.warnings == ()
    assert_allclose(saved.routes.margin, rice.scenario.routes.margin)


def test_the_page_lists_every_change_and_keeps_names_as_text(tmp_path):
    given, name = two_countries(), "<i>North</i>"
    tables = {key: table.replace("North", name) for key, table in given.tables.items()}
    tables["sources"]["base_quantity"] *= 1.01
    calibration = calibrate(given.replace(**tables))
    calibration.save(tmp_path / "report.html")
    for page in ((tmp_path / "report.html").read_text(encoding="utf-8"), calibration._repr_html_()):
        assert name not in page and "&lt;i&gt;North&lt;/i&gt; to South" in page


@pytest.mark.parametrize("kind", ["flows", "prices", "quantities"])
def test_the_chart_puts_only_the_calibrated_market_on_the_diagonal(kind):
    go.Figure(calibrate(two_countries()).plot(kind).to_dict())  # Plotly checks every property.
    _, before, after = calibrate(two_countries()).plot(kind).data
    assert_allclose(after.x, after.y, rtol=1e-6)
    assert abs(before.y / before.x - 1).max() > 0.01


def test_an_unknown_chart_is_refused(rice):
    with pytest.raises(InputError, match="flows"):
        rice.plot("flow")


@pytest.mark.parametrize("name", ["wheat-trade", "soya"])
def test_a_calibrated_example_is_as_calibration_leaves_it(name):
    calibration = calibrate(load(name))
    assert calibration.scenario is load(name) and calibration.reproduces_data
    assert solve(load(name), "direct").warnings == ()


@pytest.mark.shared
def test_the_reference_rice_market_needs_its_published_subsidy():
    calibrated = calibrate(load(SHARED / "cases-calibration" / "rice_observed")).scenario
    assert solve(calibrated).markets.subsidy.max() == pytest.approx(72.578, abs=0.01)
