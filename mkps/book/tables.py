"""The rows of an order book's tables. Checks, JSON, written tables and the editor's grids follow from these.

All times are in the unit of the capacities, and None is a value that was not given. Periods, dates and times of
day are text, spelled as ``mkps.book.dates`` describes. A new field goes last, since rows are also made by position.
"""

from collections.abc import Mapping
from typing import Annotated, NamedTuple

from mkps.book.choices import KnapsackLimit
from mkps.book.columns import Column
from mkps.book.dates import minute_of

# One value for all machines, or one for each machine that can make the order.
ByMachine = float | Mapping[str, float] | None

_Product = Annotated[str, Column("text", refers_to="product", required=True)]
_ProductOrNone = Annotated[str, Column("text", refers_to="product")]
_Machine = Annotated[str, Column("text", refers_to="machine")]
_Period = Annotated[str, Column("period")]
_Rate = Annotated[float | None, Column("number", "pieces per {unit}", sign="positive")]
_PieceTime = Annotated[float | None, Column("number", "{units} per piece", "time")]
_PieceProfit = Annotated[float | None, Column("number", "profit per piece", "money", sign="any")]
_PieceCost = Annotated[float | None, Column("number", "cost per piece", "money")]
_SetupTime = Annotated[float | None, Column("number", "setup {units}", "time")]
_SetupCost = Annotated[float | None, Column("number", "setup cost", "money")]
_LateCost = Annotated[float | None, Column("number", "late cost per day", "money", since=2)]
_Priority = Annotated[float | None, Column("number", "priority weight", since=2)]


class Order(NamedTuple):
    """``run_time``, ``profit`` and ``cost`` are for the whole order. ``extras`` follow the book's ``extra_names``.

    Its family is ``family``, or else that of its product in the items, or else the product itself. Where
    ``machines`` names any, the order runs only on those. A larger ``priority`` matters more, and none counts as 1.
    ``quantity`` is what is left to make, besides the pieces that were ``made`` already. An order that
    has stock ``reserved`` takes that much and no more.
    """

    name: Annotated[str, Column("text", "order", required=True)]
    product: _ProductOrNone = ""
    family: _ProductOrNone = ""
    quantity: Annotated[float | None, Column("number", unit="pieces")] = None
    run_time: Annotated[ByMachine, Column("number", "total {units}", "time", by_machine=True)] = None
    profit: Annotated[ByMachine, Column("number", "total profit", "money", sign="any", by_machine=True)] = (
        None
    )
    cost: Annotated[ByMachine, Column("number", "total cost", "money", by_machine=True)] = None
    due: Annotated[str, Column("date")] = ""
    earliest: Annotated[str, Column("date")] = ""
    extras: Annotated[tuple[str, ...], Column("texts")] = ()
    machines: Annotated[tuple[str, ...], Column("texts", "allowed machines", refers_to="machine")] = ()
    latest: Annotated[str, Column("date", "latest date", since=2)] = ""
    late_cost: _LateCost = None
    priority: _Priority = None
    made: Annotated[float | None, Column("number", "already made", "pieces", since=2)] = None
    reserved: Annotated[float | None, Column("number", "stock reserved", "pieces", since=2)] = None

    def extra(self, position: int) -> str:
        """Its cell in the extra column at this position, or "" if it gives none."""
        return self.extras[position] if position < len(self.extras) else ""


class Item(NamedTuple):
    """A product's family, and the values that its orders and the routing do not give."""

    product: _Product
    family: _ProductOrNone = ""
    rate: _Rate = None
    piece_time: _PieceTime = None
    piece_profit: _PieceProfit = None
    piece_cost: _PieceCost = None
    stock: Annotated[float | None, Column("number", unit="pieces", since=2)] = None


class Family(NamedTuple):
    """A family's setup wherever the routing gives none, and the number of knapsacks it may run in."""

    name: Annotated[str, Column("text", "family", refers_to="product", required=True)]
    setup_time: _SetupTime = None
    setup_cost: _SetupCost = None
    max_knapsacks: Annotated[KnapsackLimit, Column("limit")] = None


class Route(NamedTuple):
    """A product, or every product of a family, can run on this machine. An empty ``machine`` is any machine.

    A product that has routes of its own runs only on those, and takes the values they lack from its family's.
    """

    product: _Product
    machine: _Machine = ""
    rate: _Rate = None
    piece_time: _PieceTime = None
    setup_time: _SetupTime = None
    setup_cost: _SetupCost = None
    piece_profit: _PieceProfit = None
    piece_cost: _PieceCost = None


