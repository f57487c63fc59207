"""The dashboard. Start it with `pigou app` or `streamlit run app.py`."""

from equilibrium.dashboard.keeping import keeping_work
from equilibrium.dashboard.page import set_up_page
from equilibrium.dashboard.tabs import show_tabs

set_up_page()
with keeping_work():
    show_tabs()
