"""JSON instances at the limits:  python -m benchmarks.large_json

Each file is read in a fresh process. The times are processor seconds.
"""

import contextlib
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import mkps
from benchmarks import large_json  # by a name that a worker can import
from benchmarks.common import in_own_process, peak_megabytes, print_table


def measure(path: Path) -> tuple[str, float, float]:
    before, outcome = time.process_time(), "refused"
    with contextlib.suppress(mkps.InputError):
        mkps.read(path)
        outcome = "read"
    return outcome, time.process_time() - before, peak_megabytes()


def files(path: Path) -> Iterator[str]:
    """Write each file in turn, and give its title."""
    mkps.write(mkps.generate(machines=20, periods=26, families=200, orders=30_000), path)
    yield "30,000 orders, 20 machines, 26 weeks"
    mkps.write(mkps.generate(20, 1_000, (1_000, 1_000), kind="plant"), path)
    yield "1,000,000 orders, 20 knapsacks"
    one_more = b'"orders": [{"name": "one more", "weight": 1, "profit": 1},'
    path.write_bytes(path.read_bytes().replace(b'"orders": [', one_more, 1))
    yield "one order more"


def rows(path: Path) -> Iterator[list[str]]:
    for title in files(path):
        outcome, seconds, peak = in_own_process(large_json.measure, path)
        yield [title, f"{path.stat().st_size / 1e6:.0f}", outcome, f"{seconds:.1f}", f"{peak:.0f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        print_table(["file", "MB", "outcome", "seconds", "peak MB"], rows(Path(folder, "instance.json")))


if __name__ == "__main__":
    main()
