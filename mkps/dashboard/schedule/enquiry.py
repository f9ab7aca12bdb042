"""The Enquiry tab: can a further order be ready by a date?"""

from datetime import timedelta

import streamlit as st

from mkps.analysis.enquiry import enquire
from mkps.analysis.enquiry_order import ENQUIRY_PREFIX, products_of
from mkps.book.customers import customer_column
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import kept
from mkps.dashboard.schedule import offers, searching
from mkps.scheduling.result import ScheduleResult
from mkps.wording.dates import short_day


def show_enquiry(saved: SavedSchedule, result: ScheduleResult) -> None:
    if not (asked := offers.question(saved, "enquiry", _form(result))):
        st.caption("Asking leaves the schedule as it is.")
        _show_accepted(result)
        return
    product, quantity, wanted, margin, customer = asked
    schedule = result.schedule
    answer = searching.ask(
        "enquiry", "Asking", enquire, schedule, product, quantity, wanted, margin=margin, customer=customer
    )
    if answer is None:
        return
    day = short_day(wanted)
    ways: dict[str, tuple[str, str, offers.Changed]] = {}
    if answer.harmless:
        title, by = (
            (f"Yes, by {day}", day)
            if answer.is_possible
            else (f"Not by {day}", short_day(answer.harmless.ready))
        )
        ways[title] = answer.harmless.text, f"Accept and promise {by}", answer.harmless.schedule
    if answer.with_overtime:
        ways["With overtime"] = (
            answer.with_overtime.text,
            "Accept with overtime",
            answer.with_overtime.schedule,
        )
    if answer.with_delays:
        ways["Ahead of others"] = (
            answer.with_delays.text,
            "Accept ahead of others",
            answer.with_delays.schedule,
        )
    if remarks := answer.remarks():
        st.info(plain(" ".join(remarks)), icon=":material/info:")
    if ways:
        offers.show_offers(saved, schedule, ways, f"accepting {answer.order}")


def _show_accepted(result: ScheduleResult) -> None:
    shop, lines = result.schedule.shop, []
    for row in reversed(shop.book.fixed_orders):
        j = shop.position_of(row.family, row.order)
        if row.promised and row.order.startswith(ENQUIRY_PREFIX) and j is not None:
            order, customer = shop.book.orders[j], shop.terms.customers[j]
            what = f"{order.quantity or 1:,.10g} {order.product or shop.families[j]}"
            whom = f" to {customer}" if customer else ""
            lines.append(plain(f"{row.order}: {what}, promised{whom} for {row.promised}."))
    if lines:
        st.success("  \n".join(["**Accepted**", *lines]), icon=":material/handshake:")


def _form(result: ScheduleResult) -> tuple[object, ...] | None:
    shop = result.schedule.shop
    start = shop.time(shop.tick(shop.calendar.start)).date()
    with st.form("enquiry", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        product = st.selectbox("Product", products_of(shop), **kept("enquiry-product"))
        quantity = st.number_input(
            "Quantity", 0.0, value=None, step=1.0, format="%.10g", **kept("enquiry-quantity")
        )
        wanted = st.date_input(
            "Wanted by",
            start + timedelta(days=4),
            start,
            format="YYYY-MM-DD",
            **kept(f"enquiry-wanted-{start}"),
        )
        margin = st.number_input(
            result.words.money_title("Margin"),
            value=None,
            format="%.10g",
            placeholder="if known",
            **kept("enquiry-margin"),
        )
        has_customers = customer_column(shop.book)
        customer = st.text_input("Customer", **kept("enquiry-customer")).strip() if has_customers else ""
        pressed = st.form_submit_button("Ask", type="primary")
    if pressed and not (quantity and wanted):
        st.warning("Give a quantity above 0, and the date.", icon=":material/edit:")
        return None
    return (product, quantity, wanted, margin, customer) if pressed else None
