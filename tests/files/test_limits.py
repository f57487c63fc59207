"""Small files that stand for a great deal are read or refused at once, and nothing ends in a traceback."""

import subprocess
import sys
import tracemalloc
from pathlib import Path

import pytest

from equilibrium import InputError
from equilibrium.cli import main
from equilibrium.files.scenarios import load_uploads
from tests.files.spreadsheets import as_workbook, as_zip, refusal, rows, uploads


def stray(address):
    def add(book):
        book["routes"][address] = 1

    return as_workbook(rows(), add)


@pytest.mark.slow
@pytest.mark.parametrize("address", ["XFD6000", "XFD1048576"])
def test_a_stray_cell_is_named_and_takes_little_memory(address):
    file = ("a.xlsx", stray(address))
    tracemalloc.start()
    try:
        said = " ".join(load_uploads([file]).warnings)
    except InputError as error:
        said = str(error)
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert ("column XFD" in said, peak < 50e6) == (True, True)


def test_json_of_empty_rows_is_refused_unparsed():
    text = '{"sources": [' + "{}," * 200_000 + "{}]}"
    assert "200,001 empty rows" in refusal(load_uploads, [("a.json", text.encode())])


@pytest.mark.slow
@pytest.mark.parametrize("filler", [b",", b"\n"])
def test_a_zip_of_padding_is_refused_unopened(filler):
    padded = as_zip([*uploads()[:2], ("routes.csv", filler * 25_000_000)])
    assert "mostly padding" in refusal(load_uploads, [("a.zip", padded)])


@pytest.mark.parametrize(
    ("text", "words"), [(b"," * 5_000_000, "the line runs to"), (b"a," * 30_000, "columns")], ids=len
)
def test_an_endless_line_is_refused(text, words):
    assert words in refusal(load_uploads, [*uploads()[:2], ("routes.csv", text)])


@pytest.mark.parametrize(
    "words",
    [
        ["advise", "~nobody-at-all/x.csv"],
        ["solve", "~nobody-at-all/x.csv"],
        ["faostat", "~nobody-at-all/x.csv", "--out", "a.zip"],
        ["template", "a" * 300 + ".xlsx"],
        ["advise", "--template", "a" * 300 + ".xlsx"],
        ["solve", "three-regions", "--out", "a" * 300 + ".html"],
        ["solve", "a" * 300],
    ],
    ids=lambda words: " ".join(words)[:30],
)
def test_a_path_that_cannot_be_is_bad_input(words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(words) == 2


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps on memory and time need Linux")
def test_spoilt_files_are_read_or_refused():
    command = [sys.executable, "-m", "tests.files.fuzzing", "0", "200"]
    run = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert run.stdout.endswith("200 files, 0 faults\n"), run.stdout + run.stderr
