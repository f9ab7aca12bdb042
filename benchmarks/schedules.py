"""Schedules by the hour: quality, proved gap and memory by size, and the same plants beside other solvers.

python -m benchmarks.schedules [--only sizes|peers] [--time-limit SECONDS]
"""

import argparse
from collections.abc import Callable
from importlib.util import find_spec

from benchmarks import schedule_peers
from benchmarks.common import BookShape, in_own_process, peak_megabytes, print_table
from mkps import SolverError, schedule
from mkps.book import OrderBook
from mkps.scheduling.keeping import without_misfits
from mkps.scheduling.problem import Problem
from mkps.scheduling.result import unproved
from mkps.scheduling.schedule import Schedule
from mkps.scheduling.shop import Shop

SIZES = [
    (BookShape(3, 4, 12, 150, "shifts"), 1),
    (BookShape(5, 8, 30, 800, "shifts"), 1),
    (BookShape(5, 8, 30, 800, "jobs"), 1),
    (BookShape(10, 13, 100, 5_000, "shifts"), 6),
    (BookShape(20, 26, 200, 30_000, "shifts"), 6),
]
PEERS = {
    "by due date": ("numpy", schedule_peers.by_due_date, 30_000),
    "PyVRP": ("pyvrp", schedule_peers.pyvrp, 5_000),
    "CP-SAT": ("ortools", schedule_peers.cp_sat, 150),
}  # with the module that each needs, and the most orders for which its model is built in time
BESIDE_PEERS = [BookShape(2, 2, 5, 30, "shifts"), *(SIZES[at][0] for at in (0, 1, 3))]


def size_row(shape: BookShape, time_limit: float) -> list[str]:
    result = schedule(shape.instance(), time_limit=time_limit)
    peak, shop = peak_megabytes(), result.schedule.shop
    shortfalls = ["", ""]  # where days late come first, two objectives may not be in the same unit
    if shop.prices.goal == "profit":
        early = [moment.objective for moment in result.progress if moment.seconds <= time_limit / 10]
        others = (early[-1] if early else None, peer_objective(shop.book, schedule_peers.by_due_date, 0))
        shortfalls = [_short(found, result.objective) for found in others]
    first = f"{result.progress[0].seconds:.2f} s"
    return [str(shape), f"{time_limit:g} s", f"{result.gap:.1%}", first, *shortfalls, f"{peak:,.0f} MB"]


def peer_objective(
    book: OrderBook, peer: Callable[[Problem, float], list[list[int]]], seconds: float
) -> float | None:
    """What the peer's sequences earn under our rules, without the orders that break one."""
    shop = Shop(book)
    if not any(lists := peer(shop.problem, seconds)):
        return None
    return unproved(Schedule(shop, without_misfits(shop.problem, lists, ()))).objective


def peers_row(shape: BookShape, peers: list[str], time_limit: float) -> list[str]:
    book = shape.instance().book
    assert book is not None
    book = book.replace(
        orders=[order._replace(late_cost=None, latest="") for order in book.orders],
        shifts=[shift for shift in book.shifts if shift.overtime_cost is None],
    )
    ours, cells = schedule(book, time_limit=time_limit), []
    for _, peer, most_orders in map(PEERS.__getitem__, peers):
        if shape.orders > most_orders:
            cells.append("not run")
            continue
        try:
            found = in_own_process(peer_objective, book, peer, time_limit, timeout=60 + 3 * time_limit)
        except SolverError:
            found = None
        cells.append(_short(found, ours.objective))
    return [str(shape), f"{ours.objective:,.0f}, gap {ours.gap:.1%}", *cells]


def _short(objective: float | None, ours: float) -> str:
    return "none" if objective is None else f"{(objective - ours) / max(abs(ours), 1):+.1%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--time-limit", type=float, default=10.0, help="the two largest sizes get six times this"
    )
    parser.add_argument("--only", choices=["sizes", "peers"])
    options = parser.parse_args()
    if options.only != "peers":
        header = [
            "lines × weeks, orders",
            "limit",
            "gap",
            "first schedule",
            "after a tenth",
            "by due date",
            "memory",
        ]
        print_table(
            header, (in_own_process(size_row, shape, factor * options.time_limit) for shape, factor in SIZES)
        )
    if options.only != "sizes":
        peers = [name for name, (module, *_) in PEERS.items() if find_spec(module)]
        if len(peers) < len(PEERS):
            print('Some peers are missing: pip install -e ".[peers]"\n')
        rows = (peers_row(shape, peers, options.time_limit) for shape in BESIDE_PEERS)
        print_table(["lines × weeks, orders", "mkps", *peers], rows)


if __name__ == "__main__":
    from benchmarks import schedules  # a worker finds a function by its module's name

    schedules.main()
