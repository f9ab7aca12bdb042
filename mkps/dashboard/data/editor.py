"""Editing the data in tables. An edit that makes sense is saved at once, and merged with other tabs' edits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from mkps.book.model import table_noun
from mkps.book.source import source_of
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.rules import rules_editor, warn_if_rules_clash
from mkps.dashboard.data import plant
from mkps.dashboard.data.grids import Grid, column_settings
from mkps.dashboard.runtime.session import is_up_to_date, remember, workspace
from mkps.errors import InputError, first_few
from mkps.io.editing.edits import Frames, RowEdit, apply_edits
from mkps.io.editing.source import from_frames, grids_of, to_frames
from mkps.model.instance import Instance
from mkps.wording.words import words_of

_GRIDS, _TYPING, _EVERY_COLUMN, _SEARCH = "grids", "typing", "every-column", "edited-search"
_MOST_ROWS = 2_000  # of the orders in the browser at once
_MOST_DESCRIBED = 20
_BY_PLACE = "In the column of one place, an empty cell means that it cannot go there."
_ADDING = "The last row adds one; tick rows and press Delete to remove them."
_HINTS = {
    "orders": "Edit any cell; Enter saves it.",
    "families": "A setup takes capacity and money in each knapsack that the family runs in.",
    "knapsacks": "A knapsack's capacity is in the same unit as the orders' weights.",
    "routing": "A product runs only on the machines that it has a row for. A row without a machine is for all.",
    "calendar": "A row without a period holds in every period, and one without a machine for every machine.",
    "items": "The values of a product that its orders and the routing do not give.",
    "shifts": "A row without a machine is for all. A shift with an overtime cost is worked only where that pays.",
    "downtime": "Holidays, maintenance and breakdowns. A row without a machine is for all.",
    "changeovers": "An empty cell for a name stands for any. The most specific row counts.",
    "machines": "What is on each machine at the start, and so needs no changeover.",
    "customers": "These hold for the customer's orders that have no priority or late cost of their own.",
    "overtime": "Hours that can be bought on a date or in a period.",
}


@dataclass
class _Typing:
    """A grid that was typed in. It is not drawn afresh while the typing goes on."""

    grid: Grid
    original: Instance
    tables: Frames  # those of ``original`` with the edits so far, spelled as they were typed
    applied: Instance  # what they gave
    view: object
    notices: Sequence[str] = ()
    messages: list[str] = field(default_factory=list)  # what became of edits that met a change made elsewhere
    is_behind: bool = False  # whether the grid lacks changes made elsewhere
    refused: list[RowEdit] = field(default_factory=list)
    error: InputError | None = None


def save_edits() -> None:
    """Save what was typed since the last run. That may be what the refused edits of another grid were lacking."""
    typings = _typings()
    for name, grid in st.session_state.get(_GRIDS, {}).items():
        if grid.is_on_page and grid.edits() != (typings[name].refused if name in typings else []):
            _save(grid)
            for other in [other for other in typings.values() if other.refused and other.grid is not grid]:
                _save(other.grid)
                if not other.refused:
                    _typings()[name].view = other.view = None  # so that both are drawn afresh


def edit_data() -> None:
    instance, messages = workspace().instance, st.container()
    words, view = words_of(instance), _view()
    tables = remember("tables", lambda *_: _frames(instance), instance.book or instance.units, *view[:2])
    source = source_of(instance)
    extras = remember("extras", grids_of(source).extra_headers, source)
    found = remember(
        "found-orders", _matching, tables["orders"], view[2] if len(tables["orders"]) > _MOST_ROWS else ""
    )
    pages = math.ceil(len(found) / _MOST_ROWS)
    page = st.session_state.get(f"edited-page-{pages}", 1)
    typings, grids = _typings(), st.session_state.setdefault(_GRIDS, {})
    for name, typing in list(typings.items()):
        is_paged = name == "orders" and typing.grid.drawn.attrs["page"] != page
        if is_paged or not (typing.grid.is_on_page and typing.applied is instance and typing.view == view):
            for message in described("These edits could not be used, and were set aside", typing.refused):
                messages.warning(message, icon=":material/edit_off:")
            _stop_typing(name)

    titles = {name: words.say(table_noun(name).capitalize()) for name in tables}
    *tabs, rules_tab = st.tabs([*titles.values(), "Rules"], **plant.tab_settings(titles))
    for tab, (name, table) in zip(tabs, tables.items(), strict=True):
        with tab:
            if name == "changeovers" and plant.matrix_editor():
                continue
            if name == "orders":
                with st.container():
                    _order_finder(len(table), len(found), pages)
                table = found.iloc[(page - 1) * _MOST_ROWS : page * _MOST_ROWS]
                table.attrs = {"page": page}
            if not (name in typings or (name in grids and grids[name].shows(table))):
                grids[name] = Grid(name, table)
            own = extras if name == "orders" else ()
            grids[name].draw(column_settings(grids[name], source, words, own), save_edits)
            by_place = [_BY_PLACE] if any(" " in str(c) and c not in own for c in table) else []
            st.caption(" ".join([words.say(_HINTS.get(name, "")), *by_place, _ADDING]))
    with rules_tab:
        rules_editor()
    # Below the grids, so that no message moves a cell from under the cursor.
    with st.container():
        for typing in typings.values():
            _show_outcome(typing)
    with st.container(horizontal=True, vertical_alignment="center"):
        plant.add_menu(tables)
        label = (
            "Show the columns that are not in use"
            if instance.book
            else words.say("Let values differ by knapsack")
        )
        st.toggle(label, key=_EVERY_COLUMN)
    warn_if_rules_clash()
    is_told = (upload := workspace().upload) and upload.instance  # with the account of the upload, above
    of_book = instance.book.notices if instance.book and not is_told else ()
    show_findings(
        "Assumed", [*(notice for typing in typings.values() for notice in typing.notices), *of_book]
    )


def undo_button() -> None:
    def undo() -> None:
        if is_up_to_date():
            workspace().undo()

    about = "Take back the last upload, edit, choice or rule."
    st.button("Undo", icon=":material/undo:", help=about, disabled=not workspace().can_undo, on_click=undo)


def make_again(edits: Sequence[RowEdit]) -> None:
    """Make edits that an upload took back. Raises ``InputError`` if they no longer make sense."""

    def edited(current: Instance) -> Instance:
        tables = _frames(current, edits)
        return from_frames(apply_edits(edits, tables, add_missing=True).tables, source_of(current)).instance

    workspace().change_instance(edited)


def described(lead: str, edits: Sequence[RowEdit]) -> list[str]:
    """A message that lists the edits, or none if there are none."""
    lines = [f"- {plain(text)}" for text in first_few(list(map(str, edits)), _MOST_DESCRIBED)]
    return ["\n".join([f"**{lead}:**", *lines])] if edits else []


def _view() -> tuple[bool, frozenset[str], str]:
    """Whether all columns are on show, the empty tables and columns that were asked for, and the search."""
    state = st.session_state
    return state.get(_EVERY_COLUMN, False), plant.also_shown(), state.get(_SEARCH, "").strip()


def _frames(instance: Instance, edits: Sequence[RowEdit] = ()) -> Frames:
    """The tables as they are shown, or with all columns if the edits need more."""
    every_column, also, _ = _view()
    also |= {edit.table for edit in edits}
    tables = to_frames(source_of(instance), every_column=every_column, also=also)
    if all(set(edit.cells) <= set(tables.get(edit.table, edit.cells)) for edit in edits):
        return tables
    return to_frames(source_of(instance), every_column=True, also=also)


def _typings() -> dict[str, _Typing]:
    return st.session_state.setdefault(_TYPING, {})


def _stop_typing(name: str) -> None:
    _typings().pop(name, None)
    st.session_state[_GRIDS].pop(name, None)


def _save(grid: Grid) -> None:
    space, edits = workspace(), grid.edits()

    def edited(current: Instance) -> Instance:
        typing = _typings().get(grid.name)
        if typing is None:
            tables = _frames(current, edits)
            is_behind = (
                not tables.get(grid.name, grid.drawn.iloc[:0]).reindex(grid.drawn.index).equals(grid.drawn)
            )
            typing = _typings()[grid.name] = _Typing(
                grid, current, tables, current, _view(), is_behind=is_behind
            )
        elif typing.applied is not current:
            typing.original, typing.tables, typing.is_behind = current, _frames(current, edits), True
        tables, overwritten, left_out = apply_edits(edits, typing.tables)
        try:
            typing.applied, typing.notices = from_frames(tables, source_of(typing.original))
        except InputError as error:
            typing.refused, typing.error = edits, error.with_traceback(None)
            return current
        typing.tables, typing.refused, typing.error = tables, [], None
        typing.messages += described(
            "Another tab had changed the same cells. Your values are in use, and Undo brings back the others",
            overwritten,
        ) + described(
            "Not saved, because another tab has removed or renamed the row or column. You typed", left_out
        )
        grid.take()
        space.save(intake=space.intake.with_edits(edit for edit in edits if edit not in left_out))
        return typing.applied

    in_use = space.change_instance(edited)
    _typings()[grid.name].applied = in_use


def _show_outcome(typing: _Typing) -> None:
    if typing.error:
        show_problems(typing.error, "These edits are not in use yet.")
        st.toast("Your last edit is not in use yet. The reason is below the table.", icon=":material/error:")
    for message in typing.messages:
        st.warning(message, icon=":material/merge:")
    if typing.is_behind and not typing.error:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Another tab has changed the data too. Both changes are saved.", width="content")
            st.button(
                "Show its changes",
                type="tertiary",
                icon=":material/refresh:",
                on_click=_stop_typing,
                args=[typing.grid.name],
            )


def _matching(orders: pd.DataFrame, search: str) -> pd.DataFrame:
    """The orders that have this text in some cell of text."""
    if not search:
        return orders
    texts = orders.select_dtypes(exclude="number")
    return orders[
        texts.apply(lambda cells: cells.str.contains(search, case=False, regex=False, na=False)).any(axis=1)
    ]


def _order_finder(orders: int, found: int, pages: int) -> None:
    """Draw the search box and the pages, if there are more orders than a browser can hold."""
    if orders > _MOST_ROWS:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input("Find orders", key=_SEARCH, placeholder="Part of any name or date", width=300)
            if pages > 1:
                st.pagination(pages, key=f"edited-page-{pages}")
            st.caption(f"{found:,} found")
