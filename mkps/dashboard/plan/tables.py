"""The tables on the Plan page: accepted and rejected orders, which can be searched, and the loads."""

from collections import Counter
from collections.abc import Callable
from functools import partial

import streamlit as st

from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.order_tables import OrderTable, search_box
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import remember
from mkps.io.write.plan_tables import Columns, accepted_orders, loads, rejected_orders
from mkps.io.write.titles import column_titles
from mkps.io.write.work_lists import orders_in_parts, with_place_once
from mkps.model.plan import Plan
from mkps.wording.numbers import counted


def show_accepted(plan: Plan) -> None:
    if not len(plan):
        st.markdown("This plan accepts no order.")
        return
    wanted = search_box("plan-find")
    _show_orders(plan, accepted_orders, wanted, (rejected_orders, "rejected"))
    if not (in_parts := _table(plan, orders_in_parts).matching(wanted)).empty:
        st.subheader("Orders made in parts", anchor=False)
        _table(plan, orders_in_parts).show(in_parts)


def show_rejected(plan: Plan) -> None:
    frame = _table(plan, rejected_orders).frame
    if frame.empty:
        st.markdown("Every order is accepted.")
        return
    reasons = Counter(frame["reason"]).most_common()
    st.markdown("\n".join(f"- **{counted(count, 'order')}**: {plain(reason)}" for reason, count in reasons))
    _show_orders(plan, rejected_orders, search_box("plan-find"), (accepted_orders, "accepted"))
    st.page_link(page_file("what_if"), label="Ask why an order was rejected", icon=":material/arrow_forward:")


def show_load_table(plan: Plan) -> None:
    _table(plan, loads).show()


def _show_orders(
    plan: Plan,
    columns_of: Callable[[Plan], Columns],
    wanted: str,
    other: tuple[Callable[[Plan], Columns], str],
) -> None:
    """``other`` is the list on the other tab with its name, since the order that is sought may be there."""
    table = _table(plan, columns_of)
    found = table.matching(wanted) if wanted else table.frame
    if wanted:
        elsewhere = len(_table(plan, other[0]).matching(wanted))
        st.caption(
            f"{len(found):,} of {len(table.frame):,} match here, and {elsewhere:,} of the {other[1]} orders."
        )
    if not found.empty:
        table.show(found)


def _table(plan: Plan, columns_of: Callable[[Plan], Columns]) -> OrderTable:
    return remember(columns_of.__name__, partial(_build, columns_of), plan)


def _build(columns_of: Callable[[Plan], Columns], plan: Plan) -> OrderTable:
    columns = with_place_once(columns_of(plan), plan.instance)
    return OrderTable(columns, column_titles(columns, plan.instance))
