"""The blocks of a report (text, cards, tables and charts), drawn on the page."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import groupby
from typing import Any

import pandas as pd
import streamlit as st

from equilibrium.dashboard.widgets.text import caption, heading, message, paragraph, plain, show_notes
from equilibrium.reports import numbers
from equilibrium.reports.blocks import Block, Card, Cards, Chart, Headline, Table, Text
from equilibrium.reports.charts.base import CONFIG, Sealed
from equilibrium.reports.labels import split_unit

# A short table is written out, with headings that wrap. A longer one scrolls and sorts.
SHORT_TABLE = 15
MOST_ROWS = 20_000
PHONE_WIDTH = 360


def show_blocks(blocks: Iterable[Block], key: str = "") -> None:
    """Draw each block in turn, and neighbouring half-width charts side by side."""
    for halves, group in groupby(blocks, lambda block: isinstance(block, Chart) and block.half_width):
        run = list(group)
        while run:
            row, run = (run[:2], run[2:]) if halves else (run[:1], run[1:])
            places = st.columns(2, gap="medium") if len(row) == 2 else [st.container()]
            for place, block in zip(places, row, strict=True):
                with place:
                    _show_block(block, key)


def show_chart(chart: Chart, key: str = "") -> None:
    """A chart with its title, note and data. `key` tells apart two that have one title."""
    with st.container(gap="xsmall"):
        _title(chart, f"chart.{key}")
        name = f"chart.{key}.{chart.title}"
        # The style sheet finds a wide chart by its container's key, and lets it scroll on a narrow screen.
        with st.container(key=f"wide-{name}" if chart.min_width > PHONE_WIDTH else None):
            st.plotly_chart(Sealed(chart.spec), key=name, config=CONFIG, alt=chart.title)
        caption(chart.note)


def show_table(table: Table, key: str = "") -> None:
    """A table with its title, note and download. `key` tells apart two that have one title."""
    with st.container(gap="xsmall"):
        _title(table, f"table.{key}")
        if table.data.empty:
            caption("There is nothing to list.")
        elif len(table.data) <= SHORT_TABLE:
            st.html(_written_out(table))
        else:
            _scrolling(table)
        caption(table.note)


def show_cards(cards: Sequence[Card]) -> None:
    """Key figures in a grid that wraps, where `st.metric` would cut them short."""
    st.html(f'<div class="cards">{"".join(map(_card, cards))}</div>')


def download(label: str, make: Callable[[], bytes], file_name: str, key: str, **button: Any) -> None:
    """A button that calls `make` only when clicked. It runs on another thread, without session state."""
    button.setdefault("icon", ":material/download:")
    st.download_button(plain(label), make, file_name, key=key, on_click="ignore", **button)


def _show_block(block: Block, key: str) -> None:
    match block:
        case Text():
            paragraph(*block.paragraphs)
        case Headline():
            message(block.tone, block.text, block.warnings)
            show_notes(block.notes)
        case Cards():
            show_cards(block.cards)
        case Chart():
            show_chart(block, key)
        case Table():
            show_table(block, key)


def _card(card: Card) -> str:
    value, unit = card.figure, card.unit
    for _, word in numbers.SCALES:  # In small type, "million" leaves room for the figure on one line.
        if value.endswith(word):
            value, unit = value.removesuffix(word), f"{word} {unit}".strip()
    return (
        f'<div class="card"><div class="label">{escape(card.label)}</div>'
        f'<div class="value"><span class="unit">{card.hedge}</span> {escape(value)} '
        f'<span class="unit">{escape(unit)}</span></div>'
        f'<div class="detail">{escape(card.detail)}</div></div>'
    )


def _title(table: Table, key: str) -> None:
    with st.container(horizontal=True, wrap=False, vertical_alignment="center"):
        heading(table.title, level=4)
        download("CSV", table.csv, table.file_name, f"{key}.{table.title}.csv", type="tertiary")


def _written_out(table: Table) -> str:
    classes = ["figure" if numeric else "words" for numeric in table.numeric]

    def row(tag: str, cells: Iterable[object]) -> str:
        pairs = zip(classes, cells, strict=True)
        return "<tr>" + "".join(f'<{tag} class="{c}">{escape(str(x))}</{tag}>' for c, x in pairs) + "</tr>"

    head = row("th", table.data.columns)
    body = "".join(row("td", cells) for cells in zip(*table.cells(), strict=True))
    return f'<div class="short-table"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


def _scrolling(table: Table) -> None:
    """Figures stay numbers, so that they sort. Units get a line of their own: headings cannot wrap."""
    shown = table.data.iloc[:MOST_ROWS].copy()
    headings = []
    formats: dict[Any, Any] = {}  # By position, which Streamlit takes but leaves out of its types.
    for at, (name, notation) in enumerate(zip(shown.columns, table.notations(MOST_ROWS), strict=True), 1):
        words, unit = split_unit(str(name))
        form = ",.2g" if table.styles.get(name, "").startswith("rough") else ",.6g"
        if notation:
            shown[name] = shown[name] / notation.size
            form = f",.{notation.places}f{'%%' if notation.word == '%' else ''}"
            unit = unit if notation.word == "%" else f"{notation.word} {unit}".strip()
        if shown[name].dtype.kind in "iuf":
            formats[at] = st.column_config.NumberColumn(format=f"%{form}")
        headings.append((unit, words))
    if any(unit for unit, _ in headings):
        shown.columns = pd.MultiIndex.from_tuples(headings)
    st.dataframe(shown, hide_index=True, column_config=formats, placeholder=numbers.MISSING, alt=table.title)
    if len(shown) < len(table.data):
        caption(f"These are the first {len(shown):,} of {len(table.data):,} rows. The CSV file has them all.")
