"""Which legacy code pages turn some bytes into words that people would write.

A table has few words, and they are names, which is too little for detectors that count letter frequencies.
So each code page has a test of spelling: its languages' alphabets, and where their letters may stand.
"""

import re
import unicodedata
from collections.abc import Callable, Collection

WESTERN, CHINESE = "windows-1252", "gb18030"  # The second holds all of GBK.
NAMES = {
    WESTERN: "Western European",
    "windows-1250": "Central European",
    "windows-1257": "Baltic",
    "windows-1254": "Turkish",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "cp874": "Thai",
    CHINESE: "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}

_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŠšŒœŽžŸß"
_NEVER_WESTERN = re.compile(
    "|".join(
        (
            "[À-ÿ]{4}|^[^A-Za-z\xa0]*[\xa1-ÿ]{2}[^A-Za-z\xa0]*$",  # Nothing but accents and signs.
            "[a-zß-ÿ][À-ÖØ-Þ]|[À-ÖØ-Þ][ß-ÿ][A-Z]",  # A capital inside a word.
            "[¤¦¨¬¯¸¶ƒˆ˜†‡‹›]",
            f"[‚„¡¿«»¢£¥§©®±¼½¾¹²³ªº×÷µ‰][^\x00-\x7f\xa0]{{2}}|[{_LETTER}][‚„¡¿¢£¥§±¼½¾¹³÷][{_LETTER}]",
            "[¢£¥§©®±¼½¾¹²³×÷][À-ÿ¢£¥§©®±¼½¾¹²³]|[À-ÿ][¢£¥§±¼½¾×÷¡¿]",
        )
    )
)
# What the letters of Central European, Turkish and Baltic words turn into.
_SELDOM_WESTERN = re.compile(
    r"(?i)ì\w|ù\w|\bè\w|è[aeiouyíáý]|ñ(?![aeiouáéíóú])|œ(?![uil])|õ(?!e)|ã(?![oeis]|\b)|iæ\b|ø[íá]|ê[^tmlncvsprdzq]"
    r"|[ºª¹³¾¿£¼][a-z]{2}|[a-z]{3}[ºª¹³¾¿]"
    r"|[bdgjklmnprstvzšž]ë|(?<!o)û(?![trlc])|è[jkn]i|èk|ç[^aouãõâôûé\W]|[a-z]º[a-z]|[^\w\s]\S*[^\w\s]\S*[^\w\s]|^(?:[^\x00-\x7f].){2,}$(?<![a-z])"
)
_ICELANDIC = re.compile("(?i)[áéíóúæ]|pur\\b|ð[uia]r|[rsfg]ð|\\bþ[io]")
_EASTERN_LETTERS = {
    "windows-1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "windows-1254": ("âçğıîöşûü",),
    "windows-1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
# French, Portuguese, Spanish and Catalan, Italian, and German with the Nordic languages and Dutch.
_WESTERN_LETTERS = (
    "àâçéèêëîïôœùûü",
    "áàâãçéêíóôõú",
    "áéíñóúü",
    "àçéèíïóòúü",
    "àéèìòù",
    "äöüßåæøéë",
    "áæðéíóöúýþ",
)
_NEVER_EASTERN = re.compile(r"(?i)\b[ğąęńůě]|[^aeıioöuüâ]ğ|ő[aeiouõ]|ń[aeiou]|č[cdgtsz]|[cčšž]č(?![aeiíou])")
_SIGNS = "\xa0–—‘’“”„«»°€№·…"

Words = Collection[str]


def readings(words: Collection[bytes]) -> list[str]:
    """The code pages in which these words are well spelt, one for each different text."""
    found: dict[tuple[str, ...], str] = {}
    for page, fits in _TESTS.items():
        texts = _decoded(words, page)
        if texts and fits(texts):
            found.setdefault(texts, page)
    pages = list(found.values())
    # Nearly any two bytes are Chinese. A few may pass another script's test by chance, but not five.
    if CHINESE in pages and len(pages) > 1 and len(_beyond_ascii("".join(_decoded(words, CHINESE)))) >= 5:
        pages.remove(CHINESE)
    return pages


def differ(words: Collection[bytes], page: str, other: str) -> bool:
    return _decoded(words, page) != _decoded(words, other)


def could_be_western(words: Collection[bytes]) -> bool:
    return bool(texts := _decoded(words, WESTERN)) and _few(_NEVER_WESTERN, texts)


def in_one_western_language(words: Collection[bytes]) -> bool:
    used = {letter for letter in _beyond_ascii(" ".join(_decoded(words, WESTERN))) if letter.isalpha()}
    return any(used <= set(alphabet) for alphabet in _WESTERN_LETTERS)


def _decoded(words: Collection[bytes], page: str) -> tuple[str, ...]:
    """Nothing, unless every word is valid."""
    texts = tuple(word.decode(page, "replace") for word in words)
    return () if any("\ufffd" in text for text in texts) else texts


def _few(oddity: re.Pattern[str], words: Words) -> bool:
    return sum(bool(oddity.search(word)) for word in words) <= len(words) // 10


def _beyond_ascii(text: str) -> set[str]:
    return {letter for letter in text.replace("İ", "i").lower() if not letter.isascii()} - set(_SIGNS)


def _is_western(words: Words) -> bool:
    text = " ".join(words)
    turkish = re.search("(?i)[ðþý]", text) and not _ICELANDIC.search(text)
    eastern = re.search("(?i)[šž]", text) and re.search("(?i)[àèæëìîøûâ]", text)
    return _few(_NEVER_WESTERN, words) and _few(_SELDOM_WESTERN, words) and not (turkish or eastern)


def _eastern(alphabets: tuple[str, ...]) -> Callable[[Words], bool]:
    def fits(words: Words) -> bool:
        latin = all(re.search("[A-Za-z]", word) or len(word) < 3 for word in words)
        used = _beyond_ascii(" ".join(words))
        return (
            latin
            and _well_cased(words)
            and _few(_NEVER_EASTERN, words)
            and any(used <= set(a) for a in alphabets)
        )

    return fits


def _well_cased(words: Words) -> bool:
    runs = re.findall(r"[^\W\d_]+", " ".join(words))
    return sum(not (run.isupper() or run[1:] == run[1:].lower()) for run in runs) <= len(runs) // 10


def _script(spelling: str, sign: str) -> Callable[[Words], bool]:
    """A test that nearly every word is spelt so, and that some word bears the `sign` of the script."""

    def fits(words: Words) -> bool:
        runs = [run for word in words for run in re.split(f"[_{_SIGNS}]", word) if not run.isascii()]
        misspelt = sum(not re.fullmatch(spelling, run) for run in runs)
        return (
            misspelt <= len(runs) // 10 and _well_cased(words) and any(re.search(sign, run) for run in runs)
        )

    return fits


def _wide_letters(words: Words, page: str) -> list[bytes]:
    """The characters of an East Asian text, unless they stand inside Latin words."""
    text = " ".join(words)
    letters = [letter.encode(page, "replace") for letter in text if not letter.isascii()]
    inside = re.findall(r"[a-z][^\x00-\x7f](?![^\x00-\x7f])|(?<![^\x00-\x7f])[^\x00-\x7f][a-z]", text)
    return letters if len(inside) <= 0.2 * len(letters) else []


def _is_chinese(words: Words) -> bool:
    """Real text keeps mostly to GBK's 3,755 everyday characters."""
    codes = _wide_letters(words, CHINESE)
    everyday = sum(
        len(c) == 2 and c[1] > 0xA0 and (0xB0 <= c[0] <= 0xD7 or c[0] in (0xA1, 0xA3)) for c in codes
    )
    return bool(codes) and everyday >= 0.6 * len(codes)


def _is_korean(words: Words) -> bool:
    """Names keep to plain syllables: seldom a doubled first consonant or a pair of last ones."""
    codes = _wide_letters(words, "cp949")
    syllables = re.findall(
        "[ᄀᄂᄃᄅ-ᄇᄉᄋᄌᄎ-ᄒ][ᅡ-ᅣᅥ-ᅪᅬ-ᅯᅱ-ᅵ][ᆨᆫᆯᆷᆸᆼ]?(?![ᆨ-ᇂ])", unicodedata.normalize("NFD", " ".join(words))
    )
    common = all(
        len(code) == 2 and code[0] in (0xA1, *range(0xB0, 0xC9)) and code[1] > 0xA0 for code in codes
    )
    return len(codes) > 1 and common and len(syllables) >= 0.85 * len(codes)


def _is_japanese(words: Words) -> bool:
    """Kana, and the first level of kanji."""
    codes = _wide_letters(words, "cp932")
    return len(codes) > 1 and sum(len(code) == 2 and code[0] <= 0x98 for code in codes) >= 0.8 * len(codes)


def _is_big5(words: Words) -> bool:
    """The everyday characters, with a second byte that those of GBK never have."""
    codes = _wide_letters(words, "cp950")
    everyday = [code for code in codes if len(code) == 2 and code[0] <= 0xC6]
    return len(codes) > 1 and len(everyday) >= 0.9 * len(codes) and any(code[1] < 0x7F for code in everyday)


_TESTS: dict[str, Callable[[Words], bool]] = {
    WESTERN: _is_western,
    **{page: _eastern(alphabets) for page, alphabets in _EASTERN_LETTERS.items()},
    "windows-1251": _script(
        "(?i)(?![ьыъ]|.*[бвгджзклмнпрстфхцчшщ]{5}|.*[аеиоуыэюя][ьы])[а-яёєіїґўјљњћђџ]+", "^[А-Я][а-я]{2}"
    ),
    "windows-1253": _script(
        "(?!.*ς.|.*σ$|.*[άέήίόύώΆ-Ώ].*[άέήίόύώ])[Ά-ώ]+", "[άέήίόύώΆ-Ώ].*[αεηιου]|[αεηιου].*[άέήίόύώ]"
    ),
    "windows-1255": _script("(?!.*[ךםןףץ].|.*[כמנצ]$)[א-ת]+", "..."),
    "windows-1256": _script("(?!.*[ةى].)[ء-ْپچژگک]+", "ال|[اوي]..|..[اوية]"),
    "cp874": _script("([เ-ไ]?[ก-ฮ][ัิ-ู็]?[่-์]?[ะาำ]?[ๆฯ]?)+", "[เ-ไัิ-ูะาำ].*[เ-ไัิ-ูะาำ]"),
    CHINESE: _is_chinese,
    "cp949": _is_korean,
    "cp932": _is_japanese,
    "cp950": _is_big5,
}
