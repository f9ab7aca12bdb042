"""A random order book with all that a schedule holds: shifts, overtime, downtime and changeovers in sequence."""

from datetime import date, timedelta

import numpy as np

from mkps.book import Changeover, Downtime, Machine, Order, OrderBook, Route, Shift
from mkps.generator.weeks import eligibility
from mkps.model.amounts import Ints

_MONDAY = date(2027, 3, 1)
_HOURS_A_WEEK = 80
_SIZE_SPREAD, _MOST_TIMES_THE_MEAN = 0.7, 8
_ORDERS_IN_A_BATCH = 4  # a changeover is a share of this many average orders
_MOST_IN_A_MATRIX = 300  # beyond so many families, a setup does not depend on what ran before
_CUSTOMERS = 12


def plant_book(
    random: np.random.RandomState,
    sizes: Ints,
    machines: int,
    weeks: int,
    *,
    has_margins: bool,
    setup_cost: float,
    setup_weight: float,
    tightness: float,
) -> OrderBook:
    """Two shifts on weekdays, and Saturday as overtime. Families are shades: changing to a lighter one is slow.

    With margins an order may be up to a week late at a cost. Without, every order must be made and has a priority.
    """
    family_of, count = np.repeat(np.arange(len(sizes)), sizes), int(sizes.sum())
    lines, families = [f"Line {m + 1}" for m in range(machines)], [f"F{i + 1}" for i in range(len(sizes))]
    size = np.minimum(random.lognormal(0, _SIZE_SPREAD, count), _MOST_TIMES_THE_MEAN)
    mean_hours = tightness**-1 * _HOURS_A_WEEK * machines * weeks / count
    # In tens, at about 100 pieces an hour.
    quantity = np.maximum(np.rint(size / size.mean() * mean_hours * 10), 1) * 10
    margin = np.rint(
        quantity * random.uniform(0.7, 1.8, len(sizes))[family_of] * random.uniform(0.8, 1.2, count)
    )
    workday = np.minimum(random.randint(0, 5 * weeks, count) + 2, 5 * weeks - 1)
    late_cost = np.maximum(np.rint(margin * random.uniform(0.02, 0.1, count)), 1)
    customer = random.randint(0, _CUSTOMERS, count)
    orders = []
    for j in range(count):
        due = _MONDAY + timedelta(int(7 * (workday[j] // 5) + workday[j] % 5))
        order = Order(f"O{j + 1}", families[family_of[j]], quantity=quantity[j], due=str(due))
        order = order._replace(extras=(f"Customer {customer[j] + 1}",))
        if has_margins:
            orders.append(
                order._replace(profit=margin[j], late_cost=late_cost[j], latest=str(due + timedelta(7)))
            )
        else:
            orders.append(order._replace(priority=3 if customer[j] < 3 else 1))

    hours = setup_weight * _ORDERS_IN_A_BATCH * mean_hours
    price = setup_cost * _ORDERS_IN_A_BATCH * margin.mean() / hours if hours and has_margins else 0.0

    def setup(share: float) -> tuple[float, float | None]:
        time = round(share * hours, 1)
        return time, round(price * time) if has_margins else None

    rates = 5 * np.rint(random.uniform(17, 24, (len(sizes), machines)))
    routing = [
        Route(families[i], lines[m], rates[i, m], None, *setup(1))
        for i, m in np.argwhere(eligibility(random, len(sizes), machines)).tolist()
    ]
    shade = random.uniform(size=len(sizes) if len(sizes) <= _MOST_IN_A_MATRIX else 0)
    changeovers = [
        Changeover("", families[a], families[b], *setup(0.3 + 0.6 * step if step > 0 else 1 - 1.5 * step))
        for (a, b), step in np.ndenumerate(shade - shade[:, None])
        if a != b
    ]
    shifts = [Shift("", "Mon-Fri", "06:00", "14:00"), Shift("", "Mon-Fri", "14:00", "22:00")]
    if has_margins:
        shifts.append(Shift("", "Sat", "06:00", "14:00", 700))
    serviced = _MONDAY + timedelta(7 * (weeks // 2) + 2)
    return OrderBook(
        orders=tuple(orders),
        routing=tuple(routing),
        changeovers=tuple(changeovers),
        shifts=tuple(shifts),
        downtime=(Downtime(lines[0], f"{serviced} 06:00", f"{serviced} 14:00"),),
        machines=tuple(
            Machine(*pair) for pair in {route.machine: route.product for route in routing}.items()
        ),
        extra_names=("Customer",),
        wording={"machine": "line", "customer": "Customer"},
    ).replace(start=str(_MONDAY), periods=weeks)
