"""Uploading and pasting: the widgets, the reader's questions, and what it understood."""

from collections.abc import Callable, Sequence

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.findings import role_label, show_problems, show_understanding
from mkps.dashboard.data.editor import complete_draft
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.uploads import Intake, receive
from mkps.errors import InputError
from mkps.io.read.findings import QUANTITY_CHOICES, ROLES, Column, ReadError
from mkps.io.read.sources import MAX_FILE_BYTES, SUFFIXES, Upload

_ATTEMPT = "intake-attempt"
_PICKER_WIDTH = 280
_MOST_PICKERS_UNSEEN = 12  # more would slow every redraw, so they wait until their box is opened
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
    "quantity": ("Multiply by the quantity?", QUANTITY_CHOICES),
    "encoding": ("Encoding, if accents look wrong", _ENCODINGS),
}


def upload_form() -> None:
    files = st.file_uploader(
        "Your orders: a CSV, Excel, OpenDocument or JSON file, or several that belong together",
        type=SUFFIXES,
        accept_multiple_files=True,
        max_upload_size=-(-MAX_FILE_BYTES // 2**20),
        key=_key("files"),
    )
    if files:
        _take([Upload(file.name, file.getvalue()) for file in files])


def paste_form() -> None:
    with st.form("paste", border=False):
        cells = st.text_area(
            "Copy the cells in your spreadsheet, with their header row, and paste them here",
            placeholder="order\tfamily\thours\tprofit\nSO-1001\tBrackets\t7.5\t410\nSO-1002\tPanels\t2\t180",
            height=160,
        )
        pressed = st.form_submit_button("Read the cells", type="primary")
    if pressed:
        _take([Upload("pasted cells", cells)])


def forget_intake() -> None:
    workspace().intake = None


def warn_if_unfinished() -> None:
    """For other pages: an upload that still waits must not be mistaken for the data in use."""
    intake = _latest()
    if intake and not intake.reading:
        st.warning(
            "Your last upload is not in use yet: finish or discard it on the Data page.",
            icon=":material/warning:",
        )


def show_intake() -> bool:
    """What became of the last upload. True while it waits for the visitor."""
    intake = _latest()
    if intake is None:
        return False
    names = plain(", ".join(upload.name for upload in intake.uploads))
    if reading := intake.reading:
        st.success(f"Read **{names}**: {reading.counts}.", icon=":material/check_circle:")
        show_understanding(reading)
    elif draft := intake.draft:
        st.info(
            f"**{names}** has the orders but not the capacities. Fill them in below, or upload them.",
            icon=":material/edit:",
        )
        if instance := complete_draft(draft, _key("draft")):
            workspace().set_instance(instance)
            forget_intake()
            st.rerun()
        show_understanding(draft)
    elif intake.questions:
        _ask(intake, names)
    elif isinstance(intake.outcome, InputError):
        show_problems(intake.outcome, "This could not be read, so your current data is unchanged.")
    if intake.columns:
        _corrections(intake)
    if not intake.reading:
        st.button("Discard this upload", icon=":material/close:", type="tertiary", on_click=forget_intake)
    return intake.draft is not None


def _latest() -> Intake | None:
    """The last upload, unless it was read and the data has changed since."""
    intake = workspace().intake
    return None if intake and intake.reading and intake.reading.instance != workspace().instance else intake


def _key(name: str) -> str:
    """Each attempt has widgets of its own, which empties the uploader and forgets old answers."""
    return f"{name}-{st.session_state.get(_ATTEMPT, 0)}"


def _take(uploads: list[Upload]) -> None:
    _adopt(lambda: receive(uploads, _latest()))


def _adopt(read: Callable[[], Intake]) -> None:
    space = workspace()
    with st.spinner("Reading…", show_time=True):
        intake = read()
        if intake.reading:  # before the spinner ends, where a click meanwhile would cut this run short
            space.set_instance(intake.reading.instance)
    space.intake = intake
    st.session_state[_ATTEMPT] = st.session_state.get(_ATTEMPT, 0) + 1
    st.rerun()


def _ask(intake: Intake, names: str) -> None:
    st.warning(f"**{names}** can be read in more than one way. Which is meant?", icon=":material/help:")
    with st.form(_key("questions")):
        answers = {
            question.option: st.radio(
                plain(question.text),
                list(question.choices),
                index=None,
                format_func={value: plain(label) for value, label in question.choices.items()}.__getitem__,
            )
            for question in intake.questions
        }
        pressed = st.form_submit_button("Read it this way", type="primary")
    if pressed:
        _adopt(lambda: intake.answer(**{option: value for option, value in answers.items() if value}))
    if isinstance(intake.outcome, ReadError) and intake.outcome.count > len(intake.questions):
        show_problems(intake.outcome, "There is more to mend in the file itself.")


def _corrections(intake: Intake) -> None:
    """The column mapping, and the other things a reader can have guessed wrong."""
    needed = isinstance(intake.outcome, ReadError) and intake.outcome.needs_columns
    box = st.expander(
        "Say which column is which" if needed else "Change how it is read",
        expanded=needed,
        key=_key("how"),
        on_change="rerun" if len(intake.columns) > _MOST_PICKERS_UNSEEN else "ignore",
    )
    if box.open is False:
        return
    with box, st.form(_key("corrections"), border=False):
        with st.container(horizontal=True):
            changed = _choose_roles(intake.columns)
        with st.container(horizontal=True):
            options = {
                option: st.selectbox(
                    label,
                    list(choices),
                    index=[*choices].index(now)
                    if (now := getattr(intake.options, option)) in choices
                    else None,
                    format_func=choices.__getitem__,
                    placeholder="As the file suggests",
                    key=_key(option),
                    width=_PICKER_WIDTH,
                )
                for option, (label, choices) in _OPTIONS.items()
            }
        pressed = st.form_submit_button("Read it again", type="primary")
    if pressed:
        _adopt(lambda: intake.answer(columns={**intake.options.columns, **changed}, **options))


def _choose_roles(columns: Sequence[Column]) -> dict[str, str]:
    """A picker for each header. Returns the roles that were changed."""
    roles = [*ROLES, *dict.fromkeys(column.role for column in columns if column.role not in ROLES)]
    changed = {}
    for number, column in enumerate({column.header: column for column in columns}.values()):
        # An unknown header may be the name of a knapsack, above the profits there.
        offered = list(dict.fromkeys([*roles, *[f"profit {column.header}"] * (column.role == "extra")]))
        role = st.selectbox(
            plain(column.header),
            offered,
            index=offered.index(column.role),
            format_func=role_label,
            help=plain("It holds: " + " | ".join(column.examples)),
            key=_key(f"column-{number}"),
            width=_PICKER_WIDTH,
        )
        if role != column.role:
            changed[column.header] = role
    return changed
