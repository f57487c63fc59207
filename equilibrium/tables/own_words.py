"""Telling a column of the user's own words from a column of figures with a slip in it.

A file written for an older format may have a column of remarks under a name that a later format reads, such
as `loss`. Setting aside a column that was meant to count would solve another model, while refusing one of
remarks costs a `#` before its name. So the doubt goes to refusal.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np

from equilibrium.tables.cells import Cells
from equilibrium.tables.formulas import has_no_value
from equilibrium.tables.notation import is_missing
from equilibrium.tables.sheet import key
from equilibrium.tables.units import read_measure
from solvers.names import nearest

# What people write in place of a figure, or around one. These words say nothing of their own.
_FILLERS = re.compile(
    r"tb[acd]|todo|to|do|be|is|as|at|of|a|an|the|and|or|not|yet|still|n|na|nan|nd|nk|nil|null|none|x+|"
    r"unknown|known|unk|unsure|unclear|missing|pending|later|blank|empty|unset|set|given|data|value|error|"
    r"available|unavailable|applicable|determined|decided|confirmed|defined|undefined|specified|unspecified|"
    r"reported|check|ask|fill|in|see|notes?|above|below|same|ditto|idem|default|varies|variable|"
    r"free|unlimited|unbounded|uncapped|infinite|inf|infinity|limit|cap|ceiling|floor|max|min|"
    r"maximum|minimum|about|approx|approximately|around|roughly|circa|ca|est|estimated?|up|under|over|"
    r"most|least|less|more|than|per|each|cent|percent|"
    r"zero|one|two|three|four|five|six|seven|eight|nine|ten|eleven|twelve|(thir|four|fif|six|seven|eigh|nine)"
    r"teen|(twen|thir|for|fif|six|seven|eigh|nine)ty|hundred|thousand|million|half|third|quarter|tenth|"
    r"inconnu|aucun|néant|unbekannt|keine?|desconocido|ninguno|pendiente|待定|未知|不详|暂无|无"
)
_LIKE_DIGITS = re.compile(r"[OoIl]+|[SB][Oo]+")
_OPENS_AS_FIGURE = re.compile(r"[\W_]*\d")
_NUMBER_WORDS = (
    "three", "seven", "eight", "twelve", "fifteen", "twenty", "thirty", "forty", "fifty", "sixty", "seventy",
    "eighty", "ninety", "hundred", "thousand", "million",
)  # fmt: skip
# Digits that measure nothing: a file's name, and a reference such as Annex 2.
_REFERENCE = re.compile(
    r"(?i).*\.(pdf|docx?|xlsx?|csv|txt|png|jpe?g|zip)|"
    r"(annex|appendix|exhibit|schedule|table|figure|page|sheet|file|doc|section|zone|class|tier|grade)"
    r" ?[\w.]{1,5}"
)
_YEAR = re.compile(r"\b(19[5-9]|20[0-4])\d\b")
_WORD = re.compile(r"[^\W\d_]+")
_SAMPLE = 2000  # Distinct texts that are looked at word by word.


def own_words(cells: Cells) -> str:
    """Return one of the cells if the column plainly holds words and no figures, and otherwise "".

    No cell may be a figure, however badly typed, and most of those that say anything must be words. Blanks,
    errors and stand-ins such as tbd count for neither side.
    """
    if cells.text is None or not np.isnan(cells.typed_numbers()).all():
        return ""
    texts = [text for text in cells.distinct()[0] if text]
    if any(_OPENS_AS_FIGURE.match(text) and _kind(text[:200]) == "figure" for text in texts):
        return ""
    texts = texts[:_SAMPLE]
    kinds = [_kind(text[:200]) for text in texts]
    words = [text for text, kind in zip(texts, kinds, strict=True) if kind == "words"]
    if "figure" in kinds or len(words) <= kinds.count("doubtful"):
        return ""
    # One stray letter is a slip of the hand, but several different ones are grades.
    is_stray = len(words) == 1 and len(words[0]) == 1 and words[0].isascii()
    return "" if is_stray else words[0]


def _kind(text: str) -> Literal["words", "figure", "doubtful", "stand-in"]:
    if is_missing(text) or text.startswith(("=", "#")) or has_no_value(text):
        return "stand-in"
    words = _WORD.findall(text)
    if re.fullmatch("(?i:no)|[A-HJ-NP-WYZ]", text):  # An answer or a grade, though "no data" is a stand-in.
        return "words"
    if _REFERENCE.fullmatch(text):
        return "words"
    telling = [word for word in words if not _is_filler(word)]
    if not any(map(str.isdigit, text)):
        return "words" if telling else "stand-in"
    only_years = not any(map(str.isdigit, _YEAR.sub("", text)))
    if _OPENS_AS_FIGURE.match(text):  # "2019 flood" may be a remark, but "2000 bags" is none.
        return "doubtful" if telling and only_years else "figure"
    if only_years and re.search(r"(?i)\b(in|of|since|from|after|before|until) \d", text) and len(telling) > 1:
        return "words"  # As in "lost in the flood of 2019".
    return "doubtful" if len(telling) > 1 or (telling and len(telling[0]) > 3) else "figure"


def _is_filler(word: str) -> bool:
    if _FILLERS.fullmatch(word.casefold()) or _LIKE_DIGITS.fullmatch(word) or read_measure(word):
        return True
    return bool(nearest(word.casefold(), _NUMBER_WORDS, 0.85))


def only_describe(goods: Sequence[Iterable[str]]) -> bool:
    """Whether these columns called `good`, one to a table, describe their rows and do not pair them.

    So they do if none names more than one good, or if no good is in two of them, even misspelt.
    """
    named = [dict.fromkeys(sorted(key(good) for good in column if not is_missing(good))) for column in goods]
    if all(len(column) < 2 for column in named):
        return True
    return not any(
        good in other or nearest(good[:99], list(other)[:_SAMPLE], 0.75)
        for at, column in enumerate(named)
        for other in named[at + 1 :]
        for good in list(column)[:50]
    )
