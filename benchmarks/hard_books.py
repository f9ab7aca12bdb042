"""The exact method on order books without margins, or in which every order is placed.

python -m benchmarks.hard_books [--time-limit SECONDS] [FOLDER]

Without a folder the books are generated. A folder holds a subfolder of tables for each book, and a reference.csv
with the columns folder, flags (of mkps solve), total (objective, or a total of the plan's worth) and best known.
"""

import argparse
import csv
import shlex
import warnings
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common import print_table
from mkps import Instance, Result, read, solve
from mkps.model.worth import worth

_HOURS_IN_A_WEEK = 80


class HardBook(NamedTuple):
    """``load`` is the orders' run time on their products' usual machines, as a share of all the hours."""

    load: float
    accept_all: bool = False
    late: int = 0
    setup_costs: bool = True
    margins: bool = False
    orders: int = 2_000
    machines: int = 10
    weeks: int = 13
    products: int = 60

    def instance(self, seed: int = 1) -> Instance:
        random = np.random.RandomState(seed)
        weeks = pd.date_range("2027-03-01", periods=self.weeks, freq="7D").strftime("%Y-%m-%d")
        calendar = pd.DataFrame(
            [(f"M{m}", week, _HOURS_IN_A_WEEK) for m in range(self.machines) for week in weeks],
            columns=["Machine", "Week starting", "Available hours"],
        )
        pace = random.uniform(50, 300, self.products)
        routing = pd.DataFrame(
            [
                (f"P{p}", f"M{m}", round(pace[p] * random.uniform(0.8, 1.2), 1), random.randint(1, 5) / 2)
                for p in range(self.products)
                for m in random.choice(self.machines, random.randint(2, 5), replace=False)
            ],
            columns=["Product", "Machine", "Pieces per hour", "Setup hours"],
        )
        if self.setup_costs:
            routing["Setup cost"] = random.randint(30, 300, len(routing))
        popularity = random.gamma(3, size=self.products)
        product = random.choice(self.products, self.orders, p=popularity / popularity.sum())
        hours = random.lognormal(0, 0.7, self.orders)
        hours *= self.load * _HOURS_IN_A_WEEK * len(calendar) / hours.sum()
        # Fewer orders are due in the first week and more in the last, which leaves room for the early setups.
        due = np.minimum(random.uniform(0.5, self.weeks + 0.5, self.orders).astype(int), self.weeks - 1)
        orders = pd.DataFrame(
            {
                "Order": [f"SO-{j}" for j in range(self.orders)],
                "Product": [f"P{p}" for p in product],
                "Quantity": np.ceil(hours * pace[product]).astype(int),
                "Due date": weeks[due],
            }
        )
        if self.margins:
            orders["Total margin"] = (hours * random.uniform(70, 180, self.orders)).round(2)
        penalty = "10%" if self.late else None
        return _quietly(
            orders, routing, calendar, accept_all=self.accept_all, late=self.late, late_penalty=penalty
        )

    def __str__(self) -> str:
        traits = {
            "margins": self.margins,
            "every order": self.accept_all,
            "lateness": self.late,
            "free setups": not self.setup_costs,
        }
        return ", ".join([f"{self.orders:,} at {self.load:.0%}", *(name for name in traits if traits[name])])


_LARGE: dict[str, Any] = {"orders": 30_000, "machines": 20, "weeks": 26, "products": 300}
BOOKS = [
    HardBook(0.6, late=2, setup_costs=False),
    HardBook(0.98, accept_all=True, late=2),
    HardBook(0.98, accept_all=True),
    HardBook(0.9, accept_all=True),
    HardBook(0.6, setup_costs=False, margins=True),
    HardBook(1.2),
    HardBook(0.6, late=2, setup_costs=False, **_LARGE),
    HardBook(0.75, accept_all=True, **_LARGE),
    HardBook(1.2, margins=True, **_LARGE),
]


def _quietly(*tables: Any, **choices: Any) -> Instance:
    with warnings.catch_warnings(action="ignore"):
        return read(*tables, **choices)


def _book_in(folder: Path, flags: str) -> Instance:
    parser = argparse.ArgumentParser()
    parser.add_argument("--accept-all", action="store_true")
    parser.add_argument("--late", type=int)
    parser.add_argument("--late-penalty")
    return _quietly(*sorted(folder.iterdir()), **vars(parser.parse_args(shlex.split(flags))))


def _figures(result: Result) -> list[str]:
    first = result.progress[0]
    return [
        f"{first.objective:,.0f} in {first.seconds:.1f} s",
        worth(result.plan).clause(),
        f"proved, {result.seconds:.2f} s" if result.status == "optimal" else f"{result.open_gap:.2%}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--time-limit", type=float, default=10.0)
    args = parser.parse_args()
    header = ["book", "first plan", "last plan", "open gap"]
    if args.folder is None:
        print_table(
            header, ([book, *_figures(solve(book.instance(), time_limit=args.time_limit))] for book in BOOKS)
        )
        return

    def row(case: dict[str, str]) -> list[object]:
        result = solve(_book_in(args.folder / case["folder"], case["flags"]), time_limit=args.time_limit)
        total = getattr(result if case["total"] == "objective" else worth(result.plan), case["total"])
        return [case["folder"], *_figures(result), f"{case['total']} {total:,.1f}", case["best known"]]

    cases = csv.DictReader((args.folder / "reference.csv").read_text("utf-8").splitlines())
    print_table([*header, "total", "best known"], map(row, cases))


if __name__ == "__main__":
    main()
