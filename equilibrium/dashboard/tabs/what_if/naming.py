"""Giving a scenario a name, under which it is kept for this visitor."""

import streamlit as st

from equilibrium.dashboard import current
from equilibrium.dashboard.widgets import message
from equilibrium.model.scenario import Scenario

MOST_NAMED = 8  # As many as a chart has colours.
LONGEST_NAME = 48


def offer_to_name(scenario: Scenario, suggestion: str, key: str, label: str) -> None:
    """A name that is taken is never written over."""
    named = current.named()
    if held := next((name for name, other in named.items() if other == scenario), None):
        st.text(f"This scenario is kept as “{held}”.")
        return
    with st.form(f"{key}.naming", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.text_input(
            label, "", LONGEST_NAME, f"{key}.name", placeholder=suggestion[:LONGEST_NAME], width=230
        )
        if not st.form_submit_button("Keep", icon=":material/bookmark_add:"):
            return
    name = " ".join((typed.strip() or suggestion).split())[:LONGEST_NAME]
    if name.casefold() in map(str.casefold, named):
        message("warning", f"Another scenario is called “{name}”. Give this one another name.")
    elif len(named) >= MOST_NAMED:
        message(
            "warning", f"You have named {MOST_NAMED} scenarios, the most. Forget one in Side by side first."
        )
    else:
        named[name] = scenario
        st.rerun()
