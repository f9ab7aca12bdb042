"""The dashboard: `streamlit run app.py`, or `mkps app` from anywhere."""

import streamlit as st

from mkps.dashboard.components.sidebar import sidebar
from mkps.dashboard.navigation import current_page
from mkps.dashboard.runtime.pool import shared_pool
from mkps.dashboard.runtime.session import follow_link

page = current_page()
st.set_page_config(page_title=f"{page.title} · mkps", page_icon="🏭", layout="wide")
shared_pool()  # its workers compile the kernels while the visitor reads the first page
with sidebar(follow_link(), page.title):
    page.run()
