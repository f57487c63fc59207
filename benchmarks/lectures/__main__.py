import argparse
from collections.abc import Callable
from importlib import import_module

from benchmarks.lectures import matrices


def _tables_of(module: str) -> Callable[[bool], None]:
    return lambda full: import_module(f"benchmarks.{module}").lecture_tables()


TABLES: dict[str, Callable[[bool], None]] = {
    "7": matrices.lecture_7,
    "9": matrices.lecture_9,
    "10-hilbert": _tables_of("hilbert"),
    "10-policy": _tables_of("rounds"),
    "11": matrices.lecture_11,
    "lasso": _tables_of("lasso"),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.lectures", description="Print the lectures' tables beside ours."
    )
    parser.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES), help="which lectures")
    parser.add_argument("--full", action="store_true", help="every row, up to n = 2000: this takes hours")
    arguments = parser.parse_args()
    print("In the tables of lectures 7, 9 and 11, the lecture's count follows ours in brackets.")
    for name in arguments.only:
        TABLES[name](arguments.full)


if __name__ == "__main__":
    main()
