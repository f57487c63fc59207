"""Names and units in a sentence."""

from collections.abc import Iterable, Sequence


def listing(words: Iterable[str], most: int = 5) -> str:
    """'a, b and c', or the first `most` and a count of the rest."""
    shown = list(words)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def listed(names: Sequence[str], chosen: Iterable[int]) -> str:
    """The names at the `chosen` positions, each once."""
    return listing(dict.fromkeys(names[index] for index in chosen), most=8)


def plural(unit: str) -> str:
    """A unit as it follows an amount. A symbol such as t stays as it is."""
    return "units" if unit == "unit" else unit
