"""From bytes to text. Unicode marks itself; a legacy code page is chosen only if it alone makes sense."""

import codecs
import io
import re
from collections.abc import Sequence
from itertools import filterfalse, islice

from equilibrium.files.code_pages import (
    CHINESE,
    NAMES,
    WESTERN,
    could_be_western,
    differ,
    in_one_western_language,
    readings,
)
from equilibrium.model.errors import InputError
from equilibrium.tables.faults import Faults, quoted
from equilibrium.wording import listing

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORD = re.compile(rb"[A-Za-z]{0,30}(?:[\x80-\xff][\x40-\x7e]{0,30}){1,100}")
_CURE = "Save the file as CSV UTF-8, or, in a scenario, name its encoding under the key encoding in about."
_JUMBLE = re.compile("(?=.*[\u00a1-\u036f])[\u00a1-\u05ff]{2,4}")


def decode(
    data: bytes,
    label: str,
    encoding: str | None = None,
    beside: Sequence[bytes] = (),
    faults: Faults | None = None,
) -> str:
    """The text. `encoding`, or failing that the files `beside` this one, settle what is not Unicode."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(_broken(label, data, marked, error.start)) from None
        text = _decode_as(
            data,
            label,
            encoding or _code_page(data, label, error.start, beside, Faults() if faults is None else faults),
        )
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


def _code_page(data: bytes, label: str, start: int, beside: Sequence[bytes], faults: Faults) -> str:
    """Files that came together are judged together, so that a name reads the same in each."""
    if b"\x00" in data:
        return "latin-1"  # It is refused next, as not text.
    if _mostly_utf8(data):
        raise InputError(_broken(label, data, "utf-8", start))
    own = _words(data) or {data[start : start + 8]}
    for words in (sorted(own.union(*(_words(o) for o in beside if not _is_unicode(o)))), sorted(own)):
        pages, western = readings(words), could_be_western(words)
        as_western = (page for page in pages if western and not differ(words, page, WESTERN))
        if page := _chosen(pages, western) or next(as_western, None):
            rivals = [
                other for other in dict.fromkeys([*pages, *[WESTERN] * western]) if differ(words, page, other)
            ]
            said = f"Text that is not Unicode was read in the {NAMES[page]} code page, {page}."
            said += f" {_compared(words, [page, *rivals])}" * bool(rivals)
            # Much of one Western language is well spelt in a neighbour's code page too: no ground for doubt.
            if page not in pages or (rivals and not (page == WESTERN and in_one_western_language(words))):
                faults.warn(f"{said} {_CURE}")
            else:
                faults.note(said)
            return page
    raise InputError(
        f"{label}, line {_line(data, start)}: the file is not Unicode, and its encoding is in doubt. "
        f"{_compared(words, pages or [WESTERN, CHINESE])} {_CURE}"
    )


def _chosen(pages: list[str], could_be_western: bool) -> str | None:
    """The only good reading; or else the one of the two commonest code pages that is good."""
    if len(pages) == 1:
        return pages[0]
    common = [page for page in pages if page in (WESTERN, CHINESE)] if pages else [WESTERN] * could_be_western
    return common[0] if len(common) == 1 else None


def _compared(words: Sequence[bytes], pages: Sequence[str]) -> str:
    """The word on which the code pages differ most, as each of them reads it."""
    texts = ([word.decode(page, "replace") for page in pages] for word in words)
    shown = max(texts, key=lambda row: (len(set(row)), min(len(row[0]), 8)))
    pairs = (f"{quoted(text)} in {page}" for text, page in zip(shown, pages, strict=True))
    return f"One word reads as {listing(pairs)}."


def _words(data: bytes) -> set[bytes]:
    """The words with bytes beyond ASCII, from the first lines that have any."""
    lines = islice(filterfalse(bytes.isascii, io.BytesIO(data)), 5000)
    words = (word for line in lines for word in _WORD.findall(line[:100_000]))
    return set(islice(dict.fromkeys(islice(words, 50_000)), 1000))


def _chinese_by_chance(text: str, data: bytes) -> bool:
    """One Chinese name in forty is also valid UTF-8, which makes it a jumble of accents and stray letters."""
    if text.isascii() or len(text) > 100_000 or text.lstrip().startswith(("{", "[")):
        return False
    words = re.findall(r"[A-Za-z]*[^\x00-\x7f][^\x00-\x40]*", text)
    return (
        all(_JUMBLE.fullmatch(word) for word in words) and _chosen(readings(_words(data)), False) == CHINESE
    )


def _is_unicode(data: bytes) -> bool:
    return b"\x00" in data or "\ufffd" not in data.decode("utf-8", "replace")


def _mostly_utf8(data: bytes) -> bool:
    """Legacy text is now and then valid UTF-8 by chance, but hardly ever as letters that people use."""
    text = data[: 10**6].decode("utf-8", "replace")
    return len(re.findall("[À-ÿ一-鿿]", text)) >= max(1, text.count("\ufffd"))


def _broken(label: str, data: bytes, encoding: str, start: int) -> str:
    return (
        f"{label}, line {_line(data, start)}: the byte {data[start]:#04x} is not valid {encoding}, so the "
        "file is damaged or mixes encodings. Type that line again, and save the file as CSV UTF-8."
    )


def _line(data: bytes, start: int) -> int:
    return max(data.count(b"\n", 0, start), data.count(b"\r", 0, start)) + 1
