"""A full disk, a closed pipe and a lack of memory end in a sentence and the right exit code."""

import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest

from equilibrium.cli import main

ROOT = Path(__file__).parents[2]
LOG = str(ROOT / "tests" / "samples" / "field-log-1")
PRINTING = [
    ["--version"],
    ["solve", "--help"],
    ["solve", "three-regions"],
    ["solve", "three-regions", "--json"],
    ["advise", LOG],
    ["compare", "three-regions", "--set", "freight", "2"],
    ["sweep", "three-regions", "--vary", "freight", "1", "2", "2"],
    ["uncertainty", "three-regions", "--range", "freight", "1", "2", "--draws", "4"],
    pytest.param(["calibrate", "wheat"], marks=pytest.mark.slow),
    ["app"],
]


class Failing(io.StringIO):
    """A stream whose method of that name fails with that error number."""

    def __init__(self, method, number):
        def fail(*_):
            raise OSError(number, os.strerror(number))

        super().__init__()
        setattr(self, method, fail)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("equilibrium.dashboard.server._free_port", lambda *_: 8501)


@pytest.mark.parametrize("method", ["write", "flush"])
@pytest.mark.parametrize("words", PRINTING, ids=lambda words: words[0])
def test_a_full_disk_is_said_once(words, method, capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing(method, errno.ENOSPC))
    assert main(words) == 1
    assert capsys.readouterr().err.count("Cannot print the output: No space left on device.") == 1


def test_lost_messages_cost_no_work_but_are_no_success(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stderr", Failing("write", errno.ENOSPC))
    assert main(["solve", "three-regions", "--out", "a.json", "--out", "b.json"]) == 1
    assert Path("b.json").exists() and "Every target is met" in capsys.readouterr().out
    assert main(["solve", "no such file"]) == 2


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL], ids=["POSIX", "Windows"])
def test_a_closed_pipe_changes_neither_the_files_nor_the_verdict(number, monkeypatch):
    monkeypatch.setattr(sys, "stdout", Failing("write", number))
    monkeypatch.setattr(sys, "stderr", Failing("write", number))
    assert main(["advise", LOG, "--report", "advice.json", "--out", "next.csv"]) == 0
    assert Path("next.csv").exists()
    assert main(["solve", "maize", "--max-calls", "1"]) == 4


def test_an_invalid_argument_on_a_file_is_no_closed_pipe(monkeypatch):
    stream = Failing("write", errno.EINVAL)
    with Path("out.txt").open("w") as file:
        stream.fileno = file.fileno
        monkeypatch.setattr(sys, "stdout", stream)
        assert main(["--version"]) == 1


def test_a_command_started_with_no_streams_still_works(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert main(["solve", "three-regions"]) == 0


def test_a_lack_of_memory_is_a_sentence(capsys, monkeypatch):
    def greedy(*_, **__):
        raise MemoryError("Unable to allocate 902. GiB")

    monkeypatch.setattr("equilibrium.policy.solve.solve", greedy)
    assert main(["solve", "three-regions"]) == 1
    assert capsys.readouterr().err.startswith("There is not enough memory")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_python_adds_nothing_as_it_exits(unbuffered):
    command = [sys.executable, "-m", "equilibrium", "--version"]
    settings = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": unbuffered}
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, env=settings, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
        assert subprocess.run(command, env=settings, stdout=full, stderr=full).returncode == 1
