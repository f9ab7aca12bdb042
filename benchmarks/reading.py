"""How fast files are read, and whether that stays linear:  python -m benchmarks.reading [--rows N] [--only PART]

Each file is read in a fresh process, beside a library that only splits the same file into cells. Times are
processor seconds, child processes included, so that other work on the machine disturbs them less.
"""

import argparse
import csv
import itertools
import json
import os
import random
import tempfile
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import mkps
from benchmarks import reading  # by a name that a worker can import
from benchmarks.common import in_own_process, peak_megabytes, print_table
from mkps.io.read.load import load


def long_csv(path: Path, rows: int, erp: bool = False) -> None:
    """Five knapsacks. ``erp`` adds a title, a total, a customer, h:mm, decimal commas and a code page."""
    instance = mkps.generate(5, 200, (rows // 1000,) * 2, kind="plant")
    weight, profit, cost = instance.weight, instance.profit * 1.37, instance.setup_cost
    setup, capacity = instance.setup_weight, instance.capacity

    def size(minutes: float) -> str:
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}" if erp else f"{minutes:.0f}"

    def money(amount: float) -> str:
        return f"{amount:_.2f} €".replace(".", ",").replace("_", ".") if erp else f"{amount:.2f}"

    with path.open("w", newline="", encoding="cp1252" if erp else "utf-8") as file:
        writer = csv.writer(file, delimiter=";" if erp else ",")
        header = ["order", "family", "knapsack", "weight", "profit", "setup_weight", "setup_cost", "capacity"]
        writer.writerows([["Open orders"], [*header, "customer"]] if erp else [header])
        for j, t in itertools.product(range(len(weight)), range(len(capacity))):
            i = int(instance.family_of[j])
            names = [instance.orders[j], instance.families[i], instance.knapsacks[t]]
            values = [
                size(weight[j]),
                money(profit[j, t]),
                size(setup[i]),
                money(cost[i, t]),
                size(capacity[t]),
            ]
            writer.writerow([*names, *values, "Müller"] if erp else names + values)
        if erp:
            writer.writerow(["Total", "", "", size(5 * weight.sum())])


def written(knapsacks: int) -> Callable[[Path, int], None]:
    return lambda path, rows: mkps.write(
        mkps.generate(knapsacks, 200, (rows // 200,) * 2, kind="plant"), path
    )


CASES: dict[str, tuple[str, Callable[[Path, int], None]]] = {
    "CSV, long": ("csv", long_csv),
    "CSV, long, as an ERP writes it": ("csv", lambda path, rows: long_csv(path, rows, erp=True)),
    "CSV, 20 knapsacks a row": ("csv", written(20)),
    "JSON, 20 knapsacks an order": ("json", written(20)),
    "xlsx, 3 knapsacks a row": ("xlsx", written(3)),
}


def split_only(path: Path) -> object:
    if path.suffix == ".xlsx":
        from python_calamine import CalamineWorkbook

        return CalamineWorkbook.from_path(path).get_sheet_by_index(0).to_python()
    with path.open(encoding="latin-1", newline="") as file:
        if path.suffix == ".json":
            return json.load(file)
        return list(csv.reader(file, delimiter=";" if "ERP" in path.name else ","))


def measure(path: Path, whole: bool) -> tuple[float, float]:
    """Processor seconds, and the peak memory of this process in MB (Linux only)."""
    before = sum(os.times()[:4])
    load([path]) if whole else split_only(path)
    return sum(os.times()[:4]) - before, peak_megabytes()


def row(title: str, rows: int, folder: str) -> list[str]:
    suffix, write = CASES[title]
    small, large = (Path(folder, f"{title} {size}.{suffix}") for size in ("small", "large"))
    write(small, rows // 10)
    write(large, rows)
    runs = ((large, True), (small, True), (large, False))
    (seconds, peak), (tenth, _), (split, _) = (in_own_process(reading.measure, *run) for run in runs)
    return [title, f"{seconds:.1f}", f"{peak:.0f}", f"{seconds / tenth:.1f}", f"{seconds / split:.1f}"]


def order_book(folder: Path, orders: int, joined: bool = False) -> list[Path]:
    """20 machines, 26 weeks and 200 products, each on 8 machines. ``joined`` puts the routing in the orders' rows."""
    draw, monday = random.Random(1), date(2027, 3, 1)
    routing = {
        f"Product {p}": [
            [f"Press {m}", draw.randint(20, 90), draw.randint(1, 8) / 2, draw.randint(50, 400)]
            for m in draw.sample(range(20), 8)
        ]
        for p in range(200)
    }
    rows = [
        [
            f"SO-{j}",
            f"Customer {draw.randrange(300)}",
            f"Product {draw.randrange(200)}",
            draw.randint(1, 20) * 10,
            draw.randint(100, 3000),
            monday + timedelta(draw.randrange(182)),
        ]
        for j in range(orders)
    ]
    order_header = ["Order", "Customer", "Product", "Quantity", "Total margin", "Due date"]
    route_header = ["Machine", "Pieces per hour", "Setup hours", "Setup cost"]
    weeks = ([f"Press {m}", monday + timedelta(7 * w), 120] for m in range(20) for w in range(26))
    tables: dict[str, list[list[Any]]] = {
        "calendar": [["Machine", "Week starting", "Available hours"], *weeks]
    }
    if joined:
        tables["joined"] = [
            order_header + route_header,
            *(row + route for row in rows for route in routing[str(row[2])]),
        ]
    else:
        tables["orders"] = [order_header, *rows]
        tables["routing"] = [
            ["Product", *route_header],
            *([p, *route] for p in routing for route in routing[p]),
        ]
    for name, table in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(table)
    return [folder / f"{name}.csv" for name in tables]


def past_limits(folder: Path) -> Iterator[tuple[str, list[Path]]]:
    """Files that must be refused, made one at a time."""
    path = folder / "large.csv"
    for title, header, line, count in (
        ("over 150 MB", "order,family,weight,profit", "SO-{0},Family 1,12.5,1800.25," + "x" * 40, 2_400_000),
        ("over 3,000,000 rows", "order,family,weight,profit", "{0},F,1,1", 3_000_001),
        ("over 25,000,000 cells", "order,family,weight" + ",profit" * 37, "{0},F" + ",1" * 38, 700_000),
        ("over 1,000,000 orders", "order,family,weight,profit,capacity", "SO-{0},F,1,1,9", 1_100_000),
        ("over 100,000 families", "order,family,weight,profit,capacity", "SO-{0},F{0},1,1,9", 900_000),
        ("over 1,000 knapsacks", "order,family,knapsack,weight,profit,capacity", "A,F,K{0},1,1,9", 900_000),
    ):
        with path.open("w") as file:
            file.write(header + "\n")
            file.writelines(line.format(number) + "\n" for number in range(count))
        yield title, [path]
    yield "an order book over 20,000,000 orders x knapsacks", order_book(folder, 300_000)


def measure_files(paths: list[Path]) -> tuple[str, float, float]:
    """Whether the files are read or refused, the processor seconds, and the peak memory in MB."""
    before, outcome = sum(os.times()[:4]), "read"
    try:
        load(paths)
    except mkps.InputError as error:
        outcome = "refused" if "limit" in str(error) else f"FAILED: {error}"
    return outcome, sum(os.times()[:4]) - before, peak_megabytes()


def files_row(title: str, paths: list[Path]) -> list[str]:
    outcome, seconds, peak = in_own_process(reading.measure_files, paths)
    return [title, outcome, f"{seconds:.1f}", f"{peak:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=300_000)
    parser.add_argument("--only", choices=("tables", "book", "limits"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if args.only in (None, "tables"):
            header = [
                f"{args.rows:,} rows",
                "seconds",
                "peak MB",
                "times a tenth of the rows",
                "times splitting only",
            ]
            print_table(header, (row(title, args.rows, folder) for title in CASES))
        if args.only in (None, "book"):
            shapes = {"three tables": False, "orders joined with the routing": True}
            rows = (
                files_row(title, order_book(Path(folder), 30_000, joined)) for title, joined in shapes.items()
            )
            print_table(["30,000 orders, 20 machines, 26 weeks", "", "seconds", "peak MB"], rows)
        if args.only in (None, "limits"):
            print_table(
                ["past a limit", "", "seconds", "peak MB"],
                itertools.starmap(files_row, past_limits(Path(folder))),
            )


if __name__ == "__main__":
    main()
