"""From an order book to the scheduling problem, and from its whole numbers back to dates and money."""

from collections import Counter
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import MINUTES_IN_DAY, spell_minute
from mkps.book.spans import Span, merged
from mkps.errors import listed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.scheduling.changeover_tables import ChangeoverTables
from mkps.scheduling.order_terms import OrderTerms
from mkps.scheduling.plant_calendar import PlantCalendar, moment_of
from mkps.scheduling.prices import Prices
from mkps.scheduling.problem import CANNOT, FIRST, Problem
from mkps.scheduling.restrictions import OrderKey, Restrictions
from mkps.scheduling.soonest import soonest_ends
from mkps.scheduling.working_time import NEVER, Overtime
from mkps.wording.findings import Finding, Remedy, finding_of

_PRIORITY = 100  # steps in a priority of 1
_PROMISE = 100  # a day by which a promise is missed weighs as much as so many other days
_ABOUT_HOURS = ("shifts-win", "no-start", "shared-calendar")  # kinds of a plan's notices that hold here too
_MOST_ROUNDING = 0.01  # the share of all work that whole minutes may add, before seconds are counted


class Leeway(NamedTuple):
    """What is eased where no schedule is found."""

    extra_weeks: int = 0  # after the calendar's end
    late_promises: bool = False
    after_bars: bool = False  # orders that must be made wait until their family's last bar is over


