"""What all charts share. A chart is written as plain dictionaries, since Plotly's checks cost more
than all the rest of a redraw; the tests run those checks instead."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Sequence
from html import unescape
from typing import Any

import numpy as np
import plotly.graph_objects as go

from equilibrium.reports.theme import BASELINE, CLEAR, GRID, INK

Spec = dict[str, Any]

CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "resetSankeyGroup"],
}

LONGEST_NAME = 24
# The most width, in pixels, that a chart may insist on.
WIDE = 760
# Plotly reads tags as markup, $…$ as TeX and %{…} as a template, but it decodes entities last.
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "{": "&#123;", "\n": " "})


def plain(text: str) -> str:
    """A user's text, such that Plotly shows it as typed."""
    return text.translate(_ENTITIES)


def short(name: str) -> str:
    """A name that leaves room for the chart on a phone."""
    return plain(name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1].rstrip() + "…")


def short_names(names: Sequence[str]) -> list[str]:
    """Like `short`, but names that would come out alike keep their ends as well."""
    cut = [short(name) for name in names]
    meanings = Counter(text for text, _ in set(zip(cut, names, strict=True)))
    half = LONGEST_NAME // 2
    return [
        text if meanings[text] == 1 else plain(f"{name[: half - 1]}…{name[-half:]}")
        for text, name in zip(cut, names, strict=True)
    ]


def text_width(text: str, size: float = 11) -> float:
    """In pixels, for text that has been through `plain`. It errs on the wide side for common fonts."""
    letters = unescape(text)
    narrow = sum(letter in " .,:;!|'()/-ijlftrI" for letter in letters)
    wide = sum(letter.isupper() or letter in "mw…%" for letter in letters)
    square = sum(ord(letter) >= 0x2E80 for letter in letters)
    return size * (0.62 * len(letters) - 0.26 * narrow + 0.16 * wide + 0.42 * square)


def hover(title: str, lines: Iterable[str]) -> str:
    return "<br>".join([f"<b>{plain(title)}</b>", *map(plain, lines)])


def axis(title: str = "", **more: Any) -> Spec:
    """An axis of figures."""
    return {
        # Streamlit pads the tick labels by 8 pixels, which come out of the standoff.
        "title": {"text": plain(title), "standoff": 14, "font": {"size": 12}},
        "automargin": True,
        "showgrid": True,
        "gridcolor": GRID,
        "zerolinecolor": GRID,
        "separatethousands": True,
        "exponentformat": "B",
        "minexponent": 4,
        **more,
    }


def name_axis(names: Sequence[str], **more: Any) -> Spec:
    """An axis that shows `names` at the positions 0, 1, 2…, so that 001 or 2020 is never read as a number."""
    return {
        "type": "linear",
        "tickmode": "array",
        "tickvals": list(range(len(names))),
        "ticktext": short_names(names),
        "tickfont": {"size": 11},
        "automargin": True,
        "showgrid": False,
        "zeroline": False,
        "fixedrange": True,
        **more,
    }


def spec(traces: list[Spec], height: int = 360, **layout: Any) -> Spec:
    """A figure in the house style. The title is left to the page, where it can wrap."""
    style = {
        # An empty template stops Plotly from copying its large default into every figure.
        "template": {"layout": {}},
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 34, "b": 8},
        "paper_bgcolor": CLEAR,
        "plot_bgcolor": CLEAR,
        "hovermode": "closest",
        "hoverlabel": {"align": "left", "bgcolor": INK, "bordercolor": BASELINE, "font": {"color": "white"}},
        "modebar": {"bgcolor": CLEAR},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.001,
            "yanchor": "bottom",
            "bgcolor": CLEAR,
            "font": {"size": 11},
            "traceorder": "normal",
        },
    }
    return {"data": traces, "layout": style | layout}


def empty(message: str) -> Spec:
    """A figure that says why it has nothing to show."""
    words = {"text": plain(message), "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False, "fixedrange": True}
    return spec([], 90, annotations=[words], xaxis=hidden, yaxis=hidden.copy())


def to_figure(figure: Spec) -> go.Figure:
    # Plotly removes each trace's type while it reads it, hence the copies.
    return go.Figure([dict(trace) for trace in figure["data"]], figure["layout"], _validate=False)


class Sealed(go.Figure):
    """A figure that can only be sent to a page, which spares Plotly's copying of every label, twice."""

    def __init__(self, figure: Spec) -> None:
        super().__init__(layout={"template": {"layout": {}}}, _validate=False)
        self._sealed = packed(figure)

    def to_dict(self) -> Spec:
        return self._sealed


def packed(figure: Spec) -> Spec:
    """The figure with its arrays of numbers in the compact form that plotly.js reads."""
    return figure | {"data": [_packed(trace) for trace in figure["data"]]}


def _packed(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _packed(part) for key, part in value.items()}
    if not (isinstance(value, np.ndarray) and value.size and value.dtype.kind in "fiu"):
        return value
    kind = {"float32": "f4", "uint8": "u1"}.get(value.dtype.name, "f8")
    array = {"dtype": kind, "bdata": b64encode(value.astype("<" + kind).tobytes()).decode()}
    return array | {"shape": ", ".join(map(str, value.shape))} if value.ndim > 1 else array
