"""Uploads that outlast a change of tab and a reload, which empty Streamlit's own uploader."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st

from equilibrium.dashboard.keeping import kept
from equilibrium.dashboard.widgets.text import plain


class Upload(NamedTuple):
    name: str
    data: bytes


def upload(label: str, key: str, types: Sequence[str], help: str | None = None) -> Upload | None:
    """One file. It stays until the user removes it or uploads another."""
    return next(iter(_uploader(label, key, types, help, several=False)), None)


def uploads(
    label: str, key: str, types: Sequence[str], help: str | None = None, together: bool = False
) -> tuple[Upload, ...]:
    """Several files. CSV files add to those there. Others replace them, unless all kinds go `together`."""
    return _uploader(label, key, types, help, several=True, together=together)


def _uploader(
    label: str, key: str, types: Sequence[str], help: str | None, several: bool, together: bool = False
) -> tuple[Upload, ...]:
    state = st.session_state
    held, turn = f"{key}.files", f"{key}.turn"
    files: tuple[Upload, ...] = kept(held, ())
    # Each upload gets a new, empty uploader, so that the list below is the only list of files.
    widget = f"{key}.{state.setdefault(turn, 0)}"

    def take() -> None:
        given = state[widget] if several else [state[widget]]
        new = [Upload(file.name, file.getvalue()) for file in given or () if file]
        if new:
            both = [*state[held], *new]
            adding = together or (several and all(file.name.lower().endswith(".csv") for file in both))
            state[held] = tuple({file.name: file for file in (both if adding else new)}.values())
            state[turn] += 1

    def remove(name: str) -> None:
        state[held] = tuple(file for file in state[held] if file.name != name)

    with st.container(key=key, gap="xsmall"):
        st.file_uploader(plain(label), list(types), several, widget, help and plain(help), on_change=take)
        for file in files:
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                st.text(file.name, width="stretch")
                st.button(
                    "Remove", f"{key}.remove.{file.name}", on_click=remove, args=[file.name], type="tertiary"
                )
    return files
