"""How much a file may hold. Each limit is checked before the work that it guards."""

from equilibrium.model.errors import InputError
from equilibrium.model.schema import MAX_ROUTES

MAX_BYTES = 1000 * 10**6  # For one file, and for all that is unpacked from a zip.
MAX_WORKBOOK_BYTES = 500 * 10**6  # Unpacked. A full sheet of routes takes about 300 MB.
MAX_ROWS = MAX_ROUTES + 1000  # With room for a title and a header.
MAX_COLUMNS = 20_000
MAX_CELLS = 100_000_000
MAX_PACKING = 200  # Tables shrink by 3 to 50 times in a zip.
MAX_SPARSITY = 50  # Cells for each that is filled.
_SMALL_BYTES = 20 * 10**6  # Below these two sizes, padding does no harm.
_FEW_EMPTY_ROWS = 100_000
_FEW_CELLS = 10_000_000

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


def check_unpacked(label: str, packed: int, unpacked: int, limit: int) -> None:
    check_bytes(label, unpacked, limit, "unpacks to")
    if unpacked > max(_SMALL_BYTES, MAX_PACKING * packed):
        raise InputError(
            f"{label} unpacks to {unpacked / 1e6:,.0f} MB, over {MAX_PACKING} times its size, so it is "
            "mostly padding or one thing repeated. Remove empty rows and columns, or give the tables "
            "unpacked."
        )


def check_density(label: str, cells: int, filled: int) -> None:
    """Blank cells take memory too, and a few stray ones far from the table can make millions."""
    if cells > max(_FEW_CELLS, MAX_SPARSITY * filled):
        raise InputError(
            f"{label} spans {cells:,} cells, nearly all of them empty. "
            "Delete the rows and columns beyond the table."
        )


def check_json(label: str, text: str) -> None:
    """Each row opens with a bracket, and each cell but one follows a comma."""
    rows = text.count("{") + text.count("[")
    check_shape(label, rows, 1)
    if (empty := text.count("{}") + text.count("[]")) > max(_FEW_EMPTY_ROWS, rows // 2):
        raise InputError(f"{label} has {empty:,} empty rows. Delete them.")
    if (cells := text.count(",")) > MAX_CELLS:
        raise InputError(
            f"{label} has {cells:,} values, and the limit is {MAX_CELLS:,}. Save it as CSV files."
        )
