"""What each order asks of a schedule: its dates, the price of being late, and how much of it stock covers."""

import numpy as np

from mkps.book import OrderBook
from mkps.book.customers import customers_of
from mkps.book.dates import MINUTES_IN_DAY, minute_of, time_in
from mkps.errors import listed
from mkps.model.amounts import Flags, Floats, Ints
from mkps.scheduling.working_time import NEVER
from mkps.wording.findings import Finding
from mkps.wording.numbers import amount

_DAYS_IN = {"day": 1, "week": 7, "month": 30}


class OrderTerms:
    """Arrays over the book's orders. Dates are minutes on the wall clock, and NEVER (0 for ``earliest``) if not given.

    ``late_cost`` is for a day, and NaN where lateness has no price. ``late_until`` is when an order that need not be
    made must end. ``share`` is the part of it that is left to make after the stock is taken off.
    """

    def __init__(self, book: OrderBook, period: range, rejected: Flags) -> None:
        self._book, orders, choices = book, book.orders, book.choices
        self.notices: list[Finding] = []
        self.due, self.latest = self._minutes("due", end=True), self._minutes("latest", end=True)
        self.earliest = np.where((earliest := self._minutes("earliest", end=False)) == NEVER, 0, earliest)
        self.by_the_minute: Flags = np.array([time_in(order.due) is not None for order in orders], bool)
        timeline = book.compilation.horizon.timeline
        period_days = _DAYS_IN.get(timeline.length if timeline else "", len(period))
        has_due = self.due < NEVER
        if choices.early is not None:
            # Counted from the start of the day, or of the week, in which it is due.
            due_day = self._minutes("due", end=False) // MINUTES_IN_DAY
            not_before = (due_day - choices.early * period_days) * MINUTES_IN_DAY
            self.earliest = np.maximum(self.earliest, np.where(has_due, not_before, 0))

        self.customers = customers_of(book)
        self.priority = self._own_or_customers("priority")
        self.late_cost = self._own_or_customers("late_cost")
        has_own_cost = ~np.isnan(self.late_cost)
        profit = book.compilation.operations.profit
        if choices.late and choices.late_penalty and profit is not None:
            lost = np.abs(profit).max(axis=1) * choices.late_penalty / period_days
            self.late_cost = np.where(has_own_cost, self.late_cost, lost)
        allowed = np.minimum(self.due + choices.late * period_days * MINUTES_IN_DAY, NEVER)
        self.late_until: Ints = np.minimum(np.where(has_own_cost, NEVER, allowed), self.latest)
        self.share = self._after_stock(rejected)

    def _minutes(self, field: str, end: bool) -> Ints:
        """Each order's date. A day or a period stands for its first minute or, with ``end``, for its end."""
        horizon = self._book.compilation.horizon
        cells = [getattr(order, field) for order in self._book.orders]
        minutes = {text: minute_of(text, end=end) for text in set(cells) - {""}}
        undated = [text for text, minute in minutes.items() if minute is None]
        steps = dict(zip(cells, horizon.steps_of(field).tolist(), strict=True)) if undated else {}
        for text in undated:
            days = horizon.days_of(steps[text])
            minutes[text] = (days.stop if end else days.start) * MINUTES_IN_DAY if days else None
        return np.array([minutes.get(text) or NEVER for text in cells], np.int64)

    def _own_or_customers(self, field: str) -> Floats:
        of_customer = {row.name: getattr(row, field) for row in self._book.customers}
        own = np.array([getattr(order, field) for order in self._book.orders], float)
        return np.where(
            np.isnan(own), np.array([of_customer.get(name) for name in self.customers], float), own
        )

    def _after_stock(self, rejected: Flags) -> Floats:
        orders, share = self._book.orders, np.ones(len(self.due))
        self.stock_left = stock = {item.product: item.stock for item in self._book.items if item.stock}
        taken = []
        if not stock:
            return share
        # Orders for which stock is reserved come first, and then the earliest due.
        for j in np.lexsort((self.due, np.array([o.reserved is None for o in orders]))).tolist():
            order = orders[j]
            wanted = min(order.quantity or 0, np.inf if order.reserved is None else order.reserved)
            if order.quantity and not rejected[j] and (pieces := min(stock.get(order.product, 0), wanted)):
                stock[order.product] -= pieces
                share[j] = 1 - pieces / order.quantity
                taken.append(
                    f"{order.name} ({amount(pieces) if share[j] else 'all'} of {amount(order.quantity)})"
                )
        if taken:
            self.notices.append(
                Finding(f"Stock on hand comes off the earliest orders: {listed(taken)}.", "stock")
            )
        return share
