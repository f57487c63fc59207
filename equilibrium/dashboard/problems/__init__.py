"""The lectures' other problems. Each is a module of this package with a `show()`, and one line here."""

from importlib import import_module

import streamlit as st

TABS = {
    "Correlation": ".correlation",
    "Completion": ".completion",
    "Covariance": ".covariance",
    "Lasso": ".lasso",
    "Deblurring": ".deblurring",
    "Split feasibility": ".feasibility",
    "Step sizes": ".step_sizes",
}


def show() -> None:
    """Import and run the open tab alone. Its label goes into the page's address."""
    tabs = st.tabs(list(TABS), key="problem", bind="query-params")
    for module, tab in zip(TABS.values(), tabs, strict=True):
        if tab.open:
            with tab:
                import_module(module, __name__).show()
