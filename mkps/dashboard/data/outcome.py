"""What became of the last upload: what was read and kept, or what it still needs."""

from collections.abc import Sequence

import streamlit as st

from mkps.book import OrderBook
from mkps.book.model import table_noun
from mkps.book.source import source_of
from mkps.dashboard.components.escaping import plain, plain_lines, show_error
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.widgets import size_of
from mkps.dashboard.data.draft import complete_draft, words_for
from mkps.dashboard.data.editor import described, make_again
from mkps.dashboard.data.questions import ask_questions, offer_corrections
from mkps.dashboard.data.upload import discard_upload, forget_upload, latest_attempt, read_again, use_draft
from mkps.dashboard.runtime.session import remember, workspace
from mkps.errors import InputError, first_few, listed
from mkps.io.editing.edits import logged
from mkps.io.read.findings import ReadError
from mkps.io.read.options import ReadOptions
from mkps.io.read.worked import worked_order
from mkps.io.uploads.attempt import Attempt, is_mapping
from mkps.io.uploads.beside import Joined, tables_in
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance
from mkps.wording.findings import finding_of
from mkps.wording.numbers import counted
from mkps.wording.words import Words, capitalized, words_of

_MOST_LISTED = 12


def show_upload() -> bool:
    """True while a draft waits to be filled in, which then takes the place of the data in use."""
    attempt = latest_attempt()
    if attempt is None:
        _show_what_was_typed()
        return False
    names, joined, draft = _names(attempt), attempt.joined, attempt.draft
    if joined and attempt.instance:
        _show_success(attempt, joined, attempt.instance)
    elif joined and draft and draft.orders:
        _show_draft(attempt, joined, draft)
    elif draft or all(map(is_mapping, attempt.files)):
        st.info(f"Read **{names}**. Now upload the orders.", icon=":material/upload:")
    elif attempt.questions and isinstance(attempt.outcome, ReadError):
        st.warning(f"**{names}** can be read in more than one way. Which is meant?", icon=":material/help:")
        ask_questions(attempt)
        show_findings("This is also to be mended", attempt.outcome.other_problems)
    elif isinstance(attempt.outcome, InputError):
        show_problems(attempt.outcome, "This could not be read, so your current data is unchanged.")
    if others := [file.name for file, _ in attempt.arrival.understood if file not in attempt.files]:
        state = "Waited before, and is not used" if attempt.instance else "Also waiting"
        st.caption(f"{state}: {plain(listed(others))}.")
    if attempt.columns and not attempt.instance:
        offer_corrections(attempt)
    if attempt.part:
        book = attempt.instance.book if attempt.instance else None
        notices = [*attempt.part.notices, *(book.notices if book else ())]
        if book and not any(finding_of(notice).kind == "no-route" for notice in book.notices):
            # The routing that was there before makes the products that these files give no route.
            notices = [notice for notice in notices if finding_of(notice).kind != "no-route"]
        show_findings("Assumed or converted", notices)
    _offer_other_ways(attempt)
    return bool(draft and draft.orders)


def _names(attempt: Attempt) -> str:
    return plain(", ".join(file.name for file in attempt.files))


def _show_what_was_typed() -> None:
    if typed := logged((), workspace().intake.typed):
        st.info(described("What you typed is kept for the next upload", typed)[0], icon=":material/edit:")
        st.button("Forget what I typed", icon=":material/close:", type="tertiary", on_click=forget_upload)


def _show_success(attempt: Attempt, joined: Joined, instance: Instance) -> None:
    rules = (
        0 if "rules" in tables_in(attempt.columns) else len(without_commitments(source_of(instance).rules))
    )
    kept = _kept(joined, words_of(instance), rules if attempt.arrival.keeps and attempt.columns else 0)
    st.success(f"Read **{_names(attempt)}**: {size_of(instance)}.{kept}", icon=":material/check_circle:")
    if dropped := [capitalized(str(rule)) for rule in dict.fromkeys(attempt.dropped_rules)]:
        lead = "These rules and commitments name what is gone, and were dropped"
        st.warning(f"**{lead}:**  \n{_lines(dropped)}", icon=":material/push_pin:")
    _show_losses(attempt, joined)
    for message in described("The upload has replaced what you changed by hand", attempt.undone):
        st.warning(message, icon=":material/edit_off:")
        if st.button("Make my changes again", icon=":material/redo:"):
            try:
                make_again(attempt.undone)
                st.rerun()
            except InputError as error:
                show_error(error)
    if attempt.columns:
        with st.container(border=True):
            _show_the_work(attempt, instance)
            offer_corrections(attempt)


