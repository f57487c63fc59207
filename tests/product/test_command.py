import json
import subprocess
import sys
from pathlib import Path

import pytest

from equilibrium import load
from equilibrium.cli import main
from equilibrium.files.scenarios import scenario_bytes
from equilibrium.policy.solve import METHOD_NAMES
from tests.policy.worked import one_route


@pytest.fixture
def saved(tmp_path):
    def save(scenario):
        path = tmp_path / "scenario.zip"
        path.write_bytes(scenario_bytes(scenario, "zip"))
        return str(path)

    return save


def test_json_alone_goes_to_standard_output(saved, capsys):
    assert main(["solve", saved(one_route({"max_supply": 30}, {"min_demand": 30})), "--json"]) == 0
    printed = capsys.readouterr()
    answer = json.loads(printed.out, parse_constant=pytest.fail)
    assert (answer["format"], answer["status"], answer["targets_met"]) == (1, "converged", True)
    assert answer["sources"][0]["tax"] == pytest.approx(20, rel=1e-5)
    assert "smallest such policy" in printed.err


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (["lectur"], 2, "lecture"),
        (["lecture", "--method", "drect"], 2, "Did you mean 'direct'"),
        (["lecture", "--out", "report.pdf"], 2, ".html"),
        (["lecture", "--out", "nowhere/report.html"], 2, "no folder nowhere"),
        (["lecture", "--out", "x" * 300 + ".html"], 2, "too long"),
        (["lecture", "--brief", "brief.pdf"], 2, "The brief is a web page"),
        (["lecture", "--rtol", "nan"], 2, "rtol"),
        (["lecture", "--max-calls", "2"], 4, "Not converged"),
    ],
)
def test_each_failure_has_its_exit_code(words, code, message, capsys):
    assert main(["solve", *words]) == code
    assert message in capsys.readouterr().err


def test_impossible_targets_exit_with_3(saved, capsys):
    assert main(["solve", saved(one_route({"max_supply": 30}, {"min_demand": 45}))]) == 3
    assert "15 short" in capsys.readouterr().err


def test_a_report_loads_back(tmp_path):
    assert main(["solve", "maize", "--out", str(tmp_path / "a.xlsx"), "--out", str(tmp_path / "b.json")]) == 0
    assert load(tmp_path / "a.xlsx") == load(tmp_path / "b.json") == load("maize")


def test_the_help_names_every_method(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    text = capsys.readouterr().out
    assert [name for name in METHOD_NAMES if name not in text] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "unwanted"),
    [
        ("import solvers", {"pandas", "streamlit", "equilibrium"}),
        ("import equilibrium", {"numpy", "plotly", "streamlit"}),
        ("from equilibrium import *; solve(load('maize')).summary()", {"plotly", "streamlit"}),
        ("from equilibrium.cli import build_parser; build_parser()", {"numpy", "pandas", "streamlit"}),
    ],
)
def test_a_quick_start_imports_nothing_heavy(code, unwanted, request):
    program = f"{code}; import sys; print(*sys.modules)"
    run = subprocess.run(
        [sys.executable, "-c", program],
        capture_output=True,
        text=True,
        cwd=request.config.rootpath,
        check=True,
    )
    assert not unwanted & set(run.stdout.split())


@pytest.mark.parametrize(
    "command", [["solve"], ["sweep", "--vary", "caps", "0.9", "1"], ["compare", "--tax", "1"]]
)
def test_a_report_never_replaces_its_scenario(command, saved, capsys):
    path = saved(one_route({"max_supply": 30}))
    before = Path(path).read_bytes()
    assert main([command[0], path, *command[1:], "--out", path]) == 2
    assert "would replace the scenario" in capsys.readouterr().err
    assert Path(path).read_bytes() == before
