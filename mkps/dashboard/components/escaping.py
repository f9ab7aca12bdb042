"""Users' text on a page, where Streamlit would otherwise read it as Markdown."""

import re

import streamlit as st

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
    more = [f"… and {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)
    return "  \n".join(lines[:_MOST_LINES] + more)


def without_flags(text: str) -> str:
    """Our own text without the command-line flags that it adds in brackets, as in "(--periods, --start)"."""
    return re.sub(r" \(--[a-z, -]+\)", "", text)


def show_error(error: Exception | str) -> None:
    st.error(plain_lines(without_flags(str(error))), icon=":material/error:")
