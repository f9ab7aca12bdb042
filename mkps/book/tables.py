"""The rows of an order book's tables, and the planner's choices.

All times are in the unit of the capacities, and None is a value that was not given. Periods and due dates are
text, spelled as ``mkps.book.dates`` describes.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, NamedTuple

from mkps.book.dates import as_text, parse
from mkps.errors import InputError

PERIOD_LENGTHS = ("week", "day", "month")

# One value for all machines, or one for each machine that can make the order.
ByMachine = float | Mapping[str, float] | None
KnapsackLimit = int | Literal["any"] | None


class Order(NamedTuple):
    """``run_time``, ``profit`` and ``cost`` are for the whole order. ``extras`` follow the book's ``extra_names``.

    Its family is ``family``, or else that of its product in the items, or else the product itself. Where
    ``machines`` names any, the order runs only on those.
    """

    name: str
    product: str = ""
    family: str = ""
    quantity: float | None = None
    run_time: ByMachine = None
    profit: ByMachine = None
    cost: ByMachine = None
    due: str = ""
    earliest: str = ""
    extras: tuple[str, ...] = ()
    machines: tuple[str, ...] = ()

    def extra(self, position: int) -> str:
        """Its cell in the extra column at this position, or "" if it gives none."""
        return self.extras[position] if position < len(self.extras) else ""


class Item(NamedTuple):
    """A product's family, and the values that its orders and the routing do not give."""

    product: str
    family: str = ""
    rate: float | None = None  # pieces in one unit of time
    piece_time: float | None = None
    piece_profit: float | None = None
    piece_cost: float | None = None


class Family(NamedTuple):
    """A family's setup wherever the routing gives none, and the number of knapsacks it may run in."""

    name: str
    setup_time: float | None = None
    setup_cost: float | None = None
    max_knapsacks: KnapsackLimit = None


class Route(NamedTuple):
    """A product, or every product of a family, can run on this machine. An empty ``machine`` is any machine.

    A product that has routes of its own runs only on those, and takes the values they lack from its family's.
    """

    product: str
    machine: str = ""
    rate: float | None = None  # pieces in one unit of time
    piece_time: float | None = None
    setup_time: float | None = None
    setup_cost: float | None = None
    piece_profit: float | None = None
    piece_cost: float | None = None


class Availability(NamedTuple):
    """A row of the calendar. It offers ``capacity * efficiency * shifts - booked``; ``speed`` divides run times.

    A row without a period holds in every period, and one without a machine for every machine, for the values
    that no row with both gives. A machine that has no capacity for a period is closed in it.
    """

    machine: str = ""
    period: str = ""
    capacity: float | None = None
    speed: float | None = None
    efficiency: float | None = None  # a fraction, so 0.85 for 85%
    shifts: float | None = None
    booked: float | None = None


@dataclass(frozen=True)
class Choices:
    """What the planner decides, as opposed to what the exports say.

    ``max_knapsacks`` is how many knapsacks a family may run in; None is any number where periods come with
    machines or due dates, and 1 elsewhere. ``late`` and ``early`` are the periods by which an order may miss its
    due period (None is any), and each penalty the fraction of its profit lost for one such period. ``lot`` is
    the pieces in one lot of an order. ``periods``, ``period`` and ``start`` make the periods where the
    calendar has none; where it has, ``start`` and ``periods`` pick the stretch to plan.
    """

    max_knapsacks: KnapsackLimit = None
    late: int = 0
    late_penalty: float = 0.0
    early: int | None = None
    early_penalty: float = 0.0
    accept_all: bool = False
    lot: float | None = None
    periods: int | None = None
    period: Literal["week", "day", "month"] = "week"
    start: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "start", as_text(self.start))
        count, share = "a whole number of periods, 0 or more", "a share from 0 to 100%"
        for name, sound, wanted in (
            ("max_knapsacks", is_knapsack_limit(self.max_knapsacks), "a whole number from 1, or any"),
            ("late", _is_count(self.late, 0), count),
            ("early", self.early is None or _is_count(self.early, 0), count),
            ("late_penalty", _is_number(self.late_penalty) and 0 <= self.late_penalty <= 1, share),
            ("early_penalty", _is_number(self.early_penalty) and 0 <= self.early_penalty <= 1, share),
            ("accept_all", self.accept_all in (True, False), "true or false"),
            (
                "lot",
                self.lot is None or (_is_number(self.lot) and self.lot > 0),
                "a number of pieces above 0",
            ),
            ("periods", self.periods is None or _is_count(self.periods, 1), "a whole number from 1"),
            ("period", self.period in PERIOD_LENGTHS, "week, day or month"),
            (
                "start",
                not self.start or parse(self.start),
                "a date as in 2027-03-01, a week, a month or a number",
            ),
        ):
            if not sound:
                raise InputError(
                    f"{name.replace('_', ' ').capitalize()} must be {wanted}, not {getattr(self, name)!r}."
                )


def is_knapsack_limit(value: object) -> bool:
    return value is None or value == "any" or _is_count(value, 1)


def _is_count(value: object, least: int) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool) and least <= int(value) < 2**31


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
