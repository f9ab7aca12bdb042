"""Adding what no file had: shifts, downtime, changeovers, what is set up, priorities and late costs."""

from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Any

import streamlit as st

from mkps.book import OrderBook
from mkps.book.customers import named_customers
from mkps.book.first_shifts import with_dates, with_starting_shifts
from mkps.book.plain import as_book
from mkps.book.source import dropped_rule, with_rules_that_apply
from mkps.dashboard.components.escaping import plain_lines, show_error
from mkps.dashboard.data.grids import Grid
from mkps.dashboard.runtime.session import workspace
from mkps.errors import InputError
from mkps.io.editing.edits import edits_between
from mkps.io.editing.matrix import FORBIDDEN, matrix_names, to_matrix, with_cells
from mkps.io.editing.source import to_frames
from mkps.model.instance import Instance
from mkps.wording.words import words_of

_ALSO = "also-shown"
_OPEN_TAB = "added-tab"
_MATRIX = "matrix"
_FAULT = "plant-fault"
_DROPPED = "plant-dropped"
_MOST_IN_A_MATRIX = 80
_OFFERS = {
    "shifts": "Shifts",
    "downtime": "Downtime and holidays",
    "changeovers": "Changeovers from one family to another",
    "machines": "What each machine is set up for",
    "customers": "Priorities and late costs",
    "overtime": "Overtime by the hour",
    "items": "Families and values of products",
    "calendar": "Speeds, efficiencies and booked time",
}
_OF_ORDERS = ("orders priority", "orders late_cost")


def also_shown() -> frozenset[str]:
    """The tables and columns that were asked for, and that are shown even while they are empty."""
    return st.session_state.setdefault(_ALSO, frozenset())


def tab_settings(titles: Mapping[str, str]) -> dict[str, Any]:
    """A new key for the tabs opens the table that was just added."""
    name, count = st.session_state.get(_OPEN_TAB, ("orders", 0))
    return {"key": f"data-tab-{count}", "default": titles.get(name)}


def add_menu(tables: Collection[str]) -> None:
    instance = workspace().instance
    if not (instance.book or instance.periods):
        about = "Each knapsack becomes a machine that works its capacity every week, and orders can get due dates."
        st.button("Add dates and shifts", icon=":material/add:", help=about, on_click=_add, args=["shifts"])
    elif instance.book and (
        offers := [name for name in _OFFERS if name not in tables and f"orders {name}" not in also_shown()]
    ):
        with st.popover("Add shifts, changeovers and more", icon=":material/add:", key=f"add-{len(offers)}"):
            for name in offers:
                st.button(_OFFERS[name], type="tertiary", on_click=_add, args=[name])
    _show_fault()
    if dropped := st.session_state.pop(_DROPPED, None):
        st.warning(plain_lines(dropped), icon=":material/push_pin:")


def matrix_editor() -> bool:
    """Draw the changeovers as a matrix. False if they are to be shown as a list."""
    instance = workspace().instance
    book, words = instance.book, words_of(instance)
    if book is None or len(names := matrix_names(book)) > _MOST_IN_A_MATRIX:
        return False
    views = {"time": words.weight_title("Time"), "cost": words.money_title("Cost"), "list": "As a list"}
    with st.container(horizontal=True, vertical_alignment="center"):
        value: Any = st.segmented_control(
            "Show",
            list(views),
            default="time",
            required=True,
            format_func=views.__getitem__,
            label_visibility="collapsed",
        )
        if value == "list":
            return False
        machine = st.selectbox(
            "For",
            ["", *filter(None, book.compilation.horizon.machines)],
            format_func=lambda name: name or words.say("All machines"),
            label_visibility="collapsed",
            width=220,
        )
    grid, view, applied = st.session_state.get(_MATRIX, (None, None, None))
    if not (grid and grid.is_on_page and view == (machine, value) and applied is instance):
        grid = Grid("changeovers", to_matrix(book, machine, value))
        st.session_state[_MATRIX] = grid, (machine, value), instance
    columns = {str(at): st.column_config.Column(name, alignment="right") for at, name in enumerate(names)}
    first = st.column_config.Column("From ↓ to →", disabled=True, pinned=True)
    grid.draw({"before": first, **columns}, save_matrix, adds_rows=False)
    st.caption(
        f"Each cell starts from the setup of what follows. Type {FORBIDDEN} where it must never follow."
    )
    _show_fault()
    return True


def save_matrix() -> None:
    grid, view, _ = st.session_state.get(_MATRIX, (None, None, None))
    if grid and grid.is_on_page and (edits := grid.edits()):
        names = grid.drawn["before"].tolist()
        cells = {
            (edit.after["before"], names[int(at)]): cell or ""
            for edit in edits
            for at, cell in edit.cells.items()
        }
        if _change(lambda book: with_cells(book, view[0], view[1], cells)):
            grid.take()
            st.session_state[_MATRIX] = grid, view, workspace().instance


def _show_fault() -> None:
    if fault := st.session_state.pop(_FAULT, None):
        show_error(fault)


def _add(name: str) -> None:
    if name == "shifts" and not _change(lambda book: with_starting_shifts(with_dates(book, date.today()))):
        return
    book, shown = workspace().instance.book, {name}
    if name == "customers":
        if not (book and named_customers(book)):
            name, shown = "orders", {"orders customers"}  # marks the offer as taken
        shown.update(_OF_ORDERS)
    elif name == "calendar":
        shown.update(f"calendar {field}" for field in ("speed", "efficiency", "booked"))
    st.session_state[_ALSO] = also_shown() | shown
    st.session_state[_OPEN_TAB] = name, st.session_state.get(_OPEN_TAB, ("", 0))[1] + 1


def _change(change: Callable[[OrderBook], OrderBook]) -> bool:
    """Change the order book in use, or keep the reason why not to be shown."""

    def changed(current: Instance) -> Instance:
        book = current.book or as_book(current)
        instance, dropped = with_rules_that_apply(change(book.replace(rules=())), book.rules)
        before, after = (
            to_frames(OrderBook(changeovers=one.changeovers)) for one in (book, instance.book or book)
        )
        workspace().save(intake=workspace().intake.with_edits(edits_between("changeovers", before, after)))
        st.session_state[_DROPPED] = "\n".join(map(dropped_rule, dropped))
        return instance

    try:
        workspace().change_instance(changed)
    except InputError as error:
        st.session_state[_FAULT] = error.with_traceback(None)
        return False
    return True
