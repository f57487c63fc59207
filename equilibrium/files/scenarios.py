"""Loading a scenario from a path, an example's name or uploaded files."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from equilibrium.files.containers import contents, file_entry, label_of
from equilibrium.files.entry import tables_of
from equilibrium.files.examples import EXAMPLES
from equilibrium.files.loading import build, table_called
from equilibrium.files.paths import exists, expand
from equilibrium.files.saving import scenario_bytes
from equilibrium.model.errors import InputError
from equilibrium.model.scenario import Scenario
from solvers.names import nearest

__all__ = ["load", "load_uploads", "scenario_bytes"]


def load(
    path: str | os.PathLike[str], *, decimal: str | None = None, encoding: str | None = None
) -> Scenario:
    """Read and check a scenario.

    Parameters
    ----------
    path : str or path
        A workbook (.xlsx, .xls or .ods), a folder or zip of CSV files, a JSON file, or an example's name.
    decimal : {"point", "comma"}, optional
        The decimal mark, where the numbers leave it in doubt.
    encoding : str, optional
        The code page of text that is not Unicode, such as "windows-1252".

    Returns
    -------
    Scenario
        Its `warnings` list probable mistakes and unused figures, and its `notes` say how it was read.

    Raises
    ------
    InputError
        With the place and cure of each fault.

    Examples
    --------
    >>> scenario = load("three-regions")
    >>> len(scenario.sources), scenario.warnings
    (3, ())
    """
    name = os.fspath(path)
    where = expand(name)
    if not name or not exists(where):
        if name.casefold() in EXAMPLES:
            return EXAMPLES[name.casefold()].scenario
        raise InputError(_not_found(name, where))
    found = contents(where, encoding)
    if where.is_file() and table_called(where.stem) and len(tables_of(found)) == 1:
        where = where.parent  # One table stands for the folder that holds them all.
        found = contents(where, encoding)
    elif name in EXAMPLES and not any(table_called(entry.name) for entry in found):
        return EXAMPLES[name].scenario  # A folder of the same name, kept for the reports perhaps.
    return build(label_of(where), found, decimal, encoding)


def load_uploads(
    files: Sequence[tuple[str, bytes]], *, decimal: str | None = None, encoding: str | None = None
) -> Scenario:
    """A scenario from (name, bytes) pairs: one file that holds every table, or a file for each."""
    if len(files) == 1:
        name, data = files[0]
        return build(name, contents((name, data), encoding), decimal, encoding)
    return build(
        "The upload", [file_entry(name, partial(bytes, data)) for name, data in files], decimal, encoding
    )


def _not_found(name: str, where: Path) -> str:
    try:
        beside = [child.name for child in where.parent.iterdir()]
    except (OSError, ValueError):
        beside = []
    guess = nearest(where.name, [*beside, *EXAMPLES])
    hint = f" Did you mean {guess!r}?" if guess else ""
    return (
        f"There is no file, folder or example called {name!r}.{hint} The examples are: {', '.join(EXAMPLES)}."
    )