class Availability(NamedTuple):
    """A row of the calendar. It offers ``capacity * efficiency * shifts - booked``; ``speed`` divides run times.

    A row without a period holds in every period, and one without a machine for every machine, for the values
    that no row with both gives. A machine that has no capacity for a period is closed in it. A machine's
    shifts take the place of ``capacity * shifts``. ``extra`` is added last, after any downtime has come off.
    """

    machine: _Machine = ""
    period: _Period = ""
    capacity: Annotated[float | None, Column("number", unit="time")] = None
    speed: Annotated[float | None, Column("number", sign="positive")] = None
    efficiency: Annotated[float | None, Column("number", unit="fraction")] = None
    shifts: Annotated[float | None, Column("number")] = None
    booked: Annotated[float | None, Column("number", unit="time")] = None
    extra: Annotated[float | None, Column("number", "adjustment", "time", sign="any", since=2)] = None


class Shift(NamedTuple):
    """Working time. It ends on the next day if ``end`` is not after ``start``.

    An empty ``machine`` is every machine, and empty ``days`` are every day. A shift with an ``overtime_cost`` is
    worked only if that is paid.
    """

    machine: _Machine = ""
    days: Annotated[str, Column("days")] = ""
    start: Annotated[str, Column("clock", "shift start", required=True)] = ""
    end: Annotated[str, Column("clock", "shift end", required=True)] = ""
    overtime_cost: Annotated[float | None, Column("number", "overtime cost", "money")] = None


class Downtime(NamedTuple):
    """A machine, or every machine, stands still. A date alone is that whole day.

    Without ``until`` it lasts to the end of the day on which it starts.
    """

    machine: _Machine = ""
    start: Annotated[str, Column("moment", "down from", required=True)] = ""
    until: Annotated[str, Column("moment", "down until")] = ""

    def fault(self) -> str:
        ends_first = self.until and (minute_of(self.until, end=True) or 0) < (minute_of(self.start) or 0)
        return f"ends at {self.until}, before it starts" if ends_first else ""


class Changeover(NamedTuple):
    """The change from one family or product to another. An empty name is any, and an empty ``machine`` is all."""

    machine: _Machine = ""
    before: Annotated[str, Column("text", "from", refers_to="product")] = ""
    after: Annotated[str, Column("text", "to", refers_to="product")] = ""
    time: Annotated[float | None, Column("number", "changeover {units}", "time")] = None
    cost: Annotated[float | None, Column("number", "changeover cost", "money")] = None
    forbidden: Annotated[bool, Column("flag")] = False


class Machine(NamedTuple):
    """``set_up_for`` is the family or product that is on the machine at the start. No name means all machines."""

    name: Annotated[str, Column("text", "machine", refers_to="machine")]
    set_up_for: Annotated[str, Column("text", "set up for", refers_to="product")] = ""

    def fault(self) -> str:
        return "" if self.name or self.set_up_for else "has no machine"


class Customer(NamedTuple):
    """The priority and the late cost of those of a customer's orders that give none."""

    name: Annotated[str, Column("text", "customer", refers_to="customer", required=True)]
    priority: _Priority = None
    late_cost: _LateCost = None


class OvertimeHours(NamedTuple):
    """Hours that can be bought on a date or in a period, besides the working time."""

    machine: _Machine = ""
    period: _Period = ""
    hours: Annotated[float | None, Column("number", "overtime {units}", "time")] = None
    cost_per_hour: Annotated[float | None, Column("number", "overtime cost per {unit}", "money")] = None


class FixedOrder(NamedTuple):
    """An order that a schedule must make: on this ``machine``, ``first`` there or directly ``after`` another order, and
    by the ``promised`` date, as far as these are given.
    """

    order: Annotated[str, Column("text", "fixed order", required=True)]
    family: _ProductOrNone = ""
    machine: _Machine = ""
    first: Annotated[bool, Column("flag", "runs first")] = False
    after: Annotated[str, Column("text", "runs after")] = ""
    promised: Annotated[str, Column("moment", "promised for")] = ""


class BookedOvertime(NamedTuple):
    """An overtime shift that a schedule opens whatever runs in it."""

    machine: _Machine = ""
    start: Annotated[str, Column("moment", "booked overtime from", required=True)] = ""
    end: Annotated[str, Column("moment", "booked overtime until")] = ""  # tells shifts with one start apart
