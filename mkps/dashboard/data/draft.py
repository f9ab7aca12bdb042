"""Asking in tables for what an upload lacks: working time, rates, setups, or the data of new products."""

from dataclasses import replace
from datetime import date
from typing import Any

import streamlit as st

from mkps.book import OrderBook
from mkps.book.first_shifts import with_dates
from mkps.book.starting import USUAL_SHIFT, has_working_time, with_rows_to_fill, without_empty_routes
from mkps.book.timeline import first_period
from mkps.dashboard.components.choices import ChoicesForm
from mkps.dashboard.components.findings import show_problems
from mkps.dashboard.data.editor import described
from mkps.dashboard.data.grids import Grid, column_settings
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError
from mkps.io.editing.book import book_from_frames
from mkps.io.editing.edits import apply_edits
from mkps.io.editing.source import to_frames
from mkps.io.read.findings import Log
from mkps.io.uploads.attempt import Attempt
from mkps.wording.words import Words, words_from

_GRIDS = "draft-grids"
_ASKED = {
    "shifts": "Give each machine its shifts. The last row adds a machine or a shift.",
    "calendar": "The capacity of each machine. Leave the period empty if it is the same in all.",
    "routing": "Fill in a row for each machine that can make the product. A row without a machine is for all.",
    "families": "What each setup takes. Empty is none.",
}
_SELDOM_NEEDED = dict.fromkeys(("max_knapsacks", "overtime_cost"))  # hidden until the data is in use
_PLAIN_CAPACITY = "**Capacities**: In the same unit as the orders' weights. The last row adds a knapsack."


def save_typed() -> None:
    """Keep what was typed for a draft since the last run."""
    space = workspace()
    for grid in st.session_state.get(_GRIDS, (None, {}))[1].values():
        if grid.is_on_page and (edits := grid.edits()):
            grid.take()
            space.save(intake=replace(space.intake, typed=(*space.intake.typed, *edits)))


def complete_draft(
    attempt: Attempt, draft: OrderBook, is_plain: bool, new: tuple[str, ...]
) -> OrderBook | None:
    """Ask for what the draft lacks and for the ``new`` products. Returns it as filled in, once that is to be used."""
    box, typed = st.container(border=True), workspace().intake.typed
    hours, unused = "calendar", "shifts"
    if not has_working_time(draft):
        last = [edit.table for edit in typed if edit.table in (hours, unused)]
        ways = {"shifts": "Shifts", "calendar": "Capacities" if is_plain else "Hours in a period"}
        default = last[-1] if last else "calendar" if is_plain else "shifts"
        chosen = box.segmented_control(
            "Working time",
            list(ways),
            default=default,
            required=True,
            format_func=ways.__getitem__,
            key="draft-hours",
        )
        hours, unused = (unused, hours) if chosen == "shifts" else (hours, unused)
        typed = tuple(edit for edit in typed if edit.table != unused)
    is_plain = is_plain and hours == "calendar"
    offered, asked = with_rows_to_fill(draft, new, hours)
    if not asked and attempt.fault:
        with box:
            show_problems(attempt.fault, "This does not fit together yet. Mend it below, or in the file.")
        asked = {name: None for name in _ASKED if getattr(draft, name) and name != "families"}
    asked |= {edit.table: None for edit in typed if edit.table not in asked and edit.table in _ASKED}
    words, tables = words_for(draft, is_plain), to_frames(offered, also=asked)
    if is_plain:
        tables["calendar"] = tables["calendar"].drop(columns="period")

    subject, grids = st.session_state.get(_GRIDS, (None, {}))
    if subject != (attempt, hours):
        grids = {}
        st.session_state[_GRIDS] = (attempt, hours), grids
    with box:
        for name, products in asked.items():
            if not (name in grids and grids[name].is_on_page):
                table = (
                    tables[name] if products is None else tables[name][tables[name].iloc[:, 0].isin(products)]
                )
                grids[name] = Grid(name, apply_edits(typed, {name: table}, add_missing=True).tables[name])
            title = f"**{name.capitalize()}**: {_ASKED[name]}"
            st.markdown(words.say(_PLAIN_CAPACITY if is_plain and name == "calendar" else title))
            columns: dict[str, Any] = column_settings(grids[name], offered, words) | _SELDOM_NEEDED
            for field in ("days", "start", "end") if name == "shifts" else ():
                columns[field]["default"] = getattr(USUAL_SHIFT, field)
            grids[name].draw(columns, save_typed)
        tables, _, left_out = apply_edits(typed, tables, add_missing=True)
        for message in described("This no longer fits the tables", left_out):
            st.warning(message)
        if not is_plain:
            offered = _choose_horizon(with_dates(offered, date.today()) if offered.shifts else offered, words)
        if st.button("Use this data", type="primary", icon=":material/check:"):
            try:
                return without_empty_routes(book_from_frames(tables, offered, Log()), draft)
            except InputError as error:
                show_problems(error, "Something is still missing.")
    return None


def words_for(draft: OrderBook, is_plain: bool) -> Words:
    if is_plain:
        return replace(words_from(draft.wording, None, None), machine="knapsack", knapsack="knapsack")
    usual = {"weight_unit": "hours"} | ({"family": "product"} if any(o.product for o in draft.orders) else {})
    return words_from(
        usual | dict(draft.wording), ["machine"], [row.period for row in draft.calendar if row.period]
    )


def _choose_horizon(book: OrderBook, words: Words) -> OrderBook:
    """Draw the controls for the periods, unless the calendar settles them, and return the book as chosen.

    The periods start with the first due date unless that is changed.
    """
    if any(row.period for row in book.calendar) and not (book.choices.start or book.choices.periods):
        return book
    space, dues = workspace(), {order.due for order in book.orders} - {""}
    if dues and not book.choices.start:
        book = book.replace(start=first_period(dues, book.replace(**space.intake.choices).choices))

    def save(choice: str, value: Any) -> None:
        book.replace(**{choice: value})  # raises if the value cannot be used
        space.save(intake=replace(space.intake, choices={**space.intake.choices, choice: value}))

    book = book.replace(**space.intake.choices)
    form = ChoicesForm(book, words, "draft-choice", save)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.horizon()
    form.show_refusal()
    return book
