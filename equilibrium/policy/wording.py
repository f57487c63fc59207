"""Regions named in a sentence."""

from collections.abc import Sequence

from solvers.arrays import Indices

NAMES_SHOWN = 8


def listed(names: Sequence[str], chosen: Indices) -> str:
    """ "North", "North and East", or the first few "and 12 more"."""
    words = list(dict.fromkeys(names[index] for index in chosen))
    if len(words) > NAMES_SHOWN + 1:
        words[NAMES_SHOWN:] = [f"{len(words) - NAMES_SHOWN:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def plural(unit: str) -> str:
    """A unit as it follows an amount. A symbol such as t stays as it is."""
    return "units" if unit == "unit" else unit
