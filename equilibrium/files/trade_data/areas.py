"""Which areas are countries, and which are sums of other areas and would count them twice."""

import re
from collections.abc import Collection

from equilibrium.tables.gazetteer import find_country
from equilibrium.tables.layout import TOTAL

_NOWHERE = re.compile(r"(?i)world( total)?|global|unspecified( area)?|others \(adjustment\)|total fao")
_GROUP = re.compile(
    r"(?i)((north|south|east|west|south-?east)(ern)? |central |middle |sub-saharan |latin )?"
    r"(africa|americas?|asia|europe)( (and|&) .*)?|oceania|caribbean|melanesia|polynesia"
    r"|australia (and|&) new zealand|european union|eu[- ]?\d*|oecd|.* (countries|developing states)"
)
# FAOSTAT has these sums beside a country that is known by the same name.
_SUMS = {"China": "China, mainland", "Micronesia": "Micronesia (Federated States of)"}


def totals(names: Collection[str]) -> list[str]:
    """The names that can be no place of their own: the world, and a sum beside its main part."""
    return [
        name
        for name in names
        if _NOWHERE.fullmatch(bare := _bare(name))
        or _NOWHERE.fullmatch(name)
        or TOTAL.fullmatch(name)
        or (name != _SUMS.get(bare) and _SUMS.get(bare) in names)
    ]


def groups(names: Collection[str]) -> list[str]:
    """The names of continents and unions, which are sums if their members are there too."""
    return [name for name in names if _GROUP.fullmatch(_bare(name)) and not find_country(name)]


def spellings(names: Collection[str]) -> dict[str, str]:
    """For each name, the first name of the same country, so that USA meets United States of America."""
    first: dict[object, str] = {}
    return {name: first.setdefault(find_country(name) or name.casefold(), name) for name in names}


def _bare(name: str) -> str:
    """Without a remark such as (27), (LDCs) or + (Total)."""
    return name.partition("(")[0].rstrip(" +")
