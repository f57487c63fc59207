"""The one loop that runs a study's tasks, keeps them and reports progress.

A task's record depends on the task alone, never on what ran before it or beside it. That leaves the runner
free to batch, place, repeat and skip tasks as it likes, with the same results to the last bit.
"""

import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import ExitStack, closing
from numbers import Integral
from time import monotonic, perf_counter
from typing import Any, Self

from equilibrium import __version__
from equilibrium.files.paths import AnyPath
from equilibrium.model.errors import InputError
from equilibrium.model.floating_point import quietly
from equilibrium.studies.running.checkpoint import Checkpoint, Record
from equilibrium.studies.running.workers import in_background, local_processes, one_thread, processors

WORTH_PROCESSES = 2.0  # Seconds of work ahead. A new process takes most of a second to import SciPy.
BATCH_SECONDS = 0.1
REMOTE_BATCHES = 256  # Enough to fill a cluster, whose size an executor does not tell.
PATIENCE = 15.0  # Seconds without an answer from any worker, beyond ten times what a batch should take.

Work = Callable[[Sequence[Any]], list[Record]]
TaskProgress = Callable[[int, int], None]
Batch = list[tuple[str, Any]]
Finished = list[tuple[str, Record]]


class VersionError(RuntimeError):
    """A worker's records could differ from ours."""


@quietly
def run_batch(work: Work, batch: Batch, version: str) -> Finished:
    if version != __version__:
        raise VersionError(f"A worker has Pigou {__version__}.")
    keys, tasks = zip(*batch, strict=True)
    with one_thread():
        return list(zip(keys, work(tasks), strict=True))


