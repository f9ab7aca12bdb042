"""A small order book whose every number can be worked out by hand."""

import itertools

import numpy as np

from mkps import Plan
from mkps.book import Availability, Order, OrderBook, Route
from mkps.model.plan import violations

WEEKS = ("2027-03-01", "2027-03-08", "2027-03-15")
ORDERS = (
    Order("A1", "Caps", quantity=300, profit=900, due="2027-03-03", extras=("Alder",)),
    Order("A2", "Caps", quantity=100, profit=250, due="2027-03-16", earliest="2027-03-10", extras=("Birch",)),
    Order("B1", "Lids", quantity=200, profit=400, due="2027-03-14", extras=("Alder",)),
)
ROUTING = (
    Route("Caps", "P1", rate=30, setup_time=1, setup_cost=50),
    Route("Caps", "P2", rate=50, setup_time=2, setup_cost=80),
    Route("Lids", "P2", piece_time=0.025, setup_time=0.5, setup_cost=20),
)


def shop(**changes):
    """Its knapsacks are P1 in the three weeks, and then P2 in them."""
    calendar = [Availability(machine, week, 12) for machine in ("P1", "P2") for week in WEEKS]
    book = OrderBook(ORDERS, routing=ROUTING, calendar=calendar, extra_names=["Customer"], name="shop")
    return book.replace(**changes)


def without_margins(book):
    return book.replace(orders=[order._replace(profit=None) for order in book.orders])


def plan_of(instance, **places):
    """The plan that has these orders in the knapsacks at these positions. A1_2 stands for the part "A1 #2"."""
    return Plan(instance, [places.get(name.replace(" #", "_"), -1) for name in instance.orders])


def all_plans(instance):
    choices = [[-1, *np.flatnonzero(allowed)] for allowed in instance.units.order_allowed]
    assignments = map(np.array, itertools.product(*choices))
    return [Plan(instance, assignment) for assignment in assignments if not violations(instance, assignment)]
