"""One verdict: what spoils it, and that every output gives the same one."""

import io
import json
from dataclasses import replace
from html import unescape
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from equilibrium import Scenario, load, solve
from equilibrium.cli import main
from equilibrium.files.examples import EXAMPLES
from equilibrium.reports import export, summary
from equilibrium.results.provenance import Fallback
from tests.reports.cases import ABOUT, CASES, crush, pair, solved


def maize(floors):
    scenario = load("maize")
    return scenario.replace(
        markets=scenario.markets.assign(min_demand=lambda rows: floors * rows["min_demand"])
    )


def observed(price=55, quantity=45):
    curve = {"intercept": None, "slope": None, "base_price": price, "base_quantity": quantity}
    return pair(market=curve | {"elasticity": price / quantity})


def glut():
    scenario = crush(cap=None)
    return scenario.replace(markets=scenario.markets.assign(slope=[5e-5, 20]))


def misrouted():
    sources = pd.DataFrame({"name": ["Near", "Far"], "intercept": 10, "slope": [0.1, 1]})
    routes = pd.DataFrame(
        {"source": ["Near", "Far"], "market": "Town", "cost": [0, 30], "base_flow": [40, 40]}
    )
    return Scenario.from_tables(sources, pair().markets, routes)


def glut_at_a_hub():
    """Meal that must be hauled away is worth less than nothing at the mill, though not in town."""
    scenario = crush(cap=None)
    routes = pd.DataFrame({"source": "Mill", "market": "Town", "good": ["oil", "meal"], "cost": [0, 95]})
    return scenario.replace(routes=routes)


def closed_route_to_fixed_demand():
    markets = pd.DataFrame({"name": ["Town", "Port", "Island"], "curve": "fixed", "base_quantity": 5})
    routes = pd.DataFrame({"source": "Forest", "market": markets["name"], "cost": [2, 300, 1e9]})
    return pair().replace(markets=markets, routes=routes)


def cheap_corner():
    """A tax of many times one source's own price is no news while it is near the others'."""
    sources = pd.DataFrame(
        {"name": ["Forest", "Corner"], "intercept": [10, 1], "slope": [1, 0.01], "max_supply": [None, 5]}
    )
    routes = pd.DataFrame({"source": sources["name"], "market": "Town", "cost": [0, 30]})
    return pair().replace(sources=sources, routes=routes)


DOUBTFUL = {
    "negative in Mill (meal): there is a glut": glut_at_a_hub,
    "ships goods from Forest to Island, at": closed_route_to_fixed_demand,
    "The price is negative in Kenya": lambda: maize(1.15),
    "flat price of 0": glut,
    "from Forest to Town, at a cost of 1 billion": lambda: pair(market={"min_demand": 5}, cost=1e9),
    "at a cost of 999.": lambda: pair(market={"min_demand": 5}, cost=999),
    "the subsidy in Town is 5.4 times the baseline price": lambda: pair({"slope": 100}, {"min_demand": 6.2}),
    "the price in Town is over 25% away from its base price": lambda: observed(85, 15),
    "the quantity in Town is over 25% away from its base quantity. Calibration": lambda: observed(65, 35),
    "50% of the observed trade": misrouted,
    "export_levy": lambda: pair({"export_levy": 3}),
    "Forest is 20 t over its supply cap": lambda: pair({"max_supply": 20, "max_tax": 10}),
    "Town is 10 USD/t over its price ceiling": lambda: solved("price ceiling").scenario,
    "overrun max_deficit by 625 USD": lambda: pair(
        {"max_supply": 0.0, "base_tax": 25}, about=ABOUT | {"max_deficit": 187.5}
    ),
}


@pytest.mark.parametrize("words", DOUBTFUL)
def test_a_doubtful_answer_is_never_green(words):
    solution = solve(DOUBTFUL[words](), "direct")
    assert solution.converged and words in " ".join(solution.warnings)
    assert summary.headline(solution).tone == "warning"


@pytest.mark.parametrize(
    "scenario",
    [
        observed,
        cheap_corner,
        lambda: pair(cost=1e9),
        lambda: pair({"max_supply": 20, "comment": "From the forestry survey"}),
        lambda: pair({"max_supply": 20, "#levy": 3}),
        *(lambda name=name: EXAMPLES[name].scenario for name in ("three-regions", "maize", "wheat")),
    ],
)
def test_a_clean_run_has_no_warning(scenario):
    solution = solve(scenario(), "direct")
    assert (solution.warnings, summary.headline(solution).tone) == ((), "good")


@pytest.mark.parametrize("case", CASES)
def test_the_verdict_is_green_exactly_when_nothing_is_wrong(case):
    solution = solved(case)
    assert (summary.headline(solution).tone == "good") == (not solution.warnings)
    assert solution.warnings or (solution.converged and solution.targets_met)


@pytest.mark.slow
def test_every_output_gives_the_same_warnings(tmp_path, capsys):
    scenario = maize(1.15)
    scenario.replace(sources=scenario.sources.assign(export_levy=3.0)).save(tmp_path / "mine.json")
    solution = solve(load(tmp_path / "mine.json"), "direct")
    assert len(solution.warnings) >= 2

    assert main(["solve", str(tmp_path / "mine.json"), "--json", "--method", "direct"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["warnings"] == list(solution.warnings)
    assert [line for line in printed.err.splitlines() if line.startswith("Warning")] == [
        f"Warning: {warning}" for warning in solution.warnings
    ]
    sheet = openpyxl.load_workbook(io.BytesIO(export.render(solution, "xlsx")))["Summary"]
    outputs = [
        solution.summary(),
        unescape(solution._repr_html_()),
        *(
            unescape(export.render(solution, kind).decode().partition("<script")[0])
            for kind in ("html", "brief")
        ),
        " ".join(cell.value or "" for cell in sheet["A"]),
        ZipFile(io.BytesIO(export.render(solution, "zip"))).read("results/summary.txt").decode(),
    ]
    for output in outputs:
        assert all(warning in " ".join(output.split()) for warning in solution.warnings)


@pytest.mark.parametrize(
    ("cause", "words"),
    [("stalled", "stalled after 37 policy rounds"), ("rounds", "no answer after 37 policy rounds")],
)
def test_auto_says_when_and_why_it_turned_to_direct(cause, words):
    solution = replace(solved("capped"), fallback=Fallback(cause, 37, np.empty(0, np.intp)), oracle_calls=37)
    assert words in summary.headline(solution).notes[0] and words in " ".join(solution.summary().split())
    assert not solution.warnings


def test_auto_names_the_flat_curve_that_ruled_out_rounds():
    solution = solve(pair({"slope": 0, "max_supply": 20}))
    assert solution.method == "direct" and "flat in Forest" in solution.notes[-1]
    assert not summary.headline(solve(solution.scenario, "direct")).notes