def _show_the_work(attempt: Attempt, instance: Instance) -> None:
    """One order worked through, and the totals by which a planner sees at once that something was misread."""
    worked = remember("worked-order", worked_order, instance, attempt.columns)
    if worked.sentence:
        st.markdown(f":material/calculate: {plain(worked.sentence)}")
    with st.container(horizontal=True, gap="large"):
        for label, total in worked.totals.items():
            st.markdown(f":gray[:small[{label}]]  \n**{plain(total)}**", width="content")


def _show_losses(attempt: Attempt, joined: Joined) -> None:
    """What a new table takes away, in case it was meant as an addition."""
    for table in dict.fromkeys(loss.kind for loss in joined.losses):
        lines = _lines([loss for loss in joined.losses if loss.kind == table])
        st.warning(
            f"**This replaces the whole of the {table_noun(table)}:**  \n{lines}",
            icon=":material/difference:",
        )
        if st.button(f"Add it to the earlier {table_noun(table)} instead", icon=":material/merge:"):
            read_again(attempt, added=(*attempt.arrival.added, table))


def _show_draft(attempt: Attempt, joined: Joined, draft: OrderBook) -> None:
    words = words_for(draft, joined.is_plain)
    if new := joined.new_products:
        need = f"has {words.count(len(new), 'new family')}: {plain(listed(new))}."
    elif attempt.fault and joined.is_plain:
        need = "has the orders but not the capacities."
    elif attempt.fault:
        need = "has the orders, but a plan needs more."
    elif attempt.needs_periods:
        need = "is read, but the due dates need periods."
    else:
        need = "is read. Check the tables below."
    text = f"**{_names(attempt)}** {need} Fill in what is missing, or upload it.{_kept(joined, words, 0)}"
    st.info(text, icon=":material/edit:")
    _show_losses(attempt, joined)
    if filled := complete_draft(attempt, draft, joined.is_plain, joined.new_products):
        try:
            use_draft(attempt, filled)
        except InputError as error:
            show_problems(error, "Something is still missing.")


def _kept(joined: Joined, words: Words, rules: int) -> str:
    """A sentence on what comes from the earlier data, if anything does."""
    plain_names = {"calendar": "knapsacks", "routing": "families"} if joined.is_plain else {}
    parts = list(
        dict.fromkeys(words.say(f"the {table_noun(plain_names.get(name, name))}") for name in joined.kept)
    )
    if rules:
        parts.append(counted(rules, "rule"))
    listing = " and ".join(filter(None, (", ".join(parts[:-1]), *parts[-1:])))
    return f"  \nKept as they were: {listing}." if parts else ""


def _lines(texts: Sequence[str]) -> str:
    return plain_lines("\n".join(first_few(texts, _MOST_LISTED)))


def _offer_other_ways(attempt: Attempt) -> None:
    def offer(label: str, icon: str, about: str | None = None) -> bool:
        return st.button(label, icon=f":material/{icon}:", type="tertiary", help=about)

    with st.container(horizontal=True, vertical_alignment="center"):
        if attempt.is_remembered:
            st.caption(
                "Read with the answers that you gave for the last file with these headers.", width="content"
            )
            if offer("Ask me again", "replay"):
                read_again(attempt, options=ReadOptions(), recalls=False)
        afresh = "Start afresh, without the tables, choices and rules that were kept."
        if attempt.joined and attempt.joined.kept and offer("Use only the new files", "restart_alt", afresh):
            read_again(attempt, keeps=False)
        if attempt.instance:
            return
        current = plain(workspace().instance.name) or "the current data"
        if (
            not attempt.arrival.keeps
            and tables_in(attempt.columns)
            and offer(f"Take the rest from {current}", "merge")
        ):
            read_again(attempt, keeps=True)
        last = plain(listed([file.name for file in attempt.arrival.files]))
        if offer("Discard this upload", "close", f"Forget {last}. Earlier files, and what you typed, stay."):
            discard_upload()
            st.rerun()
