"""Uploading and pasting files, and putting what was read in use."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from mkps.book import OrderBook
from mkps.book.source import Source, source_of
from mkps.dashboard.runtime.pool import call_in_worker
from mkps.dashboard.runtime.session import workspace
from mkps.errors import SolverError
from mkps.io.read.findings import refusal
from mkps.io.read.options import ReadOptions
from mkps.io.read.sources import MAX_JSON_BYTES, SUFFIXES, Upload
from mkps.io.samples import SAMPLES, load_sample
from mkps.io.uploads.answers import remembered
from mkps.io.uploads.attempt import Arrival, Attempt, concluded, is_mapping, read_upload
from mkps.io.uploads.beside import tables_in
from mkps.model.instance import Instance
from mkps.wording.findings import Finding, Place, Remedy

_ATTEMPT = "upload-attempt"


def upload_form() -> None:
    files = st.file_uploader(
        "Your orders, routing, calendar or shifts: CSV, Excel, OpenDocument or JSON files, together or one at a time",
        type=SUFFIXES,
        accept_multiple_files=True,
        max_upload_size=MAX_JSON_BYTES // 10**6,
        key=attempt_key("files"),
    )
    if files:
        _receive([Upload(file.name, file.getvalue()) for file in files])


def paste_form() -> None:
    with st.form("paste", border=False):
        cells = st.text_area(
            "Copy the cells in your spreadsheet, with their header row, and paste them here",
            placeholder="order\tfamily\thours\tprofit\nSO-1001\tBrackets\t7.5\t410\nSO-1002\tPanels\t2\t180",
            height=160,
        )
        pressed = st.form_submit_button("Read the cells", type="primary")
    if pressed:
        waiting = workspace().intake.waiting
        taken = {file.name for file, _ in waiting.understood} if waiting else set()
        names = ["pasted cells", *(f"pasted cells {number + 2}" for number in range(len(taken)))]
        _receive([Upload(next(name for name in names if name not in taken), cells)])


def latest_attempt() -> Attempt | None:
    """What came of the last upload. One that waits is read again after a restart, or if the data has changed."""
    space = workspace()
    attempt, waiting = space.upload, space.intake.waiting
    if waiting and (
        attempt is None or (attempt.draft and waiting.keeps and attempt.earlier is not space.instance)
    ):
        _take(lambda current: _read(waiting, current, stays_a_draft=True))
    return attempt


def discard_upload() -> None:
    """Forget the last files. Those that waited before them stay, and so does all that was typed."""
    space = workspace()
    if waiting := space.intake.waiting:
        typed = (*waiting.set_aside, *space.intake.typed)
        space.save(intake=replace(space.intake, waiting=waiting.before, typed=typed))
    space.upload = None


def forget_upload() -> None:
    """Forget all the files that wait, and what was typed for them."""
    space = workspace()
    space.upload = None
    space.save(intake=replace(space.intake, waiting=None, typed=(), choices={}))


def warn_if_unfinished() -> None:
    """Warn, on another page, if an upload still waits and so is not the data in use."""
    if workspace().intake.waiting:
        st.warning(
            "Your last upload is not in use yet: finish or discard it on the Data page.",
            icon=":material/warning:",
        )


def attempt_key(name: str) -> str:
    """A widget's key for the current attempt. A new one empties the uploader and forgets old answers."""
    return f"{name}-{st.session_state.get(_ATTEMPT, 0)}"


def read_again(attempt: Attempt, **changes: Any) -> None:
    """Read the same files with these fields of their arrival changed, and redraw the page."""

    def read(current: Instance) -> Attempt:
        earlier = attempt.earlier if attempt.earlier and attempt.instance == current else current
        if attempt.typed:
            workspace().save(intake=replace(workspace().intake, typed=attempt.typed))
        again = _read(replace(attempt.arrival, **changes), earlier)
        return replace(again, signatures={**attempt.signatures, **again.signatures})

    _take(read)


def use_draft(attempt: Attempt, filled: OrderBook) -> None:
    """Raises ``InputError`` if the draft still lacks something."""
    intake = workspace().intake
    attempt = replace(attempt, typed=intake.typed)
    _take(lambda current: concluded(attempt, filled, _kept_from(attempt.arrival, current), intake.edits))


def _receive(files: Sequence[Upload]) -> None:
    def read(current: Instance) -> Attempt:
        before = workspace().intake.waiting
        keeps = before.keeps if before else not _is_sample(current)
        if before and not any(file in before.files for file, _ in before.understood):
            before = before.before  # nothing in these files was understood
        return _read(Arrival(tuple(files), keeps=keeps, before=before), current)

    if all(map(is_mapping, files)) and (last := workspace().upload):
        read_again(
            last,
            files=(*(file for file in last.arrival.files if not is_mapping(file)), *files),
            options=ReadOptions(),
            recalls=False,
        )
    else:
        _take(read)


def _read(arrival: Arrival, earlier: Instance, *, stays_a_draft: bool = False) -> Attempt:
    space = workspace()
    known = space.answers, space.intake.typed, space.intake.edits
    try:
        attempt = call_in_worker(read_upload, arrival, _kept_from(arrival, earlier), *known)
    except SolverError:
        remedy = Remedy("Leave out what is not needed.")
        fault = Finding(
            "Reading ran out of memory or time.", "too-large", Place(arrival.files[0].name), remedy
        )
        attempt = Attempt(arrival, arrival.files, arrival.options, refusal(fault))
    attempt = replace(attempt, earlier=earlier)
    # Only a click or an upload puts files in use, so that neither Undo nor a restart does.
    unused = replace(attempt, instance=None)
    return unused if stays_a_draft and unused.draft else attempt


def _take(read: Callable[[Instance], Attempt]) -> None:
    """Make ``read(current data)`` the latest upload, put its instance in use if it has one, and redraw the page."""
    space = workspace()

    def change(current: Instance) -> Instance:
        attempt = space.upload = read(current)
        intake, arrival = space.intake, attempt.arrival
        if attempt.columns:
            space.remember_answers(remembered(space.answers, attempt.signatures, attempt.options))
        if attempt.instance is None:
            typed = tuple(edit for edit in intake.typed if edit not in arrival.set_aside)
            space.save(intake=replace(intake, waiting=arrival, typed=typed))
            return current
        space.set_instance(attempt.instance, afresh=not arrival.keeps)
        is_newer = intake.orders_are_newer or "orders" in tables_in(attempt.columns) or not attempt.columns
        space.save(
            intake=replace(
                space.intake.with_edits(intake.typed),
                waiting=None,
                typed=(),
                choices={},
                orders_are_newer=is_newer,
            )
        )
        return attempt.instance

    # A click meanwhile cuts this run short where the spinner ends.
    with st.spinner("Reading…", show_time=True):
        space.change_instance(change)
        st.session_state[_ATTEMPT] = st.session_state.get(_ATTEMPT, 0) + 1
    st.rerun()


def _kept_from(arrival: Arrival, earlier: Instance) -> Source | None:
    return source_of(earlier) if arrival.keeps else None


def _is_sample(instance: Instance) -> bool:
    """Whether the data is a sample that nobody has edited. An upload keeps no table of such data."""
    return any(
        instance.name == sample.title and instance == load_sample(key) for key, sample in SAMPLES.items()
    )
