"""Worker processes that loky can stop on a system with neither psutil nor `pgrep`.

loky uses one of those to find a worker's children. Without both it warns and calls `Process.kill`, which its
processes do not support on POSIX. The workers then live on, and Python waits for them for ever as it exits.
Our workers have no children, so killing each is all that is needed.
"""

import os
import signal
import warnings
from contextlib import suppress

from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess


class _KillableProcess(LokyProcess):
    def kill(self) -> None:
        if os.name != "posix":
            self.terminate()
        elif self.is_alive():
            with suppress(ProcessLookupError):
                os.kill(self.pid, signal.SIGKILL)


class _KillableContext(LokyContext):
    Process = _KillableProcess


def killable_context() -> LokyContext:
    """Return the context in which a pool starts such workers, and silence loky's needless warning."""
    # The warning comes from the pool's own thread at any time, so no `catch_warnings` block could hold it.
    warnings.filterwarnings("ignore", "Failed to kill subprocesses", UserWarning, r"loky\.")
    return _KillableContext()
