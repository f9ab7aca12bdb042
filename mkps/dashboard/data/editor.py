"""Editing the data in tables. An edit that makes sense is saved at once, and merged with other tabs' edits."""

import math
import uuid
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
import streamlit as st

from mkps.book.source import source_of
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.rules import rules_editor, warn_if_rules_clash
from mkps.dashboard.data.grids import grid, grid_state
from mkps.dashboard.runtime.session import is_up_to_date, remember, workspace
from mkps.errors import InputError
from mkps.io.editing.data import Frames, extra_headers_of, from_frames, key_columns, to_frames
from mkps.io.editing.merging import RowEdit, merge, row_edits, splice
from mkps.model.instance import Instance
from mkps.wording.findings import Finding
from mkps.wording.words import words_of

_OPENED, _EVERY_COLUMN, _SEARCH = "opened-tables", "every-column", "edited-search"
_MOST_ROWS = 2_000  # of the orders in the browser at once
_MOST_DESCRIBED = 20
_BY_PLACE = "In the column of one place, an empty cell means that it cannot go there."
_ADDING = "The last row adds one; tick rows and press Delete to remove them."
_HINTS = {
    "orders": "Edit any cell; Enter saves it.",
    "families": "A setup takes capacity and money in each knapsack that the family runs in.",
    "knapsacks": "A knapsack's capacity is in the same unit as the orders' weights.",
    "routing": "A product runs only on the machines that it has a row for. An empty machine is any machine.",
    "calendar": "A row without a period holds in every period, and one without a machine for every machine.",
    "items": "The values of a product that its orders and the routing do not give.",
}


class _View(NamedTuple):
    """Which orders are on show, and whether the columns that are not in use are too."""

    search: str
    page: int
    every_column: bool


@dataclass
class _OpenTables:
    """The tables as first drawn. They stay the same while edits pile up on them, so the cursor stays put."""

    original: Instance
    view: _View
    tables: Frames
    shown: Frames  # the same, with only the orders on show
    saved: Frames  # the grids when they last made sense
    applied: Instance  # the data that they gave then
    typed: Frames  # the grids as they are now
    notices: tuple[Finding, ...] = ()
    clashes: tuple[str, ...] = ()  # what became of edits that met a change made elsewhere
    error: InputError | None = None
    states: list[str | None] = field(default_factory=list)
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def grid_states(self) -> list[str | None]:
        return [grid_state(f"{name}-{self.key}") for name in self.shown]

    def unsaved(self) -> dict[str, list[RowEdit]]:
        return {
            name: row_edits(self.saved[name], table, key_columns(name, table))
            for name, table in self.typed.items()
        }


def edit_data() -> None:
    instance = workspace().instance
    words, every_column = words_of(instance), st.session_state.get(_EVERY_COLUMN, False)
    search = st.session_state.get(_SEARCH, "").strip() if len(instance.orders) > _MOST_ROWS else ""
    tables = remember("tables", _frames, instance.book or instance.units, every_column)
    found = remember("found-orders", _matching, tables["orders"], search)
    pages = math.ceil(len(found) / _MOST_ROWS)
    view = _View(search, st.session_state.get(f"edited-page-{pages}", 1), every_column)
    opened = _open_tables(instance, view, tables, found)

    messages = st.container()
    titles = [words.say(name.capitalize()) for name in opened.shown]
    *tabs, rules_tab = st.tabs([*titles, "Rules"], key="data-tab")
    with tabs[0]:
        if len(tables["orders"]) > _MOST_ROWS:
            _order_finder(len(found), pages)
    extras, grids = remember("extras", extra_headers_of, source_of(opened.original)), {}
    for tab, (name, table) in zip(tabs, opened.shown.items(), strict=True):
        with tab:
            grids[name] = grid(table, f"{name}-{opened.key}", words, extras if name == "orders" else ())
            by_place = any(" " in str(column) and column not in extras for column in table)
            st.caption(" ".join([words.say(_HINTS[name]), *[_BY_PLACE] * by_place, _ADDING]))
    with rules_tab:
        rules_editor()
    if not all(table.equals(opened.typed[name]) for name, table in grids.items()):
        _save(opened, grids)
    opened.states = opened.grid_states()

    with messages:
        if opened.error:
            show_problems(opened.error, "These edits are not in use yet.")
        for clash in opened.clashes:
            st.warning(clash, icon=":material/merge:")
    warn_if_rules_clash()
    is_told = (upload := workspace().upload) and upload.instance  # with the account of the upload, above
    of_book = instance.book.notices if instance.book and not is_told else ()
    show_findings("Assumed", [*opened.notices, *map(Finding, of_book)])
    st.toggle(
        "Show the columns that are not in use"
        if instance.book
        else words.say("Let values differ by knapsack"),
        key=_EVERY_COLUMN,
    )


