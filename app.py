"""The dashboard. Start it with `pigou app` or `streamlit run app.py`."""

from equilibrium.dashboard.page import set_up_page
from equilibrium.dashboard.tabs import show_tabs

set_up_page()
show_tabs()
