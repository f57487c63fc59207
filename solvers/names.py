"""Names in messages: listing them, and choosing one with a suggestion if it is mistyped."""

from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TypeVar

Choice = TypeVar("Choice")


def listing(words: Iterable[str], most: int = 5) -> str:
    """'a, b and c', or the first `most` and a count of the rest."""
    shown = list(words)
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def nearest(name: str, names: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The one of `names` most like `name`, whatever the case, or None if none is close."""
    folded = {known.casefold(): known for known in names}
    matches = get_close_matches(name.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(kind: str, name: str, names: Iterable[str]) -> str:
    """The message for a name that is not among `names`."""
    names = list(names)
    guess = nearest(str(name), names)
    hint = f" Did you mean {guess!r}?" if guess else ""
    return f"There is no {kind} {name!r}.{hint} Choose from: {', '.join(names)}."


def choose(kind: str, name: str, choices: Mapping[str, Choice]) -> Choice:
    if name not in choices:
        raise ValueError(unknown(kind, name, choices))
    return choices[name]
