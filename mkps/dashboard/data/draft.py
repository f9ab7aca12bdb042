"""Asking in tables for what an upload lacks: capacities, rates, setups, or the data of new products."""

import uuid
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from mkps.book import Availability, OrderBook, Route
from mkps.book.source import Source
from mkps.book.timeline import first_period
from mkps.dashboard.components.choices import ChoicesForm
from mkps.dashboard.components.escaping import plain_lines
from mkps.dashboard.components.findings import show_problems
from mkps.dashboard.data.grids import grid, grid_state
from mkps.dashboard.runtime.uploads import UploadAttempt
from mkps.errors import InputError
from mkps.io.editing.book import book_from_tables, book_to_tables, products_without_data
from mkps.io.editing.data import Frames, key_columns
from mkps.io.editing.instance import Tables, from_tables, to_tables
from mkps.io.editing.merging import merge, row_edits, splice
from mkps.io.names import name_key
from mkps.model.instance import Instance
from mkps.wording.words import Words, words_from, words_of

_FORM = "draft-form"
_MOST_OFFERED_ROUTES = 200
_ASKED = {
    "knapsacks": (
        "Knapsacks",
        "Capacity is in the same unit as the orders' weights. The last row adds a knapsack.",
    ),
    "calendar": (
        "Calendar",
        "The time that each machine has. Leave the period empty if it is the same in all.",
    ),
    "routing": (
        "Routing",
        "Fill in a row for each machine that can make the product. An empty machine is any.",
    ),
    "families": ("Families", "What each setup takes."),
}


@dataclass
class _Form:
    """The grids as first drawn, which must stay the same for as long as they are on the page."""

    attempt: UploadAttempt
    tables: Frames
    asked: Frames  # the rows of ``tables`` to fill in
    drawn: Frames  # the same, with what was typed before
    left_out: list[str]  # typed values that have no place in these tables
    lacks_no_table: bool
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def complete_draft(attempt: UploadAttempt, draft: Source) -> Source | None:
    """Ask for what the draft lacks, and return it complete once that is given. What is typed stays in ``attempt``."""
    form, typed = _form(attempt, draft), attempt.typed
    words, grids = words_for(draft), {}
    if form.lacks_no_table and isinstance(attempt.outcome, InputError):
        show_problems(attempt.outcome, "This does not fit together yet. Mend it below, or in the file.")
    with st.container(border=True):
        for name, table in form.drawn.items():
            title, hint = _ASKED[name]
            st.markdown(words.say(f"**{title}**: {hint}"))
            grids[name] = grid(table, f"draft-{name}-{form.key}", words)
            typed.edits[name] = row_edits(form.asked[name], grids[name], key_columns(name, table))
        if form.left_out:
            st.warning(f"**This no longer fits the tables:**  \n{plain_lines(chr(10).join(form.left_out))}")
        if isinstance(draft, OrderBook):
            draft = _choose_horizon(draft, typed.choices, words)
        if not st.button("Use this data", type="primary", icon=":material/check:"):
            return None
        tables = form.tables | {
            name: splice(form.tables[name], form.asked[name], grids[name]) for name in grids
        }
        try:
            return _completed(draft, tables)
        except InputError as error:
            show_problems(error, "Something is still missing.")
    return None


def words_for(data: Source) -> Words:
    if isinstance(data, Instance):
        return words_of(data)
    usual = {"weight_unit": "hours"} | (
        {"family": "product"} if any(order.product for order in data.orders) else {}
    )
    return words_from(
        usual | dict(data.wording), ["machine"], [row.period for row in data.calendar if row.period]
    )


