"""Editing orders, families and knapsacks in tables. An edit that makes sense is saved at once."""

import math
import uuid
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd
import streamlit as st

from mkps.dashboard.components.findings import show_findings, show_problems
from mkps.dashboard.components.rules import rules_editor, warn_if_rules_clash
from mkps.dashboard.components.widgets import headings
from mkps.dashboard.runtime.session import remember, workspace
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.editing.instance import Tables, from_tables, to_tables
from mkps.io.read.findings import Finding, Reading

_SHEET, _PER_KNAPSACK = "editor-sheet", "per-knapsack"
_MOST_ROWS = 2_000  # of the orders in the browser at once
_HINTS = {
    "orders": "Weight is the capacity an order takes, such as hours. An empty profit: it cannot go there.",
    "families": "A setup takes capacity (weight) and money (cost). An empty cost: it cannot run there.",
    "knapsacks": "A knapsack is a line, machine or period. Its capacity is in the same unit as the weights.",
}


class _View(NamedTuple):
    """Which orders are on show (all, without a family), and whether each knapsack has its own columns."""

    family: str | None
    page: int
    per_knapsack: bool

    def rows(self, instance: Instance) -> slice:
        if self.family is None:
            return slice(0, len(instance.orders))
        members = instance.orders_of(instance.family_index(self.family))
        start = members.start + (self.page - 1) * _MOST_ROWS
        return slice(start, min(start + _MOST_ROWS, members.stop))


@dataclass
class _Sheet:
    """The tables as first drawn. They stay the same while edits pile up on them, so the cursor stays put."""

    original: Instance
    tables: Tables
    view: _View
    applied: Instance
    notices: tuple[Finding, ...]
    edited: Tables | None = None
    error: InputError | None = None
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def edit_data() -> None:
    instance = workspace().instance
    *tabs, rules_tab = st.tabs(["Orders", "Families", "Knapsacks", "Rules"], key="data-tab")
    with tabs[0]:
        sheet = _sheet(instance, _choose_view(instance))
    shown = sheet.tables._replace(orders=sheet.tables.orders.iloc[sheet.view.rows(sheet.original)])
    grids = []
    for tab, (name, hint), table in zip(tabs, _HINTS.items(), shown, strict=True):
        with tab:
            grids.append(_grid(table, f"{name}-{sheet.key}"))
            st.caption(f"{hint} The last row adds one; tick rows and press Delete to remove them.")
    with rules_tab:
        rules_editor()
    if not all(new.equals(old) for new, old in zip(grids, sheet.edited or shown, strict=True)):
        _apply(sheet, Tables(*grids))
    if sheet.error:
        show_problems(sheet.error, "These edits are not in use yet.")
    warn_if_rules_clash()
    show_findings("Assumed in your edits", sheet.notices)
    if sheet.view.per_knapsack or "profit" in shown.orders or "setup_cost" in shown.families:
        st.toggle("Let profits and setup costs differ by knapsack", key=_PER_KNAPSACK)


def complete_draft(draft: Reading, key: str) -> Instance | None:
    """Ask for the capacities and setups that a file of orders lacks. Returns the data once they are given."""
    tables = remember("draft", lambda read: to_tables(read.instance, blank=read.uncapped), draft)
    with st.container(border=True):
        left, right = st.columns([2, 3])
        with left:
            st.markdown("**Knapsacks**: your lines, machines or periods")
            knapsacks = _grid(tables.knapsacks, f"{key}-knapsacks")
            st.caption("Capacity is in the same unit as the orders' weights. The last row adds a knapsack.")
        with right:
            st.markdown("**Families**: what each setup takes")
            families = _grid(tables.families, f"{key}-families")
            st.caption(_HINTS["families"])
        if st.button("Use this data", type="primary", icon=":material/check:"):
            try:
                return from_tables(Tables(tables.orders, families, knapsacks), draft.instance).instance
            except InputError as error:
                show_problems(error, "Something is still missing.")
    return None


def _grid(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """The table as edited. Rows keep their index, which says what they were, and new rows get -1."""
    edited = st.data_editor(
        table.reset_index(drop=True),
        key=key,
        num_rows="dynamic",
        hide_index=True,
        placeholder="",
        column_config=headings(table, editable=True),
    )
    # Streamlit would give a new row the number of a deleted last row, and with it that row's rules.
    kept = table.index.delete(st.session_state[key]["deleted_rows"]).tolist()
    return edited.set_axis(kept + [-1] * (len(edited) - len(kept)))


def _choose_view(instance: Instance) -> _View:
    """More orders than a browser can hold are shown a family and a page at a time."""
    per_knapsack = st.session_state.get(_PER_KNAPSACK, False)
    if len(instance.orders) <= _MOST_ROWS:
        return _View(None, 1, per_knapsack)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        family = st.selectbox("Show the orders of", instance.families, key="edited-family", width=300)
        pages = math.ceil(len(instance.orders_of(instance.family_index(family))) / _MOST_ROWS)
        page = st.pagination(pages, key=f"edited-page-{pages}") if pages > 1 else 1
    return _View(family, page, per_knapsack)


def _sheet(instance: Instance, view: _View) -> _Sheet:
    """The sheet being edited, or a fresh one if the data changed elsewhere or its grids were off the page."""
    sheet: _Sheet | None = st.session_state.get(_SHEET)
    if sheet and sheet.applied is not instance:
        sheet = None
    if sheet and sheet.view == view and f"orders-{sheet.key}" in st.session_state:
        return sheet
    # Kept by the instance's numbers, which a change of rules leaves as they are.
    tables = remember(
        "tables", lambda _, each: to_tables(instance, per_knapsack=each), instance.units, view.per_knapsack
    )
    st.session_state[_SHEET] = _Sheet(instance, tables, view, instance, sheet.notices if sheet else ())
    return st.session_state[_SHEET]


def _apply(sheet: _Sheet, edited: Tables) -> None:
    orders, rows, space = sheet.tables.orders, sheet.view.rows(sheet.original), workspace()
    whole = pd.concat([orders.iloc[: rows.start], edited.orders, orders.iloc[rows.stop :]])
    with st.spinner("Saving your edit…"):
        try:
            reading = from_tables(edited._replace(orders=whole), sheet.original)
        except InputError as error:
            sheet.edited, sheet.error = edited, error
            return
        space.set_instance(reading.instance)
        sheet.edited, sheet.error = edited, None
        sheet.applied, sheet.notices = space.instance, reading.notices
    if _names_changed(sheet.original, sheet.applied, edited):
        sheet.key = ""  # so that all the tables are drawn afresh
    st.rerun()


def _names_changed(before: Instance, after: Instance, shown: Tables) -> bool:
    """Whether an edit in one table has left another with names that are out of date."""
    return (
        after.knapsacks != before.knapsacks
        or after.families[: len(before.families)] != before.families
        or len(after.families) > len(shown.families)
    )
