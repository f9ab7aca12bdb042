"""The Move tab: giving an order another place."""

import numpy as np
import streamlit as st

from mkps.analysis.sliding import moved
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.schedule import searching
from mkps.dashboard.schedule.commitments import is_frozen, show_commitments
from mkps.dashboard.schedule.offers import Offer, show_offers
from mkps.dashboard.schedule.picking import PICKED, key_of, picked_position, row_of
from mkps.scheduling.result import ScheduleResult, days_text
from mkps.scheduling.schedule import Schedule, ScheduledOrder
from mkps.wording.dates import short_date, short_time

_ANYWHERE, _FIRST = -2, -1


def show_moving(saved: SavedSchedule, result: ScheduleResult) -> None:
    schedule, shop = result.schedule, result.schedule.shop
    j, key = picked_position(shop), f"schedule-move-{st.session_state.get(PICKED)}"
    inputs = st.container(horizontal=True, vertical_alignment="bottom")
    inputs.selectbox(
        "Order",
        [key_of(shop, at) for at in range(len(shop.families))],
        j,
        lambda name: f"{name[1]} · {name[0]}",
        key=key,
        on_change=lambda: st.session_state.update({PICKED: st.session_state[key]}),
        placeholder="Type its name, or click it on the chart",
    )
    if j is not None:
        row = row_of(schedule, j)
        st.caption(plain(_whereabouts(schedule, j, row)))
        if not shop.from_stock[j] and not (row and is_frozen(shop, row)):
            with inputs:
                place = _place_inputs(schedule, j, row, f"schedule-move-{j}-{saved.key}")
            if place:
                _offer_the_move(saved, schedule, j, *place)
    show_commitments(saved, schedule)


def _whereabouts(schedule: Schedule, j: int, row: ScheduledOrder | None) -> str:
    if schedule.shop.from_stock[j]:
        return "It comes from stock, so it has no place to move from."
    due = f", and due {short_date(text)}" if (text := schedule.shop.due_text(j)) else ""
    if row is None:
        return f"It is now left out{due}."
    frozen = " It is frozen: to move it, press Unfreeze below." if is_frozen(schedule.shop, row) else ""
    return f"It is now on {row.machine or 'the machine'}, ready {short_time(row.end)}{due}.{frozen}"


def _offer_the_move(
    saved: SavedSchedule, schedule: Schedule, j: int, machine: str, after: str | None
) -> None:
    order = key_of(schedule.shop, j)
    changed = searching.ask("move", "Moving", moved, schedule, order, machine, after)
    if changed and (row := row_of(changed, j)):
        late = f", {days_text(row.days_late)} late" if row.days_late else ""
        where = "on this machine" if after is None else "there"
        text = (
            f"{row.order} would be ready {short_time(row.end)}{late}. It stays {where} until you release it."
        )
        offer = Offer(f"On {machine or 'the machine'}", text, "Keep this move", changed)
        show_offers(saved, schedule, [offer], f"the move of {row.order}")
    elif changed:
        st.warning(plain(f"{order[1]} cannot be ready by its latest date there."), icon=":material/edit:")


def _place_inputs(
    schedule: Schedule, j: int, row: ScheduledOrder | None, key: str
) -> tuple[str, str | None] | None:
    """The machine, and what the order is to run after as ``moved`` takes it. None until a place is chosen."""
    shop = schedule.shop
    machines = [
        shop.machines[m] for m in np.flatnonzero(~np.isnan(shop.book.compilation.operations.run_time[j]))
    ]
    machine = st.selectbox(
        "To machine", machines, machines.index(row.machine) if row else 0, key=f"{key}-machine", width=180
    )
    if machine is None:
        return None
    others = {other.position: other for other in schedule if other.machine == machine and other.position != j}
    frozen = [at for at, other in others.items() if is_frozen(shop, other)]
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
