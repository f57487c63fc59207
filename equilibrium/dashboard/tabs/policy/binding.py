"""Controls that write straight into the workspace, which outlasts them when their tab closes."""

from collections.abc import Callable
from typing import Any

import streamlit as st


def bound(key: str, store: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget hand each new value to `store`."""
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def open_tab(labels: list[str], key: str) -> tuple[str, Any]:
    """Draw tabs that remember which was open, and return its label and its container."""
    kept = f"{key}.open"
    memory = bound(key, lambda label: st.session_state.update({kept: label}))
    if key not in st.session_state:  # A new default makes new tabs, so it changes only while they are away.
        st.session_state[f"{key}.first"] = st.session_state.get(kept)
    tabs = st.tabs(labels, default=st.session_state.get(f"{key}.first"), **memory)
    return next((label, tab) for label, tab in zip(labels, tabs, strict=True) if tab.open)
