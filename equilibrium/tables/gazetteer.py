"""Countries by name or ISO 3166 code, with a point in each: Natural Earth's, from `data/maps`.

Case, accents, punctuation and the order of words are set aside, so "Korea, Republic of" is found. Nothing is
matched by likeness: Niger is not Nigeria.
"""

import csv
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from math import nan
from typing import NamedTuple

import numpy as np

from equilibrium.resources import DATA
from solvers.arrays import Array

_SPELT_OUT = {"st": "saint", "rep": "republic", "dem": "democratic", "is": "islands"}
_FILLERS = ("the", "of", "and")


class Country(NamedTuple):
    code: str
    lat: float
    lon: float


def find_country(name: str) -> Country | None:
    """The country of this name, or of this code in capitals."""
    codes, names = _countries()
    return codes.get(name) or names.get(_words(name))


def locate(names: Iterable[str]) -> tuple[Array, Array]:
    """The latitude and longitude of each name, or NaN where it is no country's."""
    points = [(found.lat, found.lon) if (found := find_country(name)) else (nan, nan) for name in names]
    lat, lon = np.array(points, float).reshape(-1, 2).T
    return lat, lon


@cache
def _countries() -> tuple[dict[str, Country], dict[str, Country]]:
    codes: dict[str, Country] = {}
    names: dict[str, set[Country]] = defaultdict(set)
    with (DATA / "maps" / "countries.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            country = Country(row["iso3"], float(row["lat"]), float(row["lon"]))
            codes[row["iso3"]] = codes[row["iso2"]] = country
            for name in row["names"].split("|"):
                names[_words(name)].add(country)
    return codes, {name: found.pop() for name, found in names.items() if len(found) == 1}


def _words(name: str) -> str:
    bare = re.sub("[\u0300-\u036f.'’]", "", unicodedata.normalize("NFKD", name.casefold()))
    words = (_SPELT_OUT.get(word, word) for word in re.findall(r"[^\W_]+", bare))
    return " ".join(sorted(word for word in words if word not in _FILLERS))
