"""What is beside every page: the data in use, whether it is being saved, and the way to earlier work."""

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.recent import offer_to_continue, recent_workspaces, show_recent_menu
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.runtime.workspace import Workspace


def show_sidebar(space: Workspace, page: str) -> None:
    with st.sidebar:
        st.markdown(f"**{plain(space.instance.name) or 'Your data'}**  \n:small[{size_of(space.instance)}]")
        if not space.not_saved:
            st.caption(
                ":material/cloud_done: Saved. Bookmark this page to come back to it.",
                help="The link in the address bar is the only key to this workspace. "
                "Whoever has the link can see and change it; nobody else can.",
            )
        if recent := recent_workspaces(space):
            show_recent_menu(space, recent)
    with st.container():  # always there, so that what follows keeps its place when the offer goes
        if recent and not space.changed and page in ("Plan", "Data"):
            offer_to_continue(recent)
    if space.not_saved:
        st.warning(
            f"Your work is not being saved: {plain(space.not_saved)}. Download what you want to keep. "
            "To save again, start mkps with `MKPS_HOME` set to a folder that it can write to.",
            icon=":material/cloud_off:",
        )
