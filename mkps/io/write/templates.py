"""Small files to type over."""

import math

from mkps.book import Availability, Order, OrderBook, Route
from mkps.book.tables import Changeover, Customer, Downtime, Item, Machine, OvertimeHours, Shift
from mkps.io.write.formats import instance_bytes
from mkps.model.instance import Instance


def template_bytes(kind: str, book: bool = False) -> bytes:
    """An order book that can be planned and scheduled, or else one week's orders with their hours and profits."""
    return instance_bytes(_order_book().compile() if book else _one_week(), kind)


def _one_week() -> Instance:
    return Instance(
        knapsacks=["Line A", "Line B"],
        capacity=[16, 12.5],
        families=["Brackets", "Covers"],
        setup_weight=[1.5, 2],
        setup_cost=[[120, 90], [150, 200]],
        orders=["SO-1001", "SO-1002", "SO-1003", "SO-1004"],
        family_of=[0, 0, 1, 1],
        weight=[7, 2.25, 9, 6],
        profit=[[410.5, math.nan], [180, 175.5], [620, 640.0], [300, 310.25]],
        extras={"customer": ["Northgate", "Harbour Works", "Northgate", "Valley Farm"]},
    )


def _order_book() -> OrderBook:
    """Line A has shifts, and Line B has only hours, to show both ways of giving working time."""
    orders = (
        ("SO-1001", "Brackets", 1400, 410.5, "2027-03-03", "Northgate"),
        ("SO-1002", "Brackets", 450, 180.0, "2027-03-12", "Harbour Works"),
        ("SO-1003", "Covers", 900, 620.0, "2027-03-05", "Northgate"),
        ("SO-1004", "Covers", 600, 300.0, "2027-03-10", "Valley Farm"),
    )
    return OrderBook(
        orders=tuple(
            Order(name, product, quantity=quantity, profit=profit, due=due, extras=(customer,))
            for name, product, quantity, profit, due, customer in orders
        ),
        routing=(
            Route("Brackets", "Line A", rate=200, setup_time=1.5, setup_cost=120),
            Route("Covers", "Line A", rate=100, setup_time=2, setup_cost=150),
            Route("Covers", "Line B", rate=120, setup_time=2.5, setup_cost=200),
        ),
        items=(Item("Brackets", stock=200),),
        calendar=tuple(Availability("Line B", week, 12.5) for week in ("2027-03-01", "2027-03-08")),
        shifts=(
            Shift("Line A", "Mon-Fri", "06:00", "14:00"),
            Shift("Line A", "Sat", "06:00", "12:00", overtime_cost=450),
        ),
        downtime=(Downtime("Line A", "2027-03-02 06:00", "2027-03-02 10:00"),),
        overtime=(OvertimeHours("Line B", "2027-03-06", 4, 60),),
        changeovers=(Changeover("Line A", "Covers", "Brackets", time=3, cost=180),),
        machines=(Machine("Line A", set_up_for="Covers"),),
        customers=(Customer("Northgate", late_cost=50),),
        extra_names=("customer",),
    )
