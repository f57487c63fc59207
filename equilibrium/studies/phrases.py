"""How a setting is written: `caps`, `supply in Kenya, Uganda`, `each freight from Kenya to Zambia`."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from equilibrium.model.errors import InputError
from equilibrium.studies.kinds import KINDS
from solvers.names import nearest, unknown

QUOTED = r'"(?:[^"]|"")*"'
NAMES = rf'(?:{QUOTED}|[^"])+?'
PHRASE = re.compile(
    rf"(?P<each>each\s+)?(?P<kind>[\w-]+)"
    rf"(?:\s+in\s+(?P<regions>{NAMES})|(?:\s+from\s+(?P<sources>{NAMES}))?(?:\s+to\s+(?P<markets>{NAMES}))?)",
    re.IGNORECASE | re.DOTALL,
)
NAME = re.compile(rf"\s*({QUOTED})\s*|([^,]+)")
NEEDS_QUOTES = re.compile(r'[,"]|(^|\s)(to|from|in)(\s|$)', re.IGNORECASE)


@dataclass(frozen=True)
class Phrase:
    """A kind of setting and where it applies: in `regions`, or on routes from `sources` to `markets`.

    No names means everywhere. `each` asks for a value of its own in every such place.
    """

    kind: str
    regions: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    markets: tuple[str, ...] = ()
    each: bool = False

    def __str__(self) -> str:
        return "each " * self.each + self.kind + self.where(quoted=True)

    @property
    def label(self) -> str:
        return KINDS[self.kind].label + self.where(quoted=False)

    def where(self, *, quoted: bool) -> str:
        lists = {"in": self.regions, "from": self.sources, "to": self.markets}
        write = _quote if quoted else str
        return "".join(f" {word} {', '.join(map(write, names))}" for word, names in lists.items() if names)


def read_phrase(text: str, source_names: Sequence[str], market_names: Sequence[str]) -> Phrase:
    match = PHRASE.fullmatch(text.strip()) if isinstance(text, str) else None
    if not match:
        raise InputError(
            f"{text!r} is not a setting. Write one such as 'caps', 'supply in Kenya, Uganda' or "
            "'freight from Kenya to Uganda'."
        )
    name = match["kind"].lower().replace("-", "_")
    if name not in KINDS:
        raise InputError(unknown("setting", match["kind"], KINDS))
    place = KINDS[name].place
    if place == "routes" and match["regions"]:
        raise InputError(f"{text!r} is about routes. Write '{name} from SOURCES to MARKETS', or either half.")
    if place != "routes" and (match["sources"] or match["markets"]):
        raise InputError(f"{text!r} is about {place}, not routes. Write '{name} in NAMES'.")
    known = {"sources": source_names, "markets": market_names}.get(place, [*source_names, *market_names])
    return Phrase(
        name,
        _names(match["regions"], known, place, text),
        _names(match["sources"], source_names, "sources", text),
        _names(match["markets"], market_names, "markets", text),
        bool(match["each"]),
    )


def find_name(name: str, known: Sequence[str], place: str, context: str) -> str:
    """The one of `known` that `name` means, whatever its case."""
    if name in known:
        return name
    alike = {other for other in known if other.casefold() == name.casefold()}
    if len(alike) == 1:
        return alike.pop()
    guess = nearest(name, known)
    cure = f"Did you mean {_quote(guess)}?" if guess else f"They include {_some(known)}."
    raise InputError(f"{context} names {name!r}, which is not among the {place}. {cure}")


def _names(listed: str | None, known: Sequence[str], place: str, text: str) -> tuple[str, ...]:
    if listed is None:
        return ()
    if listed in known:
        return (listed,)
    parts = (quoted[1:-1].replace('""', '"') or bare.strip() for quoted, bare in NAME.findall(listed))
    names = dict.fromkeys(find_name(part, known, place, repr(text)) for part in parts if part)
    if not names:
        raise InputError(f"{text!r} names no region. The {place} include {_some(known)}.")
    return tuple(names)


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if NEEDS_QUOTES.search(name) else name


def _some(names: Iterable[str]) -> str:
    return ", ".join(map(_quote, list(dict.fromkeys(names))[:8]))
