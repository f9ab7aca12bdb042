"""What is fixed, promised or frozen on a schedule, and the ways to freeze and to release."""

from datetime import timedelta

import streamlit as st

from mkps.analysis.sliding import slid
from mkps.book import OrderBook
from mkps.book.tables import FixedOrder
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.schedule import searching
from mkps.dashboard.schedule.forms import forget_question, question, time_input
from mkps.dashboard.schedule.lists import show_titled
from mkps.io.write.schedule_tables import typed_dates
from mkps.scheduling import fixing
from mkps.scheduling.earlier import fixed_rows, minute_at
from mkps.scheduling.restrictions import OrderKey
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.scheduling.shop import Shop
from mkps.wording.dates import short_date
from mkps.wording.numbers import counted

_Change = tuple[str, OrderBook]  # the name of the step, and the book after it


def is_frozen(shop: Shop, row: ScheduledOrder) -> bool:
    return minute_at(row.changeover_start) < shop.calendar.frozen_until


def show_commitments(saved: SavedSchedule, schedule: Schedule) -> None:
    shop = schedule.shop
    rows = {key: row for key, row in fixed_rows(shop.book).items() if shop.position_of(*key) is not None}
    frozen = {(row.family, row.order) for row in schedule if is_frozen(shop, row)}
    moves = {key: row for key, row in rows.items() if row.machine and key not in frozen}
    held = {key: row for key, row in rows.items() if row.promised or key in moves}
    to_be_made = sum(not (row.machine or row.promised) for row in rows.values())
    has_frozen = shop.calendar.frozen_until > shop.calendar.start
    until = f", frozen until {short_date(shop.book.choices.frozen_until)}" if has_frozen else ""
    with st.expander(
        f"Fixed or promised: {len(held):,}{until}", key="schedule-commitments", icon=":material/push_pin:"
    ):
        if to_be_made:
            st.caption(
                f"Besides, {counted(to_be_made, 'order')} must be made, even late. Unfreeze lifts that too."
            )
        released = _release_inputs(shop.book, held, saved.key) if held else None
        change = _freeze_inputs(schedule, moves, bool(has_frozen or to_be_made or shop.book.booked_overtime))
    if asked := question(saved, "commitments", released or change):
        step, changed = asked
        if after := searching.ask("commitments", "Checking", slid, schedule, changed):
            forget_question("commitments")  # or Undo would bring it back, and make the change again
            searching.keep_change(saved, after, step)
            st.rerun()


def _release_inputs(book: OrderBook, held: dict[OrderKey, FixedOrder], key: str) -> _Change | None:
    rows = held.values()
    show_titled(
        {
            "Order": [row.order for row in rows],
            "Promised for": typed_dates([row.promised for row in rows]),
            "Machine": [row.machine for row in rows],
            "Place": ["first" if row.first else row.after and f"after {row.after}" for row in rows],
        }
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Orders to release", list(held), format_func=lambda order: order[1], key=f"release-{key}"
        )
        pressed = st.button(
            "Release", disabled=not chosen, help="They stay where they are until the next search."
        )
    return ("releasing", fixing.released(book, chosen)) if pressed else None


def _freeze_inputs(
    schedule: Schedule, moves: dict[OrderKey, FixedOrder], can_unfreeze: bool
) -> _Change | None:
    shop = schedule.shop
    tomorrow = shop.time(shop.tick(shop.calendar.start)).replace(hour=0, minute=0) + timedelta(days=1)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        until = time_input("Freeze all that begins before", tomorrow, "freeze-until")
        freeze = st.button("Freeze", help="No search, enquiry or move changes what is frozen.")
        about = "Promises stay, and so do the moves that begin after the frozen time."
        if st.button("Unfreeze", disabled=not can_unfreeze, help=about):
            thawed = fixing.thawed(shop.book)
            return "unfreezing", thawed.replace(fixed_orders=tuple((fixed_rows(thawed) | moves).values()))
    return ("freezing", fixing.frozen(schedule, until)) if freeze else None
