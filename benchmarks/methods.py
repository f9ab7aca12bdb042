"""How our own methods do by shape and size.

python -m benchmarks.methods [formulations] [shapes] [scale] [startup]
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks import methods  # this module by a name that a worker can import, which __main__ is not
from benchmarks.common import Shape, in_own_process, peak_megabytes, print_table
from mkps import solve
from mkps.process.resources import SAMPLES

SEEDS = range(1, 6)
SHAPES = [
    Shape("paper", 20, 30, (90, 110)),
    Shape("plant", 10, 60, (40, 60)),
    Shape("plant", 20, 100, (5, 15), "weak"),
    Shape("tight", 5, 30, (40, 60)),
    Shape("twins", 10, 60, (10, 30)),
    Shape("twins", 5, 100, (1, 5)),
    Shape("plant", 10, 200, (1, 5)),
    Shape("plant", 52, 300, (10, 30)),
    Shape("tight", 10, 60, (10, 30)),
]


def formulations() -> None:
    """HM in the paper's formulation against the compact one, and against the exact method (medians of five)."""

    def row(seed: int) -> list[object]:
        instance = Shape("paper", 10, 20, (40, 60)).instance(seed)
        paper = solve(instance, "hm", formulation="paper", time_limit=600).seconds
        faster = [median(solve(instance, method).seconds for _ in range(5)) for method in ("hm", "exact")]
        return [seed, f"{paper:.1f} s", *(f"{seconds:.3f} s ({paper / seconds:.0f}×)" for seconds in faster)]

    print_table(["seed", "hm, paper", "hm, compact", "exact"], map(row, SEEDS))


def shapes() -> None:
    """Five seeds of each shape: exact for 10 s, and search for 1 s against exact's bound."""

    def row(shape: Shape) -> list[object]:
        instances = [shape.instance(seed) for seed in SEEDS]
        results = [solve(instance, time_limit=10) for instance in instances]
        found = [solve(instance, "search", time_limit=1).objective for instance in instances]
        seconds = [result.seconds for result in results]
        return [
            shape,
            sum(result.status == "optimal" for result in results),
            f"{median(seconds):.2f} s",
            f"{max(seconds):.2f} s",
            f"{100 * max(result.gap for result in results):.3f}%",
            f"{100 * max(1 - profit / r.upper_bound for profit, r in zip(found, results, strict=True)):.3f}%",
        ]

    header = [
        "knapsacks × families × orders",
        "proved of 5",
        "median",
        "slowest",
        "widest gap",
        "search, most short",
    ]
    print_table(header, map(row, SHAPES))


def measure(shape: Shape) -> tuple[float, float, float]:
    """Seconds, gap, and the process's peak memory in MB, generating the instance included."""
    result = solve(shape.instance(), time_limit=10)
    return result.seconds, result.gap, peak_megabytes()


def scale() -> None:
    """20 knapsacks and 200 families, with 30,000 orders and with ten times as many."""

    def row(kind: str) -> list[object]:
        runs = [in_own_process(methods.measure, Shape(kind, 20, 200, (14 * n, 16 * n))) for n in (10, 100)]
        cells = [
            f"{f'gap {100 * gap:.6f}%' if gap else 'proved'}, {took:.2f} s, {peak:.0f} MB"
            for took, gap, peak in runs
        ]
        return [kind, *cells, f"{runs[1][0] / runs[0][0]:.1f}×", f"{runs[1][2] / runs[0][2]:.1f}×"]

    print_table(
        ["kind", "30,000 orders", "300,000 orders", "time", "memory"],
        map(row, ("paper", "plant", "twins", "tight")),
    )


def startup() -> None:
    """The whole command with an empty kernel cache and then with a full one, for each set of kernels in turn."""
    with tempfile.TemporaryDirectory() as cache:

        def seconds(files: list[Path]) -> float:
            task = "schedule" if files[0].parent.name == "coatings" else "solve"
            command = [sys.executable, "-m", "mkps", task, *map(str, files), "--gap", "0.05"]
            began = time.perf_counter()
            subprocess.run(
                command, env=os.environ | {"NUMBA_CACHE_DIR": cache}, capture_output=True, check=True
            )
            return time.perf_counter() - began

        def row(name: str, files: list[Path]) -> list[str]:
            first, later = seconds(files), median(seconds(files) for _ in range(5))
            return [name, f"{first:.1f} s", f"{later:.2f} s", f"{first / later:.0f}×"]

        samples = {
            "factory": [SAMPLES / "factory.csv"],
            "order book": sorted((SAMPLES / "order-book").glob("*.csv")),
            "coatings, as a schedule": sorted((SAMPLES / "coatings").glob("*.csv")),
        }
        print_table(["sample", "first run", "later runs", "ratio"], (row(*item) for item in samples.items()))


def main() -> None:
    parts = {part.__name__: part for part in (formulations, shapes, scale, startup)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    chosen = parser.parse_args().parts or parts
    if unknown := set(chosen) - set(parts):
        parser.error(f"no such part: {', '.join(unknown)}")
    for name in chosen:
        print(f"{name}: {parts[name].__doc__}\n")
        parts[name]()


if __name__ == "__main__":
    main()
