"""How every benchmark times its contestants and prints its table."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from threadpoolctl import threadpool_limits

Answer = TypeVar("Answer")


def timed(work: Callable[[], Answer], repeats: int = 3, budget: float = 10.0) -> tuple[Answer, float]:
    """The answer and the least processor seconds of up to `repeats` runs, all on one thread.

    Repeating ends early once the runs have used `budget` seconds.
    """
    seconds: list[float] = []
    with threadpool_limits(1):
        while True:
            began = time.process_time()
            answer = work()
            seconds.append(time.process_time() - began)
            if len(seconds) >= repeats or sum(seconds) >= budget:
                return answer, min(seconds)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table, each row as soon as it is ready."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
