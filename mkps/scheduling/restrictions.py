"""What the book's rules and its fixed orders mean for a schedule, which has no periods."""

from collections.abc import Sequence

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import MINUTES_IN_DAY, minute_of
from mkps.book.spans import Span, without
from mkps.book.tables import FixedOrder
from mkps.errors import InputError, listed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.model.rules import Rule
from mkps.scheduling.order_terms import OrderTerms
from mkps.scheduling.plant_calendar import PlantCalendar
from mkps.scheduling.problem import FIRST, FREE
from mkps.scheduling.working_time import NEVER, WorkingTime
from mkps.wording.findings import Finding

OrderKey = tuple[str, str]  # its family and its name


class Restrictions:
    """``is_allowed``, ``earliest`` and ``latest`` are tables [order, machine], and the rest arrays [order].

    ``is_committed`` says that a rule, a promise or a fixed place makes the order one that must be made.
    """

    def __init__(self, book: OrderBook, calendar: PlantCalendar, positions: dict[OrderKey, int]) -> None:
        self._book, self._calendar, self._positions = book, calendar, positions
        self.warnings: list[Finding] = []
        shape = len(book.orders), len(calendar.machines)
        self.is_allowed: Flags = ~np.isnan(book.compilation.operations.run_time)
        self.earliest: Ints = np.zeros(shape, np.int64)
        self.latest: Ints = np.full(shape, NEVER, np.int64)
        self.is_committed, self.is_rejected = np.zeros((2, shape[0]), bool)
        self.promised: Ints = np.full(shape[0], NEVER, np.int64)
        self.follows: Ints = np.full(shape[0], FREE, np.int64)
        for rule in book.rules:
            if rule.order is not None:
                self._apply_to_order(rule)
        self._fix_orders()

    def apply_family_rules(self, terms: OrderTerms, waits: Flags) -> None:
        """Bars and pins, which name a machine in a period. Where they leave a choice, the orders' dates make it.

        An order that ``waits`` runs after the last bar.
        """
        operations, barred = self._book.compilation.operations, dict[tuple[str, int], list[Span]]()
        named = {rule.family for rule in self._book.rules if rule.order is None}
        members = {
            name: np.flatnonzero(operations.family_of == i)
            for i, name in enumerate(operations.families)
            if name in named
        }
        for rule in self._book.rules:
            if rule.kind == "bar" and rule.family in members:
                m, period = self._place(rule)
                barred.setdefault((rule.family, m), []).append(period)
        for (family, m), periods in barred.items():
            self._bar(family, members[family], m, periods, terms, waits)
        for rule in self._book.rules:
            if rule.kind == "pin" and rule.family in members:
                self._pin(rule, members[rule.family], terms)

    def follows_without(self, is_left_out: Flags) -> Ints:
        """``follows``, where an order takes over the place of one that does not run."""
        follows = np.where(is_left_out, FREE, self.follows)
        for _ in range(int(is_left_out.sum())):
            if not len(skips := np.flatnonzero((follows >= 0) & is_left_out[follows])):
                break
            follows[skips] = self.follows[follows[skips]]
        return follows

    def _apply_to_order(self, rule: Rule) -> None:
        j = self._positions.get((rule.family, rule.order or ""))
        if j is None:
            self.warnings.append(
                Finding(f'The rule "{rule}" names a single lot, and is not respected.', "rule")
            )
        elif rule.kind == "reject":
            self.is_rejected[j] = True
        elif rule.kind == "place":
            self._run_within(j, *self._place(rule))
        else:
            self.is_committed[j] = True

    def _bar(
        self, family: str, orders: Ints, m: int, periods: list[Span], terms: OrderTerms, waits: Flags
    ) -> None:
        calendar = self._calendar
        free = [gap for gap in without([(0, NEVER)], periods) if without(calendar.working[m], _outside(gap))]
        if not free:
            self.is_allowed[orders, m] = False
            return
        starts, ends = np.array(free, np.int64).T
        gap, clock = (
            np.maximum(np.searchsorted(starts, terms.due[orders]) - 1, 0),
            WorkingTime(calendar.working[m]),
        )
        until, needs = np.minimum(terms.due, terms.latest)[orders], self._minutes(orders, m, terms)
        for at, (start, end) in enumerate(free):
            since = np.maximum(terms.earliest[orders], start)
            gap[clock.worked_by_each(np.minimum(until, end)) - clock.worked_by_each(since) >= needs] = at
        opens = np.where(waits[orders], max(end for _, end in periods), starts[gap])
        self.earliest[orders, m] = np.maximum(self.earliest[orders, m], opens)
        self.latest[orders, m] = np.minimum(self.latest[orders, m], np.where(waits[orders], NEVER, ends[gap]))
        if len(free) > 1 and not waits[orders].all():
            self.warnings.append(
                Finding(
                    f"{family} is barred from {calendar.machines[m]} in some periods. Each of its orders may use only "
                    "the last free stretch there that leaves it time, so a schedule with others may be better.",
                    "rule",
                )
            )

    def _pin(self, rule: Rule, orders: Ints, terms: OrderTerms) -> None:
        """The shortest order that is on time there is made to run there, or else the least late."""
        m, (start, end) = self._place(rule)
        orders = orders[self.is_allowed[orders, m] & ~self.is_rejected[orders] & (terms.share[orders] > 0)]
        earliest = np.maximum(self.earliest[orders, m], terms.earliest[orders])
        orders = orders[(earliest < end) & (np.minimum(self.latest[orders, m], terms.latest[orders]) > start)]
        if not len(orders):
            raise InputError(f'The rule "{rule}" cannot hold: no order of {rule.family} can run there.')
        j = int(
            orders[np.lexsort((self._minutes(orders, m, terms), np.maximum(end - terms.due[orders], 0)))[0]]
        )
        self._run_within(j, m, (start, end))
        self.warnings.append(
            Finding(
                f'For the rule "{rule}", its order {self._book.orders[j].name} was made to run there. '
                "A schedule with another may be better.",
                "rule",
            )
        )

    def _minutes(self, orders: Ints, m: int, terms: OrderTerms) -> Floats:
        """About how long each order takes on a machine, with its family's usual setup."""
        operations = self._book.compilation.operations
        setup = np.nan_to_num(operations.setup_time[operations.family_of[orders], m])
        return (operations.run_time[orders, m] * terms.share[orders] + setup) * (
            self._book.minutes_per_unit or 60
        )

    def _place(self, rule: Rule) -> tuple[int, Span]:
        horizon = self._book.compilation.horizon
        if rule.knapsack not in horizon.knapsacks:
            raise InputError(f'The rule "{rule}" cannot be used: the calendar has no {rule.knapsack}.')
        at = horizon.knapsacks.index(rule.knapsack)
        days = self._calendar.periods[horizon.period_of[at]]
        return int(horizon.machine_of[at]), (days.start * MINUTES_IN_DAY, days.stop * MINUTES_IN_DAY)

    def _run_within(self, j: int, m: int, period: Span) -> None:
        self._run_on(j, m)
        self.earliest[j, m], self.latest[j, m] = (
            max(self.earliest[j, m], period[0]),
            min(self.latest[j, m], period[1]),
        )

    def _run_on(self, j: int, m: int) -> None:
        self.is_committed[j] = True
        self.is_allowed[j] &= np.arange(len(self._calendar.machines)) == m

    def _position_of(self, row: FixedOrder, by_name: dict[str, int]) -> int | None:
        """The order that is fixed, and never another family's order of the same name."""
        j = self._positions.get((row.family, row.order))
        if j is None and (j := by_name.get(row.order)) is not None:
            return j if row.family in ("", self._book.orders[j].product) else None
        return j

    def _fix_orders(self) -> None:
        rows, machines = self._book.fixed_orders, self._calendar.machines
        by_name = {name: j for (_, name), j in self._positions.items()}
        found = {row: self._position_of(row, by_name) for row in rows}
        ahead = _rows_ahead(rows)
        for row, j in found.items():
            if j is None:
                continue
            if row.machine and row.machine not in machines:
                raise InputError(
                    f"Order {row.order} is fixed to {row.machine}, which has no working time. Release it."
                )
            if (row.first or row.after) and not row.machine and len(machines) > 1:
                raise InputError(
                    f"Order {row.order} is fixed to a place but to no machine. Name its machine."
                )
            self.is_committed[j] = True
            self.promised[j] = minute_of(row.promised, end=True) or NEVER
            self.follows[j] = _place_of(row, ahead, found, by_name)
            if row.machine:
                self._run_on(j, machines.index(row.machine))
        before = self.follows[self.follows >= 0]
        self.is_committed[before] = True
        if len(set(before.tolist())) < len(before):
            shared = np.flatnonzero(self.follows == np.bincount(before).argmax())
            names = listed([self._book.orders[j].name for j in shared.tolist()])
            raise InputError(f"These orders are fixed to one and the same place: {names}. Release one.")


def _rows_ahead(rows: Sequence[FixedOrder]) -> dict[FixedOrder, FixedOrder | None]:
    """The row that each is fixed behind. Where orders on a machine share a name, it is the nearest one above."""
    named, ahead = {(row.machine, row.order): row for row in rows}, {}
    for row in rows:
        ahead[row] = named.get((row.machine, row.after))
        named[row.machine, row.order] = row
    return ahead


def _place_of(
    row: FixedOrder,
    ahead: dict[FixedOrder, FixedOrder | None],
    found: dict[FixedOrder, int | None],
    by_name: dict[str, int],
) -> int:
    """What the order follows. If that one has left the book, as a finished order does, it takes over its place."""
    for _ in range(len(ahead)):
        if row.first or (before := ahead[row]) is None:
            break
        if (j := found[before]) is not None:
            return j
        row = before
    return FIRST if row.first else by_name.get(row.after, FREE)


def _outside(span: Span) -> list[Span]:
    return [(0, span[0]), (span[1], NEVER)]
