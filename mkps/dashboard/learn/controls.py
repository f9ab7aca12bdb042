"""The lesson's controls. Each keeps its value in the page's link, so that the link reopens the same step."""

from collections.abc import Callable, Sequence
from typing import Any
from urllib.parse import urlencode

import streamlit as st

OWN = "own"  # the case that is the visitor's own data
_LINKED = "controls-in-link"


def begin_link() -> None:
    """Call this before the page's first control."""
    st.session_state[_LINKED] = {}


def in_link(key: str, format_func: Callable[[Any], str] | None = None) -> dict[str, Any]:
    """The keywords for a control whose value is in the link. A link names an option as the control shows it."""
    st.session_state[_LINKED][key] = format_func or str
    keywords = {"key": key, "bind": "query-params", "persist_state": "session"}
    return {**keywords, "format_func": format_func} if format_func else keywords


def choose_one(label: str, options: Sequence[str], key: str) -> str:
    """A row of buttons without a visible label. The first option is the default."""
    return st.segmented_control(
        label, options, default=options[0], required=True, label_visibility="collapsed", **in_link(key)
    )


def choose_step(steps: Sequence[str], key: str) -> str:
    """Numbered steps, the first by default."""
    return st.pills(
        "Step",
        steps,
        default=steps[0],
        required=True,
        label_visibility="collapsed",
        **in_link(key, lambda step: f"{steps.index(step) + 1} {step}"),
    )


def offer_link() -> None:
    """The page's link without the workspace, which anyone who had it could change.

    It is made from the controls' values, since ``st.query_params`` is a step behind after quick keys.
    """
    linked = st.session_state[_LINKED]
    shared = {key: as_text(st.session_state[key]) for key, as_text in linked.items()}
    with st.popover("", icon=":material/link:", help="A link to this step"):
        if any(st.session_state[key] == OWN for key in linked):
            st.caption(
                "**Your data stays behind.** This link opens the same step on the other person's own data, "
                "or on the sample. To show them yours, send it from the Data page too."
            )
        else:
            st.caption("This link opens the same step, and gives no access to your data.")
        st.code(f"{st.context.url or ''}?{urlencode(shared)}", language=None, wrap_lines=True)