def _form(attempt: UploadAttempt, draft: Source) -> _Form:
    form: _Form | None = st.session_state.get(_FORM)
    if (
        form
        and form.attempt is attempt
        and all(grid_state(f"draft-{name}-{form.key}") for name in form.drawn)
    ):
        return form
    ask = _ask_of_instance if isinstance(draft, Instance) else _ask_of_book
    tables, asked = ask(attempt, draft)  # type: ignore[arg-type]
    lacks_no_table = not asked
    asked = asked or {name: tables[name] for name in ("calendar", "routing") if name in tables}
    left_out: list[str] = []
    drawn = dict(asked)
    for name, edits in attempt.typed.edits.items():
        if edits and name in tables:
            keys = key_columns(name, tables[name])
            asked.setdefault(name, tables[name])
            drawn[name], _, lost = merge(edits, asked[name], keys, add_missing=True)
            left_out += [edit.describe(keys) for edit in lost]
        else:
            left_out += [edit.describe(()) for edit in edits]
    st.session_state[_FORM] = _Form(attempt, tables, asked, drawn, left_out, lacks_no_table)
    return st.session_state[_FORM]


def _ask_of_instance(attempt: UploadAttempt, draft: Instance) -> tuple[Frames, Frames]:
    uncapped = attempt.reading.uncapped if attempt.reading else ()
    tables = to_tables(draft, blank=uncapped)._asdict()
    asked = {"knapsacks": tables["knapsacks"]} if uncapped else {}
    families = tables["families"]
    if attempt.new_products:
        new = set(map(name_key, attempt.new_products))
        asked["families"] = families[families["family"].map(name_key).isin(new)]
    elif "families" not in attempt.kept:
        asked["families"] = families
    return tables, asked


def _ask_of_book(attempt: UploadAttempt, draft: OrderBook) -> tuple[Frames, Frames]:
    """The book's tables with empty rows for what it lacks, and those rows."""
    products = list(attempt.new_products or products_without_data(draft))
    rows: tuple[Any, ...] = (*draft.calendar, *draft.routing)
    machines = list(dict.fromkeys(row.machine for row in rows if row.machine)) or [""]
    needs_routes = bool(draft.routing) or any(order.run_time is None for order in draft.orders)
    offered = machines if len(products) * len(machines) <= _MOST_OFFERED_ROUTES else [""]
    routed = {route.product for route in draft.routing}
    routes = [
        Route(name, machine) for name in products if name not in routed for machine in offered
    ] * needs_routes
    calendar = draft.calendar or [Availability(machine) for machine in machines]
    tables = book_to_tables(draft.replace(routing=(*draft.routing, *routes), calendar=calendar))
    asked = {}
    if not any(row.capacity is not None for row in draft.calendar):
        asked["calendar"] = tables["calendar"]
    if routed & set(products):  # their routes lack a value, as those of the other products may
        asked["routing"] = tables["routing"]
    elif routes:
        asked["routing"] = tables["routing"].iloc[len(draft.routing) :]
    elif products:
        asked["families"] = tables["families"][tables["families"]["family"].isin(products)]
    return tables, asked


def _choose_horizon(book: OrderBook, choices: dict[str, Any], words: Words) -> OrderBook:
    """Draw the controls for the periods, unless the calendar settles them, and return the book as chosen.

    The periods start with the first due date unless that is changed.
    """
    if any(row.period for row in book.calendar) and not (book.choices.start or book.choices.periods):
        return book
    dues = {order.due for order in book.orders} - {""}
    if dues and not book.choices.start:
        book = book.replace(start=first_period(dues, book.replace(**choices).choices))

    def save(choice: str, value: Any) -> None:
        book.replace(**{choice: value})  # raises if the value cannot be used
        choices[choice] = value

    form = ChoicesForm(book.replace(**choices), words, "draft-choice", save)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.horizon()
    form.show_refusal()
    return book.replace(**choices)


def _completed(draft: Source, tables: Frames) -> Source:
    if isinstance(draft, Instance):
        return from_tables(Tables(**tables), draft).instance
    tables = tables | {"routing": _without_empty_offers(tables["routing"], len(draft.routing))}
    book = book_from_tables(tables, draft)
    book.compilation  # noqa: B018 (raises if a needed value is missing)
    return book


def _without_empty_offers(routing: pd.DataFrame, first_offered: int) -> pd.DataFrame:
    """The routing without the offered rows that were left empty: the product does not run there."""
    empty = routing.drop(columns=["product", "machine"]).isna().all(axis=1).to_numpy()
    return routing[~(empty & (routing.index >= first_offered))]
