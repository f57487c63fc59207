"""Standard output and standard error, guarded against a full disk and a reader that has gone."""

import errno
import io
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import Any, TextIO


class OutputError(Exception):
    """The answer could not be printed. It is no OSError, since argparse passes over those in silence."""


class GuardedStream:
    """A text stream that drops all that follows its first failure.

    A closed pipe is no fault: its reader, such as `head`, has all that it wants. Any other failure sets
    `failed`, and raises `OutputError` if the stream is `essential`.
    """

    def __init__(self, stream: TextIO | None, essential: bool) -> None:
        self._stream = io.StringIO() if stream is None else stream  # None, if started with it closed.
        self._essential = essential
        self._open = True
        self.failed = False

    def write(self, text: str) -> int:
        if self._open:
            with self._guard():
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._open:
            with self._guard():
                self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._open = False
            self.failed = not self._is_closed_pipe(error)
            self._discard_buffer()
            if self.failed and self._essential:
                raise OutputError(
                    f"Cannot print the output: {error.strerror or error}. What was printed is incomplete. "
                    "Make room on the disk, or send the output elsewhere."
                ) from error

    def _is_closed_pipe(self, error: OSError) -> bool:
        """Windows reports a closed pipe as an invalid argument, which on a file is a real fault."""
        if error.errno != errno.EINVAL:
            return isinstance(error, BrokenPipeError)
        try:
            return not stat.S_ISREG(os.fstat(self._stream.fileno()).st_mode)
        except (OSError, ValueError, AttributeError):
            return True

    def _discard_buffer(self) -> None:
        """Point the stream at the null device, or Python would fail again as it flushes on its way out."""
        with suppress(OSError, ValueError, AttributeError), open(os.devnull, "wb") as null:  # noqa: PTH123
            os.dup2(null.fileno(), self._stream.fileno())


@contextmanager
def guarded_streams() -> Iterator[tuple[GuardedStream, GuardedStream]]:
    """Guard standard output and standard error for a block. The work goes on if only messages are lost."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A legacy code page cannot print every name.
    output, messages = GuardedStream(sys.stdout, essential=True), GuardedStream(sys.stderr, essential=False)
    with redirect_stdout(output), redirect_stderr(messages):
        yield output, messages
