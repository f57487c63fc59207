"""The `about` table of a field log: its format, and the settings of the advice."""

from collections.abc import Collection

import numpy as np

from equilibrium.model.errors import InputError
from equilibrium.tables.checks.log_schema import NEWEST_FORMAT
from equilibrium.tables.faults import Faults, quoted
from equilibrium.tables.notation import Mark, is_missing
from equilibrium.tables.numbers import Numbers
from equilibrium.tables.sheet import Sheet, key
from solvers.names import nearest

_ANSWERS = dict.fromkeys(("yes", "y", "true", "1"), True) | dict.fromkeys(("no", "n", "false", "0"), False)
_SHARES = ("noise", "rtol")


def read_settings(
    about: Sheet, settings: Collection[str], flags: Collection[str], mark: Mark | None, faults: Faults
) -> tuple[dict[str, float], int | None]:
    """The `settings` that have a value, of which the `flags` are yes or no, and any stated format."""
    if not {"key", "value"} <= set(about.names):
        raise InputError(f"{about.label} needs the columns key and value.")
    known = {key(name): name for name in (*settings, "format")}
    about = about.where(
        np.array([bool(text) and not is_missing(text) for text in about["value"].texts()], bool)
    )
    names = [known.get(key(name)) or str(name) for name in about["key"].texts()]
    values = {}
    for at, name in sorted(enumerate(names), key=lambda row: row[1] != "format"):
        row = about.take(slice(at, at + 1))
        if name not in known.values():
            guess = nearest(name, settings)
            hint = f"Did you mean {guess}?" if guess else f"The settings are {', '.join(settings)}."
            faults.add(f"{row.place(0)}: {quoted(name)} is not a setting. {hint}")
        elif name in values:
            faults.add(f"{about.label} gives a setting twice. Keep one of the rows.")
        elif name not in flags:
            numbers = Numbers(
                {"value": row["value"], "all": about["value"]}, row.place, about.delimiter, mark
            )
            values[name] = float(numbers.read("value", faults, rate=name in _SHARES)[0][0])
        elif (answer := _ANSWERS.get(row["value"][0].lower())) is None:
            faults.add(f"{row.place(0)}: {name} is {quoted(row['value'][0])}. Write yes or no.")
        else:
            values[name] = answer
        if name == "format" and not faults and values[name] not in range(1, NEWEST_FORMAT + 1):
            raise InputError(
                f"{about.label} is in format {values[name]:g}, and this Pigou reads formats 1 to "
                f"{NEWEST_FORMAT}. Upgrade it."
            )
    faults.stop()
    version = values.pop("format", None)
    return values, int(version) if version else None
