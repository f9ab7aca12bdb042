"""The Schedule page before there is a schedule and during a search, and what stands above the chart."""

import streamlit as st

from mkps.book import OrderBook
from mkps.charts.gantt import gantt_chart
from mkps.dashboard.components import doors, settings_form
from mkps.dashboard.components.choices import choices_editor
from mkps.dashboard.components.downloads import result_downloads
from mkps.dashboard.components.escaping import plain, show_error
from mkps.dashboard.components.remedies import for_page
from mkps.dashboard.components.tasks import show_best_so_far, show_failure, watch
from mkps.dashboard.components.widgets import show_chart, show_unrespected, size_of
from mkps.dashboard.navigation import page_file
from mkps.dashboard.runtime.saved_schedule import SavedSchedule
from mkps.dashboard.runtime.session import remember, workspace
from mkps.dashboard.scenarios.view import save_button
from mkps.dashboard.schedule import offers, searching
from mkps.errors import InputError
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.scheduling import fixing
from mkps.scheduling.plant_calendar import PlantCalendar
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.solve import book_of

_MOST_WARNINGS_AS_LINES = 3


def book_with_dates() -> OrderBook | None:
    """The data's order book, or None after drawing what the data lacks."""
    instance = workspace().instance
    book = remember("book-with-dates", _book_or_fault, instance)
    if isinstance(book, OrderBook):
        return book
    if instance.book is None:
        st.info(
            f"A schedule needs orders and working hours with dates, and **{plain(instance.name) or 'your data'}** has "
            "only capacities. Upload your orders on Data: the shifts can be typed there.",
            icon=":material/info:",
        )
    else:
        show_error(book)
        choices_editor()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Schedule the sample order book", type="primary", on_click=doors.schedule_the_sample)
        st.page_link(page_file("data"), label="Bring your own orders", icon=":material/arrow_forward:")
    return None


def _book_or_fault(instance: Instance) -> OrderBook | InputError:
    try:
        PlantCalendar(book := book_of(instance))
    except InputError as error:
        return error
    return book


def show_search() -> bool:
    """Draw the running search, or what went wrong in the last. True while it runs."""
    job = searching.latest(searching.SEARCH)
    if job and not job.done:
        watch(searching.SEARCH, job, _show_figures)
        show_best_so_far(job, "schedule", _show_chart_so_far)
        return True
    if job and job.error:
        show_failure(job)
    return False


def wants_release(book: OrderBook) -> bool:
    """Offer the way out if the last search found no schedule."""
    job = searching.latest(searching.SEARCH)
    is_stuck = job and job.error and isinstance(job.exception, InputError)
    return bool(is_stuck and book.fixed_orders) and st.checkbox(
        "Release all that is fixed, frozen or promised"
    )


def without_commitments(book: OrderBook) -> OrderBook:
    return fixing.thawed(book).replace(fixed_orders=())


def afresh_button(saved: SavedSchedule, book: OrderBook | None = None) -> None:
    st.button(
        "Schedule afresh",
        help="Forgets the sequence. What is under way, fixed, frozen or promised stays so.",
        on_click=offers.if_current,
        args=[saved, searching.start_search, "scheduling afresh", book],
    )


def _show_figures(result: ScheduleResult) -> None:
    st.markdown(f"{plain(result.headline())}  \n:small[{plain(result.verdict())}]")


def _show_chart_so_far(result: ScheduleResult) -> None:
    show_chart(remember("schedule-so-far", gantt_chart, result.schedule), "schedule-so-far")


def offer_to_schedule(book: OrderBook) -> None:
    instance = workspace().instance
    st.info(
        f"Ready to schedule **{plain(instance.name) or 'your data'}**: {size_of(instance)}.",
        icon=":material/info:",
    )
    if wants_release(book):
        book = without_commitments(book)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Schedule",
            type="primary",
            icon=":material/play_arrow:",
            on_click=searching.start_search,
            args=["scheduling", book],
        )
        show_options()


def show_options(saved: SavedSchedule | None = None) -> None:
    """What a planner seldom needs."""
    space = workspace()
    with st.popover("Options", icon=":material/tune:", key=f"schedule-options-{saved and saved.key}"):
        seconds = settings_form.time_limit_input("schedule", Settings(time_limit=space.schedule_seconds))
        if seconds != space.schedule_seconds:
            space.save(schedule_seconds=seconds)
        choices_editor(for_schedule=True)
        st.page_link(
            page_file("data"), label="Shifts, downtime, changeovers and priorities", icon=":material/table:"
        )
        if saved:
            afresh_button(saved)


def show_buttons(saved: SavedSchedule, result: ScheduleResult) -> None:
    space = workspace()
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        if result.status != "optimal":
            st.button(
                "Keep improving",
                icon=":material/trending_up:",
                help="Searches on up to the time limit, or until you stop it. Any order that is not fixed may move.",
                on_click=offers.if_current,
                args=[saved, searching.keep_improving, saved, result],
            )
        with st.popover("Download", icon=":material/download:"):
            result_downloads(result, space.instance.name, "current")
        save_button(saved, "schedule")
        show_options(saved)
        if space.previous_schedule:
            st.button(
                f"Undo {plain(saved.step)}",
                icon=":material/undo:",
                on_click=offers.if_current,
                args=[saved, space.undo_schedule],
            )


def show_verdict(saved: SavedSchedule, result: ScheduleResult) -> None:
    """The schedule in a line, how much better any could be, and what it does not respect."""
    bounding, search = searching.latest(searching.BOUND), searching.latest(searching.SEARCH)
    icon = ":green[:material/verified:] " if result.status == "optimal" else ""
    verdict = f"{icon}{plain(result.verdict())}"
    if search and search.answer is False and not result.has_better:
        verdict += " The last search found no better schedule than yours."
    is_bounding = bounding is not None and not bounding.done
    lines = [] if is_bounding else [verdict]
    # A few warnings are only lines, so that the chart stays on the first screen.
    if is_brief := len(result.warnings) <= _MOST_WARNINGS_AS_LINES:
        lines += [f":orange[:material/warning: {plain(for_page(warning))}]" for warning in result.warnings]
    with st.container():
        st.markdown("  \n".join([f"**{plain(result.headline())}**", *(f":small[{line}]" for line in lines)]))
        if bounding and is_bounding:
            watch(searching.BOUND, bounding, bool)
        if not is_brief:
            show_unrespected("The schedule does not respect this:", result.warnings)
        if result.best and result.has_better:
            _offer_the_better(saved, result, result.best)


def _offer_the_better(saved: SavedSchedule, result: ScheduleResult, best: ScheduleResult) -> None:
    with st.expander(
        plain(result.price()), key=f"better-{saved.key}", icon=":material/trending_up:", on_change="rerun"
    ) as offer:
        if offer.open:
            better = offers.Offer("Move more", best.headline(), "Use the better schedule", best)
            offers.show_offers(saved, result.schedule, [better], "the improvement", "better")
