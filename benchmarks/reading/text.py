"""Loading and checking a scenario, beside pandas reading its routes and checking nothing."""

import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.timing import print_table, timed
from equilibrium.files.saving import scenario_csvs
from equilibrium.files.scenarios import load
from equilibrium.tables.lecture import lecture_market

SOURCES = 500
DIALECTS = {"plain": {}, "semicolons, decimal commas": {"sep": ";", "decimal": ","}}


def write(folder: Path, routes: int, dialect: str) -> None:
    for name, data in scenario_csvs(lecture_market(SOURCES, routes // SOURCES)).items():
        if DIALECTS[dialect] and name == "routes.csv":
            data = data.replace(b",", b";").replace(b".", b",")
        (folder / name).write_bytes(data)


def ours(folder: Path, _: str) -> object:
    return load(folder).economy


def peer(folder: Path, dialect: str) -> object:
    return pd.read_csv(folder / "routes.csv", **DIALECTS[dialect])


def measure(read: Callable[[Path, str], object], folder: Path, dialect: str) -> tuple[float, float]:
    """Seconds, and the megabytes that one reading adds to the process's peak."""
    before = peak_megabytes()
    read(folder, dialect)
    added = peak_megabytes() - before
    return timed(lambda: read(folder, dialect))[1], added


def peak_megabytes() -> float:
    status = Path("/proc/self/status")  # Linux only.
    lines = status.read_text().splitlines() if status.exists() else []
    return next((int(line.split()[1]) / 1000 for line in lines if line.startswith("VmHWM")), float("nan"))


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """Run in a new process, whose peak memory owes nothing to earlier work."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def rows(sizes: list[int]) -> Iterator[list[object]]:
    for dialect in DIALECTS:
        for routes in sizes:
            with tempfile.TemporaryDirectory() as name:
                folder = Path(name)
                apart(write, folder, routes, dialect)
                (seconds, memory), (peer_seconds, peer_memory) = (
                    apart(measure, read, folder, dialect) for read in (ours, peer)
                )
                size = (folder / "routes.csv").stat().st_size / 1e6
            yield [
                dialect,
                f"{routes:,}",
                size,
                seconds,
                peer_seconds,
                seconds / peer_seconds,
                f"{memory:,.0f}",
                f"{peer_memory:,.0f}",
            ]


def main() -> None:
    print_table(
        "Loading and checking a scenario from CSV",
        ["file", "routes", "MB", "Pigou (s)", "read_csv (s)", "ratio", "Pigou (MB)", "read_csv (MB)"],
        rows([100_000, 1_000_000, 5_000_000]),
    )
