"""The one entry point to scheduling."""

import dataclasses
import threading
import time
from collections.abc import Callable
from datetime import date
from numbers import Real

from mkps.book import OrderBook
from mkps.book.dates import as_text, with_time
from mkps.errors import InputError, listed
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.result import Progress, StoppedBy
from mkps.scheduling.earlier import Earlier, earlier_of, standing, with_unfinished_first
from mkps.scheduling.fixing import frozen, with_scheduled_kept
from mkps.scheduling.incumbent import Incumbent
from mkps.scheduling.result import ScheduleResult, beside
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Shop
from mkps.scheduling.timing import Timing
from mkps.wording.findings import Finding, Remedy

_SHARE_FOR_A_FIRST = 0.3  # of the time left; a try without any schedule then gives way to an easier one
_MOST_SECONDS_FOR_A_FIRST = 8.0
_REPORT_SECONDS = 0.1


def schedule(
    orders: Instance | OrderBook,
    *,
    time_limit: float = 60.0,
    gap: float = 0.0,
    start: ScheduleResult | Schedule | Earlier | None = None,
    now: str | date | None = None,
    freeze: str | date | None = None,
    keep_orders: bool | None = None,
    patience: float | None = None,
    on_progress: Callable[[ScheduleResult], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> ScheduleResult:
    """Find a sequence for each machine with a start and an end for each order, and a true bound on any schedule.

    Args:
        orders: An order book with dates, from ``read``.
        time_limit: The search ends within this many seconds, plus 10% and a second at worst.
        gap: The search ends once the schedule is proved to be within this fraction of the best.
        start: An earlier result. Unfinished work goes first and the rest keeps its sequence. The best schedule
            that is found without keeping it is then ``result.best``.
        now: The time from which machines can be scheduled, as in "2027-03-08 06:00".
        freeze: With ``start``, all that begins before this time stays as it is.
        keep_orders: With ``start``, its orders stay in the schedule even if they become late. By default they
            do once ``now`` has moved on. Otherwise one that slides past its last allowed date is left out, and named.
        patience: The search ends once the schedule has not improved notably for this many seconds, nor in the
            second half of the time so far.
        on_progress: Called with the result so far as schedule or bound improve, from any thread.
        should_stop: Polled, from another thread too. Once it returns True, the best schedule so far is returned.

    Raises:
        InputError: The data has no dates, or a setting is bad. Its subclass ``RuleConflict`` means that there is
            proved to be no schedule, and ``NoPlanFound`` that the search ended before it found one.
    """
    from mkps.methods.core.clock import Clock
    from mkps.scheduling import engine
    from mkps.scheduling.keeping import kept_schedule
    from mkps.scheduling.leeway import no_schedule, plain_attempt, shops_to_try
    from mkps.scheduling.warm_up import warm_up

    Settings(time_limit=time_limit, gap=gap)
    if patience is not None and not (isinstance(patience, Real) and patience > 0):
        raise InputError(f"The patience must be a number of seconds above 0, not {patience!r}.")
    start = start.schedule if isinstance(start, ScheduleResult) else start
    book, earlier, remarks = book_of(orders), _earlier(start), list[Finding]()
    if now is not None:
        book = book.replace(now=as_text(with_time(now)))
    book.compilation  # noqa: B018  # bad data is refused before any kernel compiles
    warm_up()
    began = time.perf_counter()
    if earlier is not None:
        book, remarks = _carried_on(book, earlier, keep_orders)
        if freeze is not None:
            book = frozen(kept_schedule(book, earlier), freeze)
    elif freeze is not None or keep_orders:
        raise InputError(
            Finding("Only an earlier schedule can be frozen or kept.", remedy=Remedy("Give one.", ("from",)))
        )
    for shop, is_last in shops_to_try(book, start.shop if isinstance(start, Schedule) else None):
        attempt = _Attempt(shop, gap, earlier, remarks, began, on_progress)
        left = max(time_limit - attempt.seconds, 0.0)
        gives_up = attempt.seconds + min(_SHARE_FOR_A_FIRST * left, _MOST_SECONDS_FOR_A_FIRST)
        with Clock(
            left, attempt.stop_or_give_up(should_stop, None if is_last else gives_up), patience
        ) as clock:
            engine.run(attempt.incumbent, clock, attempt.start)
        if attempt.incumbent.best is None and is_last:
            attempt.incumbent.offer(plain := plain_attempt(shop))
        if attempt.incumbent.best is not None:
            return attempt.result("finished" if attempt.incumbent.is_settled else clock.reason or "finished")
    raise no_schedule(shop, plain, attempt.incumbent.is_impossible)


def book_of(orders: Instance | OrderBook) -> OrderBook:
    if not isinstance(orders, Instance | OrderBook):
        raise InputError(f"Only what mkps.read returns can be scheduled, not a {type(orders).__name__}.")
    if isinstance(orders, OrderBook):
        return orders
    if orders.book is None:
        raise InputError(
            Finding(
                "A schedule needs an order book with dates, and this data has only capacities.",
                "no dates",
                remedy=Remedy("Give the orders with shifts or a calendar, or make a plan in its place."),
            )
        )
    return orders.book


def _earlier(start: object) -> Earlier | None:
    if isinstance(start, Schedule):
        return earlier_of(start)
    if start is not None and not isinstance(start, Earlier):
        raise InputError(f"The start must be an earlier result of schedule, not a {type(start).__name__}.")
    return start


def _carried_on(
    book: OrderBook, earlier: Earlier, keep_orders: bool | None
) -> tuple[OrderBook, list[Finding]]:
    """The book with the commitments that follow from the earlier schedule, and what there is to say of them."""
    from mkps.scheduling.keeping import dropped, keep_sequence

    so_far = standing(book, earlier)
    book, remarks = with_unfinished_first(book, so_far), so_far.remarks()
    if keep_orders:
        return with_scheduled_kept(book, earlier), remarks
    if keep_orders is None and book.choices.now != earlier.now:
        kept = with_scheduled_kept(book, earlier)
        committed = {row.order for row in set(kept.fixed_orders) - set(book.fixed_orders)}
        at_risk = dropped(shop := Shop(book), keep_sequence(shop, earlier), earlier) if committed else []
        if saved := [name for name in at_risk if name in committed]:
            text = f"The earlier orders stay even if late, since these would be left out: {listed(saved)}."
            step = Remedy("They can be dropped.", ("no_keep_orders",))
            return kept, [*remarks, Finding(text, "carried on", remedy=step)]
    return book, remarks


class _Attempt:
    """The search on one shop: where it starts, and its result at any moment."""

    def __init__(
        self,
        shop: Shop,
        gap: float,
        earlier: Earlier | None,
        remarks: list[Finding],
        began: float,
        on_progress: Callable[[ScheduleResult], None] | None,
    ) -> None:
        from mkps.scheduling.keeping import dropped, keep_sequence

        self._shop, self._remarks, self._began, self._on_progress = shop, list(remarks), began, on_progress
        self._progress: list[Progress] = []
        self._reporting = threading.Lock()
        self._kept: Schedule | None = None
        self.incumbent = Incumbent(shop.problem, gap, self._report)
        self.start = None if earlier is None else keep_sequence(shop, earlier)
        if earlier is None or self.start is None:
            return
        if Timing(shop.problem, self.start).faults:
            self._remarks.append(
                Finding("The earlier sequence could not be kept, so this one is new.", "carried on")
            )
            return
        self._kept = Schedule(shop, self.start)
        if names := dropped(shop, self.start, earlier):
            text = f"In the earlier schedule, and now left out: {listed(names)}."
            step = Remedy("They can be kept, and be late.", ("keep_orders",))
            self._remarks.append(Finding(text, "dropped", remedy=step))
        self.incumbent.offer(self.start)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._began

    def stop_or_give_up(
        self, should_stop: Callable[[], bool] | None, gives_up: float | None
    ) -> Callable[[], bool]:
        def has_to_stop() -> bool:
            is_hopeless = gives_up is not None and self.incumbent.best is None and self.seconds > gives_up
            return is_hopeless or bool(should_stop and should_stop())

        return has_to_stop

    def result(self, stopped_by: StoppedBy) -> ScheduleResult:
        # The bound is read first, so that it holds for the schedule even while the search goes on.
        bound, timing = self.incumbent.bound, self.incumbent.best
        assert timing is not None
        best = ScheduleResult(Schedule(self._shop, timing.sequences), bound, stopped_by, self.seconds)
        self._progress.append(Progress(best.seconds, best.objective, best.upper_bound))
        best = dataclasses.replace(best, progress=tuple(self._progress))
        found = best if self._kept is None else beside(self._kept, best)
        return dataclasses.replace(found, remarks=tuple(self._remarks))

    def _report(self) -> None:
        with self._reporting:
            is_due = not self._progress or self.seconds > self._progress[-1].seconds + _REPORT_SECONDS
            if self.incumbent.best is not None and is_due:
                result = self.result("running")
                if self._on_progress:
                    self._on_progress(result)
