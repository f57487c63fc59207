"""Studies on a real Dask cluster of two worker processes, on the loopback interface."""

import json
import os

import pytest

from equilibrium import uncertainty
from equilibrium.cli import main
from equilibrium.tables.lecture import lecture_market
from tests.studies.markets import assert_identical

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
pytestmark = pytest.mark.filterwarnings("error:The workers failed")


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
    alone = capsys.readouterr().out
    with distributed.get_task_stream(client) as stream:
        assert main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr() == (alone, "")
    assert len(stream.data) >= 6 and json.loads(alone)["counts"]["solved"] == 7


def test_losing_a_busy_worker_loses_nothing(client):
    def study(**options):
        return uncertainty(lecture_market(5, 8), {"each demand_response": (0.5, 2)}, draws=120, **options)

    killed = []

    def kill_one(done, total):
        busy = [worker for worker, tasks in client.processing().items() if tasks]
        if done > 1 and busy and not killed:
            killed.append(busy[0])
            psutil.Process(client.run(os.getpid, workers=killed)[busy[0]]).kill()

    on_cluster = study(executor=client.get_executor(pure=False), progress=kill_one)
    assert killed and killed[0] not in client.nthreads()
    assert_identical(on_cluster, study(workers=1))
