"""What is beside every page: the data in use, whether it is being saved, and the way to earlier work."""

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.recent import offer_to_continue, recent_workspaces, show_recent_menu
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.runtime.workspace import Workspace

_WATCH_SECONDS = 2
_ON_SHOW = "saving-on-show"


@contextmanager
def sidebar(space: Workspace, page: str) -> Iterator[None]:
    """Around a page. What it says of saving is corrected afterwards, since the page itself may save."""
    with st.sidebar:
        st.markdown(f"**{plain(space.instance.name) or 'Your data'}**  \n:small[{size_of(space.instance)}]")
        status = st.empty()
        if recent := recent_workspaces(space):
            show_recent_menu(space, recent)
        watcher = st.container()
    with st.container():  # always there, so that what follows keeps its place when these come and go
        alerts = st.empty()
        if recent and not space.changed and page in ("Plan", "Data"):
            offer_to_continue(recent)

    def show_saving() -> None:
        st.session_state[_ON_SHOW] = _saving(space)
        with status:
            _show_status(space)
        if space.not_saved or space.findings:
            with alerts.container():
                _show_alerts(space)
        else:
            alerts.empty()

    def watch_if_needed() -> bool:
        if needed := _may_save_unseen(space):
            with watcher:
                _watch(space)
        return needed

    show_saving()
    is_watched = watch_if_needed()
    yield
    if _saving(space) != st.session_state[_ON_SHOW]:
        show_saving()
    if not is_watched:
        watch_if_needed()


def _show_status(space: Workspace) -> None:
    if space.not_saved:
        st.caption(":red[:material/cloud_off: Not saved]")
    else:
        st.caption(
            ":material/cloud_done: Saved. Bookmark this page to come back to it.",
            help="The link in the address bar is the only key to this workspace. "
            "Whoever has the link can see and change it; nobody else can.",
        )


def _show_alerts(space: Workspace) -> None:
    if space.not_saved:
        st.warning(
            f"Your work is not being saved: {plain(space.not_saved)}. mkps keeps it in memory and tries again "
            "every few seconds. Download what you want to keep. Whoever runs mkps can make room in its data "
            "folder, or set `MKPS_HOME` to one that it can write to.",
            icon=":material/cloud_off:",
        )
    for finding in space.findings:
        st.warning(plain(finding), icon=":material/warning:")
    if space.findings:
        st.button("Understood", key=f"understood-{hash(_saving(space))}", on_click=space.findings.clear)


def _saving(space: Workspace) -> tuple[str | None, int]:
    return space.not_saved, len(space.findings)


def _may_save_unseen(space: Workspace) -> bool:
    """Whether a save may come without a click: a retry, or the end of a job."""
    return bool(space.not_saved) or any(not job.done for job in list(space.jobs.values()))


@st.fragment(run_every=_WATCH_SECONDS)
def _watch(space: Workspace) -> None:
    if _saving(space) != st.session_state[_ON_SHOW]:
        st.rerun()
