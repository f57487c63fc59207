"""The same study gives the same bits wherever it runs, and however often it is interrupted."""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from unittest.mock import patch

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from equilibrium import InputError, __version__, sweep, uncertainty
from equilibrium.studies import batch_draws, parametric
from equilibrium.studies.running import runner
from equilibrium.tables.lecture import lecture_market
from tests.studies.markets import BREAK_EVEN, assert_identical, crush, mine

ROOT = Path(__file__).resolve().parents[2]
SAMPLE = ROOT / "tests" / "samples" / "checkpoint_1.jsonl"


def draws(**options):
    ranges = {"caps": (0.6, 1.2), "each supply_response": (0.5, 2)}
    with patch.object(batch_draws, "BATCH_FIGURES", 200):  # Five to a batch.
        return uncertainty(lecture_market(5, 8), ranges, draws=24, **options)


def plane(**options):
    return sweep(mine(), {"caps": [0.5, 1, 1.3], "freight": [0.5, 1.5]}, **options)


@pytest.fixture(scope="module")
def alone():
    return {study: study(workers=1) for study in (draws, plane)}


def interrupt_after(count):
    def progress(done, total):
        if done >= count:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def patient(monkeypatch):
    """On a busy machine, a new process may take longer to start than the runner would wait."""
    monkeypatch.setattr(runner, "PATIENCE", 600)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "make",
    [lambda: ThreadPoolExecutor(3), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["threads", "spawn"],
)
@pytest.mark.slow
def test_any_executor_gives_the_same_bits(alone, make, patient):
    with make() as executor:
        for study, expected in alone.items():
            assert_identical(study(executor=executor), expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.slow
def test_local_processes_give_the_same_bits(alone, patient):
    assert_identical(draws(workers=2), alone[draws])


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "study.py"
    script.write_text(
        "import equilibrium\n"
        "import equilibrium.studies.running.runner as runner; runner.PATIENCE = 600\n"
        "print('started')\n"
        "study = equilibrium.sweep(equilibrium.load('maize'), {'freight': [1, 2, 3]}, workers=2)\n"
        "print(study.counts['solved'])\n"
    )
    command = [sys.executable, "-W", "error::UserWarning", script]
    done = subprocess.run(
        command, env=os.environ | {"PYTHONPATH": str(ROOT)}, capture_output=True, text=True, timeout=200
    )
    assert (done.stdout.split(), done.stderr) == (["started", "3"], "")


@pytest.mark.parametrize(("tasks", "helpers"), [(5, []), (400, [3])])
def test_processes_start_only_where_they_pay(monkeypatch, tasks, helpers):
    started, clock = [], iter(range(10**6))
    monkeypatch.setattr(runner, "processors", lambda: 4)
    monkeypatch.setattr(runner, "perf_counter", lambda: 0.05 * next(clock))
    monkeypatch.setattr(
        runner, "local_processes", lambda count: started.append(count) or ThreadPoolExecutor(count)
    )
    found = {}
    with runner.Runner(None, None, None, None, str) as running:
        running.run(
            lambda batch: [{"twice": 2 * task} for task in batch],
            {str(task): task for task in range(tasks)},
            found.__setitem__,
        )
    assert started == helpers
    assert found == {str(task): {"twice": 2 * task} for task in range(tasks)}


@pytest.mark.slow
def test_blas_is_held_to_one_thread_and_let_go():
    def threads():
        return {library["num_threads"] for library in threadpool_info()}

    seen = set()
    with threadpool_limits(2):
        before = threads()
        plane(progress=lambda *_: seen.update(threads()))
        assert (seen, threads()) == ({1}, before)


@pytest.mark.slow
def test_a_broken_executor_costs_a_warning_and_no_results(alone):
    with (
        ThreadPoolExecutor(1, initializer=lambda: 1 / 0) as broken,
        pytest.warns(UserWarning, match="workers failed"),
    ):
        assert_identical(draws(executor=broken), alone[draws])


@pytest.mark.parametrize(("study", "count"), [(draws, 10), (plane, 3), (plane, 8)])
@pytest.mark.slow
def test_an_interrupted_study_resumes_from_a_torn_file(alone, tmp_path, study, count):
    path = tmp_path / "kept.jsonl"
    with pytest.raises(KeyboardInterrupt):
        study(checkpoint=path, progress=interrupt_after(count))
    path.write_bytes(path.read_bytes()[:-9])
    assert_identical(study(checkpoint=path), alone[study])
    keys = [line.split('"')[1] for line in path.read_text().splitlines()[1:] if line.endswith("}]")]
    assert len(keys) == len(set(keys)), "a finished task ran again"
    assert_identical(study(checkpoint=path), alone[study])


@pytest.mark.slow
def test_a_file_cut_inside_its_header_starts_afresh(alone, tmp_path):
    path = tmp_path / "kept.jsonl"
    plane(checkpoint=path)
    path.write_bytes(path.read_bytes()[:50])
    assert_identical(plane(checkpoint=path), alone[plane])
    assert json.loads(path.read_text().splitlines()[0])["version"] == __version__


@pytest.mark.slow
def test_a_damaged_record_is_solved_again(alone, tmp_path):
    path = tmp_path / "kept.jsonl"
    plane(checkpoint=path)
    path.write_text(
        path.read_text().replace('"converged"', '"fine"', 1).replace('"totals":[', '"totals":[1', 2)
    )
    assert_identical(plane(checkpoint=path), alone[plane])


def test_the_saved_sample_opens_and_spares_every_solve(tmp_path, monkeypatch):
    solved, real = [], parametric.clear_directly
    monkeypatch.setattr(parametric, "clear_directly", lambda *given: solved.append(1) or real(*given))
    study = sweep(mine(), {"max_supply": [20, 40, 60]}, checkpoint=shutil.copy(SAMPLE, tmp_path))
    assert len(solved) == 1, "only today's policy is solved"
    assert study.tax["Mine"].tolist()[1:] == pytest.approx([30, 0])
    assert study.marks["max_supply"].tolist() == pytest.approx([30, BREAK_EVEN, 55], abs=1e-4)


@pytest.mark.parametrize(
    ("scenario", "values", "edit", "complaint"),
    [
        (mine(floor=31), [20, 40, 60], str, "belongs to another study"),
        (mine(), [20, 40, 61], str, r"another study \(a sweep of max_supply\)"),
        (mine(), [20, 40, 60], lambda text: text.replace('"format":1', '"format":3'), "format 3"),
        (mine(), [20, 40, 60], lambda _: "name,slope\nMine,1", "not a checkpoint"),
    ],
)
def test_a_file_of_anything_else_is_refused_and_left_alone(tmp_path, scenario, values, edit, complaint):
    path, text = tmp_path / "kept.jsonl", edit(SAMPLE.read_text())
    path.write_text(text)
    with pytest.raises(InputError, match=complaint):
        sweep(scenario, {"max_supply": values}, checkpoint=path)
    assert path.read_text() == text


def test_a_checkpoint_that_cannot_be_written_stops_the_study_at_once(tmp_path):
    with pytest.raises(InputError, match=r"Cannot write .*kept.jsonl"):
        plane(checkpoint=tmp_path / "absent" / "kept.jsonl")


class Silent(Executor):
    def submit(self, *_):
        return Future()


@pytest.mark.slow
def test_workers_that_never_answer_cost_a_warning_and_no_results(alone, monkeypatch):
    monkeypatch.setattr(runner, "PATIENCE", 0.0)
    monkeypatch.setattr(runner, "perf_counter", lambda: 0.0)
    with pytest.warns(UserWarning, match="No worker has answered"):
        assert_identical(plane(executor=Silent()), alone[plane])


@pytest.mark.slow
def test_a_worker_of_another_version_does_no_work(alone):
    class Older(ThreadPoolExecutor):
        def submit(self, function, work, batch, _):
            return super().submit(function, work, batch, "0.0.1")

    with Older(1) as executor, pytest.warns(UserWarning, match=f"A worker has Pigou {__version__}"):
        assert_identical(plane(executor=executor), alone[plane])


@pytest.mark.slow
def test_a_checkpoint_of_another_version_resumes_with_a_warning(alone, tmp_path):
    path = tmp_path / "kept.jsonl"
    plane(checkpoint=path)
    path.write_text(path.read_text().replace(__version__, "0.1.9", 1))
    with pytest.warns(UserWarning, match=r"begun by Pigou 0\.1\.9"):
        assert_identical(plane(checkpoint=path), alone[plane])


def test_a_checkpoint_knows_its_study_by_the_tables_of_format_2(tmp_path):
    path = tmp_path / "kept.jsonl"
    sweep(crush(), {"supply": [1, 2]}, checkpoint=path)
    with pytest.raises(InputError, match="another study"):
        sweep(crush(quotas={"name": ["licences"], "quantity": 90}), {"supply": [1, 2]}, checkpoint=path)
