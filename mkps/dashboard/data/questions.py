"""The reader's questions about an upload, and the choices that correct how it was read."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.findings import show_findings
from mkps.dashboard.data.upload import attempt_key, read_again
from mkps.io.read.findings import Question, ReadError
from mkps.io.read.mapping import mapping_text
from mkps.io.read.options import QUANTITY_CHOICES
from mkps.io.read.reading import Column
from mkps.io.read.roles import ROLES
from mkps.io.uploads.answers import address_of
from mkps.io.uploads.attempt import Attempt
from mkps.wording.numbers import counted

_PICKER_WIDTH = 235
_MOST_PICKERS_UNSEEN = 24  # more would slow every redraw, so they wait until their box is opened
_ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp949": "Korean",
    "mac_roman": "Old Macintosh",
    "utf-8": "UTF-8",
}
_OPTIONS = {
    "decimal": ("Decimal mark", {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}),
    "dates": (
        "Dates such as 03/04/2027",
        {"day-first": "Day first: 3 April", "month-first": "Month first: 4 March"},
    ),
    "quantity": ("Multiply by the quantity?", QUANTITY_CHOICES),
    "encoding": ("Encoding, if accents look wrong", _ENCODINGS),
}


def ask_questions(attempt: Attempt) -> None:
    with st.form(attempt_key("questions")):
        answers = [(question, _ask(question, number)) for number, question in enumerate(attempt.questions)]
        pressed = st.form_submit_button("Read it this way", type="primary")
    if pressed:
        given = {question.option: answer for question, answer in answers if answer is not None}
        read_again(attempt, options=replace(attempt.options, **given), recalls=False)


def _ask(question: Question, number: int) -> Any:
    """Draw a question, with how each choice would read the file's first row, and return the answer or None."""
    return st.radio(
        plain(question.text),
        list(question.choices),
        index=None,
        format_func=lambda choice: plain(question.choices[choice]),
        captions=[plain(question.examples.get(choice, "")) for choice in question.choices],
        key=attempt_key(f"question-{number}"),
    )


def offer_corrections(attempt: Attempt) -> None:
    """The column mapping, and the other things a reader can have guessed wrong."""
    needed = isinstance(attempt.outcome, ReadError) and attempt.outcome.needs_columns
    part = attempt.part
    skipped = f", {counted(len(part.skipped), 'row')} skipped" if part else ""
    box = st.expander(
        "Say which column is which"
        if needed
        else f"Change how it is read: {counted(len(attempt.columns), 'column')}{skipped}",
        expanded=needed,
        key=attempt_key("how"),
        on_change="rerun" if len(attempt.columns) > _MOST_PICKERS_UNSEEN else "ignore",
    )
    if box.open is False:
        return
    with box, st.form(attempt_key("corrections"), border=False):
        changed = _choose_roles(attempt.columns)
        with st.container(horizontal=True):
            options: dict[str, Any] = {
                option: st.selectbox(
                    label,
                    list(choices),
                    index=[*choices].index(now)
                    if (now := getattr(attempt.options, option)) in choices
                    else None,
                    format_func=choices.__getitem__,
                    placeholder="As the file suggests",
                    key=attempt_key(option),
                    width=_PICKER_WIDTH,
                )
                for option, (label, choices) in _OPTIONS.items()
            }
            if any(column.role == "status" for column in attempt.columns):
                options["skip_status"] = _choose_statuses(attempt)
        pressed = st.form_submit_button("Read it again", type="primary")
    with box:
        st.download_button(
            "Save the mapping",
            mapping_text(attempt.columns),
            "mapping.csv",
            "text/csv",
            help="Upload it with later exports, or give it to the command line or Python, to read them the same way.",
            on_click="ignore",
            icon=":material/download:",
        )
        if part:
            show_findings("Not respected, and how to mend it", part.warnings)
            show_findings("Skipped", part.skipped)
    if pressed:
        read_again(
            attempt,
            options=replace(attempt.options, columns={**attempt.options.columns, **changed}, **options),
            recalls=False,
        )


def _choose_statuses(attempt: Attempt) -> tuple[str, ...]:
    seen = [status for column in attempt.columns if column.role == "status" for status in column.examples]
    chosen = st.multiselect(
        "Statuses to leave out",
        list(dict.fromkeys([*attempt.options.skip_status, *seen])),
        list(attempt.options.skip_status),
        accept_new_options=True,
        placeholder="Only cancelled and closed",
        key=attempt_key("skip-status"),
        width=_PICKER_WIDTH,
    )
    return tuple(chosen)


def _choose_roles(columns: Sequence[Column]) -> dict[str, str]:
    """A picker for each header, table by table. Returns the roles that were changed."""
    roles = [*ROLES, *dict.fromkeys(column.role for column in columns if column.role not in ROLES)]
    changed, rows = {}, {}
    for number, column in enumerate(columns):
        if column.table not in rows:
            st.markdown(f"**{plain(column.table)}**, read as {column.kind or 'no table'}")
            rows[column.table] = st.container(horizontal=True)
        # An unknown header may be the name of a knapsack, above the profits there.
        own = [f"profit {column.header}"] if column.role == "extra" else []
        offered = list(dict.fromkeys([*roles, *own]))
        role = rows[column.table].selectbox(
            plain(column.header),
            offered,
            index=offered.index(column.role),
            format_func=_role_label,
            help=plain("It holds: " + " | ".join(column.examples)),
            key=attempt_key(f"column-{number}"),
            width=_PICKER_WIDTH,
        )
        if role != column.role:
            changed[address_of(column, columns)] = role
    return changed


def _role_label(role: str) -> str:
    """``profit Line A`` becomes "Profit: Line A"."""
    kind, _, knapsack = role.partition(" ")
    return f"{ROLES[kind]}: {knapsack}" if knapsack else ROLES[kind]
