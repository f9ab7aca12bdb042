"""The workspaces that this browser has worked in.

The browser keeps their tokens in its local storage. The server has no list, so it can offer no other
browser's workspaces.
"""

from datetime import timedelta, timezone

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.runtime.session import switch_to
from mkps.dashboard.runtime.store import Store, Summary, data_folder
from mkps.dashboard.runtime.workspace import Workspace
from mkps.wording.numbers import counted

_MOST_KEPT, _MOST_OFFERED = 8, 3
_FORGET = "forget-recent-workspaces"
_SCRIPT = """
export default function ({ data, setStateValue }) {
    const name = "mkps-recent-workspaces";
    let tokens = [];
    try {
        tokens = JSON.parse(localStorage.getItem(name)) ?? [];
        tokens = tokens.filter(token => !data.forget.includes(token));
        if (data.remember) tokens = [data.token, ...tokens.filter(token => token !== data.token)];
        tokens = tokens.slice(0, data.most);
        localStorage.setItem(name, JSON.stringify(tokens));
    } catch {
        return; // The browser allows no storage.
    }
    const others = tokens.filter(token => token !== data.token).sort();
    if (String(others) !== String(data.others)) setStateValue("others", others);
}
"""


def recent_workspaces(space: Workspace) -> dict[str, Summary]:
    """This browser's other workspaces by token, the latest first. It also records ``space``, once changed."""
    forget = st.session_state.get(_FORGET, [])
    reported = st.session_state.get("recent-workspaces", {}).get("others")
    others = [str(token) for token in reported[:_MOST_KEPT]] if isinstance(reported, list) else []
    st.components.v2.component("recent_workspaces", js=_SCRIPT)(
        key="recent-workspaces",
        data={
            "token": space.token,
            "remember": space.changed and space.token not in forget,
            "forget": forget,
            "others": others,
            "most": _MOST_KEPT,
        },
        on_others_change=lambda: None,
    )
    store = Store(data_folder())
    found = {token: summary for token in others if token not in forget and (summary := store.summary(token))}
    return dict(sorted(found.items(), key=lambda entry: entry[1].saved_at, reverse=True))


def offer_to_continue(recent: dict[str, Summary]) -> None:
    """Offer the latest of this browser's workspaces to a visitor who came without a link."""
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(":material/history: **Continue your earlier work**", width="content")
        for token in list(recent)[:_MOST_OFFERED]:
            _open_button(token, recent[token], "continue")


def show_recent_menu(space: Workspace, recent: dict[str, Summary]) -> None:
    with st.popover("Recent workspaces", icon=":material/history:", type="tertiary"):
        for token, summary in recent.items():
            _open_button(token, summary, "recent")
        st.caption("Only this browser is offered its workspaces.")
        st.button(
            "Forget them in this browser",
            help="For a shared computer. Nothing is deleted: their links still open them.",
            type="tertiary",
            on_click=st.session_state.update,
            args=[{_FORGET: [space.token, *recent]}],
        )


def _open_button(token: str, summary: Summary, place: str) -> None:
    local = timezone(timedelta(minutes=-(st.context.timezone_offset or 0)))
    size = [] if summary.orders is None else [counted(summary.orders, "order")]
    about = ", ".join([*size, f"{summary.saved_at.astimezone(local):%d %b %H:%M}"])
    label = f"**{plain(summary.name[:60]) or 'Your data'}** · {about}"
    st.button(label, key=f"{place}-{token}", on_click=switch_to, args=[token])
