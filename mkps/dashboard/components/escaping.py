"""Users' text on a page, where Streamlit would otherwise read it as Markdown."""

import re

import streamlit as st

from mkps.dashboard.components.remedies import for_page
from mkps.errors import NoPlanFound

_PUNCTUATION = re.compile(r"[!#$&*+\-:<=>\[\\\]^_`{|}~]|(?<=\d)[.)](?=\s|$)")
# Icons, emoji, links and arrows are found after the backslashes are gone; an invisible joiner hides them.
_FOUND_LATER = re.compile(
    r":(?=[\w+/-]+:|//)|www(?=\.)|(?<=\w)@|(?<!\S)[-<>~](?=(?:[->=]|->)(?!\S))", re.IGNORECASE
)
_JOINER = "\u2060"
_MOST_LINES = 60


def plain(text: str) -> str:
    """Escape text so that it shows as typed, on one line."""
    joined = _FOUND_LATER.sub(rf"\g<0>{_JOINER}", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)


def plain_lines(text: str) -> str:
    lines = [plain(line) for line in text.splitlines() if line.strip()]
    if len(lines) > _MOST_LINES:
        lines[_MOST_LINES:] = [f"… and {len(lines) - _MOST_LINES:,} more."]
    return "  \n".join(lines)


def show_error(error: Exception | str) -> None:
    """Red is for what is sure to be wrong. A search that only ran out of time is not."""
    text = plain_lines(for_page(error))
    if isinstance(error, NoPlanFound):
        st.warning(f"**No plan was found in the time.** {text}", icon=":material/hourglass_bottom:")
    else:
        st.error(text, icon=":material/error:")
