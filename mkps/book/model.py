"""The order book: what a planner saves and edits, and what compiles to an instance."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, get_args

from mkps.book.choices import CHOICES, Choices
from mkps.book.columns import Table
from mkps.book.tables import (
    Availability,
    BookedOvertime,
    Changeover,
    Customer,
    Downtime,
    Family,
    FixedOrder,
    Item,
    Machine,
    Order,
    OvertimeHours,
    Route,
    Shift,
)
from mkps.errors import InputError
from mkps.model.goal import Goal
from mkps.model.rules import Rule

if TYPE_CHECKING:
    from mkps.book.compiler import Compilation
    from mkps.model.instance import Instance

_MINUTES_IN = {"hours": 60, "h": 60, "minutes": 1, "min": 1, "seconds": 1 / 60, "s": 1 / 60}


@dataclass(frozen=True, repr=False)
class OrderBook:
    """Orders, the plant that makes them, and the planner's choices. It is immutable: use ``replace``.

    Each row is checked when the book is built, and what the tables need of one another when it is compiled, so
    a book may lack a table for a while. Without any routing, every order can run on every machine. ``rules``
    name whole orders or single lots. ``warnings`` say what in the user's files the book does not hold, and
    ``wording`` holds the user's words, as in ``Instance``.
    """

    orders: Annotated[tuple[Order, ...], Table("Orders", ("name",), unique=False)] = ()
    items: Annotated[tuple[Item, ...], Table("Items", ("product",))] = ()
    families: Annotated[tuple[Family, ...], Table("Families", ("name",))] = ()
    routing: Annotated[tuple[Route, ...], Table("Routing", ("product", "machine"))] = ()
    calendar: Annotated[tuple[Availability, ...], Table("Calendar", ("machine", "period"))] = ()
    choices: Choices = field(default_factory=Choices)
    extra_names: tuple[str, ...] = ()
    rules: tuple[Rule, ...] = ()
    wording: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    name: str = field(default="", compare=False)
    shifts: Annotated[
        tuple[Shift, ...], Table("Shifts", ("machine", "days", "start"), unique=False, since=2)
    ] = ()
    downtime: Annotated[
        tuple[Downtime, ...], Table("Downtime", ("machine", "start"), unique=False, since=2)
    ] = ()
    changeovers: Annotated[
        tuple[Changeover, ...], Table("Changeovers", ("machine", "before", "after"), since=2)
    ] = ()
    machines: Annotated[tuple[Machine, ...], Table("Machines", ("name",), since=2)] = ()
    customers: Annotated[tuple[Customer, ...], Table("Customers", ("name",), since=2)] = ()
    overtime: Annotated[
        tuple[OvertimeHours, ...], Table("Overtime", ("machine", "period"), unique=False, since=2)
    ] = ()
    fixed_orders: Annotated[tuple[FixedOrder, ...], Table("Fixed orders", ("order", "family"), since=2)] = ()
    booked_overtime: Annotated[
        tuple[BookedOvertime, ...], Table("Booked overtime", ("machine", "start", "end"), since=2)
    ] = ()

    def __post_init__(self) -> None:
        for name, table in TABLES.items():
            object.__setattr__(self, name, table.checked(getattr(self, name)))
        for key in ("extra_names", "rules", "warnings"):
            object.__setattr__(self, key, tuple(getattr(self, key)))
        object.__setattr__(self, "wording", dict(self.wording))
        if len(set(self.extra_names)) < len(self.extra_names):
            raise InputError("Two extra columns of the orders have the same name.")
        for order in self.orders:
            if len(order.extras) > len(self.extra_names):
                raise InputError(f"Order {order.name} has more extras than there are extra columns.")

    def replace(self, **changes: Any) -> "OrderBook":
        """A copy with some tables or choices changed, as in ``book.replace(orders=new_orders, late=1)``."""
        if chosen := {key: changes.pop(key) for key in CHOICES if key in changes}:
            changes["choices"] = dataclasses.replace(changes.get("choices", self.choices), **chosen)
        return dataclasses.replace(self, **changes)

    def compile(self) -> "Instance":
        """The instance to solve, whose ``book`` is this one. Raises ``InputError`` if a needed value is missing."""
        return self.compilation.instance()

    @property
    def notices(self) -> tuple[str, ...]:
        """What compiling had to assume, such as that overdue orders are due in the first period."""
        return self.compilation.notices

    @property
    def minutes_per_unit(self) -> float | None:
        """The minutes in one unit of the capacities, or None if that is no length of time."""
        return _MINUTES_IN.get(self.wording.get("weight_unit") or "hours")

    @property
    def has_due_dates(self) -> bool:
        return any(order.due for order in self.orders)

    @property
    def goal(self) -> Goal:
        """What a plan should achieve."""
        return self.compilation.goal

    @cached_property
    def compilation(self) -> "Compilation":
        """The horizon, lots, run times and goal that follow from the tables."""
        from mkps.book.compiler import Compilation

        return Compilation(self)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "compilation"}

    def __hash__(self) -> int:
        return hash((len(self.orders), self.routing, self.calendar, self.choices))

    def __repr__(self) -> str:
        counts = f"{len(self.orders)} orders, {len(self.routing)} routes, {len(self.calendar)} calendar rows"
        return f"<OrderBook {self.name!r}: {counts}>"


def table_noun(name: str) -> str:
    """What a sentence calls a table, as in "fixed orders"."""
    return name.replace("_", " ")


TABLES: dict[str, Table] = {
    name: dataclasses.replace(hint.__metadata__[0], row=get_args(hint.__origin__)[0])
    for name, hint in OrderBook.__annotations__.items()
    if hasattr(hint, "__metadata__")
}
