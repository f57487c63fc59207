"""Names and units in a sentence."""

from collections.abc import Iterable, Sequence

from solvers.names import listing

__all__ = ["listed", "listing", "plural"]


def listed(names: Sequence[str], chosen: Iterable[int]) -> str:
    """The names at the `chosen` positions, each once."""
    return listing(dict.fromkeys(names[index] for index in chosen), most=8)


def plural(unit: str) -> str:
    """A unit as it follows an amount. A symbol such as t stays as it is."""
    return "units" if unit == "unit" else unit
