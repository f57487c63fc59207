"""The one loop that runs a study's tasks, keeps them and reports progress.

A task's record depends on the task alone, never on what ran before it or beside it. That leaves the runner
free to batch, place and skip tasks as it likes, with the same results to the last bit.
"""

import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import ExitStack, closing
from numbers import Integral
from os import PathLike
from time import perf_counter
from typing import Any, Self

from equilibrium.model.errors import InputError
from equilibrium.studies.checkpoint import Checkpoint, Record
from equilibrium.studies.workers import local_processes, one_thread, processors

WORTH_PROCESSES = 2.0  # Seconds of work ahead. A new process takes most of a second to import SciPy.
BATCH_SECONDS = 0.1
BATCHES_ABROAD = 256  # Enough to fill a cluster, whose size an executor does not tell.

Work = Callable[[Any], Record]
Progress = Callable[[int, int], None]
Batch = list[tuple[str, Any]]
Finished = list[tuple[str, Record]]


def run_batch(work: Work, batch: Batch) -> Finished:
    with one_thread():
        return [(key, work(task)) for key, task in batch]


class Runner:
    """Runs tasks on `executor`, or else in `workers` local processes, of which this is one."""

    def __init__(self, workers: int | None, executor: Executor | None, progress: Progress | None) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"{executor!r} is not an executor. Give one from concurrent.futures or Dask.")
        if executor is not None and workers is not None:
            raise InputError("An executor brings its own workers. Give either workers or executor.")
        self._workers = None if workers is None else check_count("The number of workers", workers, 1)
        self._executor, self._progress = executor, progress
        self._checkpoint: Checkpoint | None = None
        self._local = executor is None
        self._room = BATCHES_ABROAD
        self._done = self._total = 0
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        self._resources.enter_context(one_thread())
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def resume(self, path: str | PathLike[str] | None, study: str, about: str) -> None:
        """Keep finished tasks in the file `path`, if one is given, and skip those that it holds already."""
        if path is not None:
            self._checkpoint = Checkpoint(path, study, about)

    def run(self, work: Work, tasks: Mapping[str, Any], keep: Callable[[str, Record], None]) -> None:
        """Call `keep(key, work(task))` once for each task, in any order."""
        waiting = dict(tasks)
        self._total += len(waiting)
        for key, record in self._checkpoint.saved() if self._checkpoint else ():
            if key in waiting:
                keep(key, record)
                del waiting[key]
        self._advance(len(tasks) - len(waiting))
        with closing(self._finish(work, deque(waiting.items()))) as batches:
            for finished in batches:
                if self._checkpoint:
                    self._checkpoint.save(finished)
                for key, record in finished:
                    keep(key, record)
                self._advance(len(finished))

    def _advance(self, count: int) -> None:
        self._done += count
        if self._progress:
            self._progress(self._done, self._total)

    def _finish(self, work: Work, waiting: deque[tuple[str, Any]]) -> Generator[Finished, None, None]:
        abroad: dict[Future[Finished], Batch] = {}
        count, seconds = 0, 0.0
        try:
            while waiting or abroad:
                # The first task runs here in any case, and tells how long one takes.
                if waiting and (self._local or not count):
                    began = perf_counter()
                    finished = run_batch(work, [waiting.popleft()])
                    count, seconds = count + 1, seconds + perf_counter() - began
                    yield finished
                pace = seconds / count
                if self._local and waiting and self._executor is None:
                    self._recruit(len(waiting), pace * len(waiting) if seconds > BATCH_SECONDS else 0.0)
                self._send(work, waiting, abroad, 1 + int(BATCH_SECONDS / max(pace, 1e-4)))
                yield from self._receive(waiting, abroad)
        finally:
            for future in abroad:
                future.cancel()

    def _recruit(self, tasks: int, seconds: float) -> None:
        """Start local processes if they were asked for, or if the work ahead repays their start."""
        wanted = self._workers or 1
        if self._workers is None and seconds > WORTH_PROCESSES:
            wanted = min(processors(), 1 + int(2 * seconds / WORTH_PROCESSES))
        if (helpers := min(wanted - 1, tasks)) > 0:
            self._executor = self._resources.enter_context(local_processes(helpers))
            self._room = 2 * helpers

    def _send(self, work: Work, waiting: deque, abroad: dict[Future[Finished], Batch], size: int) -> None:
        while self._executor and waiting and len(abroad) < self._room:
            batch = [waiting.popleft() for _ in range(min(size, 1 + len(waiting) // 8))]
            try:
                abroad[self._executor.submit(run_batch, work, batch)] = batch
            except (RuntimeError, OSError) as error:
                waiting.extend(batch)
                self._carry_on_alone(error)

    def _receive(self, waiting: deque, abroad: dict[Future[Finished], Batch]) -> Iterator[Finished]:
        # The wait is short because Windows delivers Ctrl-C only between waits.
        wait(abroad, 0 if waiting and self._local else 0.2, FIRST_COMPLETED)
        for future in [future for future in abroad if future.done()]:
            batch = abroad.pop(future)
            if (error := CancelledError() if future.cancelled() else future.exception()) is None:
                yield future.result()
            else:
                waiting.extend(batch)
                self._carry_on_alone(error)

    def _carry_on_alone(self, error: BaseException) -> None:
        if self._executor:
            reason = f"{type(error).__name__}: {error}".strip(": ").splitlines()[0]
            warnings.warn(f"The workers failed, so the study goes on in this process. {reason}", stacklevel=2)
        self._executor, self._workers, self._local = None, 1, True


def check_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more.")
    return int(value)
