"""The page around the tabs."""

from pathlib import Path

import streamlit as st

# Drawn here because Streamlit fetches an emoji or a Material icon for the browser's tab from the network.
ICON = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32" stroke-width="5" stroke-linecap="round">
<path d="M4 27 28 5" stroke="#D97400"/><path d="M4 5 28 27" stroke="#2585D0"/></svg>"""
STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


def set_up_page() -> None:
    st.set_page_config(page_title="Pigou", page_icon=ICON, layout="wide")
    st.html(f"<style>{STYLE}</style>")
    st.html(
        '<header class="masthead"><h1>Pigou</h1><p>Taxes and subsidies that meet caps and floors</p></header>'
    )
