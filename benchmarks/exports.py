"""Processor time to draw and export the plan of a large order book: `python -m benchmarks.exports`."""

import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import mkps
from benchmarks.common import print_table
from benchmarks.reading import order_book
from mkps.charts.plan import Section, plan_sections
from mkps.io.write.formats import RESULT_KINDS, result_bytes

ORDERS, SOLVE_SECONDS = 30_000, 20


def row(title: str, make: Callable[[], str | bytes]) -> list[str]:
    start = time.process_time()
    size = len(make())
    return [title, f"{time.process_time() - start:.2f}", f"{size / 1e6:.2f}"]


def chart_json(section: Section, plan: mkps.Plan) -> str:
    return str(section.draw(plan).to_json())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        instance = mkps.read(*order_book(Path(folder), ORDERS))
    result = mkps.solve(instance, time_limit=SOLVE_SECONDS)
    print(f"{instance!r}, {len(result.plan):,} of them placed with {result.plan.setups.sum():,} setups\n")
    rows = [
        row(section.title, partial(chart_json, section, result.plan)) for section in plan_sections(instance)
    ]
    rows += [row(f".{kind}", partial(result_bytes, result, kind)) for kind in RESULT_KINDS]
    print_table(["chart or file", "seconds", "MB"], rows)


if __name__ == "__main__":
    main()
