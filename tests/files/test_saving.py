import csv
import io
import os
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from equilibrium import Scenario, load
from equilibrium.files import limits
from equilibrium.files.atomic import write_file
from equilibrium.files.saving import KINDS, scenario_csvs
from equilibrium.files.scenarios import load_uploads, scenario_bytes
from tests.files.spreadsheets import expected, refusal
from tests.model.network import frames

SAMPLES = Path(__file__).parents[1] / "samples" / "scenario-1"
NAMES = [
    *("NA", "001", "1", "1.50", "1e5", "北京", "nan", "TRUE", "null", "name", "cost", "2020-01-02", "#N/A"),
    *("=1+1", "'=1+1", "''+1", "'t Zand", "-5", "@home", "{=1}", "a;=1+1", "a,b", 'say "hi"', "two\nlines"),
    *("<b>x</b>", "<r>&</r>", "**x**", "_x0041_", "http://example.org", "Source: FAO", "sep=;", "😀"),
]


def awkward(seed):
    draw = np.random.default_rng(seed)
    names, count = draw.permutation(NAMES), len(NAMES)

    def figures(blank=0.0):
        values = draw.random(count) * 10.0 ** draw.integers(-12, 20, count)
        return np.where(draw.random(count) < blank, np.nan, values)

    own = {"=own": names[::-1], "Note": None, "note": -figures(0.5), "2020": figures(0.5), "code": "007"}
    return Scenario.from_tables(
        pd.DataFrame(
            {"name": names, "intercept": -figures(), "slope": figures(), "max_tax": figures(0.5)} | own
        ),
        pd.DataFrame(
            {"name": names, "base_price": 1.234, "base_quantity": figures(), "elasticity": -0.1 - 0.2}
        ),
        pd.DataFrame(
            {"source": names, "market": names[::-1], "cost": figures(), "tariff_rate": figures(0.5)} | own
        ),
        {
            "title": "=1+1",
            "description": 'One, "two";\nthree',
            "currency": "001",
            "=key": "1,234",
            "key": "value",
        },
    )


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(3))
def test_a_saved_scenario_loads_back_exactly(kind, seed):
    scenario = awkward(seed)
    assert sorted(scenario.source_names) == sorted(NAMES)
    loaded = load_uploads([(f"saved.{kind}", scenario_bytes(scenario, kind))])
    for table in ("sources", "markets", "routes"):
        pd.testing.assert_frame_equal(getattr(loaded, table), getattr(scenario, table), check_exact=True)
    assert (loaded.about, loaded) == (scenario.about, scenario)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_freight_rule_is_saved_as_the_rule(kind):
    wheat = load("wheat").replace(about={"freight_fixed": 1.234, "freight_per_km": 0.1 + 0.2})
    loaded = load_uploads([(f"saved.{kind}", scenario_bytes(wheat, kind))])
    assert loaded == wheat
    assert loaded.routes_from_coordinates
    assert "routes.csv" not in scenario_csvs(wheat)


@pytest.mark.parametrize("table", ["sources.csv", "routes.csv", "about.csv"])
def test_no_cell_of_a_csv_file_opens_as_a_formula(table):
    text = scenario_csvs(awkward(0))[table].decode("utf-8-sig")
    risky = [cell for row in csv.reader(io.StringIO(text)) for cell in row if cell.startswith(tuple("=+-@"))]
    assert all(float(cell) < 0 for cell in risky)
    assert "'=1+1" in text


def test_no_cell_of_a_workbook_is_a_formula_or_a_link():
    book = openpyxl.load_workbook(io.BytesIO(scenario_bytes(awkward(0), "xlsx")))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    assert {"=1+1", "001", "<r>&</r>"} <= {cell.value for cell in cells}


def test_what_excel_cannot_hold_is_refused_and_not_cut(monkeypatch):
    assert "an Excel cell holds 32,767" in refusal(scenario_bytes, expected("x" * 40_000), "xlsx")
    monkeypatch.setattr(limits, "EXCEL_ROWS", 3)
    message = refusal(scenario_bytes, expected(), "xlsx")
    assert "The sources table needs 4 rows, and an Excel sheet holds 3. Save it as a zip" in message


@pytest.mark.parametrize("name", ["folder", "scenario.zip", "scenario.xlsx", "scenario.json"])
def test_files_saved_in_format_1_still_open(name):
    scenario = load(SAMPLES / name)
    assert (scenario.source_names, scenario.market_names) == (("北京", "NA"), ("001", "=1+1"))
    assert (scenario.title, scenario.quantity_unit, scenario.currency) == ("Format 1", "t", "USD")
    assert scenario.economy.supply.price(np.array([10.0, 40.0])).tolist() == [15, 80]
    assert scenario.economy.demand.price(np.array([10.0, 60.0])).tolist() == [80, 25]
    assert scenario.targets.bounds.tolist() == [30, np.inf, 0, 35]
    assert scenario.targets.ceilings.tolist() == [12, np.inf, np.inf, 8]
    assert scenario.routes.iloc[0].tolist() == ["北京", "001", 0.1 + 0.2, 0.01, 25, 2, 0.1, "by sea"]
    assert scenario.markets[["lat", "lon"]].to_numpy().tolist() == [[-33.9, 18.4], [1.5, -179.5]]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["folder", "scenario.zip", "scenario.xlsx", "scenario.json"])
def test_files_saved_in_format_2_still_open(name):
    scenario = load(SAMPLES.with_name("scenario-2") / name)
    assert (scenario, scenario.warnings) == (Scenario.from_tables(**frames()), ())
    assert (scenario.good_names, scenario.good_units) == (("beans", "oil", "meal"), ("t", "m3", "t"))
    assert scenario.economy.routes.loss.tolist() == [0.02, 0, 0, 0, 0]
    assert (scenario.targets.base_tax.tolist(), scenario.trade_elasticity) == ([5, 0], 4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_table_of_format_2_loads_back_exactly(kind):
    scenario = Scenario.from_tables(**frames())
    assert load_uploads([(f"saved.{kind}", scenario_bytes(scenario, kind))]) == scenario


def test_a_failed_write_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    file = tmp_path / "report.html"
    file.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", disk_full)
    assert "No space left" in refusal(write_file, file, b"new")
    assert (file.read_bytes(), list(tmp_path.iterdir())) == (b"old", [file])


@pytest.mark.skipif(os.name != "posix", reason="needs links and permission bits")
def test_a_write_follows_a_link_and_keeps_permissions(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write_file(link, b"new")
    assert (link.is_symlink(), file.read_bytes(), file.stat().st_mode & 0o777) == (True, b"new", 0o600)


@pytest.mark.parametrize("place", ["missing/report.html", "."])
def test_an_impossible_place_is_bad_input(tmp_path, place):
    assert "Cannot write" in refusal(write_file, tmp_path / place, b"new")
