"""One order worked through, and the totals that a planner knows by heart. They show how the files were understood."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from mkps.book import OrderBook
from mkps.book.dates import parse
from mkps.errors import shorten
from mkps.io.read.reading import Column
from mkps.model.instance import Instance
from mkps.wording.numbers import counted

_SHORT = {"hours": "h", "minutes": "min", "seconds": "s"}
_EACH = {"hours": "an hour", "minutes": "a minute", "seconds": "a second"}


@dataclass(frozen=True)
class WorkedOrder:
    """``work`` is that of all orders, each where it is quickest and without setups. ``unit`` may be empty."""

    sentence: str
    orders: int
    work: float
    available: float
    unit: str
    periods: tuple[str, ...]
    period: str = "period"  # or their length, where that is known

    @property
    def totals(self) -> dict[str, str]:
        """Each total as text, under its label."""
        totals = {
            "Orders": f"{self.orders:,}",
            "Work": _time(self.work, self.unit, 1),
            "Available": _time(self.available, self.unit, 1),
        }
        if self.periods:
            totals["Horizon"] = (
                f"{counted(len(self.periods), self.period)} from {_day(self.periods[0], year=True)}"
            )
        return totals


def worked_order(instance: Instance, columns: Sequence[Column] = ()) -> WorkedOrder:
    """``columns`` are a reading's, and know the quantities as they were typed."""
    unit, units = instance.wording.get("weight_unit", ""), instance.units
    available, periods = float(instance.capacity.sum()), tuple(dict.fromkeys(instance.periods or ()))
    if book := instance.book:
        work = float(np.nansum(book.compilation.work))
        sentence = _of_book(book, unit, [column.converted for column in columns if column.converted])
        horizon = book.compilation.horizon
        periods, length = tuple(filter(None, horizon.periods)), horizon.timeline and horizon.timeline.length
        return WorkedOrder(sentence, len(book.orders), work, available, unit, periods, length or "period")
    allowed = units.order_allowed & units.family_allowed[instance.family_of]
    placeable, sentence = allowed.any(axis=1), ""
    least = np.min(units.weight_in, axis=1, where=allowed, initial=np.iinfo(np.int64).max)
    if placeable.any():
        j = int(placeable.argmax())
        t = int(allowed[j].argmax())
        weight = float(units.weight_scale.value(units.weight_in[j, t]))
        profit = float(units.money_scale.value(units.profit[j, t]))
        order, family, knapsack = map(
            shorten, (instance.orders[j], instance.families[instance.family_of[j]], instance.knapsacks[t])
        )
        sentence = (
            f"{order}: {family}, takes {_time(weight, unit)} in {knapsack} and earns {_number(profit)}."
        )
    work = float(units.weight_scale.values(least[placeable]).sum())
    return WorkedOrder(sentence, len(instance.orders), work, available, unit, periods)


def _of_book(book: OrderBook, unit: str, converted: Sequence[tuple[str, str, str]]) -> str:
    """Of the orders that some machine makes, the first whose quantity had to be worked out, or else the first."""
    operations, typed = book.compilation.operations, {name: rest for name, *rest in converted}
    if not (placeable := np.flatnonzero(~np.isnan(operations.run_time).all(axis=1)).tolist()):
        return ""
    j = max(placeable, key=lambda j: (book.orders[j].name in typed, bool(book.orders[j].made)))
    order, m = book.orders[j], int(np.nanargmin(operations.run_time[j]))
    time, machine = float(operations.run_time[j, m]), shorten(book.compilation.horizon.machines[m])
    name, on = shorten(order.product or order.family), f" on {machine}" if machine else ""
    if order.quantity is None:
        steps = [name] if name else []
    elif order.name in typed and not order.made:
        steps = [f"{typed[order.name][0]} {name} = {_number(order.quantity)} {typed[order.name][1]}"]
    elif order.made:
        steps = [
            f"{_number(order.quantity + order.made)} {name} less {_number(order.made)} made = {_number(order.quantity)}"
        ]
    else:
        steps = [f"{_number(order.quantity)} {name}".strip()]
    if order.quantity and time and order.run_time is None:
        rate = order.quantity / time
        pace = (
            f"{_number(rate)} {_EACH.get(unit, 'an hour')}" if rate >= 1 else f"{_time(1 / rate, unit)} each"
        )
        steps.append(f"at {pace}{on} = {_time(time, unit)}")
    else:
        steps.append(f"{_time(time, unit)}{on}")
    if operations.profit is not None:
        steps.append(
            f"earns {_number(float(operations.profit[j, m]))} {book.wording.get('currency', '')}".strip()
        )
    if order.due:
        steps.append(f"due {_day(order.due)}")
    return f"{shorten(order.name)}: {', '.join(steps)}."


def _number(value: float, decimals: int = 2) -> str:
    return f"{value:.3g}" if 0 < abs(value) < 1 else f"{value:,.{decimals}f}".rstrip("0").removesuffix(".")


def _time(value: float, unit: str, decimals: int = 2) -> str:
    return f"{_number(value, decimals)} {_SHORT.get(unit, unit)}".strip()


def _day(text: str, year: bool = False) -> str:
    """As in "Thu 4 Mar", with any time of day. A week, a month or a name stays as it is."""
    when = parse(text)
    if when is None or when.kind != "day":
        return f"period {text}" if text.isdecimal() else shorten(text)
    weekday, month, day, _, number = date.fromordinal(when.value).ctime().split()  # always in English
    return f"{weekday} {day} {month} {number if year else text[11:]}".strip()
