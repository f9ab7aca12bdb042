"""How many orders a change moves: in the plan that changes least, in the plan that earns most, and afresh.

python -m benchmarks.staying_put [--sizes 150 800 5000] [--seconds 20]
"""

import argparse
import time
from collections.abc import Iterator

import numpy as np

import mkps
from benchmarks.common import print_table
from mkps.analysis.changes import Change
from mkps.analysis.matching import match

SHAPES = {150: (3, 4, 12), 800: (5, 8, 30), 5000: (10, 13, 100), 30000: (20, 26, 200)}


def questions(plan: mkps.Plan) -> dict[str, Change]:
    instance = plan.instance
    first, capacity = instance.knapsacks[0], float(instance.capacity[0])
    rejected = np.flatnonzero(plan.assignment < 0)
    richest = rejected[instance.units.profit[rejected].max(axis=1).argmax()]
    return {
        "nothing": mkps.SetCapacity(first, capacity),
        "16 h of overtime": mkps.SetCapacity(first, capacity + 16),
        "8 h lost": mkps.SetCapacity(first, capacity - 8),
        "one order forced in": mkps.Rule(
            "accept", instance.families[instance.family_of[richest]], order=instance.orders[richest]
        ),
    }


def rows(orders: int, seconds: float) -> Iterator[list[object]]:
    machines, periods, families = SHAPES[orders]
    instance = mkps.generate(machines=machines, periods=periods, families=families, orders=orders, seed=1)
    best = mkps.solve(instance, time_limit=seconds, patience=seconds / 5)
    for name, change in questions(best.plan).items():
        began = time.perf_counter()
        answer = mkps.what_if(instance, [change], best=best, time_limit=seconds)
        taken, changed = time.perf_counter() - began, answer.after.plan.instance
        afresh = mkps.solve(changed, time_limit=seconds, patience=seconds / 5)
        plans = []
        for result in (answer.least_change, answer.after, afresh):
            moves = match(best.plan, changed).moves(result.plan)
            plans.append(
                f"{result.objective - best.objective:+,.0f}, {moves.moved + moves.dropped:,} disturbed"
            )
        yield [
            f"{orders:,}",
            name,
            "{:+,.0f} ({:+,.0f} to {:+,.0f})".format(*answer.gain),
            *plans,
            f"{taken:.1f}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=SHAPES, default=[150, 800, 5000])
    parser.add_argument("--seconds", type=float, default=20, help="the time limit of each solve and answer")
    args = parser.parse_args()
    header = ["orders", "change", "effect (range)", "changes least", "earns most", "solved afresh", "seconds"]
    print_table(header, (row for orders in args.sizes for row in rows(orders, args.seconds)))


if __name__ == "__main__":
    main()
