"""Writing over a file loses nobody's work, and a rerun leaves no litter."""

import io
import json
import shutil
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from equilibrium import advise, calibrate, compare, load, solve
from equilibrium.cli import main
from equilibrium.files.atomic import is_writable, write_file
from equilibrium.files.backups import BackupWarning
from equilibrium.files.csv_writer import zip_bytes
from equilibrium.files.seals import is_untouched, sealed
from tests.files.spreadsheets import refusal
from tests.policy.worked import one_route

pytestmark = pytest.mark.filterwarnings("error::equilibrium.files.backups.BackupWarning")
LOG = Path(__file__).parents[1] / "samples" / "field-log-1"
REPORTS = {".json": b'{"a": 1}\n', ".html": b"<p>a</p>", ".zip": zip_bytes({"a.csv": b"a\n1\n"})}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("kind", ["xlsx", "zip", "json"])
def test_another_scenario_is_kept_and_the_command_says_where(kind, capsys):
    mine = one_route({"max_supply": 30})
    mine.save(f"mine.{kind}")
    before = Path(f"mine.{kind}").read_bytes()
    with warnings.catch_warnings(action="ignore"):
        assert main(["solve", "three-regions", "--out", f"mine.{kind}"]) == 0
    assert f"The old file is kept as mine.backup.{kind}." in capsys.readouterr().err
    assert files()[f"mine.backup.{kind}"] == before
    assert load(f"mine.backup.{kind}").fingerprint == mine.fingerprint
    assert load(f"mine.{kind}").fingerprint == load("three-regions").fingerprint


@pytest.mark.slow
@pytest.mark.parametrize(
    "words",
    [
        "solve maize --brief mine.html",
        "compare maize --set freight 2 --brief mine.html",
        "compare maize --set freight 2 --out mine.zip",
        "sweep maize --vary freight 1 2 2 --out mine.json",
        "uncertainty maize --range freight 1 2 --draws 4 --out mine.xlsx",
        "calibrate wheat --out mine.xlsx",
        "calibrate wheat --report mine.json",
    ],
)
def test_every_flag_keeps_a_stranger_s_file_and_a_rerun_adds_nothing(words, capsys):
    file = Path(words.split()[-1])
    file.write_bytes(b"a year of work")
    for _ in range(2):
        assert main(words.split()) == 0
    assert set(files()) == {file.name, f"mine.backup{file.suffix}"}
    assert files()[f"mine.backup{file.suffix}"] == b"a year of work"
    assert capsys.readouterr().err.count("is kept as") == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: load("maize"),
        lambda: solve(load("maize")),
        lambda: calibrate(load("wheat")),
        lambda: advise(LOG),
        lambda: compare(load("maize"), load("maize")),
    ],
)
def test_every_save_keeps_a_log_and_a_rerun_adds_nothing(make):
    assert main(["advise", "--template", "mine.xlsx"]) == 0
    log, made = files()["mine.xlsx"], make()
    with pytest.warns(BackupWarning, match="kept as mine.backup.xlsx"):
        made.save("mine.xlsx")
    made.save("mine.xlsx")
    assert set(files()) == {"mine.xlsx", "mine.backup.xlsx"}
    assert files()["mine.backup.xlsx"] == log


@pytest.mark.parametrize("kind", ["xlsx", "zip", "json", pytest.param("html", marks=pytest.mark.slow)])
def test_an_untouched_report_gives_way_to_one_with_other_figures(kind):
    for cap in (30, 20):
        solve(one_route({"max_supply": cap})).save(f"report.{kind}")
    assert list(files()) == [f"report.{kind}"]


@pytest.mark.parametrize("kind", ["xlsx", "zip", "json"])
def test_a_report_may_be_the_only_copy_of_another_scenario(kind):
    mine = one_route({"max_supply": 30})
    solve(mine).save(f"report.{kind}")
    with pytest.warns(BackupWarning):
        solve(load("three-regions")).save(f"report.{kind}")
    assert load(f"report.backup.{kind}").fingerprint == mine.fingerprint


@pytest.mark.parametrize("kind", ["xlsx", "zip", "json"])
def test_a_program_saves_its_scenario_again_and_again(kind):
    for cap in (30, 20, 10):
        one_route({"max_supply": cap}).save(f"mine.{kind}")
    assert list(files()) == [f"mine.{kind}"]


