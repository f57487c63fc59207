"""Where a study's tasks run: in this process, in local ones, or on the caller's executor."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager, suppress

from threadpoolctl import threadpool_limits

THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class _OneThread:
    """Holds BLAS to one thread, since the last bits of a sum depend on how many threads share it.

    The limit belongs to the whole process, so it is lifted only when the last Python thread is done with it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._holders:
                self._limits = threadpool_limits(1)
            self._holders += 1
        try:
            yield
        finally:
            with self._lock:
                self._holders -= 1
                if not self._holders:
                    self._limits.restore_original_limits()


one_thread = _OneThread()


def processors() -> int:
    """How many processors this process may use, within a container's quota."""
    import loky

    return loky.cpu_count()


@contextmanager
def local_processes(count: int) -> Iterator[Executor]:
    """Fresh interpreters that, unlike those of `multiprocessing`, neither fork a threaded parent nor run
    its main script again."""
    import loky

    from equilibrium.studies.running.killable import killable_context

    single = dict.fromkeys(THREAD_VARIABLES, "1")
    pool = loky.ProcessPoolExecutor(
        count, context=killable_context(), initializer=_follow, initargs=[os.getpid()], env=single
    )
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def in_background(call: Callable[[], object], seconds: float) -> None:
    """Tidy up on a cluster that may be dead: wait only so long for `call`, and pass over its failure."""

    def attempt() -> None:
        with suppress(Exception):
            call()

    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(seconds)


def _follow(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # Windows goes on reporting a parent that has gone.
        threading.Thread(target=watch, daemon=True).start()
