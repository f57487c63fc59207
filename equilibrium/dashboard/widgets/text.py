"""Words on the page. Streamlit reads nearly every string as Markdown, and a region may be called **x**."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from html import escape
from typing import Literal

import streamlit as st

from equilibrium.model.errors import InputError

Tone = Literal["good", "info", "warning", "bad"]

# No more is escaped than must be, since a screen reader is given a widget's label with its backslashes.
_MARKUP = re.compile(r"[\\`*_\[\]<>&$~|:#]|^[-+=]|(?<=\d)[.)](?= |$)")
# Emoji codes, arrows, dashes and bare addresses are rewritten after escapes are read. A word joiner, which
# has no width, breaks them up.
_REWRITTEN = re.compile(r":(?=[\w+-]+[:/]|//)|(?<=www)(?=\.)|(?<=\w)@|[<>~](?==)|<(?=-)|-(?=[->])", re.I)
_WORD_JOINER = "\u2060"


def plain(text: object) -> str:
    """Markdown that shows `text` as typed: for labels, help, and the options of radios, pills and tabs.

    The options of a select box and the cells of a table are never Markdown, and need none of this.
    """
    line = _REWRITTEN.sub(rf"\g<0>{_WORD_JOINER}", " ".join(str(text).split()))
    return _MARKUP.sub(r"\\\g<0>", line)


def heading(text: str, level: int = 3) -> None:
    st.html(f'<h{level} class="heading">{escape(text)}</h{level}>')


def paragraph(*texts: str) -> None:
    st.markdown("\n\n".join(map(plain, texts)))


def caption(text: str) -> None:
    if text:
        st.caption(plain(text))


def message(tone: Tone, text: str, items: Sequence[str] = ()) -> None:
    """A coloured box, with `items` as a list under the text."""
    box = {"good": st.success, "info": st.info, "warning": st.warning, "bad": st.error}[tone]
    # The joiner stops Streamlit from taking a leading emoji for the box's icon.
    opening = plain(text) if text[:1].isascii() else _WORD_JOINER + plain(text)
    box("\n".join([opening, "", *(f"- {plain(item)}" for item in items)]))


def show_notes(notes: Sequence[str]) -> None:
    """In small type, since they qualify no verdict."""
    if notes:
        st.caption("\n\n".join(f"Note: {plain(note)}" for note in notes))


def show_faults(error: ValueError, opening: str = "") -> None:
    """Say what is wrong with the input, one fault to a line."""
    faults = error.faults if isinstance(error, InputError) else (str(error),)
    if len(faults) == 1:
        message("bad", f"{opening} {faults[0]}".strip())
    else:
        message("bad", opening or "Please put these right:", faults)


@contextmanager
def showing_faults(kind: type[ValueError] = InputError) -> Iterator[None]:
    """End the block at bad input, and show its faults in place of a traceback."""
    try:
        yield
    except kind as error:
        show_faults(error)