class Runner:
    """Runs tasks on `executor`, or else in `workers` local processes, of which this is one.

    A record's "reason" may be a fact in place of a sentence. `explain` words it, in this process.
    """

    def __init__(
        self,
        workers: int | None,
        executor: Executor | None,
        checkpoint: AnyPath | None,
        progress: TaskProgress | None,
        explain: Callable[[Any], str],
    ) -> None:
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"{executor!r} is not an executor. Give one from concurrent.futures or Dask.")
        if executor is not None and workers is not None:
            raise InputError("An executor brings its own workers. Give either workers or executor.")
        self._workers = None if workers is None else check_count("The number of workers", workers, 1)
        self._executor, self._path, self._progress, self.explain = executor, checkpoint, progress, explain
        self._checkpoint: Checkpoint | None = None
        self._local = executor is None
        self._room = REMOTE_BATCHES
        self._done = self._total = 0
        self._last_answer: float | None = None
        self._resources = ExitStack()

    def __enter__(self) -> Self:
        self._resources.enter_context(one_thread())
        return self

    def __exit__(self, *_: object) -> None:
        self._resources.close()

    def resume(self, digest: Callable[[], str], about: str) -> None:
        """Open the checkpoint, if there is one. Tasks that it holds are then skipped, and others added."""
        if self._path is not None:
            self._checkpoint = Checkpoint(self._path, digest(), about)
            if (version := self._checkpoint.version) not in (None, __version__):
                _warn(f"{self._path} was begun by Pigou {version}, and its points are taken as they are.")

    def run(
        self, work: Work, tasks: Mapping[str, Any], keep: Callable[[str, Record], None], together: int = 1
    ) -> None:
        """Call `keep(key, record)` once for each task, in any order. `work` likes `together` at once."""
        waiting = dict(tasks)
        self._total += len(waiting)
        for key, record in self._checkpoint.saved() if self._checkpoint else ():
            if key in waiting:
                keep(key, record)
                del waiting[key]
        self._advance(len(tasks) - len(waiting))
        with closing(self._finish(work, deque(waiting.items()), together)) as batches:
            for finished in batches:
                for _, record in finished:
                    if not isinstance(record.get("reason", ""), str):
                        record["reason"] = self.explain(record["reason"])
                if self._checkpoint:
                    self._checkpoint.save(finished)
                for key, record in finished:
                    keep(key, record)
                self._advance(len(finished))

    def _advance(self, count: int) -> None:
        self._done += count
        if self._progress:
            self._progress(self._done, self._total)

    def _finish(self, work: Work, waiting: deque, together: int) -> Generator[Finished, None, None]:
        sent: dict[Future[Finished], Batch] = {}
        count, seconds = 0, 0.0
        try:
            while waiting or sent:
                # The first batch runs here in any case, and tells how long a task takes.
                if waiting and (self._local or not count):
                    began = perf_counter()
                    finished = run_batch(work, _take(waiting, together), __version__)
                    count, seconds = count + len(finished), seconds + perf_counter() - began
                    yield finished
                pace = seconds / count
                size = max(together, 1 + int(BATCH_SECONDS / max(pace, 1e-4)))
                if self._local and waiting and self._executor is None:
                    self._recruit(len(waiting), pace * len(waiting) if seconds > BATCH_SECONDS else 0.0)
                self._send(work, waiting, sent, size)
                yield from self._receive(waiting, sent, PATIENCE + 10 * size * pace)
        finally:
            _cancel(list(sent))

    def _recruit(self, tasks: int, seconds: float) -> None:
        """Start local processes if they were asked for, or if the work ahead repays their start."""
        wanted = self._workers or 1
        if self._workers is None and seconds > WORTH_PROCESSES:
            wanted = min(processors(), 1 + int(2 * seconds / WORTH_PROCESSES))
        if (helpers := min(wanted - 1, tasks)) > 0:
            self._executor = self._resources.enter_context(local_processes(helpers))
            self._room = 2 * helpers

    def _send(self, work: Work, waiting: deque, sent: dict[Future[Finished], Batch], size: int) -> None:
        while self._executor and waiting and len(sent) < self._room:
            batch = _take(waiting, min(size, 1 + len(waiting) // 8))
            try:
                sent[self._executor.submit(run_batch, work, batch, __version__)] = batch
            except Exception as error:  # Dask's own errors share no narrower class.
                waiting.extend(batch)
                self._carry_on_alone(error, waiting, sent)

    def _receive(
        self, waiting: deque, sent: dict[Future[Finished], Batch], patience: float
    ) -> Iterator[Finished]:
        """Silent workers may be dead or only slow to start, so their batches are taken back one at a time."""
        self._last_answer = self._last_answer or monotonic()
        silent = monotonic() - self._last_answer > patience
        # The wait is short because Windows delivers Ctrl-C only between waits.
        wait(sent, 0 if silent or (waiting and self._local) else 0.2, FIRST_COMPLETED)
        answered = [future for future in sent if future.done()]
        errors = [CancelledError() if future.cancelled() else future.exception() for future in answered]
        for future, error in zip(answered, errors, strict=True):
            if error is None:
                del sent[future]
                self._last_answer, silent = monotonic(), False
                yield future.result()
        if error := next(filter(None, errors), None):
            self._carry_on_alone(error, waiting, sent)
        elif silent and sent:
            if not self._local:
                _warn(
                    f"No worker has answered for {patience:.0f} seconds, so this process joins in the work."
                )
            self._local, self._room = True, min(self._room, len(sent))
            if not waiting:
                future, batch = sent.popitem()
                waiting.extend(batch)
                self._room = len(sent)
                in_background(future.cancel, 0)

    def _carry_on_alone(
        self, error: BaseException, waiting: deque, sent: dict[Future[Finished], Batch]
    ) -> None:
        reason = f"{type(error).__name__}: {error}".strip(": ").splitlines()[0].rstrip(".")
        _warn(
            f"The workers failed, so the study goes on in this process. {reason}. "
            f"Check that they are running, and have Pigou {__version__}."
        )
        self._executor, self._workers, self._local = None, 1, True
        waiting.extend(task for batch in sent.values() for task in batch)
        _cancel(list(sent))
        sent.clear()


def check_count(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number of {least} or more.")
    return int(value)


def _take(waiting: deque, most: int) -> Batch:
    return [waiting.popleft() for _ in range(min(most, len(waiting)))]


def _cancel(futures: Sequence[Future[Finished]]) -> None:
    """Dask asks its scheduler to cancel, and waits for a reply that may never come."""
    if futures:
        in_background(lambda: [future.cancel() for future in futures], 2.0)


def _warn(message: str) -> None:
    """Where a study ran is no part of its results, so this is Python's warning and not one of the study's."""
    warnings.warn(message, stacklevel=2)
