"""Studies on a real Dask cluster of two worker processes, on the loopback interface."""

import json
import os
import signal
import subprocess
import sys

import pytest

from equilibrium import uncertainty
from equilibrium.cli import main
from tests.studies.markets import assert_identical, crush
from tests.studies.test_running import ROOT

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("error:The workers failed")]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": "127.0.0.1:0"}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=2, local_directory=tmp_path_factory.mktemp("dask"),
            scheduler_kwargs=scheduler, silence_logs=50, **local,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as connected,
    ):  # fmt: skip
        yield connected


def test_the_command_line_gives_the_same_bits_on_a_cluster(client, capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    command = ["sweep", "maize", "--vary", "caps", "0.5", "1.5", "7", "--json"]
    assert main([*command, "--workers", "1"]) == 0
    alone = capsys.readouterr()
    with distributed.get_task_stream(client) as stream:
        assert main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr() == alone
    assert len(stream.data) >= 6 and json.loads(alone.out)["counts"]["solved"] == 7


def test_losing_a_busy_worker_loses_nothing(client):
    def study(**options):
        return uncertainty(crush(), {"each demand_response": (0.5, 2)}, draws=60, **options)

    killed = []

    def kill_one(done, total):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if done > 1 and busy and not killed:
            killed.append(busy[0])
            psutil.Process(client.run(os.getpid, workers=killed)[busy[0]]).kill()

    on_cluster = study(executor=client.get_executor(pure=False), progress=kill_one)
    assert killed and killed[0] not in client.nthreads()
    assert_identical(on_cluster, study(workers=1))


SCHEDULER = """
import asyncio, sys
from distributed import Scheduler

async def serve():
    loopback = {"host": "127.0.0.1", "port": 0, "dashboard_address": "127.0.0.1:0"}
    async with Scheduler(dashboard=False, **loopback) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()

asyncio.run(serve())
"""
# The study has its own process, so that a hang ends in a timeout. It signals once its tasks are on the way.
STUDY = """
import sys
from equilibrium.cli import main
from equilibrium.studies.running import runner

runner.PATIENCE, receive = 3.0, runner.Runner._receive

def announce(*given):
    runner.Runner._receive = receive
    print("sent", flush=True)
    sys.stdin.readline()
    return receive(*given)

runner.Runner._receive = announce
sys.exit(main(sys.argv[1:]))
"""


@pytest.mark.skipif(os.name != "posix", reason="it stops a process by a signal")
@pytest.mark.parametrize("fate", ["SIGKILL", "SIGSTOP"])
def test_a_study_ends_whole_when_its_scheduler_dies_or_freezes(fate, tmp_path):
    text = {"stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    with subprocess.Popen([sys.executable, "-c", SCHEDULER], stderr=subprocess.DEVNULL, **text) as scheduler:
        command = ["sweep", "maize", "--vary", "freight", "0.9", "1.1", "6", "--json"]
        command += [
            "--checkpoint",
            str(tmp_path / "kept.jsonl"),
            "--scheduler",
            scheduler.stdout.readline().strip(),
        ]
        study = subprocess.Popen(
            [sys.executable, "-c", STUDY, *command], stdin=subprocess.PIPE, stderr=subprocess.PIPE, **text
        )
        try:
            assert study.stdout.readline() == "sent\n"
            scheduler.send_signal(getattr(signal, fate))
            printed, said = study.communicate("\n", timeout=120)
        finally:
            study.kill()
            scheduler.kill()
    assert (study.returncode, json.loads(printed)["counts"]["solved"]) == (0, 6)
    assert "this process" in said and "Traceback" not in said, said
