"""The Enquiry tab: can a further order be ready by a date?"""

from datetime import timedelta

import streamlit as st

from mkps.analysis.enquiry import enquire
from mkps.analysis.enquiry_order import ENQUIRY_PREFIX, products_of
from mkps.dashboard.components.escaping import plain
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import kept
from mkps.dashboard.schedule import searching
from mkps.dashboard.schedule.forms import question
from mkps.dashboard.schedule.offers import Offer, show_offers
from mkps.scheduling.result import ScheduleResult
from mkps.wording.dates import short_date, short_day

_NUMBER_WIDTH = 118  # below 120, a box has no buttons for steps, which would leave room for only four digits


def show_enquiry(saved: SavedSchedule, result: ScheduleResult) -> None:
    if not (asked := question(saved, "enquiry", _form(result))):
        st.caption("Asking leaves the schedule as it is.")
        _show_accepted(result)
        return
    product, quantity, wanted, margin, customer = asked
    schedule, day = result.schedule, short_day(wanted)
    whom = f" for {customer}" if customer else ""
    # The form may have been changed since, and an answer must not be taken for what it shows now.
    st.caption(plain(f"Asked: {quantity:,.10g} {product}{whom} by {day}."))
    answer = searching.ask(
        "enquiry", "Asking", enquire, schedule, product, quantity, wanted, margin=margin, customer=customer
    )
    if answer is None:
        return
    ways = []
    if way := answer.harmless:
        title, by = (f"Yes, by {day}", day) if answer.is_possible else (f"Not by {day}", short_day(way.ready))
        ways.append(Offer(title, way.text, f"Accept and promise {by}", way.schedule))
    if way := answer.with_overtime:
        ways.append(Offer("With overtime", way.text, "Accept with overtime", way.schedule))
    if way := answer.with_delays:
        ways.append(Offer("Ahead of others", way.text, "Accept ahead of others", way.schedule))
    if remarks := answer.remarks():
        st.info(plain(" ".join(remarks)), icon=":material/info:")
    if ways:
        show_offers(saved, schedule, ways, f"accepting {answer.order}")


def _show_accepted(result: ScheduleResult) -> None:
    shop, lines = result.schedule.shop, []
    for row in reversed(shop.book.fixed_orders):
        j = shop.position_of(row.family, row.order)
        if row.promised and row.order.startswith(ENQUIRY_PREFIX) and j is not None:
            order, customer = shop.book.orders[j], shop.terms.customers[j]
            what = f"{order.quantity or 1:,.10g} {order.product or shop.families[j]}"
            whom = f" to {customer}" if customer else ""
            lines.append(plain(f"{row.order}: {what}, promised{whom} for {short_date(row.promised)}."))
    if lines:
        st.success("  \n".join(["**Accepted**", *lines]), icon=":material/handshake:")


def _form(result: ScheduleResult) -> tuple[object, ...] | None:
    shop = result.schedule.shop
    start = shop.time(shop.tick(shop.calendar.start)).date()
    with st.form("enquiry", border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        product = st.selectbox("Product", products_of(shop), **kept("enquiry-product"))
        quantity = st.number_input(
            "Quantity",
            0.0,
            value=None,
            step=1.0,
            format="%.10g",
            width=_NUMBER_WIDTH,
            **kept("enquiry-quantity"),
        )
        wanted = st.date_input(
            "Wanted by",
            start + timedelta(days=4),
            start,
            format="YYYY-MM-DD",
            width=140,
            **kept(f"enquiry-wanted-{start}"),
        )
        margin = st.number_input(
            result.words.money_title("Margin"),
            value=None,
            format="%.10g",
            placeholder="if known",
            width=_NUMBER_WIDTH,
            **kept("enquiry-margin"),
        )
        customer = st.text_input("Customer", **kept("enquiry-customer")).strip()
        pressed = st.form_submit_button("Ask", type="primary")
    if pressed and not (quantity and wanted):
        st.warning("Give a quantity above 0, and the date.", icon=":material/edit:")
        return None
    return (product, quantity, wanted, margin, customer) if pressed else None
