"""What-if changes made to an order book's own tables, so that they are still there when it is saved or edited."""

from mkps.book import Availability, Family, OrderBook, Route
from mkps.book.horizon import calendar_cell
from mkps.errors import InputError
from mkps.model.instance import Instance


class ChangedRows:
    """The names and numbers in the changes must have been checked."""

    def __init__(self, book: OrderBook) -> None:
        self._book = book

    def set_capacity(self, knapsack: str, capacity: float) -> None:
        position = self._book.compilation.horizon.knapsacks.index(knapsack)
        self._book = with_capacity(self._book, position, capacity)

    def set_setup(
        self, family: str, weight: float | None, cost: float | None, knapsack: str | None, machine: str | None
    ) -> None:
        book, given = self._book, {"setup_time": weight, "setup_cost": cost}
        values = {field: value for field, value in given.items() if value is not None}
        self._book = _with_setup(book, family, _machine_of(book, knapsack) if knapsack else machine, values)

    def set_limit(self, limit: int | None, family: str | None) -> None:
        book, value = self._book, "any" if limit is None else limit
        if family is None:
            families = [row._replace(max_knapsacks=None) for row in book.families]
            self._book = book.replace(max_knapsacks=value, families=families)
        else:
            self._book = _with_family(book, family, {"max_knapsacks": value})

    def take_out(self, knapsack: str) -> None:
        self.set_capacity(knapsack, 0)

    def instance(self) -> Instance:
        return self._book.compile()


def with_capacity(book: OrderBook, knapsack: int, capacity: float) -> OrderBook:
    """The knapsack offers ``capacity`` after its efficiency, shifts and bookings, which stay as they are."""
    horizon = book.compilation.horizon
    key = horizon.machines[horizon.machine_of[knapsack]], horizon.periods[horizon.period_of[knapsack]]
    rows = {(row.machine, row.period): row for row in book.calendar}
    cell, row = calendar_cell(rows, *key), rows.get(key) or Availability(*key)
    efficiency, shifts = (1 if factor is None else factor for factor in (cell.efficiency, cell.shifts))
    if key[1] and not any(period for _, period in rows):
        # One listed period would otherwise become the whole calendar.
        rows |= {(key[0], period): Availability(key[0], period) for period in horizon.periods}
    if book.shifts or book.downtime:
        rows[key] = row._replace(extra=round((cell.extra or 0) + capacity - horizon.capacity[knapsack], 6))
    elif efficiency * shifts:
        rows[key] = row._replace(
            capacity=(capacity - (cell.extra or 0) + (cell.booked or 0)) / (efficiency * shifts)
        )
    else:
        rows[key] = row._replace(capacity=capacity + (cell.booked or 0), efficiency=1, shifts=1)
    return book.replace(calendar=rows.values())


def _with_setup(book: OrderBook, family: str, machine: str | None, values: dict[str, float]) -> OrderBook:
    """``values`` are a ``setup_time``, a ``setup_cost`` or both, on one machine or else on all."""
    compiled = book.compilation
    members = compiled.operations.family_of == compiled.families.index(family)
    names = {family, *(order.product for order, member in zip(book.orders, members, strict=True) if member)}
    routing = book.routing or [Route(name) for name in compiled.families if machine]
    routes = {(route.product, route.machine): route for route in routing}
    for name in sorted(names) if machine else ():
        if (name, "") in routes:
            routes.setdefault((name, str(machine)), Route(name, str(machine)))
    changed = [
        route._replace(**values) if route.product in names and machine in (None, route.machine) else route  # type: ignore[arg-type]
        for route in routes.values()
    ]
    book = book.replace(routing=changed)
    return book if machine else _with_family(book, family, values)


def _machine_of(book: OrderBook, knapsack: str) -> str | None:
    """The machine whose setups are those of the knapsack."""
    horizon = book.compilation.horizon
    if len(horizon.periods) > 1:
        raise InputError(
            f"In an order book a setup is the same in every period: name a machine, not {knapsack}."
        )
    return horizon.machines[horizon.machine_of[horizon.knapsacks.index(knapsack)]] or None


def _with_family(book: OrderBook, name: str, values: dict) -> OrderBook:
    rows = {row.name: row for row in book.families}
    rows[name] = (rows.get(name) or Family(name))._replace(**values)
    return book.replace(families=rows.values())
