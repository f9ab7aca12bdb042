"""How fast files are read, and whether that stays linear:  python -m benchmarks.reading [--rows N]

Each file is read in a fresh process, beside a library that only splits the same file into cells. Times are
processor seconds, child processes included, so that other work on the machine disturbs them less.
"""

import argparse
import csv
import itertools
import json
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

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
        writer.writerows([["Open orders"]] * erp + [header + ["customer"] * erp])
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
            writer.writerow(names + values + ["Müller"] * erp)
        writer.writerows([["Total", "", "", size(5 * weight.sum())]] * erp)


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=300_000)
    rows = parser.parse_args().rows
    header = [f"{rows:,} rows", "seconds", "peak MB", "times a tenth of the rows", "times splitting only"]
    with tempfile.TemporaryDirectory() as folder:
        print_table(header, (row(title, rows, folder) for title in CASES))


if __name__ == "__main__":
    main()
