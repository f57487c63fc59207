"""Units as people spell them: t, 1000 tonnes, kt per year, US$/t, %."""

import re
from functools import lru_cache
from math import isclose
from typing import NamedTuple

TONNE, PERCENT = "t", "%"

_MULTIPLES = {
    r"1000s?|['’]?000s?|thousands?|thsd|ths|k(?= ?[$€£]|usd|eur)": 1e3,
    r"millions?|mio|mln|mn|m(?= ?[$€£]|usd|eur)": 1e6,
    r"billions?|bn": 1e9,
}
_CURRENCIES = (
    "usd eur gbp jpy cny inr brl rub cad aud nzd chf sek nok dkk pln czk huf try uah kzt zar ngn kes tzs ugx "
    "rwf etb ghs egp mad xof xaf idr myr thb vnd php krw pkr bdt mxn ars clp cop pen lcu"
)
_MONEY = {
    r"(us ?)?(\$|dollars?)": "USD",
    "€|euros?": "EUR",
    "£": "GBP",
    "rmb|yuan|元": "CNY",
    "₹": "INR",
} | {code: code.upper() for code in _CURRENCIES.split()}
_BASES = {
    r"t|mt|(metric )?ton(ne)?s?|吨": (TONNE, 1.0),
    "kt|kilotonnes?": (TONNE, 1e3),
    "万吨": (TONNE, 1e4),
    "mmt|megatonnes?": (TONNE, 1e6),
    "quintals?|100 ?kg": (TONNE, 0.1),
    "kgs?|kilo(gram(me)?)?s?": (TONNE, 1e-3),
    "lbs?": ("lb", 1.0),
    "bu|bushels?": ("bushel", 1.0),
    "bbl|barrels?": ("barrel", 1.0),
    "m3|m³|cubic met(re|er)s?": ("m3", 1.0),
    "l|lit(re|er)s?": ("m3", 1e-3),
    "kwh": ("MWh", 1e-3),
    "mwh": ("MWh", 1.0),
    "gwh": ("MWh", 1e3),
    "an|heads?": ("head", 1.0),
    "no|units?": ("unit", 1.0),
    "(t|ton|tonne)?[- .]?(km|miles?)": ("km", 1.0),
    "°[nesw]?|deg|(decimal )?degrees?": ("°", 1.0),
    "%|pct|per ?cent(age)?|% ad val(orem)?": (PERCENT, 1.0),
    "(us ?)?cents?": ("USD", 0.01),
} | {form: (code, 1.0) for form, code in _MONEY.items()}
_PERIODS = {"y|yr|year|a|annum|season": "year", "quarter": "quarter", "mo|month": "month", "d|day": "day"}
_ANY_BASE = re.compile("|".join(f"(?P<at{at}>{form})" for at, form in enumerate(_BASES)))
_PER = re.compile(r"/|\bper (?!cent)", re.IGNORECASE)
_IN_DOUBT = re.compile(r"mt|MT|(?i:tons?)")


class Unit(NamedTuple):
    """`size` of the `base` unit. A bare multiple, such as '000, has no base."""

    base: str
    size: float

    @property
    def is_money(self) -> bool:
        return self.base in _MONEY.values()

    def agrees(self, other: "Unit") -> bool:
        return isclose(self.size, other.size) and (self.base == other.base or not (self.base and other.base))


class Measure(NamedTuple):
    """A `unit` for each of the units `per`, and for each `period`: USD/t, or kt per year."""

    unit: Unit
    per: tuple[Unit, ...] = ()
    period: str = ""

    def agrees(self, other: "Measure") -> bool:
        """What one of them leaves unsaid is no disagreement."""
        if self.period and other.period and self.period != other.period:
            return False
        if not (self.per and other.per):
            return self.unit.agrees(other.unit)
        ours, theirs = (Unit(m.unit.base, m.unit.size / m.per[0].size) for m in (self, other))
        return ours.agrees(theirs) and self.per[0].base == other.per[0].base


@lru_cache(4096)
def read_unit(text: str) -> Unit | None:
    text = " ".join(re.sub(r"[_()\[\]]", " ", text[:60]).replace(",", "").split()).removeprefix("in ")
    if text == "Mt":
        return Unit(TONNE, 1e6)
    multiple, rest = 1.0, text.casefold().rstrip(".")
    for form, size in _MULTIPLES.items():
        if found := re.fullmatch(
            rf"(?:{form})(?: of)? ?(?P<after>\D.*|)|(?P<before>\D.*?) ?(?:{form})", rest
        ):
            multiple, rest = size, found["after"] or found["before"] or ""
            break
    if not rest:
        return (
            Unit("", multiple) if (multiple > 1 and not text.lstrip("1").isdigit()) or text == "000" else None
        )
    if not (found := _ANY_BASE.fullmatch(rest)):
        return None
    base, size = list(_BASES.values())[int(str(found.lastgroup).removeprefix("at"))]
    return Unit(base, multiple * size)


def convertible(text: str) -> Unit | None:
    """The unit, unless it has two readings: MT may be one tonne or a million, and a ton short or long."""
    unit = read_unit(text)
    return unit if unit and unit.base and not _IN_DOUBT.fullmatch(text.strip()) else None


@lru_cache(4096)
def read_measure(text: str) -> Measure | None:
    first, *rest = (part.strip() for part in _PER.split(text[:60].replace("_", " ")))
    periods = {
        part: name for part in rest for form, name in _PERIODS.items() if re.fullmatch(form, part, re.I)
    }
    unit = read_unit(first) if first or not rest else Unit("", 1.0)
    per = [read_unit(part) for part in rest if part not in periods]
    if unit is None or None in per:
        return None
    return Measure(unit, tuple(filter(None, per)), next(iter(periods.values()), ""))


def is_percent(text: str) -> bool:
    return PERCENT in text or read_unit(text) == Unit(PERCENT, 1.0)
