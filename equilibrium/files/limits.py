"""How much a file may hold. Each limit is checked before the work that it guards."""

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES

MAX_BYTES = 1000 * 10**6  # For one file, and for all that is unpacked from a zip.
MAX_WORKBOOK_BYTES = 500 * 10**6  # Unpacked. A full sheet of routes takes about 300 MB.
MAX_ROWS = MAX_ROUTES + 1000  # With room for a title and a header.
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000

EXCEL_ROWS = 1_048_576
EXCEL_COLUMNS = 16_384
EXCEL_CHARACTERS = 32_767


def check_bytes(label: str, size: int, limit: int, verb: str = "takes") -> None:
    if size > limit:
        raise InputError(
            f"{label} {verb} {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Remove what is not needed. Large tables take least room as CSV files."
        )


def check_shape(label: str, rows: int, columns: int) -> None:
    sizes = (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    )
    for size, limit, what in sizes:
        if size > limit:
            raise InputError(
                f"{label} has {size:,} {what} or more, and the limit is {limit:,}. "
                "Remove what is not needed, empty rows and columns included."
            )