def undo_button() -> None:
    space = workspace()
    st.button(
        "Undo",
        icon=":material/undo:",
        help="Take back the last upload, edit, choice or rule.",
        disabled=not space.can_undo,
        on_click=_undo,
    )


def _undo() -> None:
    if is_up_to_date():
        workspace().undo()


def _frames(_: object, every_column: bool) -> Frames:
    return to_frames(source_of(workspace().instance), every_column=every_column)


def _matching(orders: pd.DataFrame, search: str) -> pd.DataFrame:
    """The orders that have this text in some cell of text."""
    if not search:
        return orders
    texts = orders.select_dtypes(exclude="number")
    return orders[
        texts.apply(lambda cells: cells.str.contains(search, case=False, regex=False, na=False)).any(axis=1)
    ]


def _order_finder(found: int, pages: int) -> None:
    """Draw the search box and the pages, for more orders than a browser can hold."""
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Find orders", key=_SEARCH, placeholder="Part of any name or date", width=300)
        if pages > 1:
            st.pagination(pages, key=f"edited-page-{pages}")
        st.caption(f"{found:,} found")


def _open_tables(instance: Instance, view: _View, tables: Frames, found: pd.DataFrame) -> _OpenTables:
    """The tables being edited, or fresh ones if the data or the view has changed and nothing new was typed."""
    old: _OpenTables | None = st.session_state.get(_OPENED)
    is_on_page = old is not None and None not in old.grid_states()
    if (
        old
        and is_on_page
        and (old.grid_states() != old.states or (old.applied is instance and old.view == view))
    ):
        return old
    shown = tables | {"orders": found.iloc[(view.page - 1) * _MOST_ROWS : view.page * _MOST_ROWS]}
    opened = st.session_state[_OPENED] = _OpenTables(instance, view, tables, shown, shown, instance, shown)
    if old and old.error:
        opened.clashes = _described(
            "These edits could not be used, and were set aside", old.unsaved(), old.typed
        )
    elif old and old.applied is instance and not old.key:
        opened.notices, opened.clashes = old.notices, old.clashes
    return opened


def _save(opened: _OpenTables, grids: Frames) -> None:
    def edited(current: Instance) -> Instance:
        if current is opened.applied:
            orders = splice(opened.tables["orders"], opened.shown["orders"], grids["orders"])
            reading = from_frames(grids | {"orders": orders}, source_of(opened.original))
            stale = _names_changed(opened.original, reading.instance, grids)
        else:
            merged, clashes = _merged(opened, current)
            reading, stale = from_frames(merged, source_of(current)), True
            opened.clashes = clashes
        opened.notices = reading.notices
        if stale:
            opened.key = ""  # so that all the tables are drawn afresh
        return reading.instance

    with st.spinner("Saving your edit…"):
        opened.typed, opened.error, opened.clashes = grids, None, ()
        try:
            opened.applied, opened.saved = workspace().change_instance(edited), grids
        except InputError as error:
            opened.error = error.with_traceback(None)
            return
        opened.states = opened.grid_states()
    st.rerun()


def _merged(opened: _OpenTables, current: Instance) -> tuple[Frames, tuple[str, ...]]:
    """The current data's tables with the edits made in ``opened``, and what is to be said about them."""
    tables = to_frames(source_of(current), every_column=opened.view.every_column)
    overwritten, left_out = {}, {}
    for name, edits in opened.unsaved().items():
        keys = key_columns(name, opened.typed[name])
        if name in tables and keys == key_columns(name, tables[name]):
            tables[name], overwritten[name], left_out[name] = merge(edits, tables[name], keys)
        else:
            left_out[name] = edits
    replaced = (
        "Another tab had changed the same cells. Your values are in use, and Undo brings back the others"
    )
    gone = "Not saved, because another tab has removed or renamed the row or column. You typed"
    return tables, _described(replaced, overwritten, opened.typed) + _described(gone, left_out, opened.typed)


def _described(lead: str, edits: dict[str, list[RowEdit]], tables: Frames) -> tuple[str, ...]:
    """A message that lists the edits, or none if there are none."""
    lines = [
        f"- {name.capitalize()}, {plain(edit.describe(key_columns(name, tables[name])))}"
        for name, own in edits.items()
        for edit in own
    ]
    more = [f"- and {len(lines) - _MOST_DESCRIBED:,} more"] * (len(lines) > _MOST_DESCRIBED)
    return ("\n".join([f"**{lead}:**", *lines[:_MOST_DESCRIBED], *more]),) if lines else ()


def _names_changed(before: Instance, after: Instance, grids: Frames) -> bool:
    """Whether an edit in one table has left another with names that are out of date."""
    if before.book:
        return not set(after.families) <= set(grids["families"]["family"])
    return (
        after.knapsacks != before.knapsacks
        or after.families[: len(before.families)] != before.families
        or len(after.families) > len(grids["families"])
    )
