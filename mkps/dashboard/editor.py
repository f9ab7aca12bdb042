"""Editing orders, families and knapsacks in tables. An edit that makes sense is saved at once."""

import math
import uuid
from dataclasses import dataclass, field

import pandas as pd
import streamlit as st

from mkps.dashboard.findings import show_findings, show_problems
from mkps.dashboard.rules import rules_editor
from mkps.dashboard.session import remember, workspace
from mkps.dashboard.widgets import headings
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.editing import Tables, from_tables, to_tables
from mkps.io.findings import Finding, Reading

_SHEET = "editor-sheet"
_MOST_ROWS = 2_000  # of the orders in the browser at once
_HINTS = {
    "orders": "Weight is the capacity an order takes, such as hours. An empty profit: it cannot go there.",
    "families": "A setup takes capacity (weight) and money (cost). An empty cost: it cannot run there.",
    "knapsacks": "A knapsack is a line, machine or period. Its capacity is in the same unit as the weights.",
}


@dataclass
class _Sheet:
    """The tables as first drawn. They stay the same while edits pile up on them, so the cursor stays put."""

    original: Instance
    tables: Tables
    rows: range  # the orders on show
    per_knapsack: bool
    applied: Instance
    edited: Tables | None = None
    error: InputError | None = None
    notices: tuple[Finding, ...] = ()
    key: str = field(default_factory=lambda: uuid.uuid4().hex)


def edit_data() -> None:
    instance = workspace().instance
    messages = st.container()
    tabs = st.tabs(["Orders", "Families", "Knapsacks", "Rules"], key="data-tab")
    with tabs[0]:
        rows = _choose_rows(instance)
    sheet = _sheet(instance, rows, st.session_state.get("per-knapsack", False))
    shown = sheet.tables._replace(orders=sheet.tables.orders.iloc[rows.start : rows.stop])
    grids = []
    for tab, (name, hint), table in zip(tabs, _HINTS.items(), shown, strict=False):
        with tab:
            grids.append(_grid(table, f"{name}-{sheet.key}"))
            st.caption(hint)
    with tabs[3]:
        rules_editor()
    st.toggle("A profit and a setup cost for each knapsack, even where they are equal", key="per-knapsack")
    edited = Tables(*grids)
    with messages:
        if not all(new.equals(old) for new, old in zip(edited, sheet.edited or shown, strict=True)):
            _apply(sheet, edited)
        if sheet.error:
            show_problems(sheet.error, "These edits are not in use yet.")
        show_findings("Assumed in your edits", sheet.notices)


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


def _choose_rows(instance: Instance) -> range:
    """All the orders, or if a browser would choke on them, those of one family a page at a time."""
    if len(instance.orders) <= _MOST_ROWS:
        return range(len(instance.orders))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        family = st.selectbox(
            "Show the orders of the family", instance.families, key="edited-family", width=300
        )
        rows = instance.orders_of(instance.family_index(family))
        pages = math.ceil(len(rows) / _MOST_ROWS)
        page = st.pagination(pages, key=f"edited-page-{pages}") if pages > 1 else 1
    return rows[(page - 1) * _MOST_ROWS : page * _MOST_ROWS]


def _sheet(instance: Instance, rows: range, per_knapsack: bool) -> _Sheet:
    """The sheet being edited, or a fresh one if the data changed elsewhere or its grids were off the page."""
    sheet: _Sheet | None = st.session_state.get(_SHEET)
    on_page = sheet is not None and f"orders-{sheet.key}" in st.session_state
    if (
        sheet
        and on_page
        and sheet.applied is instance
        and (sheet.rows, sheet.per_knapsack) == (rows, per_knapsack)
    ):
        return sheet
    tables = remember("tables", lambda data, each: to_tables(data, per_knapsack=each), instance, per_knapsack)
    notices = sheet.notices if sheet and sheet.applied is instance else ()
    fresh = st.session_state[_SHEET] = _Sheet(instance, tables, rows, per_knapsack, instance, notices=notices)
    return fresh


def _apply(sheet: _Sheet, edited: Tables) -> None:
    orders, rows, space = sheet.tables.orders, sheet.rows, workspace()
    whole = pd.concat([orders.iloc[: rows.start], edited.orders, orders.iloc[rows.stop :]])
    try:
        with st.spinner("Saving your edit…"):
            reading = from_tables(edited._replace(orders=whole), sheet.original)
            space.set_instance(reading.instance)
            sheet.edited, sheet.error, sheet.notices, sheet.applied = (
                edited,
                None,
                reading.notices,
                space.instance,
            )
    except InputError as error:
        sheet.edited, sheet.error = edited, error
        return
    if (sheet.applied.families, sheet.applied.knapsacks) != (
        sheet.original.families,
        sheet.original.knapsacks,
    ):
        sheet.key = ""  # the other tables name these too, so all are drawn afresh
    st.rerun()
