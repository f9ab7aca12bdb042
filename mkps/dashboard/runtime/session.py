"""Ties a browser session to its workspace, through the token in the page's link."""

import contextlib
import secrets
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.navigation import current_page
from mkps.dashboard.runtime.database import StoreError
from mkps.dashboard.runtime.state import State
from mkps.dashboard.runtime.store import Store, data_folder
from mkps.dashboard.runtime.workspace import Workspace
from mkps.io.samples import DEFAULT_SAMPLE, load_sample

Value = TypeVar("Value")
LINK_PARAMETER = "workspace"
_SPACE, _ON_SHOW = "open_workspace", "data-on-show"

# A workspace stays in memory while a session or a job holds it, so a refresh finds its solve still running.
_open: WeakValueDictionary[tuple[Path, str], Workspace] = WeakValueDictionary()
_opening = threading.Lock()


def workspace() -> Workspace:
    """This session's workspace."""
    if _SPACE not in st.session_state:
        # Until it has seen st.navigation, a new server runs a linked script in pages/ without app.py.
        current_page()
        st.rerun()
    return st.session_state[_SPACE]


def remember(name: str, compute: Callable[..., Value], *subjects: object) -> Value:
    """``compute(*subjects)``, kept in this session for as long as they are the very same objects."""
    last = st.session_state.get(f"remembered-{name}")
    if last is None or list(map(id, last[0])) != list(map(id, subjects)):
        last = st.session_state[f"remembered-{name}"] = subjects, compute(*subjects)
    return last[1]


def kept(key: str) -> dict[str, Any]:
    """The keywords for a widget whose value outlasts a visit to another page."""
    return {"key": key, "persist_state": "session"}


def follow_link() -> Workspace:
    """Open the workspace that the link names, or a new one, and keep it in the link."""
    space = st.session_state.get(_SPACE)
    is_first_run = space is None
    if space is None:
        token = st.query_params.get(LINK_PARAMETER)
        space = st.session_state[_SPACE] = (_find(token) if token else None) or _create()
        if token != space.token:
            st.query_params[LINK_PARAMETER] = space.token
    if (linked := _keep_in_link(space.token)) != space.token and not is_first_run:
        # Back or Forward has led to another workspace's link. One that names none is given this one's again.
        if linked:
            switch_to(linked)
        st.rerun()
    space.catch_up()
    st.session_state[_ON_SHOW] = space.instance
    return space


def is_up_to_date() -> bool:
    """For a callback that replaces or keeps the data: false, with a message, if another tab has changed it.

    The button would otherwise take back an edit that this tab has not even shown.
    """
    workspace().catch_up()
    if st.session_state[_ON_SHOW] is workspace().instance:
        return True
    st.toast("That was not done, because another tab has changed the data. This tab now shows the change.")
    return False


def switch_to(token: str) -> None:
    """Open another workspace in this session, and forget what the widgets held for the last."""
    if space := _find(token):
        for key in set(st.session_state) - {LINK_PARAMETER}:  # that widget has to stay, to change the link
            del st.session_state[key]
        st.session_state[_SPACE] = space


def _keep_in_link(token: str) -> str:
    """Bind the token to a hidden widget, since a change of page drops every other parameter of the link.

    Putting the token back after the change would add a step to the browser's history at every page.
    Gives the token that the link has now, which is another only after a step in that history.
    """
    st.session_state[LINK_PARAMETER] = token
    st.html(f"<style>.st-key-{LINK_PARAMETER} {{display: none}}</style>")
    return st.text_input("Workspace", key=LINK_PARAMETER, bind="query-params")


def _find(token: str) -> Workspace | None:
    folder, reason = data_folder(), "this server has no such workspace"
    if space := _open.get((folder, token)):
        return space
    store = Store(folder)
    try:
        if state := store.load(token):
            with _opening:
                return _open.setdefault((folder, token), Workspace(token, store, state))
    except StoreError as error:
        reason = str(error)
    st.warning(f"Your link could not be opened: {plain(reason)}. This is a new workspace.")
    return None


def _create() -> Workspace:
    # Only the server makes tokens: one that a visitor chose could be guessed by the next.
    token, folder = secrets.token_urlsafe(24), data_folder()
    store = Store(folder)
    space = Workspace(token, store, State(load_sample(DEFAULT_SAMPLE)))
    space.save(changed=False)
    with contextlib.suppress(StoreError):  # the save has reported it
        store.delete_unchanged()
    with _opening:
        _open[folder, token] = space
    return space
