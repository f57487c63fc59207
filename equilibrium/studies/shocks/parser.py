"""How a setting is written: `caps`, `supply of beans in Brazil`, `each freight from Kenya to Zambia`."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from equilibrium.model.errors import InputError
from equilibrium.studies.shocks.parameters import PARAMETERS, Parameter
from solvers.names import nearest, unknown

QUOTED = r'"(?:[^"]|"")*"'
NAMES = rf'(?:{QUOTED}|[^"])+?'
HEAD = r"(?P<each>each\s+)?(?P<relative>relative\s+)?(?P<kind>[\w-]+)"
PLACES = (
    rf"(?:\s+of\s+(?P<of>{NAMES}))?"
    rf"(?:\s+in\s+(?P<in>{NAMES})|(?:\s+from\s+(?P<from>{NAMES}))?(?:\s+to\s+(?P<to>{NAMES}))?)"
)
VIA = rf"(?:\s+via\s+(?P<via>{NAMES}))?"
NAME = re.compile(rf"\s*({QUOTED})\s*|([^,]+)")
NEEDS_QUOTES = re.compile(r'[,"]|(^|\s)(to|from|in)(\s|$)', re.IGNORECASE)
# In a sentence, these are "on" a good.
LEVIED = ("tariffs", "tariff_per_unit", "tariff_rate", "freight", "base_tax", "base_subsidy")
# The words that pick rows, in the order in which they are written, and the fields that hold their names.
FIELDS = {"of": "of", "in": "regions", "from": "sources", "to": "markets", "via": "via"}


class Choices(NamedTuple):
    """The names that may follow a word such as `in`, and what they are names of."""

    noun: str
    names: Sequence[str]


@dataclass(frozen=True)
class Setting:
    """The parameter `kind`, and where it applies: in `regions`, or on routes from `sources` to `markets`.

    `of` names goods, or else processes, quotas or groups. No names means all. `each` asks for a value of its
    own in every such place, and `relative` makes a factor of a level.
    """

    kind: str
    regions: tuple[str, ...] = ()
    sources: tuple[str, ...] = ()
    markets: tuple[str, ...] = ()
    each: bool = False
    of: tuple[str, ...] = ()
    via: tuple[str, ...] = ()
    relative: bool = False

    @classmethod
    def at(cls, kind: str, names: Mapping[str, tuple[str, ...]], **manner: Any) -> "Setting":
        """`names` goes by the words in `FIELDS`."""
        fields: dict[str, Any] = {FIELDS[word]: chosen for word, chosen in names.items()}
        return cls(kind, **fields, **manner)

    def __str__(self) -> str:
        return "each " * self.each + "relative " * self.relative + self.kind + self.where(quoted=True)

    @property
    def parameter(self) -> Parameter:
        return PARAMETERS[self.kind]

    @property
    def is_factor(self) -> bool:
        return self.relative or self.parameter.is_factor

    @property
    def names(self) -> dict[str, tuple[str, ...]]:
        return {word: names for word, field in FIELDS.items() if (names := getattr(self, field))}

    @property
    def label(self) -> str:
        one_target = self.kind in ("caps", "floors") and len(self.regions) == 1
        where = self.where(quoted=False)
        if self.of and self.kind in LEVIED:
            where = where.replace(" of ", " on ", 1)
        return self.parameter.label.removesuffix("s" * one_target) + where

    def where(self, *, quoted: bool) -> str:
        write = _quote if quoted else str
        return "".join(f" {word} {', '.join(map(write, names))}" for word, names in self.names.items())


def read_head(text: str) -> tuple[Setting, str]:
    """The setting without its places, which takes no scenario to read, and the rest of the text."""
    match = _match(text, HEAD + PLACES + VIA)
    kind = match["kind"].lower().replace("-", "_")
    if kind not in PARAMETERS:
        raise InputError(unknown("setting", match["kind"], PARAMETERS))
    relative = bool(match["relative"]) and not PARAMETERS[kind].is_factor
    return Setting(kind, each=bool(match["each"]), relative=relative), match.string[match.end("kind") :]


def read_setting(text: str, vocabulary: Callable[[Parameter], Mapping[str, Choices]]) -> Setting:
    """`vocabulary` gives the words that a parameter takes in the scenario at hand, with their names."""
    head = read_head(text)[0]
    choices = vocabulary(head.parameter)
    # Where no route has a `via`, that word can only be part of a name.
    match = _match(text, HEAD + PLACES + VIA * ("via" in choices))
    given = {word: listed for word, listed in match.groupdict().items() if word in FIELDS and listed}
    if given.keys() - choices.keys():
        clauses = " ".join(
            f"{word} {'NAMES' if word == 'in' else c.noun.upper()}" for word, c in choices.items()
        )
        raise InputError(
            f"{text!r} takes no '{min(given.keys() - choices.keys())}' in this scenario. "
            f"Write '{f'{head.kind} {clauses}'.strip()}'{', or a part of that' * (len(choices) > 1)}."
        )
    names = {word: _names(listed, choices[word], text) for word, listed in given.items()}
    return Setting.at(head.kind, names, each=head.each, relative=head.relative)


def find_name(name: str, choices: Choices, context: str) -> str:
    """The one of the choices that `name` means, whatever its case."""
    if name in choices.names:
        return name
    alike = {other for other in choices.names if other.casefold() == name.casefold()}
    if len(alike) == 1:
        return alike.pop()
    guess = nearest(name, choices.names)
    cure = f"Did you mean {_quote(guess)}?" if guess else f"They include {_some(choices.names)}."
    raise InputError(f"{context} names {name!r}, which is not among the {choices.noun}. {cure}")


def _match(text: object, pattern: str) -> re.Match[str]:
    match = re.fullmatch(pattern, text.strip(), re.IGNORECASE | re.DOTALL) if isinstance(text, str) else None
    if not match:
        raise InputError(
            f"{text!r} is not a setting. Write one such as 'caps', 'supply in Kenya, Uganda' or "
            "'freight from Kenya to Uganda'."
        )
    return match


def _names(listed: str, choices: Choices, text: str) -> tuple[str, ...]:
    if listed in choices.names:
        return (listed,)
    parts = (quoted[1:-1].replace('""', '"') or bare.strip() for quoted, bare in NAME.findall(listed))
    names = dict.fromkeys(find_name(part, choices, repr(text)) for part in parts if part)
    if not names:
        raise InputError(f"{text!r} names nothing. The {choices.noun} include {_some(choices.names)}.")
    return tuple(names)


def _quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"' if NEEDS_QUOTES.search(name) else name


def _some(names: Iterable[str]) -> str:
    return ", ".join(map(_quote, list(dict.fromkeys(names))[:8]))
