"""The exact method on generated order books, with weights in tenths of an hour and in seconds.

python -m benchmarks.order_books
"""

import numpy as np

from benchmarks import order_books  # this module by a name that a worker can import, which __main__ is not
from benchmarks.common import BookShape, in_own_process, peak_megabytes, print_table
from mkps import Instance, solve

BOOKS = [
    (BookShape(2, 3, 5, 40), 2),
    (BookShape(3, 4, 12, 150), 10),
    (BookShape(3, 4, 12, 150, "twins"), 10),
    (BookShape(5, 8, 30, 800), 10),
    (BookShape(10, 13, 100, 5_000), 60),
    (BookShape(20, 26, 300, 30_000), 60),
]


def in_seconds(instance: Instance) -> Instance:
    """Each run time also moves by up to three minutes, so that the weights have no common divisor."""
    shift = np.random.RandomState(0).randint(-180, 180, len(instance.orders))
    weight = np.rint(3600 * instance.weight.T + shift).T
    setups, capacity = np.rint(3600 * instance.setup_weight), np.rint(3600 * instance.capacity)
    return instance.replace(weight=weight, setup_weight=setups, capacity=capacity)


def measure(shape: BookShape, time_limit: float, seconds: bool) -> list[str]:
    """The outcome, how far the plan was below the last one after a tenth of the time, and the peak memory."""
    result = solve(in_seconds(shape.instance()) if seconds else shape.instance(), time_limit=time_limit)
    early = [point for point in result.progress if point.seconds <= time_limit / 10] or result.progress[:1]
    return [
        f"proved, {result.seconds:.2f} s" if result.status == "optimal" else f"{100 * result.gap:.2f}%",
        f"{100 * (1 - early[-1].objective / result.objective):.2f}%",
        f"{peak_megabytes():.0f} MB",
    ]


def main() -> None:
    def row(shape: BookShape, limit: float) -> list[object]:
        hours, seconds = (in_own_process(order_books.measure, shape, limit, fine) for fine in (False, True))
        return [shape, f"{limit} s", *hours, seconds[0]]

    header = ["machines × weeks, orders", "limit", "gap", "short after a tenth", "memory", "gap in seconds"]
    print_table(header, (row(*book) for book in BOOKS))


if __name__ == "__main__":
    main()
