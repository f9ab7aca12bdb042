"""The call list: whose orders are ready at another time in one schedule than in another."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from mkps.book.dates import minute_of
from mkps.model.frames import DataFrame, Tabular, frame
from mkps.scheduling.earlier import minute_at
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.timing import steps_late
from mkps.wording.numbers import counted


class Call(NamedTuple):
    """An order is ready at None where it is not scheduled. ``newly_late`` includes one that is now later still."""

    customer: str
    order: str
    due: str
    was_ready: datetime | None
    now_ready: datetime | None
    newly_late: bool
    days_late: float
    promise_missed: bool
    family: str

    @property
    def is_dropped(self) -> bool:
        return self.now_ready is None

    @property
    def is_bad_news(self) -> bool:
        return self.newly_late or self.is_dropped or self.promise_missed


class CallList(tuple[Call, ...], Tabular):
    """The worst news first: missed promises, orders that are dropped, and then by the days late."""

    def summary(self, *, is_done: bool = False) -> str:
        """What the change would do or, if it ``is_done``, what it will."""
        would = "will" if is_done else "would"
        harmless = sum(not call.is_bad_news and call.was_ready is not None for call in self)
        groups = {
            f"{would} miss the promised date": sum(call.promise_missed for call in self),
            f"{would} be dropped": sum(call.is_dropped for call in self),
            f"{would} be late, or later than before": sum(call.newly_late for call in self),
            f"{would} be added": sum(call.was_ready is None for call in self),
            f"{would} be ready at another time, without harm": harmless,
        }
        said = [f"{counted(number, 'order')} {text}." for text, number in groups.items() if number]
        if not any(call.is_bad_news for call in self):
            said.insert(0, f"No order {would} be late because of it.")
        return " ".join(said)

    def to_frame(self) -> DataFrame:
        return frame(Call._fields, self)


def calls(before: Schedule, after: Schedule) -> CallList:
    return calls_since({(row.family, row.order): row.end for row in before}, after)


def calls_since(was: Mapping[tuple[str, str], datetime], after: Schedule) -> CallList:
    """``was`` is when each order was to be ready, by its family and name.

    An order that has left the order book, or that now comes from stock, needs no call.
    """
    now, shop, found = {(row.family, row.order): row for row in after}, after.shop, []
    promises = {row.order: minute_of(row.promised, end=True) for row in shop.book.fixed_orders}
    for key in dict.fromkeys([*was, *now]):
        old, new, j = was.get(key), now.get(key), shop.positions.get(key)
        if j is None or shop.from_stock[j] or (new and old == new.end):
            continue
        steps_before = steps_late(shop.problem, shop.tick(minute_at(old)), j) if old else 0
        promise = promises.get(key[1])
        found.append(
            Call(
                customer=shop.terms.customers[j],
                order=key[1],
                due=shop.due_text(j),
                was_ready=old,
                now_ready=new.end if new else None,
                newly_late=bool(after.timing.late_steps[j] > steps_before),
                days_late=new.days_late if new else 0,
                promise_missed=bool(promise and new and minute_at(new.end) > promise),
                family=key[0],
            )
        )
    found.sort(key=lambda c: (not c.promise_missed, not c.is_dropped, not c.newly_late, -c.days_late, c.due))
    return CallList(found)
