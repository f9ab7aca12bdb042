"""The dashboard: `streamlit run app.py`, or `mkps app` from anywhere."""

import streamlit as st

from mkps.dashboard.components.doors import show_doors
from mkps.dashboard.components.sidebar import sidebar
from mkps.dashboard.navigation import current_page
from mkps.dashboard.runtime.pool import shared_pool
from mkps.dashboard.runtime.session import follow_link

page = current_page()
st.set_page_config(page_title=f"{page.title} · mkps", page_icon="🏭", layout="wide")
shared_pool()  # its workers compile the kernels while the visitor reads the first page
space = follow_link()
with sidebar(space, page.title):
    with st.container():  # always there, so that the page keeps its place when the doors go
        if page.title == "Plan" and not space.changed:
            show_doors()
    page.run()