class Shop:
    """An order book as a scheduling ``problem``, whose orders are the book's, in its order.

    A ``minute`` is on the wall clock, and a ``tick`` is the problem's minute or second since the first midnight.
    A step of the problem's lateness is ``late_unit`` days, weighted by priority. ``is_wanted`` marks the orders that
    should be made whatever it costs, and ``soonest_end`` is when each could end if it had the plant to itself.
    ``is_reached`` [order, machine] says that allowed changeovers lead to it there.
    """

    def __init__(self, book: OrderBook, leeway: Leeway = Leeway()) -> None:  # noqa: B008
        self.book, self.leeway = book, leeway
        operations = book.compilation.operations
        self.calendar = calendar = PlantCalendar(book, leeway.extra_weeks)
        self.machines = calendar.machines
        self.families = [operations.families[i] for i in operations.family_of.tolist()]
        self.positions: dict[OrderKey, int] = {
            (family, order.name): j
            for j, (family, order) in enumerate(zip(self.families, book.orders, strict=True))
        }
        self.restrictions = restrictions = Restrictions(book, calendar, self.positions)
        self.terms = terms = OrderTerms(book, calendar.periods[0], restrictions.is_rejected)
        self.makes_all = book.choices.accept_all or operations.profit is None
        # Without a date to keep, an order that must be made can wait for the end of a bar.
        self._can_wait = (restrictions.is_committed | self.makes_all) & (terms.latest == NEVER)
        self._can_wait &= (restrictions.promised == NEVER) & (restrictions.latest == NEVER).all(axis=1)
        restrictions.apply_family_rules(terms, waits=self._can_wait & leeway.after_bars)
        self.changeovers = ChangeoverTables(book, self.machines)
        self.from_stock: Flags = terms.share == 0
        self._notices = [*calendar.notices, *terms.notices, *self.changeovers.notices]
        self._warnings = [*calendar.warnings, *restrictions.warnings, *self.changeovers.warnings]
        self._midnight = calendar.start // MINUTES_IN_DAY * MINUTES_IN_DAY
        self.problem = self._problem()

    @property
    def notices(self) -> tuple[str, ...]:
        """What had to be assumed."""
        compilation = self.book.compilation
        of_hours = [text for text in compilation.horizon.notices if finding_of(text).kind in _ABOUT_HOURS]
        return (*of_hours, *compilation.operations.notices, *self._notices)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What in the user's files a schedule does not respect."""
        return (*self.book.warnings, *self._warnings, *_unrespected(self))

    def position_of(self, family: str, order: str) -> int | None:
        """Where an order stands in the book. Its name alone finds it, if no other order has that name."""
        return self.positions.get((family, order), self._positions_by_name.get(order))

    @cached_property
    def _positions_by_name(self) -> dict[str, int]:
        counts = Counter(name for _, name in self.positions)
        return {name: j for (_, name), j in self.positions.items() if counts[name] == 1}

    def due_text(self, order: int) -> str:
        """The due date that lateness counts from: a day, a day with a time, or ""."""
        if (due := int(self.due[order])) >= NEVER:
            return ""
        is_day = self.problem.late_step[order] == self.problem.day
        return spell_minute(due - 1)[:10] if is_day else spell_minute(due)

    def time(self, tick: int) -> datetime:
        """The plant's clock, to the next whole minute."""
        return moment_of(self.minute(tick))

    def minute(self, tick: int) -> int:
        return self._midnight - (-tick // self._per_minute)

    def tick(self, minute: int) -> int:
        return (minute - self._midnight) * self._per_minute

    def ticks_in(self, minutes: int) -> int:
        return minutes * self._per_minute

    def duration(self, ticks: float) -> float:
        """In the book's unit of time."""
        return ticks / self._per_minute / (self.book.minutes_per_unit or 60)

    def __reduce__(self) -> tuple[type, tuple[OrderBook, Leeway]]:
        return Shop, (self.book, self.leeway)

    def _problem(self) -> Problem:
        calendar, terms, restrictions = self.calendar, self.terms, self.restrictions
        is_left_out = restrictions.is_rejected | self.from_stock
        run_time, changeover_time = self._durations()
        run_time[~restrictions.is_allowed | is_left_out[:, None]] = CANNOT
        self.is_wanted: Flags = (restrictions.is_committed | self.makes_all) & ~is_left_out

        latest = np.where(self.is_wanted, terms.latest, terms.late_until)
        if not self.leeway.late_promises:
            latest = np.minimum(latest, restrictions.promised)
        self.due, step, late_cost, weight = self._lateness()
        common = int(np.gcd.reduce(weight)) or 1
        self.late_unit = Fraction(common, _PRIORITY * MINUTES_IN_DAY)

        follows = restrictions.follows_without(is_left_out)
        not_before = np.maximum(terms.earliest, np.where(_is_frozen(follows), 0, calendar.frozen_until))
        earliest = np.maximum(restrictions.earliest, not_before[:, None])
        self.prices = prices = Prices(self, changeover_time, late_cost, step)

        self.overtime = [shift for shift in calendar.overtime if not shift.is_booked]
        booked = [shift for shift in calendar.overtime if shift.is_booked]
        problem = Problem(
            day=MINUTES_IN_DAY * self._per_minute,
            shifts=tuple(
                self._spans(
                    [*spans, *(span for shift in booked if shift.machine == m for span in shift.spans)]
                )
                for m, spans in enumerate(calendar.working)
            ),
            overtime=tuple(
                Overtime(
                    shift.machine,
                    self.tick(shift.start),
                    self.tick(shift.end),
                    cost,
                    self._spans(shift.spans),
                )
                for shift, cost in zip(self.overtime, prices.overtime.tolist(), strict=True)
            ),
            first_family=self.changeovers.first_kind,
            first_origin=self.changeovers.first_origin,
            origin=self.changeovers.origin,
            changeover_time=np.where(self.changeovers.is_forbidden, CANNOT, changeover_time),
            changeover_cost=prices.changeover,
            family=self.changeovers.kind_of,
            run_time=run_time,
            profit=prices.profit,
            earliest=np.maximum(self._ticks(earliest), 0),
            latest=self._ticks(np.minimum(restrictions.latest, latest[:, None])),
            due=self._ticks(self.due),
            late_step=step * self._per_minute,
            late_cost=prices.late,
            late_weight=weight // common,
            required=self.is_wanted.copy(),
            follows=follows,
        )
        self._excuse_the_impossible(problem)
        return problem

    def _lateness(self) -> tuple[Ints, Ints, Floats, Ints]:
        """Each order's due date, the minutes in a step of its lateness, the cost of a day, and the weight of a step.

        Lateness has a weight where the order must be made and no cost is given. A promise that may be missed takes
        the place of the due date, and weighs far more.
        """
        terms, promised = self.terms, self.restrictions.promised
        is_promise = (promised < NEVER) & self.leeway.late_promises
        due = np.where(is_promise, promised, terms.due)
        by_the_minute = np.where(is_promise, promised % MINUTES_IN_DAY > 0, terms.by_the_minute)
        step = np.where(by_the_minute, 1, MINUTES_IN_DAY)
        cost = np.where(is_promise, np.nan, terms.late_cost)
        priority = np.maximum(np.rint(np.nan_to_num(terms.priority, nan=1) * _PRIORITY), 1).astype(np.int64)
        priority[is_promise] *= _PROMISE
        has_weight = self.is_wanted & np.isnan(cost) & (due < NEVER)
        return due, step, np.nan_to_num(cost), np.where(has_weight, priority * step, 0)

    def _durations(self) -> tuple[Ints, Ints]:
        """Run times [order, machine] and changeover times in whole ticks, rounded up so that no date is too early."""
        book, horizon, unit = self.book, self.book.compilation.horizon, self.book.minutes_per_unit or 60
        slowest, fastest = np.full(len(self.machines), np.inf), np.zeros(len(self.machines))
        np.minimum.at(slowest, horizon.machine_of, horizon.speed)
        np.maximum.at(fastest, horizon.machine_of, horizon.speed)
        if varying := [self.machines[m] for m in np.flatnonzero(slowest < fastest)]:
            self._warnings.append(
                Finding(
                    f"The speed of {listed(varying)} differs by period, and the schedule uses the lowest.",
                    "speed",
                )
            )
        pace = unit / self.calendar.efficiency
        runs = (
            np.nan_to_num(book.compilation.operations.run_time) * self.terms.share[:, None] * pace / slowest
        )
        added = (np.ceil(runs - 1e-6) - runs).sum()
        self._per_minute = 60 if added > _MOST_ROUNDING * runs.sum() else 1
        changes = self.changeovers.time * pace[:, None, None]
        run_time, changeover_time = (
            np.minimum(np.ceil(minutes * self._per_minute - 1e-6), NEVER >> 8).astype(np.int64, order="C")
            for minutes in (runs, changes)
        )
        return np.maximum(run_time, 1), changeover_time

    def _excuse_the_impossible(self, problem: Problem) -> None:
        """Making everything leaves out an order that no machine can make, or not by its latest date."""
        ends, is_reached = soonest_ends(problem)
        self.is_reached: Flags = is_reached
        self.soonest_end: Ints = ends.min(axis=1)
        latest = np.where(self._can_wait[:, None], NEVER, problem.latest)
        can = (ends <= latest) & (ends < NEVER)
        if not self.leeway.extra_weeks:  # what does not fit the calendar may fit the weeks after it
            goes_on = np.array([self.calendar.usual_week(m) > 0 for m in range(problem.machines)])
            can |= (ends >= NEVER) & goes_on & (latest >= self.tick(self.calendar.end))
        cannot = ~(can & is_reached).any(axis=1)
        excused = np.flatnonzero(problem.required & cannot & ~self.restrictions.is_committed)
        problem.required[excused], problem.late_weight[excused], problem.run_time[excused] = False, 0, CANNOT
        if len(excused):
            names = listed([self.book.orders[j].name for j in excused.tolist()])
            self._warnings.append(
                Finding(f"Every order should be made, and these cannot be: {names}.", "cannot be made")
            )

    def _ticks(self, minutes: Ints) -> Ints:
        return np.where(minutes >= NEVER, NEVER, (minutes - self._midnight) * self._per_minute)

    def _spans(self, spans: list[Span]) -> tuple[Span, ...]:
        return tuple((self.tick(start), self.tick(end)) for start, end in merged(spans))


def _is_frozen(follows: Ints) -> Flags:
    """Whether the order is in a chain of fixed places that begins with a machine's first."""
    root = np.where(follows >= 0, follows, np.arange(len(follows)))
    for _ in range(len(follows).bit_length()):
        root = root[root]
    return follows[root] == FIRST


def _unrespected(shop: Shop) -> list[Finding]:
    book, choices, leeway = shop.book, shop.book.choices, shop.leeway
    limits = [choices.max_knapsacks, *(family.max_knapsacks for family in book.families)]
    priorities = np.nan_to_num(shop.terms.priority, nan=1)
    differ, has_weights = priorities.min() < priorities.max(), shop.problem.late_weight.any()
    cases = [
        (
            any(str(rule.kind) == "freeze" for rule in book.rules),
            Finding(
                "A schedule makes the orders of the plan's frozen periods, but may move them.", "frozen plan"
            ),
        ),
        (
            choices.early_penalty,
            Finding("A schedule does not respect the penalty for running early.", "early penalty"),
        ),
        (
            choices.late_penalty and not choices.late and has_weights,
            Finding(
                "The penalty for lateness is not used, since no periods of lateness are allowed.",
                "late penalty",
                remedy=Remedy("Allow some to give lateness this price.", ("late",)),
            ),
        ),
        (
            choices.lot,
            Finding("A schedule does not make orders in lots: each runs whole on one machine.", "lots"),
        ),
        (
            any(limit not in (None, "any") for limit in limits),
            Finding(
                "A schedule does not limit the number of places in which a family runs.", "max knapsacks"
            ),
        ),
        (
            differ and has_weights and not shop.makes_all,
            Finding(
                "Priorities decide who waits among the orders that must be made, but not which others are left out.",
                "priorities",
            ),
        ),
        (
            differ and not has_weights,
            Finding(
                "Priorities are not respected: they decide who waits only where orders must be made and lateness "
                "has no cost.",
                "priorities",
                remedy=None if shop.makes_all else Remedy("Make every order to use them.", ("accept_all",)),
            ),
        ),
        (
            leeway.after_bars,
            Finding(
                "No schedule was found that makes the barred families before their bars, so their orders wait until "
                "the last bar is over. A schedule that makes some before may be better.",
                "rule",
            ),
        ),
        (
            leeway.late_promises,
            Finding(
                "No schedule was found that keeps every promised date, so some are missed.", "promises missed"
            ),
        ),
    ]
    return [finding for applies, finding in cases if applies]
