"""From bytes to text. Unicode marks itself; a legacy code page is chosen only if it alone makes sense."""

import codecs
import io
import re
from collections.abc import Sequence
from itertools import filterfalse, islice

from equilibrium.model.errors import InputError
from equilibrium.tables.faults import quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
WESTERN, CHINESE = "windows-1252", "gb18030"  # The second holds all of GBK.
_WORD = re.compile(rb"[A-Za-z]{0,30}(?:[\x80-\xff][\x40-\x7e]{0,30}){1,100}")
_JUMBLE = re.compile("(?=.*[\u00a1-\u036f])[\u00a1-\u05ff]{2,4}")
_LETTER = "A-Za-zÀ-ÖØ-öø-ÿŠšŒœŽžŸß"
_UNLIKE_WESTERN = re.compile(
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


def decode(data: bytes, label: str, encoding: str | None = None, beside: Sequence[bytes] = ()) -> str:
    """The text. `encoding`, or failing that the files `beside` this one, settle what is not Unicode."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(_broken(label, data, marked, error.start)) from None
        text = _decode_as(data, label, encoding or _code_page(data, label, error.start, beside))
    else:
        if not marked and _chinese_by_chance(text, data):
            text = _decode_as(data, label, encoding or CHINESE)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if "\x00" in text:
        raise InputError(
            f"{label} is not a text file. Save the table as CSV or as an Excel workbook (.xlsx)."
        )
    return text


def check_encoding(name: str, place: str) -> str:
    try:
        b"a".decode(name, "replace")
    except (LookupError, ValueError):
        raise InputError(
            f"{place}: there is no encoding {quoted(name)}. Name one such as windows-1252 or gbk."
        ) from None
    return name


def _unmarked_utf16(data: bytes) -> str | None:
    """Digits and commas have a zero byte each in UTF-16, always on the same side."""
    start = data[:4000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if 8 * max(even, odd) > len(start) and max(even, odd) > 8 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_as(data: bytes, label: str, encoding: str) -> str:
    try:
        return data.decode(check_encoding(encoding, "encoding"))
    except UnicodeDecodeError as error:
        raise InputError(_broken(label, data, encoding, error.start)) from None


def _code_page(data: bytes, label: str, start: int, beside: Sequence[bytes]) -> str:
    if b"\x00" in data:
        return "latin-1"  # It is refused next, as not text.
    if _mostly_utf8(data):
        raise InputError(_broken(label, data, "utf-8", start))
    words = _words(data)
    if found := _only_sense(words) or _only_sense(
        words.union(*(_words(o) for o in beside if not _is_unicode(o)))
    ):
        return found
    word = _WORD.search(data, max(0, start - 30))
    western, chinese = (
        quoted(word[0].decode(name, "replace") if word else "") for name in (WESTERN, CHINESE)
    )
    raise InputError(
        f"{label}, line {_line(data, start)}: the file is not Unicode, and its encoding is in doubt. "
        f"One word reads as {western} in windows-1252 and as {chinese} in gbk. Save the file as CSV UTF-8, "
        "or, in a scenario, name its encoding under the key encoding in the about table."
    )


def _only_sense(words: set[bytes]) -> str | None:
    western, chinese = _is_western(words), _is_chinese(words)
    return None if western == chinese else WESTERN if western else CHINESE


def _words(data: bytes) -> set[bytes]:
    """The words with bytes beyond ASCII, from the first lines that have any."""
    lines = islice(filterfalse(bytes.isascii, io.BytesIO(data)), 5000)
    return {word for line in lines for word in _WORD.findall(line[:100_000])}


def _chinese_by_chance(text: str, data: bytes) -> bool:
    """One Chinese name in forty is also valid UTF-8, which makes it a jumble of accents and stray letters."""
    if text.isascii() or len(text) > 100_000 or text.lstrip().startswith(("{", "[")):
        return False
    words = re.findall(r"[A-Za-z]*[^\x00-\x7f][^\x00-\x40]*", text)
    return all(_JUMBLE.fullmatch(word) for word in words) and _only_sense(_words(data)) == CHINESE


def _is_unicode(data: bytes) -> bool:
    return b"\x00" in data or "\ufffd" not in data.decode("utf-8", "replace")


def _mostly_utf8(data: bytes) -> bool:
    """Legacy text is now and then valid UTF-8 by chance, but hardly ever as letters that people use."""
    text = data[: 10**6].decode("utf-8", "replace")
    return len(re.findall("[À-ÿ一-鿿]", text)) >= max(1, text.count("\ufffd"))


def _is_western(words: set[bytes]) -> bool:
    texts = [word.decode(WESTERN, "replace") for word in words]
    odd = sum(bool(_UNLIKE_WESTERN.search(text)) for text in texts)
    return not any("\ufffd" in text for text in texts) and odd <= len(texts) // 10


def _is_chinese(words: set[bytes]) -> bool:
    """Real text keeps mostly to GBK's 3,755 everyday characters, and does not put them inside Latin words."""
    text = b" ".join(words).decode(CHINESE, "replace")
    codes = [letter.encode(CHINESE) for letter in text if letter >= "\u3000"]
    pairs = [code for code in codes if len(code) == 2 and code[1] > 0xA0]
    everyday = sum(0xB0 <= lead <= 0xD7 or lead in (0xA1, 0xA3) for lead, _ in pairs)
    inside = len(re.findall("[a-z][一-鿿](?![一-鿿])|(?<![一-鿿])[一-鿿][a-z]", text))
    # Korean has the same bytes as the first three fifths of them, and a Chinese text soon strays beyond.
    korean = len(set(codes)) >= 10 and all(0xB0 <= code[0] <= 0xC8 for code in codes)
    return "\ufffd" not in text and bool(codes) and not korean and everyday - inside >= 0.6 * len(codes)


def _broken(label: str, data: bytes, encoding: str, start: int) -> str:
    return (
        f"{label}, line {_line(data, start)}: the byte {data[start]:#04x} is not valid {encoding}, so the "
        "file is damaged or mixes encodings. Type that line again, and save the file as CSV UTF-8."
    )


def _line(data: bytes, start: int) -> int:
    return max(data.count(b"\n", 0, start), data.count(b"\r", 0, start)) + 1
