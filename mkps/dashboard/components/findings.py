"""What a reader understood, assumed and could not use, as the page shows it."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from mkps.charts.numbers import counted
from mkps.dashboard.components.escaping import plain, plain_lines
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.widgets import show_table
from mkps.errors import InputError
from mkps.io.read.findings import ROLES, Column, ReadError, Reading
from mkps.wording.findings import Finding, Place, finding_of

_MOST_AS_SENTENCES = 8


def role_label(role: str) -> str:
    """A role in words: ``profit Line A`` becomes "Profit: Line A"."""
    kind, _, knapsack = role.partition(" ")
    return f"{ROLES[kind]}: {knapsack}" if knapsack else ROLES[kind]


def show_problems(error: InputError, lead: str) -> None:
    """All the problems at once: a few as sentences, many as a table."""
    problems = error.problems if isinstance(error, ReadError) else ()
    if isinstance(error, ReadError) and error.count > _MOST_AS_SENTENCES:
        listed = f" The first {len(problems)} are listed." * (error.count > len(problems))
        st.error(f"**{lead}** There are {error.count:,} problems.{listed}", icon=":material/error:")
        _show_findings_table(problems)
    else:
        st.error(
            f"**{lead}**\n\n{_bullets(problems) or plain_lines(for_page(error))}", icon=":material/error:"
        )


def show_findings(title: str, findings: Sequence[Finding]) -> None:
    if len(findings) > _MOST_AS_SENTENCES:
        st.markdown(f"**{title}**")
        _show_findings_table(findings)
    elif findings:
        st.markdown(f"**{title}**\n{_bullets(findings)}")


def show_understanding(columns: Sequence[Column], reading: Reading | None) -> None:
    """The columns and, once the files could be read to the end, the skipped rows."""
    skipped = f", {counted(len(reading.skipped), 'row')} skipped" if reading else ""
    with st.expander(f"What was understood: {counted(len(columns), 'column')} read{skipped}"):
        if reading:
            st.markdown(f"Layout: {plain(reading.layout)}")
        show_table(_columns_table(columns))
        if reading:
            show_findings("Not respected, and how to mend it", reading.warnings)
            show_findings("Skipped", reading.skipped)


def _bullets(findings: Sequence[Finding]) -> str:
    return "\n".join(f"- {plain(for_page(finding))}" for finding in findings)


def _columns_table(columns: Sequence[Column]) -> pd.DataFrame:
    rows = [
        (column.table, column.header, role_label(column.role), " | ".join(column.examples))
        for column in columns
    ]
    return pd.DataFrame(rows, columns=["Table", "Your column", "Read as", "First values"])


def _show_findings_table(findings: Sequence[Finding]) -> None:
    rows = [
        (*found.place, found.message, found.remedy and for_page(Finding("", remedy=found.remedy)))
        for found in map(finding_of, findings)
    ]
    table = pd.DataFrame(rows, columns=[*Place._fields, "What", "How to mend it"]).astype({"row": "Int64"})
    show_table(table.dropna(axis=1, how="all"))
