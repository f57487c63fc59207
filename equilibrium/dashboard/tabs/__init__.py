"""The tabs. Each is a module with a `show()`, and one line here."""

from importlib import import_module

import streamlit as st

from equilibrium.dashboard.widgets import showing_faults

TABS = {
    "Policy": ".policy",
    "What-if": ".what_if",
    "Field rounds": ".field_rounds",
    "Methods": ".methods",
    "Other problems": "..problems",
}


def show_tabs() -> None:
    """Import and run the open tab alone. Its label goes into the page's address."""
    for module, tab in zip(TABS.values(), st.tabs(list(TABS), key="tab", bind="query-params"), strict=True):
        if tab.open:
            with tab, showing_faults():
                import_module(module, __name__).show()
