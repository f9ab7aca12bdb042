"""The exact method on published benchmark sets, from a folder of your own.

python -m benchmarks.public FOLDER [SET ...] [--time-limit SECONDS]

FOLDER/reference.csv has a row for each instance: `case` is the path of an instance file, such as
gap/c10100.json, whose first part names its set, and `lower` is the best profit published. A cost is a negative
profit.
"""

import argparse
import csv
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

import mkps
from benchmarks.common import print_table


class Outcome(NamedTuple):
    case: str
    proved: bool
    seconds: float
    short: float  # of the published profit, in per cent
    gap: float  # in per cent


def outcome(folder: Path, case: str, published: float, time_limit: float) -> Outcome:
    result = mkps.solve(mkps.read(folder / case), time_limit=time_limit)
    if result.upper_bound < published:
        raise SystemExit(f"{case}: the bound {result.upper_bound} is below the published {published}.")
    short = 100 * (published - result.objective) / max(abs(published), 1)
    return Outcome(case, result.status == "optimal", result.seconds, short, 100 * result.gap)


def summary(name: str, outcomes: list[Outcome]) -> list[object]:
    proofs = [one.seconds for one in outcomes if one.proved]
    return [
        name,
        f"{len(proofs)} of {len(outcomes)}",
        f"{median(proofs):.2f} s, {max(proofs):.1f} s" if proofs else "",
        f"{mean(one.short for one in outcomes):.3f}%",
        f"{max(one.short for one in outcomes):.3f}%",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*", help="all by default")
    parser.add_argument("--time-limit", type=float, default=10.0)
    options = parser.parse_args()
    if not (reference := options.folder / "reference.csv").is_file():
        parser.error(f"there is no {reference}")
    sets: dict[str, list[Outcome]] = {}
    for row in csv.DictReader(reference.read_text(encoding="utf-8").splitlines()):
        name = row["case"].split("/")[0]
        if name in options.sets or not options.sets:
            found = outcome(options.folder, row["case"], float(row["lower"]), options.time_limit)
            sets.setdefault(name, []).append(found)
    header = ["set", "proved", "median and slowest proof", "mean short", "most short"]
    print_table(header, (summary(*item) for item in sets.items()))
    left_open = (one for outcomes in sets.values() for one in outcomes if not one.proved)
    print_table(
        ["not proved", "short", "gap"],
        ([one.case, f"{one.short:.3f}%", f"{one.gap:.3f}%"] for one in left_open),
    )


if __name__ == "__main__":
    main()