def test_the_same_regions_with_another_good_are_another_scenario():
    def of(good):
        plain = one_route({"max_supply": 30})
        return plain.replace(sources=plain.sources.assign(good=good), markets=plain.markets.assign(good=good))

    of("wheat").save("mine.json")
    with pytest.warns(BackupWarning):
        of("coffee").save("mine.json")
    assert load("mine.backup.json").good_names == ("wheat",)


def test_a_folder_opens_as_its_one_workbook_beside_a_backup():
    one_route({"max_supply": 30}).save("mine.xlsx")
    with pytest.warns(BackupWarning):
        load("three-regions").save("mine.xlsx")
    assert load(".").fingerprint == load("three-regions").fingerprint


def test_a_report_edited_in_a_spreadsheet_is_kept():
    solution = solve(one_route({"max_supply": 30}))
    solution.save("report.xlsx")
    book = openpyxl.load_workbook("report.xlsx")
    column = [cell.value for cell in book["sources"][1]].index("max_supply")
    book["sources"][2][column].value = 25
    book.save("report.xlsx")
    with pytest.warns(BackupWarning):
        solution.save("report.xlsx")
    assert list(load("report.backup.xlsx").sources["max_supply"]) == [25]


def test_a_workbook_saved_again_at_another_time_is_the_same():
    for time in (b"Monday", b"Tuesday"):
        write_file("a.xlsx", zip_bytes({"docProps/core.xml": time, "sheet": b"1"}))
    assert list(files()) == ["a.xlsx"]


@pytest.mark.parametrize("suffix", REPORTS)
def test_any_changed_byte_breaks_the_seal(suffix):
    report = sealed(REPORTS[suffix], suffix, "maize")
    assert is_untouched(report, "maize") and not is_untouched(REPORTS[suffix], "maize")
    random = np.random.default_rng(0)
    for at in range(len(report)):
        changed = bytearray(report)
        changed[at] ^= int(random.integers(1, 256))
        assert not is_untouched(bytes(changed), "maize")
        assert not is_untouched(report[:at] + report[at + 1 :], "maize")


def test_a_seal_changes_nothing_that_a_reader_sees():
    assert json.loads(sealed(REPORTS[".json"], ".json", "maize")) == {"a": 1}
    assert zipfile.ZipFile(io.BytesIO(sealed(REPORTS[".zip"], ".zip", "maize"))).read("a.csv") == b"a\n1\n"


def test_no_backup_is_replaced_or_made_twice():
    for work in (b"first", b"second", b"first", b"third"):
        Path("a.json").write_bytes(work)
        with pytest.warns(BackupWarning):
            write_file("a.json", b"{}\n")
    kept = {name: data for name, data in files().items() if name != "a.json"}
    assert kept == {"a.backup.json": b"first", "a.backup-2.json": b"second", "a.backup-3.json": b"third"}


def test_an_empty_file_needs_no_backup():
    Path("a.json").touch()
    write_file("a.json", b"{}\n")
    assert list(files()) == ["a.json"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and permissions")
def test_a_link_is_no_backup_and_a_private_file_stays_private():
    Path("a.json").write_bytes(b"work")
    Path("a.json").chmod(0o640)
    Path("a.backup.json").symlink_to("a.json")
    with pytest.warns(BackupWarning, match="a.backup-2.json"):
        write_file("a.json", b"{}\n")
    assert (files()["a.backup-2.json"], Path("a.backup-2.json").stat().st_mode & 0o777) == (b"work", 0o640)


def test_a_file_that_cannot_be_backed_up_is_left_alone(monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(shutil, "copyfile", full)
    Path("a.json").write_bytes(b"work")
    assert "No space left" in refusal(write_file, "a.json", b"{}\n")
    assert files() == {"a.json": b"work"}


def test_the_log_and_the_report_of_advice_cannot_share_a_name(capsys):
    assert main(["advise", str(LOG), "--out", "a.xlsx", "--report", "a.xlsx"]) == 2
    assert "Give each its own name" in capsys.readouterr().err


def test_a_folder_is_writable_only_if_writing_works(monkeypatch):
    def denied(*_, **__):
        raise PermissionError(13, "Access is denied")

    assert is_writable("a.jsonl") and not files()
    monkeypatch.setattr("os.access", lambda *_: True)
    monkeypatch.setattr(Path, "touch", denied)
    assert not is_writable("a.jsonl")
