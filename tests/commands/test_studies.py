import html
import json
from pathlib import Path

import pytest

from equilibrium.cli import main
from equilibrium.commands import studies
from equilibrium.files.scenarios import scenario_bytes
from equilibrium.studies import parametric
from tests.studies.markets import BREAK_EVEN, mine

SWEEP = ["sweep", "mine.json", "--vary", "caps in Mine", "40%", "140%", "6"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.json").write_bytes(scenario_bytes(mine(), "json"))
    return tmp_path


def printed(capsys, *words, code=0):
    assert main([*words, "--json"]) == code
    return json.loads(capsys.readouterr().out, parse_constant=pytest.fail)


@pytest.mark.slow
def test_a_sweep_prints_its_marks_and_leaves_only_its_reports(capsys, folder):
    assert main([*SWEEP, "--out", "a.html", "--out", "a.xlsx"]) == 0
    text = " ".join(capsys.readouterr().out.split())
    assert "No policy can meet the targets below 0.6 x today" in text
    assert "The cap in Mine binds below 1.1 x today" in text
    assert sorted(path.name for path in folder.iterdir()) == ["a.html", "a.xlsx", "mine.json"]


def test_a_sweep_as_json(capsys):
    document = printed(capsys, *SWEEP)
    assert [point["caps in Mine"] for point in document["points"]] == [0.4, 0.6, 0.8, 1, 1.2, 1.4]
    assert document["tax"][0] == {"Mine": None}
    assert document["marks"][1]["caps in Mine"] == pytest.approx(BREAK_EVEN / 50, abs=1e-5)


@pytest.mark.slow
def test_ctrl_c_keeps_the_finished_points_and_the_same_command_resumes(capsys, folder, monkeypatch):
    whole, counts = printed(capsys, *SWEEP), []

    def interrupt_once(done, total):
        counts.append(done)
        if counts == [0, 1, 2, 3]:
            raise KeyboardInterrupt

    monkeypatch.setattr(studies, "_show_count", interrupt_once)
    assert main(SWEEP) == 130
    assert "Run the same command again" in capsys.readouterr().err
    assert printed(capsys, *SWEEP) == whole
    assert counts[4] == 3
    assert not list(folder.glob("*.jsonl"))


@pytest.mark.slow
def test_a_report_that_cannot_be_written_does_not_cost_the_study(folder, monkeypatch):
    monkeypatch.setattr(studies, "_show_count", lambda *_: (folder / "report.html").mkdir(exist_ok=True))
    assert main([*SWEEP, "--out", "report.html"]) == 2
    assert len(list(folder.glob("pigou-*.jsonl"))) == 1


def test_a_tax_for_one_region_overrides_the_tax_for_all(capsys):
    document = printed(
        capsys, "compare", "mine.json", "--subsidy", "South=3", "--subsidy", "1", "--tax", "20"
    )
    assert [market["subsidy_second"] for market in document["markets"]] == [1, 3]
    assert document["sources"][0]["tax_change"] == pytest.approx(10)


def test_uncertainty_as_json(capsys):
    document = printed(
        capsys, "uncertainty", "mine.json", "--range", "each freight", "0.9", "1", "1.2", "--draws", "8"
    )
    assert document["ranges"] == {"each freight": {"low": 0.9, "likeliest": 1, "high": 1.2}}
    assert len(document["draws"]) == document["counts"]["solved"] == 8


@pytest.mark.slow
def test_exit_codes_tell_impossible_from_failed(capsys, monkeypatch):
    printed(capsys, "sweep", "mine.json", "--vary", "caps", "0", "0.5", "2", code=3)
    printed(capsys, "compare", "mine.json", "--set", "capacity to North", "0", code=3)
    monkeypatch.setattr(parametric, "clear_directly", lambda *_: 1 / 0)
    assert printed(capsys, *SWEEP, "--workers", "1", code=4)["counts"]["failed"] == 5


@pytest.mark.slow
def test_a_fall_is_not_taken_for_an_option(capsys):
    document = printed(capsys, "compare", "mine.json", "--set", "freight", "-15%", "--set", "caps", "+20%")
    assert document["changes"] == {"freight": 0.85, "caps": 1.2}
    document = printed(capsys, "sweep", "mine.json", "--vary", "max_supply", "-10%", "+10%", "3")
    assert [point["Mine"] for point in document["supply"]] == pytest.approx([45, 50, 55])


@pytest.mark.parametrize(
    "command",
    [
        "compare {} --set caps 0.9",
        "sweep {} --vary caps 0.9 1 2",
        "uncertainty {} --range caps 0.9 1 --draws 2",
    ],
)
@pytest.mark.slow
def test_warnings_are_the_same_in_json_on_standard_error_and_in_the_report(capsys, folder, command):
    assert printed(capsys, *command.format("mine.json").split())["warnings"] == []
    scenario = mine(cap=None, floor=115).replace(
        sources=mine().sources.assign(export_levy=3.0, max_supply=500)
    )
    scenario.save("odd.json")
    assert main([*command.format("odd.json").split(), "--json", "--out", "odd.html"]) == 0
    out, err = capsys.readouterr()
    warnings, page = json.loads(out)["warnings"], html.unescape((folder / "odd.html").read_text())
    assert "export_levy" in " ".join(warnings) and "negative" in " ".join(warnings)
    assert all(err.count(f"Warning: {warning}") == 1 and warning in page for warning in warnings)
    assert 'class="headline good"' not in page


@pytest.mark.slow
def test_two_files_of_one_title_go_by_their_names_and_have_a_brief(capsys, folder):
    mine(cap=45).save("tighter.json")
    document = printed(capsys, "compare", "mine.json", "tighter.json", "--brief", "brief.html")
    assert document["names"] == {"first": "mine", "second": "tighter"}
    assert "“tighter” against “mine”" in (folder / "brief.html").read_text()


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        ("sweep mine.json --vary caps 1", "SETTING LOW HIGH"),
        ("sweep mine.json --vary caps in Mine 1 2", "put quotes around"),
        ("sweep mine.json --vary caps 1 2 2.5", "whole number"),
        ("sweep mine.json --vary caps 1 2 nan", "whole number"),
        ("sweep mine.json --vary caps 1 inf", "finite"),
        ("sweep mine.json --vary caps 1 2 --vary caps 2 3", "twice"),
        ("sweep mine.json --vary caps 1 2 --out a.pdf", ".html"),
        ("sweep mine.json --vary caps 1 2 --checkpoint mine.json", "not a checkpoint"),
        ("sweep mine.json --vary caps 1 2 --good oil", "one good"),
        ("compare mine.json", "nothing to compare"),
        ("compare mine.json --tax 5%", "not a percentage"),
        ("compare mine.json --tax Mina=5", "Did you mean Mine"),
        ("uncertainty mine.json --range freight 2 1", "lowest and the highest"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(capsys, folder, command, complaint):
    assert main(command.split()) == 2
    assert complaint in capsys.readouterr().err
    assert [path.name for path in folder.iterdir()] == ["mine.json"]


def test_the_checkpoint_goes_to_the_temporary_folder_if_this_one_refuses_a_file(folder, monkeypatch):
    spare, seen, touch = folder / "spare", set(), Path.touch
    spare.mkdir()

    def refuse_here(path, *arguments, **options):
        if path.resolve().parent == folder.resolve():
            raise PermissionError(13, "Access is denied")
        touch(path, *arguments, **options)

    monkeypatch.setattr("os.access", lambda *_: True)  # As on Windows.
    monkeypatch.setattr(Path, "touch", refuse_here)
    monkeypatch.setattr("tempfile.tempdir", str(spare))
    monkeypatch.setattr(studies, "_show_count", lambda *_: seen.update(folder.rglob("pigou-*.jsonl")))
    assert main(SWEEP) == 0
    assert [path.parent for path in seen] == [spare]
