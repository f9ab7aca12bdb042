"""An enquiry from sales: can this be made by that date, and if not, by when, or at what price?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from numbers import Real

import numpy as np

from mkps.analysis.calls import CallList, calls
from mkps.analysis.enquiry_order import new_order
from mkps.analysis.overtime_offers import with_extra_shifts
from mkps.analysis.sliding import slid
from mkps.book import Order, OrderBook
from mkps.book.customers import customer_column
from mkps.book.dates import as_text, minute_of, spell_minute, time_in, with_time
from mkps.book.routing import families_of
from mkps.book.spans import length
from mkps.errors import InputError, listed
from mkps.scheduling import fixing
from mkps.scheduling.earlier import earlier_of
from mkps.scheduling.problem import CANNOT, Sequences
from mkps.scheduling.result import ScheduleResult
from mkps.scheduling.schedule import Schedule, sequences_by_name
from mkps.scheduling.shop import Leeway, Shop
from mkps.scheduling.timing import Timing
from mkps.wording.dates import short_day, short_time

_YES = "Yes. Without making another order late, it can be ready on"
_NO = "No. The earliest that makes no other order late is"
_PLACES_TRIED = 2  # before the last that meets the date, since a place may save a changeover
_WEEKS_AHEAD = 8  # beyond the calendar and beyond the order's own run time


@dataclass(frozen=True)
class Offer:
    """One way to take the order. ``schedule`` holds it with its date promised, so accepting is using that."""

    ready: datetime
    schedule: Schedule
    calls: CallList
    text: str


@dataclass(frozen=True)
class EnquiryAnswer:
    """``harmless`` makes no other order late. Where it misses the wanted date, the other two offers meet that."""

    order: str
    is_possible: bool
    harmless: Offer | None
    with_overtime: Offer | None = None
    with_delays: Offer | None = None
    notices: tuple[str, ...] = ()

    @property
    def ready(self) -> datetime | None:
        """When the order can be ready without making another late."""
        return self.harmless.ready if self.harmless else None

    @property
    def offers(self) -> list[Offer]:
        return [offer for offer in (self.harmless, self.with_overtime, self.with_delays) if offer]

    def summary(self) -> str:
        offers, remarks = [offer.text for offer in self.offers], self.remarks()
        return "\n".join([*offers, *remarks] if self.harmless else [remarks[0], *offers, *remarks[1:]])

    def remarks(self) -> list[str]:
        """What cannot be offered, and what was assumed."""
        lines = [] if self.harmless else ["No. There is no place for it that makes no other order late."]
        if not (self.is_possible or self.with_overtime or self.with_delays):
            lines.append("Neither overtime nor delaying other orders meets the wanted date.")
        elif not (self.is_possible or self.with_overtime):
            lines.append("Even extra hours after work and on free days would not meet the wanted date.")
        return [*lines, *self.notices]


def enquire(
    result: ScheduleResult | Schedule,
    product: str,
    quantity: float,
    wanted_by: str | date,
    *,
    margin: float | None = None,
    customer: str = "",
    name: str = "",
) -> EnquiryAnswer:
    """Say whether a further order can be ready by a date. The other orders keep their machines and their sequence.

    Args:
        result: The schedule as it stands. It is not changed.
        product: A product or family of the order book.
        quantity: The pieces that are wanted.
        wanted_by: A date, which means the end of that day, or a date with a time.
        margin: What the whole order earns, if that is known.
        customer: Who asks.
        name: The order's name if it is accepted. By default it is ENQ-1, or the next number that is free.
    """
    from mkps.scheduling.warm_up import warm_up

    schedule = result.schedule if isinstance(result, ScheduleResult) else result
    wanted = as_text(with_time(wanted_by))
    if (minute := minute_of(wanted, end=True)) is None:
        raise InputError(f"The wanted date must be a date, as in 2027-03-08, not {wanted!r}.")
    if minute <= schedule.shop.calendar.start:
        raise InputError(f"The wanted date {wanted} is before the schedule starts.")
    if not (isinstance(quantity, Real) and 0 < quantity < 1e12):
        raise InputError(f"The quantity must be a number above 0, not {quantity!r}.")
    if margin is not None and not (isinstance(margin, Real) and abs(margin) < 1e12):
        raise InputError(f"The margin must be a number, not {margin!r}.")
    wanted = spell_minute(minute) if time_in(wanted) is not None else spell_minute(minute - 1)[:10]
    if customer and not customer_column(book := schedule.shop.book):
        book = book.replace(extra_names=(*book.extra_names, "Customer"))
        schedule = Schedule(Shop(book, schedule.shop.leeway), schedule.sequences)
    order, notices = new_order(schedule.shop, product, float(quantity), wanted, margin, customer, name)
    warm_up()
    enquiry = _Enquiry(schedule, order, margin)
    harmless = enquiry.harmless()
    if harmless and harmless.schedule.shop.book.orders[-1].due == wanted:
        return EnquiryAnswer(order.name, True, harmless, notices=notices)
    return EnquiryAnswer(order.name, False, harmless, enquiry.with_overtime(), enquiry.with_delays(), notices)


class _Enquiry:
    def __init__(self, schedule: Schedule, order: Order, margin: float | None) -> None:
        self._schedule, self._order, self._margin = schedule, order, margin
        self._leeway, self._position = schedule.shop.leeway, len(schedule.shop.book.orders)
        self._words = schedule.words
        self._earlier = earlier_of(schedule)
        self._shop = Shop(self._book(order.due), self._leeway)

    def harmless(self) -> Offer | None:
        shop = self._shop
        if shop.from_stock[self._position]:
            return self._offer(
                Schedule(shop, self._sequences(shop)), "Yes. It can be delivered from stock on"
            )
        if not (shop.problem.run_time[self._position] != CANNOT).any():
            raise InputError(f"No machine makes {self._order.product}.")
        if found := self._on_time(shop, self._sequences(shop)):
            return self._offer(Schedule(shop, found), _YES)
        for leeway in (self._leeway, self._further_ahead(shop)):
            shop = self._shop if leeway == self._leeway else Shop(shop.book, leeway)
            if opening := self._opening(shop, self._sequences(shop)):
                sequences, end = opening
                if shop.minute(end) <= (minute_of(self._order.due, end=True) or 0):
                    due, text = self._order.due, _YES
                else:
                    due, text = self._date_for(shop.time(end)), _NO
                caveat = " That is after the calendar's end." if shop.minute(end) > shop.calendar.end else ""
                later = shop if due == self._order.due else Shop(self._book(due), leeway)
                return self._offer(Schedule(later, self._same(shop, sequences, later)), text, caveat)
        return None

    def with_overtime(self) -> Offer | None:
        """The book's own overtime if that is enough, and else further hours after the shifts and on free days."""
        return self._overtime_offer(self._shop) or self._overtime_offer(
            Shop(with_extra_shifts(self._shop, self._position), self._leeway)
        )

    def _overtime_offer(self, shop: Shop) -> Offer | None:
        """The least of this shop's overtime that meets the date. Only the book's own has a price."""
        own, base = self._shop, self._sequences(shop)
        options = (self._least_overtime(shop, base, m) for m in range(len(shop.machines)))
        if not (least := min(filter(None, options), default=None)):
            return None
        _, added, sequences = least
        shifts, words = [shop.overtime[at] for at in added], self._words
        opened = {(shop.machines[shift.machine], shift.start) for shift in shifts}
        usable = own if shop is own else Shop(with_extra_shifts(own, self._position, opened), self._leeway)
        ticks = length(span for at in added for span in shop.problem.overtime[at].spans)
        hours, machine = words.weight(round(shop.duration(ticks), 2)), shop.machines[shifts[0].machine]
        days = list(dict.fromkeys(short_day(shop.time(shop.tick(shift.start))) for shift in shifts))
        cost = words.money(sum(shift.cost for shift in shifts))
        price = f"for {cost}" if shop is own else "which the data does not offer or price"
        return self._offer(
            Schedule(usable, self._same(shop, sequences, usable)),
            f"With {hours} of overtime on {machine} ({listed(days, 4)}), {price}, no other order is late "
            "because of it, and it is ready on",
            is_priced=shop is own,
        )

    def with_delays(self) -> Offer | None:
        for schedule in self._ahead_of_others():
            news = [call for call in calls(self._schedule, schedule) if call.is_bad_news]
            if not any(call.promise_missed for call in news):
                break
        else:
            return None
        late = [call.order for call in news if not call.is_dropped]
        dropped = [call.order for call in news if call.is_dropped]
        effects = [
            f"{text} {listed(names, 5)}" for text, names in (("delays", late), ("drops", dropped)) if names
        ]
        harm = " and ".join(effects) or "moves other orders"
        return self._offer(schedule, "Ahead of other orders, it is ready on", f" That {harm}.")

    def _ahead_of_others(self) -> Iterator[Schedule]:
        """The schedule in which the others slide, and then those in which some pass their latest dates and leave."""
        from mkps.scheduling.keeping import without_misfits

        shop, j, tried = self._shop, self._position, []
        with suppress(InputError):
            yield slid(self._schedule, shop.book)
        problem, base = shop.problem, Timing(shop.problem, self._sequences(shop))
        for m in np.flatnonzero(problem.run_time[j] != CANNOT).tolist():
            starts_by = base.working_times[m].worked_by(int(problem.due[j])) - problem.run_time[j, m]
            last = int(np.searchsorted(base.worked[list(base.sequences.orders[m])], starts_by, "right"))
            for place in range(max(last - _PLACES_TRIED, 0), last + 1) if starts_by >= 0 else ():
                lists = [list(orders) for orders in base.sequences.orders]
                lists[m].insert(place, j)
                tried.append(Timing(problem, without_misfits(problem, lists, base.sequences.overtime)))
        if fitting := [timing for timing in tried if not timing.faults]:
            yield Schedule(shop, min(fitting, key=lambda t: (t.score.lateness, -t.score.value)).sequences)

    def _date_for(self, ready: datetime) -> str:
        """The date to promise: with its time if the wanted date has one, or if the order is ready at midnight."""
        if time_in(self._order.due) is not None or ready.time() == datetime.min.time():
            return ready.isoformat(" ", "minutes")
        return str(ready.date())

    def _book(self, due: str) -> OrderBook:
        """The book with the order, promised for this date."""
        book = self._schedule.shop.book
        book = book.replace(orders=(*book.orders, self._order._replace(due=due)))
        return fixing.promised(book, (families_of(book)[-1], self._order.name), due)

    def _sequences(self, shop: Shop) -> Sequences:
        earlier = self._earlier
        return sequences_by_name(shop, [entry[:3] for entry in earlier.entries], earlier.overtime)

    @staticmethod
    def _same(shop: Shop, sequences: Sequences, other: Shop) -> Sequences:
        """The sequences in a shop that has the same orders and other overtime shifts."""
        opened = {shop.overtime[at][:3] for at in sequences.overtime}
        return sequences._replace(
            overtime=tuple(at for at, shift in enumerate(other.overtime) if shift[:3] in opened)
        )

    def _opening(self, shop: Shop, sequences: Sequences) -> tuple[Sequences, int] | None:
        """The sequences with the order where it ends soonest without harm, and that end."""
        from mkps.scheduling.insertion import earliest_harmless_end

        if (opening := earliest_harmless_end(shop.problem, sequences, self._position)) is None:
            return None
        return self._placed(sequences, opening.machine, opening.position), opening.end

    def _placed(self, sequences: Sequences, machine: int, position: int) -> Sequences:
        lists = [list(orders) for orders in sequences.orders]
        lists[machine].insert(position, self._position)
        return sequences._replace(orders=tuple(map(tuple, lists)))

    def _on_time(self, shop: Shop, sequences: Sequences) -> Sequences | None:
        """A harmless place that meets the date: the cheapest if that is harmless, and else the soonest."""
        from mkps.scheduling.insertion import insert

        cheapest = Timing(shop.problem, insert(shop.problem, sequences, [self._position]))
        if not cheapest.faults and (cheapest.late_steps <= Timing(shop.problem, sequences).late_steps).all():
            return cheapest.sequences
        opening = self._opening(shop, sequences)
        return opening[0] if opening and opening[1] <= shop.problem.due[self._position] else None

    def _least_overtime(
        self, shop: Shop, base: Sequences, m: int
    ) -> tuple[tuple[int, int], list[int], Sequences] | None:
        """Open all of a machine's overtime before the date, and close each shift that the order can do without."""
        from mkps.scheduling.insertion import Openings

        problem = shop.problem
        alone = tuple(orders if machine == m else () for machine, orders in enumerate(base.orders))
        closed = set(range(len(problem.overtime))) - set(base.overtime)
        added = [
            at
            for at in closed
            if problem.overtime[at].machine == m and problem.overtime[at].start < problem.due[self._position]
        ]

        def meets_date(shifts: list[int]) -> Sequences | None:
            overtime = tuple(sorted([*base.overtime, *shifts]))
            opening = Openings(Timing(problem, Sequences(alone, overtime))).earliest_on(m, self._position)
            if opening is None or opening.end > problem.due[self._position]:
                return None
            return self._placed(Sequences(base.orders, overtime), m, opening.position)

        if problem.run_time[self._position, m] == CANNOT or not added or not (found := meets_date(added)):
            return None
        for at in sorted(added, key=lambda at: (-problem.overtime[at].cost, problem.overtime[at].start)):
            fewer = [other for other in added if other != at]
            if still := meets_date(fewer):
                added, found = fewer, still
        shifts = [problem.overtime[at] for at in added]
        return (sum(s.cost for s in shifts), sum(s.end - s.start for s in shifts)), sorted(added), found

    def _further_ahead(self, shop: Shop) -> Leeway:
        week = max(1, min(filter(None, map(shop.calendar.usual_week, range(len(shop.machines)))), default=1))
        own = int(np.max(shop.problem.run_time[self._position])) // (shop.tick(week) - shop.tick(0))
        return self._leeway._replace(extra_weeks=min(520, self._leeway.extra_weeks + own + _WEEKS_AHEAD))

    def _offer(self, schedule: Schedule, lead_in: str, caveat: str = "", is_priced: bool = True) -> Offer:
        shop, before, after = schedule.shop, self._schedule.totals, schedule.totals
        ready = shop.time(max(int(schedule.timing.end[self._position]), shop.tick(shop.calendar.start)))
        text = f"{lead_in} {short_time(ready)}.{caveat}"
        if self._margin is not None:
            costs = ("changeover_cost", "late_cost", "overtime_cost")
            gain = after.gross_profit - before.gross_profit if shop.prices.goal == "profit" else self._margin
            gain -= sum(getattr(after, cost) - getattr(before, cost) for cost in costs)
            scope = "In all" if is_priced else "Before that overtime's cost,"
            text += (
                f" {scope} it {'earns' if gain >= 0 else 'loses'} {self._words.money(round(abs(gain), 2))}."
            )
        return Offer(ready, schedule, calls(self._schedule, schedule), text)
