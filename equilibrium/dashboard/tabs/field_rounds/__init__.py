"""The Field rounds tab: advice from a log of real rounds, or from practice on an example."""

import streamlit as st

from equilibrium.dashboard.tabs.field_rounds import practice, records
from equilibrium.dashboard.widgets import caption

MODES = {"Practice": practice, "Your records": records}


def show() -> None:
    caption(
        "No curves are needed here. From the targets, and a log of what was charged and what then happened, "
        "Pigou advises the next taxes and subsidies."
    )
    mode = st.segmented_control(
        "Mode", list(MODES), default="Practice", required=True, label_visibility="collapsed",
        key="field.mode", persist_state="session",
    )  # fmt: skip
    MODES[mode].show()
