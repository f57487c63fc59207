"""A report of a changed scenario lists the changes, and drops the story that no longer holds."""

import json

import pandas as pd
import pytest

from equilibrium import load, solve
from equilibrium.reports import export
from equilibrium.reports.edits import edits, heading
from tests.reports.cases import ABOUT, carbon, crush, pair


def scaled(scenario, table, column, factor):
    frame = scenario.table(table)
    return scenario.replace(**{table: frame.assign(**{column: factor * frame[column]})})


@pytest.mark.parametrize("kind", ["html", "brief"])
@pytest.mark.slow
def test_a_changed_example_says_what_changed_in_place_of_its_question(kind):
    example = load("maize")
    page = export.render(solve(scaled(example, "markets", "min_demand", 1.02), "direct"), kind).decode()
    assert (
        "Changed from East African maize: demand floor of Kenya from 22.5 million to 22.95 million." in page
    )
    assert "East African maize (changed)" in page and "Kenya wants 22.5 million" not in page
    assert "Before the changes: The caps and the floor are assumed" in page
    assert "Kenya wants 22.5 million" in export.render(solve(example, "direct"), kind).decode()


def test_a_saved_copy_still_knows_its_example(tmp_path):
    scaled(load("wheat"), "sources", "max_supply", 0.9).save(tmp_path / "mine.zip")
    solution = solve(load(tmp_path / "mine.zip"), "direct")
    assert json.loads(export.render(solution, "json"))["changes"] == [
        "supply cap lowered by 10% for 4 sources"
    ]
    assert "Changed from World wheat" in solution.summary()


def test_a_question_of_the_user_s_own_stays():
    example = load("maize")
    mine = scaled(example, "routes", "cost", 2).replace(about={**example.about, "question": "And dear fuel?"})
    assert heading(mine).subtitle.startswith("And dear fuel? Changed from East African maize: freight")


@pytest.mark.parametrize(
    ("changed", "told"),
    [
        (pair(), []),
        (pair({"base_tax": 0, "curve": "linear", "#mine": 1}), []),
        (pair({"max_supply": 20}), ["supply cap of Forest from none to 20"]),
        (pair(cost=3), ["freight cost of Forest to Town from 0 to 3"]),
        (pair(about=ABOUT | {"max_deficit": 5000}), ["deficit limit from none to 5,000"]),
        (carbon(), ["added the group Carbon", "added the member Carbon (Forest)"]),
    ],
)
def test_each_kind_of_edit_is_told(changed, told):
    assert edits(changed, pair()) == told


def test_a_good_is_named_and_a_scenario_of_no_example_has_no_list():
    assert edits(crush(30), crush()) == ["supply cap of Mill (beans) from 20 to 30"]
    assert edits(crush(30)) == []
    closed = crush().replace(hubs=pd.DataFrame([{"name": "Mill", "lat": 1, "lon": 0}]))
    assert edits(closed, crush()) == ["latitude of Mill from 0 to 1"]
