"""How far HM and EHM end from the best plan on order books, by size, and how much of that their start had done.

python -m benchmarks.hybrid_books [--time-limit SECONDS] [--seeds N]

The best plan is the best of the three methods, each given the same time. Of several seeds, the worst is shown.
"""

import argparse

from benchmarks.common import BookShape, print_table
from benchmarks.hard_books import HardBook
from mkps import Instance, solve

BOOKS: list[BookShape | HardBook] = [
    BookShape(3, 4, 12, 150),
    BookShape(3, 4, 12, 150, "twins"),
    BookShape(2, 6, 8, 300),
    BookShape(5, 8, 30, 800),
    BookShape(8, 10, 60, 2_000),
    BookShape(10, 13, 100, 5_000),
    HardBook(1.2),
    HardBook(0.9, accept_all=True),
]


def measure(instance: Instance, time_limit: float) -> list[tuple[float, str]]:
    """For the greedy plan, HM and EHM, the shortfall and its cell in the table."""
    exact, *hybrids = (solve(instance, method, time_limit=time_limit) for method in ("exact", "hm", "ehm"))
    best = max(result.objective for result in (exact, *hybrids))

    def short(objective: float) -> float:
        return (best - objective) / abs(best)

    greedy = short(exact.progress[0].objective)
    cells = [(greedy, f"{greedy:.2%}")]
    for result in hybrids:
        last, first = short(result.objective), short(result.details["start_objective"])
        cells.append((last, f"{last:.2%} (from {result.details['start']}: {first:.2%})"))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=1)
    args = parser.parse_args()

    def row(book: BookShape | HardBook) -> list[object]:
        runs = [measure(book.instance(seed + 1), args.time_limit) for seed in range(args.seeds)]
        return [book, *(max(cells)[1] for cells in zip(*runs, strict=True))]

    print_table(["book", "greedy short by", "HM short by", "EHM short by"], map(row, BOOKS))


if __name__ == "__main__":
    main()
