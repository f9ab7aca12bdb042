"""A schedule's lists: for the boss, the floor and sales, and whom to call."""

from functools import partial

import streamlit as st

from mkps.analysis.calls import Call, CallList, calls
from mkps.dashboard.components.downloads import result_downloads
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.findings import show_findings
from mkps.dashboard.components.order_tables import OrderTable, search_box
from mkps.dashboard.components.remedies import remedy_for_page
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import kept, remember, workspace
from mkps.dashboard.schedule.picking import pick
from mkps.io.write.plan_tables import Columns
from mkps.io.write.schedule_tables import (
    floor_lists,
    late_list,
    order_list,
    order_positions,
    schedule_titles,
    typed_dates,
)
from mkps.io.write.titles import ColumnTitle
from mkps.scheduling.result import ScheduleResult, days_text
from mkps.scheduling.schedule import Schedule
from mkps.wording.dates import short_day, short_time
from mkps.wording.findings import finding_of

_FIRST_FOR_SALES = ("order", "customer", "status", "ready", "due")
_ORDERS = "schedule-orders"


def show_late(schedule: Schedule) -> None:
    table = remember("late", _for_the_boss, schedule)
    if table.frame.empty:
        st.markdown("Every order is made, and none is late.")
    else:
        table.show()


def show_floor(result: ScheduleResult) -> None:
    schedule = result.schedule
    with st.container(horizontal=True, vertical_alignment="center"):
        day_box = st.container(width=200)
        by_shift = bool(schedule.shop.book.shifts) and st.toggle("By shift", **kept("floor-by-shift"))
        lists = remember(
            f"floor-{by_shift}", partial(floor_lists, by="shift" if by_shift else "day"), schedule
        )
        days = sorted({found.start.date() for found in lists})
        day = day_box.selectbox(
            "Day", days, format_func=short_day, label_visibility="collapsed", **kept(f"floor-day-{days[:1]}")
        )
        st.caption("Print them from", width="stretch", text_alignment="right")
        result_downloads(result, workspace().instance.name, "floor", ("xlsx", "html"))
    for found in lists:
        if found.start.date() == day:
            st.markdown(f"**{plain(found.machine) or 'The machine'}** · {plain(found.when)}")
            columns = {key: cells for key, cells in found.table.items() if key != "done"}  # ticked on paper
            for key in ("start", "end"):  # the heading has the day, which leaves room for the due date
                columns[key] = [f"{at:%H:%M}" if at.date() == day else short_time(at) for at in columns[key]]
            _table(columns, schedule).show(height="content")


def show_orders(schedule: Schedule) -> None:
    table, wanted = remember("orders", _for_sales, schedule), search_box("schedule-find")
    found = table.matching(wanted)

    def pick_row() -> None:
        for row in st.session_state[_ORDERS].selection.rows:
            pick(schedule.shop, order_positions(schedule)[found.index[row]])

    st.caption(f"{len(found):,} of {len(table.frame):,} orders. Tick one to move it.")
    if not found.empty:
        table.show(found, key=_ORDERS, on_select=pick_row, selection_mode="single-row", lazy=False)


def show_calls(found: CallList, key: str) -> None:
    """The bad news, and on request those who need no call."""
    bad = [call for call in found if call.is_bad_news or call.was_ready is None]
    quiet = len(found) - len(bad)
    wants_all = quiet and st.toggle(f"Also list those that need no call ({quiet:,})", key=f"all-calls-{key}")
    if not (shown := found if wants_all else bad):
        return
    columns: Columns = {
        "Customer": [call.customer for call in shown],
        "Order": [call.order for call in shown],
        "Due": typed_dates([call.due for call in shown]),
        "Was ready": [call.was_ready for call in shown],
        "Now ready": [call.now_ready for call in shown],
        "Newly late": list(map(_news, shown)),
    }
    show_titled(columns)


def show_last_calls(saved: SavedSchedule, result: ScheduleResult) -> None:
    previous = workspace().previous_schedule
    if previous and previous.result:
        found = remember("last-calls", calls, previous.result.schedule, result.schedule)
        st.markdown(plain(f"After {saved.step}: {found.summary(is_done=True)}"))
        show_calls(found, "last")
    else:
        st.markdown("After a change, this lists the orders that are ready at another time.")


def show_notes(result: ScheduleResult) -> None:
    show_findings("What was assumed", result.notices)
    if not result.notices:
        st.markdown("Nothing had to be assumed.")


def show_titled(columns: Columns) -> None:
    """A table whose keys are its titles, without the columns that are empty."""
    filled = {title: cells for title, cells in columns.items() if any(cells)}
    OrderTable(filled, {title: ColumnTitle(title) for title in filled}).show()


def _news(call: Call) -> str:
    if call.promise_missed:
        return "promise missed"
    if call.is_dropped:
        return "dropped"
    return f"{days_text(call.days_late)} late" if call.newly_late else ""


def _for_the_boss(schedule: Schedule) -> OrderTable:
    """The remedies have a column of their own, so that the causes fit on the screen."""
    columns = late_list(schedule)
    causes = list(map(finding_of, columns["cause"]))
    steps = {cause.remedy: remedy_for_page(cause.remedy) for cause in set(causes)}
    columns["cause"] = [cause.message for cause in causes]
    if set(columns["status"]) == {"late"}:
        del columns["status"]
    return _table(columns | {"What would help": [steps[cause.remedy] for cause in causes]}, schedule)


def _for_sales(schedule: Schedule) -> OrderTable:
    columns = order_list(schedule)
    return _table({key: columns[key] for key in _FIRST_FOR_SALES if key in columns} | columns, schedule)


def _table(columns: Columns, schedule: Schedule) -> OrderTable:
    return OrderTable(columns, schedule_titles(columns, schedule))
