"""What became of the last upload: what was read and kept, or what it still needs."""

from collections.abc import Sequence

import streamlit as st

from mkps.book.source import Source, source_of
from mkps.charts.numbers import counted
from mkps.dashboard.components.escaping import plain, plain_lines, show_error
from mkps.dashboard.components.findings import show_findings, show_problems, show_understanding
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.data.draft import complete_draft, words_for
from mkps.dashboard.data.questions import ask_questions, offer_corrections
from mkps.dashboard.data.reading.attempt import with_data
from mkps.dashboard.data.reading.contents import kinds_in
from mkps.dashboard.data.upload import discard_upload, read_again, take
from mkps.dashboard.runtime.session import workspace
from mkps.dashboard.runtime.uploads import UploadAttempt
from mkps.errors import InputError, listed
from mkps.io.read.findings import ReadError, Reading, ReadOptions
from mkps.model.instance import Instance
from mkps.wording.findings import Finding
from mkps.wording.words import Words, capitalized, words_of


def show_upload() -> bool:
    """True while a draft waits to be filled in, which then takes the place of the data in use."""
    attempt = workspace().upload
    if attempt is None:
        return False
    if attempt.draft and attempt.keeps and attempt.earlier is not workspace().instance:
        read_again(attempt)  # the tables that it keeps were edited meanwhile
    names = plain(", ".join(file.name for file in attempt.files))
    asks = False
    if attempt.instance:
        _show_success(attempt, attempt.instance, names)
    elif _lacks_orders(attempt):
        st.info(f"Read **{names}**. Now upload the orders.", icon=":material/upload:")
    elif attempt.draft:
        asks = True
        _show_draft(attempt, attempt.draft, names)
    elif attempt.questions and isinstance(attempt.outcome, ReadError):
        st.warning(f"**{names}** can be read in more than one way. Which is meant?", icon=":material/help:")
        ask_questions(attempt)
        show_findings("This is also to be mended", attempt.outcome.other_problems)
    elif isinstance(attempt.outcome, InputError):
        show_problems(attempt.outcome, "This could not be read, so your current data is unchanged.")
    if attempt.remembered:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "Read with the answers that you gave for the last file with these headers.", width="content"
            )
            if st.button("Ask me again", type="tertiary", icon=":material/replay:"):
                read_again(attempt, ReadOptions())
    if attempt.columns:
        offer_corrections(attempt)
    _offer_other_ways(attempt)
    return asks


def _lacks_orders(attempt: UploadAttempt) -> bool:
    """Whether the files are sound, and only wait for the orders."""
    if attempt.draft:
        return not attempt.draft.orders and not isinstance(attempt.draft, Instance)
    kinds = kinds_in(attempt)
    is_only_fault = (
        isinstance(attempt.outcome, ReadError) and attempt.outcome.count == 1 and not attempt.questions
    )
    return is_only_fault and bool(kinds) and "orders" not in {*kinds, *attempt.kept}


def _show_success(attempt: UploadAttempt, instance: Instance, names: str) -> None:
    kept = _kept(attempt, words_of(instance), len(source_of(instance).rules))
    st.success(f"Read **{names}**: {size_of(instance)}.{kept}", icon=":material/check_circle:")
    if dropped := list(dict.fromkeys(attempt.dropped_rules)):
        lead = "This rule no longer applies" if len(dropped) == 1 else "These rules no longer apply"
        rules = plain_lines("\n".join(capitalized(str(rule)) for rule in dropped))
        st.warning(f"**{lead}:**  \n{rules}", icon=":material/push_pin:")
    _show_understanding(attempt)


def _show_understanding(attempt: UploadAttempt) -> None:
    """What compiling assumed is said of the book in use, which may have more than the files gave."""
    reading, book = attempt.reading, attempt.instance.book if attempt.instance else None
    outdated = (
        set(map(Finding, reading.book.notices))
        if reading and reading.book and reading.book is not book
        else set()
    )
    notices = [notice for notice in reading.notices if notice not in outdated] if reading else []
    notices += map(Finding, book.notices) if book and not (reading and reading.book is book) else ()
    show_findings("Assumed or converted", notices)
    if attempt.columns:
        show_understanding(attempt.columns, reading)


def _show_draft(attempt: UploadAttempt, draft: Source, names: str) -> None:
    words = words_for(draft)
    if new := attempt.new_products:
        count = words.count(len(new), "family").replace(" ", " new ", 1)
        need = f"has {count}: {plain(listed(new))}."
    elif isinstance(attempt.outcome, Reading):
        need = (
            "is read. Check what you typed." if attempt.typed else "is read, but the due dates need periods."
        )
    elif isinstance(draft, Instance):
        need = "has the orders but not the capacities."
    else:
        need = "has the orders, but a plan needs more."
    st.info(
        f"**{names}** {need} Fill in the tables below, or upload them.{_kept(attempt, words, 0)}",
        icon=":material/edit:",
    )
    if data := complete_draft(attempt, draft):
        try:
            take(lambda _: with_data(attempt, data))
        except InputError as error:
            show_error(error)
    _show_understanding(attempt)


def _kept(attempt: UploadAttempt, words: Words, rules: int) -> str:
    """A sentence on what comes from the earlier data, if anything does."""
    parts = [words.say(f"the {name}") for name in attempt.kept]
    if attempt.keeps and (attempt.columns or attempt.kept):
        parts += [counted(rules, "rule")] * bool(rules and "rules" not in kinds_in(attempt))
    return f"  \nKept as they were: {_joined(parts)}." if parts else ""


def _joined(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))


def _offer_other_ways(attempt: UploadAttempt) -> None:
    with st.container(horizontal=True):
        if attempt.kept and st.button(
            "Use only the new files",
            icon=":material/restart_alt:",
            type="tertiary",
            help="Start afresh, without the tables, choices and rules that were kept.",
        ):
            read_again(attempt, keeps=False)
        can_keep = not attempt.keeps and not attempt.instance and kinds_in(attempt)
        if can_keep and st.button(
            f"Take the rest from {plain(workspace().instance.name) or 'the current data'}",
            icon=":material/merge:",
            type="tertiary",
        ):
            read_again(attempt, keeps=True)
        if not attempt.instance:
            st.button(
                "Discard this upload", icon=":material/close:", type="tertiary", on_click=discard_upload
            )
