"""The tables on the Plan page: accepted and rejected orders, which can be searched, and the loads."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from mkps.book.dates import day_text
from mkps.charts.numbers import counted
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.widgets import show_table
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.session import remember
from mkps.io.write.plan_tables import Columns, accepted_orders, loads, rejected_orders
from mkps.io.write.titles import ColumnTitle, column_titles, decimals_for
from mkps.io.write.work_lists import orders_in_parts, with_place_once
from mkps.model.instance import Instance
from mkps.model.plan import Plan


class _Table(NamedTuple):
    frame: pd.DataFrame
    texts: list[str]  # each row's names, dates and whole numbers, in lower case

    def matching(self, wanted: str) -> pd.DataFrame:
        """The rows that hold the phrase or, if none does, each of its words."""
        words = wanted.casefold().split()
        for parts in ([" ".join(words)], words):
            if rows := [row for row, text in enumerate(self.texts) if all(part in text for part in parts)]:
                break
        return self.frame.iloc[rows]


def show_accepted(plan: Plan) -> None:
    if not len(plan):
        st.markdown("This plan accepts no order.")
        return
    wanted = _search_box()
    _show_orders(plan, accepted_orders, wanted, (_rejected, "rejected"))
    if not (in_parts := _table(plan, orders_in_parts).matching(wanted)).empty:
        st.subheader("Orders made in parts", anchor=False)
        _show(in_parts, plan.instance)


def show_rejected(plan: Plan) -> None:
    frame = _table(plan, _rejected).frame
    if frame.empty:
        st.markdown("Every order is accepted.")
        return
    reasons = Counter(frame["reason"]).most_common()
    st.markdown("\n".join(f"- **{counted(count, 'order')}**: {plain(reason)}" for reason, count in reasons))
    _show_orders(plan, _rejected, _search_box(), (accepted_orders, "accepted"))
    st.page_link(page_file("what_if"), label="Ask why an order was rejected", icon=":material/arrow_forward:")


def show_load_table(plan: Plan) -> None:
    _show(_table(plan, loads).frame, plan.instance)


def _rejected(plan: Plan) -> Columns:
    """The rejected orders, with reasons that name the page's controls."""
    table = rejected_orders(plan)
    reasons = {reason: for_page(reason) for reason in set(table["reason"])}
    return table | {"reason": [reasons[reason] for reason in table["reason"]]}


def _search_box() -> str:
    return st.text_input(
        "Find orders",
        key="plan-find",
        placeholder="Find orders by any column, such as the customer",
        label_visibility="collapsed",
        icon=":material/search:",
        width=460,
        persist_state="session",
    ).strip()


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
        _show(found, plan.instance)


def _table(plan: Plan, columns_of: Callable[[Plan], Columns]) -> _Table:
    return remember(columns_of.__name__, partial(_build, columns_of), plan)


def _build(columns_of: Callable[[Plan], Columns], plan: Plan) -> _Table:
    columns = with_place_once(columns_of(plan), plan.instance)
    searched = [
        columns[key]
        for key, title in column_titles(columns, plan.instance).items()
        if title.measure in ("", "pieces")
    ]
    spelled = [list(map({cell: _spellings(cell) for cell in set(cells)}.get, cells)) for cells in searched]
    return _Table(pd.DataFrame(columns), ["\t".join(filter(None, row)) for row in zip(*spelled, strict=True)])


def _spellings(cell: Any) -> str:
    if isinstance(cell, date):
        return f"{cell}\t{day_text(cell)}".casefold()
    return "" if cell is None or cell != cell else str(cell).casefold().removesuffix(".0")


def _show(frame: pd.DataFrame, instance: Instance) -> None:
    settings = {
        key: _column(frame[key], title) for key, title in column_titles(list(frame.columns), instance).items()
    }
    show_table(frame, column_config=settings)


def _column(cells: pd.Series, title: ColumnTitle) -> Any:
    if title.measure == "share":
        return st.column_config.ProgressColumn(title.text, format="percent", min_value=0, max_value=1)
    if cells.dtype.kind in "iuf":
        return st.column_config.NumberColumn(title.text, format=f"%,.{decimals_for(cells)}f")
    if any(isinstance(cell, date) for cell in cells.dropna().head(1)):
        return st.column_config.DateColumn(title.text, format="D MMM YYYY")
    return st.column_config.Column(title.text)
