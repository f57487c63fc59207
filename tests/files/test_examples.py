"""The examples, the template and the page that describes the format."""

import io
from pathlib import Path

import openpyxl
import pytest
from numpy.testing import assert_allclose

from equilibrium import load, solve
from equilibrium.cli import main
from equilibrium.files import limits
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.template import template_bytes
from equilibrium.model import schema

PAGE = Path(__file__).parents[2] / "docs" / "scenario-format.md"


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_described_and_needs_both_instruments(name):
    scenario = load(name)
    described = {"title", "description", "question", "quantity_unit", "currency", "source", "assumptions"}
    assert described <= set(scenario.about)
    assert scenario.warnings == ()
    solution = solve(scenario, "direct")
    assert (solution.status, solution.targets_met) == ("converged", True)
    assert min(solution.sources.tax.max(), solution.markets.subsidy.max()) > 5


def test_three_regions_has_the_answer_worked_on_paper():
    solution = solve(load("three-regions"), "direct")
    assert_allclose(solution.markets.baseline_price, [50, 56, 60])
    assert_allclose([solution.sources.tax, solution.markets.subsidy], [[20, 0, 0], [25, 0, 0]], atol=1e-6)


def test_maize_without_policy_is_the_published_baseline():
    solution = solve(load("maize"), "direct")
    assert_allclose(
        solution.markets.baseline_price, [187.3722, 178.2732, 178.2311, 187.4143, 191.3399], atol=1e-3
    )
    assert_allclose(solution.sources.baseline_supply, [15200000, 4323611, 12230165, 12135452, 0], atol=20)


def test_wheat_without_policy_is_the_world_of_2020():
    wheat = load("wheat")
    assert (wheat.sources.base_quantity.sum(), wheat.markets.base_quantity.sum()) == (
        761_279_000,
        759_744_000,
    )
    assert wheat.markets.countries.sum() == 185
    assert solve(wheat, "direct").calibration[["price_gap", "quantity_gap"]].abs().max(axis=None) < 0.005


@pytest.mark.slow
@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_loads_with_no_warning(name):
    assert load(name).warnings == ()


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["xlsx", "zip", "json"])
def test_the_results_in_a_report_are_no_unused_input(kind, tmp_path):
    solve(load("three-regions"), "direct").save(tmp_path / f"report.{kind}")
    loaded = load(tmp_path / f"report.{kind}")
    assert (loaded, loaded.warnings) == (load("three-regions"), ())


def test_a_folder_that_is_no_scenario_does_not_hide_an_example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "maize").mkdir()
    assert load("maize") is EXAMPLES["maize"].scenario


@pytest.mark.parametrize("version", [1, schema.NEWEST_FORMAT])
def test_the_template_has_a_note_on_every_column(version):
    book = openpyxl.load_workbook(io.BytesIO(template_bytes(full=version > 1)))
    assert book.sheetnames == ["guide", *schema.SCHEMAS[version], "about"]
    for table in schema.SCHEMAS[version].values():
        for cell, column in zip(book[table.name][1], (c for c in table.columns if not c.record), strict=True):
            assert cell.value == column.name
            assert column.meaning in cell.comment.text
    assert ("max_deficit" in [cell.value for cell in book["about"]["A"]]) == (version > 1)


def test_the_full_template_uses_every_table_and_solves(tmp_path):
    assert main(["template", "--full", str(tmp_path / "full.xlsx")]) == 0
    scenario = load(tmp_path / "full.xlsx")
    solution = solve(scenario, "direct")
    assert (list(scenario.tables), solution.converged, solution.warnings) == (list(schema.SCHEMA), True, ())
    assert solution.sources["supply"].sum() == pytest.approx(95)


def test_the_command_writes_a_template_that_loads_and_never_overwrites_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["template"]) == 0
    scenario = load("scenario.xlsx")
    assert (scenario.warnings, scenario) == ((), load("three-regions").replace(about=scenario.about))
    Path("scenario.xlsx").write_text("a day's work")
    assert main(["template"]) == main(["template", "scenario.csv"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert Path("scenario.xlsx").read_text() == "a day's work"


def documented(heading):
    section = PAGE.read_text(encoding="utf-8").split(f"## {heading}\n")[1].split("\n#")[0]
    lines = [line for line in section.splitlines() if line.startswith("|")][2:]
    return [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in lines]


@pytest.mark.parametrize("table", schema.SCHEMA.values(), ids=list(schema.SCHEMA))
def test_the_page_lists_the_schemas_columns(table):
    columns = [c for c in table.columns if not c.record]
    assert documented(table.name) == [[c.name, c.unit, c.takes, c.if_blank, c.meaning] for c in columns]


def test_the_page_lists_the_keys_and_the_limits():
    assert dict(documented("about")) == schema.ABOUT
    counts = (
        schema.MAX_ROUTES,
        schema.MAX_REGIONS,
        schema.MAX_GOODS,
        schema.MAX_PLACE_GOODS,
        schema.MAX_ROUTE_GOODS,
        limits.MAX_COLUMNS,
        limits.MAX_CELLS,
    )
    sizes = (limits.MAX_BYTES, limits.MAX_WORKBOOK_BYTES)
    stated = [f"{count:,}" for count in counts] + [f"{size // 10**6:,} MB" for size in sizes]
    assert [limit for _, limit in documented("Limits")] == stated
