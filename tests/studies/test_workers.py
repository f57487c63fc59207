"""Local workers stop, however a study ends, on a system with neither psutil nor `pgrep`."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SCRIPT = """
import os, signal, sys, time
sys.modules["psutil"] = None
signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
from equilibrium.studies.running.workers import local_processes

try:
    with local_processes(2) as pool:
        pool.submit(time.sleep, 600)
        pool.submit(os.getpid).result()
        {ending}
except (KeyboardInterrupt, Exception) as error:
    print(type(error).__name__)
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("pass", ""),
        ("signal.raise_signal(signal.SIGINT)", "KeyboardInterrupt"),
        ("1 / 0", "ZeroDivisionError"),
        ("pool.submit(os._exit, 1).result()", "TerminatedWorkerError"),
    ],
)
def test_a_busy_worker_does_not_keep_python_from_exiting(ending, said, tmp_path):
    settings = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2]), "PATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT.format(ending=ending)],
        env=settings, capture_output=True, text=True, timeout=120,
    )  # fmt: skip
    assert (done.returncode, done.stdout.strip(), done.stderr) == (0, said, "")
