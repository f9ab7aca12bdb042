"""This checkout against an earlier commit: the same instances, in turns, each version in its own process.

python -m benchmarks.release [COMMIT] [--method METHOD] [--time-limit SECONDS] [--seeds N] [--files FILE ...]

Times are CPU seconds, so that a busy machine disturbs both versions little and alike. A short solve is repeated,
and its least time counts.
"""

import argparse
import contextlib
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import mkps
from benchmarks.common import Shape, print_table
from benchmarks.methods import SHAPES

RELEASED = "b9797c4"
ROOT = Path(mkps.__file__).parent.parent
_SMALL_SHAPES = [
    Shape("paper", 5, 10, (40, 60)),
    Shape("paper", 10, 20, (60, 90)),
    Shape("plant", 5, 30, (40, 60)),
]
# It uses only what every version has. The first solve of an instance also loads the kernels that it needs.
_SERVER = """
import json, sys, time, mkps
for line in sys.stdin:
    path, method, limit = json.loads(line)
    instance = mkps.read(path)
    mkps.solve(instance, method, time_limit=0.01)
    times = []
    while sum(times) < 0.2:
        began = time.process_time()
        result = mkps.solve(instance, method, time_limit=limit)
        times.append(time.process_time() - began)
    print(json.dumps([min(times), result.objective, result.status == "optimal"]), flush=True)
"""


class Timing(NamedTuple):
    seconds: float
    profit: float
    proved: bool


@contextlib.contextmanager
def solver_in(folder: Path, method: str, time_limit: float) -> Iterator[Callable[[Path], Timing]]:
    """A function that solves an instance file with the package in this folder."""
    with subprocess.Popen(
        [sys.executable, "-c", _SERVER],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:

        def solve(path: Path) -> Timing:
            assert process.stdin and process.stdout
            print(json.dumps([str(path.resolve()), method, time_limit]), file=process.stdin, flush=True)
            if not (answer := process.stdout.readline()):
                raise SystemExit(f"The version in {folder} failed on {path}.")
            return Timing(*json.loads(answer))

        yield solve


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit, "mkps"], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        raise SystemExit(f"git cannot give the commit {commit}: {archive.stderr.decode().strip()}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")


def row(name: str, pairs: list[tuple[Timing, Timing]]) -> list[object]:
    """Times are added up over the instances that the earlier version proves, or over all if it proves none."""
    timed = [pair for pair in pairs if pair[0].proved] or pairs
    then, now = (sum(timing.seconds for timing in side) for side in zip(*timed, strict=True))
    return [
        name,
        *(f"{sum(timing.proved for timing in side)} of {len(pairs)}" for side in zip(*pairs, strict=True)),
        f"{then:.3f} s",
        f"{now:.3f} s",
        f"{now / then:.2f}",
        f"{max(later.seconds / earlier.seconds for earlier, later in timed):.2f}",
        sum(later.profit < earlier.profit for earlier, later in pairs),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("commit", nargs="?", default=RELEASED, help="or a folder that holds a checkout")
    parser.add_argument("--method", default="exact")
    parser.add_argument("--time-limit", type=float, default=10.0)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--files", nargs="+", type=Path, help="instance files, in place of generated shapes")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = earlier = Path(temporary)
        if Path(options.commit).is_dir():
            earlier = Path(options.commit).resolve()
        else:
            unpack(options.commit, folder)
        groups = {path.stem: [path] for path in options.files or []}
        for number, shape in enumerate([] if options.files else _SMALL_SHAPES + SHAPES):
            groups[str(shape)] = [folder / f"{number}-{seed + 1}.json" for seed in range(options.seeds)]
            for seed, path in enumerate(groups[str(shape)], start=1):
                mkps.write(shape.instance(seed), path)
        settings = options.method, options.time_limit
        with solver_in(earlier, *settings) as then, solver_in(ROOT, *settings) as now:
            print_table(
                [
                    "instances",
                    "proved then",
                    "now",
                    "time then",
                    "now",
                    "ratio",
                    "worst ratio",
                    "worse plans",
                ],
                (row(name, [(then(path), now(path)) for path in paths]) for name, paths in groups.items()),
            )


if __name__ == "__main__":
    main()
