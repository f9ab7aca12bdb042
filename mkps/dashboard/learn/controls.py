"""The lesson's controls. Each keeps its value in the page's link, so that the link reopens the same step."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from mkps.dashboard.runtime.session import LINK_PARAMETER

IN_LINK: dict[str, Any] = {"bind": "query-params", "persist_state": "session"}


def choose_one(label: str, options: Sequence[str], key: str) -> str:
    """A row of buttons without a visible label. The first option is the default."""
    return st.segmented_control(
        label, options, default=options[0], required=True, key=key, label_visibility="collapsed", **IN_LINK
    )


def choose_step(steps: Sequence[str], key: str) -> str:
    """Numbered steps, the first by default."""
    return st.pills(
        "Step",
        steps,
        default=steps[0],
        required=True,
        format_func=lambda step: f"{steps.index(step) + 1} {step}",
        key=key,
        label_visibility="collapsed",
        **IN_LINK,
    )


def offer_link() -> None:
    """The page's link without the workspace, which anyone who had it could change."""
    shared = {key: value for key, value in st.query_params.items() if key != LINK_PARAMETER}
    with st.popover("", icon=":material/link:", help="A link to this step"):
        st.caption("This link opens the same step, and gives no access to your data.")
        st.code(f"{st.context.url or ''}?{urlencode(shared)}".rstrip("?"), language=None, wrap_lines=True)
