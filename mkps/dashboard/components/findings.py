"""What a reader assumed and could not use, as the page shows it."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.remedies import for_page, remedy_for_page
from mkps.dashboard.components.widgets import show_table
from mkps.errors import InputError
from mkps.io.read.findings import ReadError
from mkps.wording.findings import Place, finding_of

_MOST_AS_SENTENCES = 8


def show_problems(error: InputError, lead: str) -> None:
    """All the problems at once: a few as sentences, many as a table."""
    problems = error.problems if isinstance(error, ReadError) else ()
    if isinstance(error, ReadError) and error.count > _MOST_AS_SENTENCES:
        listed = f" The first {len(problems)} are listed." if error.count > len(problems) else ""
        st.error(f"**{lead}** There are {error.count:,} problems.{listed}", icon=":material/error:")
        _show_findings_table(problems)
    else:
        st.error(
            f"**{lead}**\n\n{_bullets(problems) or plain_lines(for_page(error))}", icon=":material/error:"
        )


def show_findings(title: str, findings: Sequence[str]) -> None:
    if len(findings) > _MOST_AS_SENTENCES:
        st.markdown(f"**{title}**")
        _show_findings_table(findings)
    elif findings:
        st.markdown(f"**{title}**\n{_bullets(findings)}")


def _bullets(findings: Sequence[str]) -> str:
    return "\n".join(f"- {plain(for_page(finding))}" for finding in findings)


def _show_findings_table(findings: Sequence[str]) -> None:
    rows = [
        (*found.place, found.message, found.remedy and remedy_for_page(found.remedy))
        for found in map(finding_of, findings)
    ]
    table = pd.DataFrame(rows, columns=[*Place._fields, "What", "How to mend it"]).astype({"row": "Int64"})
    show_table(table.dropna(axis=1, how="all"))
