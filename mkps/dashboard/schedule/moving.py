"""The Move tab: giving an order another place, and releasing what is fixed or promised."""

from datetime import timedelta

import numpy as np
import pandas as pd
import streamlit as st

from mkps.analysis.sliding import moved, slid
from mkps.book import OrderBook
from mkps.book.tables import FixedOrder
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.widgets import show_table
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.schedule import offers, searching
from mkps.dashboard.schedule.breakdown import time_input
from mkps.dashboard.schedule.picking import PICKED, picked_position
from mkps.scheduling import fixing
from mkps.scheduling.earlier import fixed_rows, minute_at
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.wording.dates import short_time
from mkps.wording.numbers import counted

_ANYWHERE, _FIRST = -2, -1


def show_moving(saved: SavedSchedule, result: ScheduleResult) -> None:
    schedule, shop = result.schedule, result.schedule.shop
    rows = {row.position: row for row in schedule}
    names = [(family, order.name) for family, order in zip(shop.families, shop.book.orders, strict=True)]
    j, key = picked_position(shop), f"schedule-move-{st.session_state.get(PICKED)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        movable = np.flatnonzero(~shop.from_stock).tolist()
        st.selectbox(
            "Order",
            [names[at] for at in movable],
            movable.index(j) if j in movable else None,
            lambda name: f"{name[1]} · {name[0]}",
            key=key,
            on_change=lambda: st.session_state.update({PICKED: st.session_state[key]}),
            placeholder="Type its name, or click it on the chart",
        )
        place = None if j is None or j not in movable else _place_inputs(schedule, j, rows.get(j))
    if j is not None and j in rows:
        row = rows[j]
        due = f", and due {row.due}" if row.due else ""
        st.caption(plain(f"It is now on {row.machine}, ready {short_time(row.end)}{due}."))
    if (
        j is not None
        and place
        and (after := searching.ask("move", "Moving", moved, schedule, names[j], *place))
    ):
        end = next((short_time(row.end) for row in after if row.position == j), "")
        text = f"{names[j][1]} would be ready {end}. It stays there until you release it."
        offer: dict[str, tuple[str, str, offers.Changed]] = {
            f"On {place[0] or 'the machine'}": (text, "Keep this move", after)
        }
        offers.show_offers(saved, schedule, offer, f"the move of {names[j][1]}")
    _show_commitments(saved, schedule)


def _place_inputs(schedule: Schedule, j: int, row: ScheduledOrder | None) -> tuple[str, str | None] | None:
    """The machine, and what the order is to run after as ``moved`` takes it. None until a place is chosen."""
    shop = schedule.shop
    machines = [
        shop.machines[m] for m in np.flatnonzero(~np.isnan(shop.book.compilation.operations.run_time[j]))
    ]
    key = f"schedule-move-{j}-{id(schedule)}"
    machine = st.selectbox(
        "To machine", machines, machines.index(row.machine) if row else 0, key=f"{key}-machine", width=180
    )
    if machine is None:
        return None
    others = {other.position: other for other in schedule if other.machine == machine and other.position != j}
    frozen = [
        at for at, other in others.items() if minute_at(other.changeover_start) < shop.calendar.frozen_until
    ]
    places = {_ANYWHERE: "Wherever it fits best"} | ({} if frozen else {_FIRST: "First"})
    places |= {
        at: f"After {other.order} · {other.family} · {short_time(other.end)}"
        for at, other in others.items()
        if at not in frozen[:-1]
    }
    place = st.selectbox(
        "Place",
        list(places),
        None,
        places.__getitem__,
        key=f"{key}-{machine}",
        placeholder="Choose its place",
    )
    if place is None:
        return None
    return machine, None if place == _ANYWHERE else "" if place == _FIRST else others[place].order


def _show_commitments(saved: SavedSchedule, schedule: Schedule) -> None:
    shop, book = schedule.shop, schedule.shop.book
    frozen_orders = {
        (row.family, row.order)
        for row in schedule
        if minute_at(row.changeover_start) < shop.calendar.frozen_until
    }
    held = {
        (shop.families[j], row.order): row
        for row in book.fixed_orders
        if (row.machine or row.promised) and (j := shop.position_of(row.family, row.order)) is not None
        if row.promised or (shop.families[j], row.order) not in frozen_orders
    }
    names = {order.name for order in book.orders}
    is_frozen = shop.calendar.frozen_until > shop.calendar.start
    frozen = f", frozen until {book.choices.frozen_until}" if is_frozen else ""
    with st.expander(
        f"Fixed or promised: {len(held):,}{frozen}", key="schedule-commitments", icon=":material/push_pin:"
    ):
        if to_be_made := sum(
            not (row.machine or row.promised) for row in book.fixed_orders if row.order in names
        ):
            st.caption(
                f"Besides, {counted(to_be_made, 'order')} must be made, even late. Unfreeze lifts that too."
            )
        if held:
            show_table(pd.DataFrame([_described(row) for row in held.values()]))
            with st.container(horizontal=True, vertical_alignment="bottom"):
                chosen = st.multiselect(
                    "Orders to release",
                    list(held),
                    format_func=lambda key: key[1],
                    key=f"release-{saved.key}",
                )
                if st.button(
                    "Release", disabled=not chosen, help="They stay where they are until the next search."
                ):
                    _change(saved, "releasing", fixing.released(book, chosen))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            tomorrow = shop.time(shop.tick(shop.calendar.start)).replace(hour=0, minute=0) + timedelta(days=1)
            until = time_input("Freeze all that begins before", tomorrow, "freeze-until")
            if st.button("Freeze", help="No search, enquiry or move changes what is frozen."):
                _change(saved, "freezing", fixing.frozen(schedule, until))
            if st.button(
                "Unfreeze",
                disabled=not (is_frozen or to_be_made or book.booked_overtime),
                help="Promises stay, and so do the moves that begin after the frozen time.",
            ):
                moves = {key: row for key, row in held.items() if row.machine and key not in frozen_orders}
                thawed = fixing.thawed(book)
                kept_rows = fixed_rows(thawed) | moves
                _change(saved, "unfreezing", thawed.replace(fixed_orders=tuple(kept_rows.values())))
    if asked := offers.question(saved, "commitments", None):
        step, changed = asked
        if after := searching.ask("commitments", "Checking", slid, schedule, changed):
            offers.forget_question("commitments")  # or Undo would bring it back, and make the change again
            searching.keep_change(saved, after, step)
            st.rerun()


def _change(saved: SavedSchedule, step: str, book: OrderBook) -> None:
    offers.question(saved, "commitments", (step, book))


def _described(row: FixedOrder) -> dict[str, str]:
    place = "first" if row.first else f"after {row.after}" if row.after else ""
    return {"order": row.order, "promised_for": row.promised, "machine": row.machine, "place": place}
