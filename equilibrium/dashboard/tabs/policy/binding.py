"""Controls that write straight into the workspace, which outlasts them when their tab closes."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from equilibrium.dashboard.editing.workspace import Workspace


def bound(key: str, store: Callable[[Any], object]) -> dict[str, Any]:
    """The arguments that make a widget hand each new value to `store`."""
    return {"key": key, "on_change": lambda: store(st.session_state[key])}


def key_for(workspace: Workspace, name: str) -> str:
    """The key of a control that must start afresh with each draft that it did not make itself."""
    return f"policy.{name}.{workspace.choice}.{workspace.turn}"


def open_tab(labels: list[str], key: str) -> tuple[str, Any]:
    """Draw tabs that remember which was open, and return its label and its container."""
    kept = f"{key}.open"
    memory = bound(key, lambda label: st.session_state.update({kept: label}))
    # A new default makes new tabs, so it changes only while they are away or when their labels do.
    if key not in st.session_state or st.session_state.get(f"{key}.labels") != labels:
        last = st.session_state.get(kept)
        st.session_state.update({f"{key}.first": last if last in labels else None, f"{key}.labels": labels})
    tabs = st.tabs(labels, default=st.session_state[f"{key}.first"], **memory)
    pairs = list(zip(labels, tabs, strict=True))
    return next((pair for pair in pairs if pair[1].open), pairs[0])
