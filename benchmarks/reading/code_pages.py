"""Telling a small table's code page, beside charset-normalizer. The names are CLDR's, through Babel."""

import random
from collections import Counter
from collections.abc import Iterator

from babel import Locale
from charset_normalizer import from_bytes

from benchmarks.timing import print_table
from equilibrium import InputError
from equilibrium.files.code_pages import NAMES
from equilibrium.files.encodings import decode
from equilibrium.tables.faults import Faults

LANGUAGES = {
    "cp1252": "fr de es pt sv",
    "cp1250": "pl cs hu hr",
    "cp1257": "lt lv",
    "cp1254": "tr",
    "cp1251": "ru uk",
    "cp1253": "el",
    "cp1255": "he",
    "cp1256": "ar",
    "cp874": "th",
    "gbk": "zh",
    "cp950": "zh_Hant",
    "cp932": "ja",
    "cp949": "ko",
}
DRAWS = 20


def tables(size: int) -> Iterator[tuple[str, bytes]]:
    """Tables of `size` countries, at least one of them with a letter beyond ASCII."""
    draw = random.Random(0)
    for page, languages in LANGUAGES.items():
        for language in languages.split():
            names = sorted(Locale.parse(language).territories.values())
            names = [name for name in names if name.encode(page, "replace").decode(page) == name]
            for _ in range(DRAWS):
                text = ""
                while text.isascii():
                    text = "name,base_price\n" + "".join(f"{name},12\n" for name in draw.sample(names, size))
                yield text, text.encode(page)


def ours(text: str, data: bytes) -> str:
    faults = Faults()
    try:
        right = decode(data, "t.csv", faults=faults) == text
    except InputError:
        return "asked"
    return "right" if right else "asked" if faults.warnings else "wrong"


def peer(text: str, data: bytes) -> str:
    """It is told to choose among the same code pages, which helps it."""
    best = from_bytes(data, cp_isolation=list(NAMES)).best()
    return "asked" if best is None else "right" if str(best) == text else "wrong"


def rows() -> Iterator[list[object]]:
    for size in (3, 10, 50):
        counts = [Counter(judge(*table) for table in tables(size)) for judge in (ours, peer)]
        yield [size, *(f"{c[fate] / c.total():.1%}" for c in counts for fate in ("right", "asked", "wrong"))]


def main() -> None:
    header = ["names", "right", "refused or warned", "wrong", "peer right", "peer refused", "peer wrong"]
    print_table("Telling the code page", header, rows())
