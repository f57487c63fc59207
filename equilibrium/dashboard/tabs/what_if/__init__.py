"""The What-if tab: the studies, on the scenario of the Policy tab."""

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.tabs.what_if import compare, side_by_side, sweep, uncertainty
from equilibrium.dashboard.widgets import showing_faults

STUDIES = {"Compare": compare, "Side by side": side_by_side, "Trade-off": sweep, "Uncertainty": uncertainty}


def show() -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        chosen = st.segmented_control(
            "Study", list(STUDIES), default="Compare", required=True, label_visibility="collapsed",
            key="what_if.study", persist_state="session",
        )  # fmt: skip
        with st.container():
            current.show_banner()
    with showing_faults():
        STUDIES[chosen].show(current.scenario())
