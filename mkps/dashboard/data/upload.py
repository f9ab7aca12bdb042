"""Uploading and pasting files, and putting what was read in use."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import streamlit as st

from mkps.book.source import source_of
from mkps.dashboard.data.reading.answers import combined, with_answers_of
from mkps.dashboard.data.reading.attempt import files_to_join, read_upload
from mkps.dashboard.data.reading.contents import kinds_in
from mkps.dashboard.runtime.pool import call_in_worker
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.uploads import Typed, UploadAttempt
from mkps.errors import SolverError
from mkps.io.read.findings import ReadOptions, located, refusal
from mkps.io.read.sources import MAX_JSON_BYTES, SUFFIXES, Upload
from mkps.io.samples import SAMPLES, load_sample
from mkps.model.instance import Instance

_ATTEMPT = "upload-attempt"
_SAME_TABLES = {"knapsacks": "calendar", "calendar": "knapsacks"}  # as an instance and as a book call them


def upload_form() -> None:
    files = st.file_uploader(
        "Your orders, routing or calendar: CSV, Excel, OpenDocument or JSON files, together or one at a time",
        type=SUFFIXES,
        accept_multiple_files=True,
        max_upload_size=MAX_JSON_BYTES // 10**6,
        key=attempt_key("files"),
    )
    if files:
        uploads = [Upload(file.name, file.getvalue()) for file in files]
        take(lambda current: _receive(uploads, current))


def paste_form() -> None:
    with st.form("paste", border=False):
        cells = st.text_area(
            "Copy the cells in your spreadsheet, with their header row, and paste them here",
            placeholder="order\tfamily\thours\tprofit\nSO-1001\tBrackets\t7.5\t410\nSO-1002\tPanels\t2\t180",
            height=160,
        )
        pressed = st.form_submit_button("Read the cells", type="primary")
    if pressed:
        attempt = _unfinished()
        taken = {file.name for file in attempt.files} if attempt else set()
        names = ("pasted cells" + f" {number}" * (number > 1) for number in range(1, len(taken) + 2))
        pasted = Upload(next(name for name in names if name not in taken), cells)
        take(lambda current: _receive([pasted], current))


def discard_upload() -> None:
    workspace().upload = None


def warn_if_unfinished() -> None:
    """Warn, on another page, if an upload still waits and so is not the data in use."""
    if _unfinished():
        st.warning(
            "Your last upload is not in use yet: finish or discard it on the Data page.",
            icon=":material/warning:",
        )


def attempt_key(name: str) -> str:
    """A widget's key for the current attempt. A new one empties the uploader and forgets old answers."""
    return f"{name}-{st.session_state.get(_ATTEMPT, 0)}"


def read_again(
    attempt: UploadAttempt, options: ReadOptions | None = None, *, keeps: bool | None = None
) -> None:
    """Read the same files with other options, or beside the data as it is now, and redraw the page."""

    def read(current: Instance) -> UploadAttempt:
        earlier = attempt.earlier if attempt.earlier and attempt.instance == current else current
        again = _read(
            attempt.files,
            options or attempt.options,
            earlier,
            keeps=attempt.keeps if keeps is None else keeps,
            recalls=attempt.recalls and options is None,
        )
        signatures = {**attempt.signatures, **again.signatures}
        again = (
            _continuing(attempt.waiting, again, current)
            if attempt.waiting
            else _with_typed(again, attempt.typed)
        )
        return replace(again, signatures={**signatures, **again.signatures})

    take(read)


def take(read: Callable[[Instance], UploadAttempt]) -> None:
    """Make ``read(current data)`` the latest upload, put its instance in use if it has one, and redraw the page."""
    space = workspace()

    def change(current: Instance) -> Instance:
        attempt = space.upload = read(current)
        if attempt.instance or attempt.draft:
            space.remember_answers(with_answers_of(attempt, space.answers))
        if attempt.instance and not attempt.keeps:
            space.set_instance(attempt.instance, afresh=True)
        return attempt.instance or current

    with st.spinner(
        "Reading…", show_time=True
    ):  # a click meanwhile cuts this run short where the spinner ends
        space.change_instance(change)
        st.session_state[_ATTEMPT] = st.session_state.get(_ATTEMPT, 0) + 1
    st.rerun()


def _unfinished() -> UploadAttempt | None:
    attempt = workspace().upload
    return attempt if attempt and not attempt.instance else None


def _receive(files: Sequence[Upload], current: Instance) -> UploadAttempt:
    unfinished = _unfinished()
    unfinished = unfinished and (unfinished.waiting or unfinished)
    keeps = unfinished.keeps if unfinished else not _is_sample(current)
    alone = _read(files, ReadOptions(), current, keeps=keeps)
    return _continuing(unfinished, alone, current) if unfinished else alone


def _continuing(unfinished: UploadAttempt, alone: UploadAttempt, current: Instance) -> UploadAttempt:
    """New files together with what they leave of an unfinished upload: its other files, and what was typed."""
    attempt, kinds = alone, kinds_in(alone)
    if joined := files_to_join(alone, unfinished):
        options = combined(unfinished.options, alone.options)
        together = _read([*joined, *alone.files], options, current, keeps=alone.keeps)
        if together.instance or together.draft or (kinds and (together.questions or not alone.reading)):
            attempt = together
    if attempt is alone and not kinds and not alone.instance:
        return replace(alone, waiting=unfinished)
    if alone.instance and not alone.kept and attempt is alone:
        return alone
    replaced = kinds | {_SAME_TABLES.get(kind) for kind in kinds}
    edits = {name: typed for name, typed in unfinished.typed.edits.items() if name not in replaced}
    return _with_typed(attempt, Typed(edits, {} if "calendar" in replaced else unfinished.typed.choices))


def _read(
    files: Sequence[Upload], options: ReadOptions, earlier: Instance, *, keeps: bool, recalls: bool = True
) -> UploadAttempt:
    answers = workspace().answers if recalls else {}
    try:
        attempt = call_in_worker(read_upload, files, options, source_of(earlier) if keeps else None, answers)
    except SolverError:
        fault = located(
            "Reading ran out of memory or time.", files[0].name, mend="Leave out what is not needed."
        )
        attempt = UploadAttempt(tuple(files), options, refusal(fault))
    return replace(attempt, earlier=earlier, keeps=keeps, recalls=recalls)


def _with_typed(attempt: UploadAttempt, typed: Typed) -> UploadAttempt:
    """The attempt with what was typed. If that is anything, it stays a draft, so that none of it is lost."""
    if typed and attempt.instance:
        attempt = replace(attempt, instance=None, draft=source_of(attempt.instance).replace(rules=()))
    return replace(attempt, typed=typed)


def _is_sample(instance: Instance) -> bool:
    """Whether the data is a sample that nobody has edited. An upload keeps no table of such data."""
    return any(
        instance.name == sample.title and instance == load_sample(key) for key, sample in SAMPLES.items()
    )
