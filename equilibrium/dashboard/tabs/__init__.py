"""The tabs. Each is a module of this package with a `show()`, and one line here."""

from collections.abc import Mapping
from importlib import import_module

import streamlit as st

from equilibrium.dashboard.widgets import showing_faults

TABS = {
    "Policy": ".policy",
    "What-if": ".what_if",
    "Field rounds": ".field_rounds",
    "Methods": ".methods",
}
OTHER_PROBLEMS: dict[str, str] = {
    # The lectures' other problems share one tab, so that policy stays in front.
    "Correlation": "..problems.correlation",
    "Completion": "..problems.completion",
    "Covariance": "..problems.covariance",
    "Lasso": "..problems.lasso",
    "Deblurring": "..problems.deblurring",
    "Split feasibility": "..problems.feasibility",
    "Step sizes": "..problems.step_sizes",
}
GROUP = "Other problems"


def show_tabs() -> None:
    _show_open([*TABS, GROUP], TABS, key="tab")


def _show_open(labels: list[str], modules: Mapping[str, str], key: str) -> None:
    """Import and run the open tab alone. Its label goes into the page's address under `key`."""
    for label, tab in zip(labels, st.tabs(labels, key=key, bind="query-params"), strict=True):
        if not tab.open:
            continue
        with tab, showing_faults():
            if label == GROUP:
                _show_open(list(OTHER_PROBLEMS), OTHER_PROBLEMS, key="problem")
            else:
                import_module(modules[label], __name__).show()
