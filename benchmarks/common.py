"""What the solver benchmarks share: their instances, fresh processes, and Markdown tables."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from mkps import Instance, generate
from mkps.process.worker import Worker

Answer = TypeVar("Answer")


class Shape(NamedTuple):
    kind: str
    knapsacks: int
    families: int
    orders: tuple[int, int]
    profits: str | None = None

    def instance(self, seed: int = 1) -> Instance:
        return generate(
            self.knapsacks, self.families, self.orders, kind=self.kind, profits=self.profits, seed=seed
        )

    def __str__(self) -> str:
        kind = f"{self.kind} ({self.profits})" if self.profits else self.kind
        return f"{kind} {self.knapsacks} × {self.families} × {self.orders[0]}–{self.orders[1]}"


class BookShape(NamedTuple):
    machines: int
    weeks: int
    families: int
    orders: int
    kind: str = "plant"

    def instance(self, seed: int = 1) -> Instance:
        return generate(
            machines=self.machines,
            periods=self.weeks,
            families=self.families,
            orders=self.orders,
            kind=self.kind,
            seed=seed,
        )

    def __str__(self) -> str:
        return f"{self.kind} {self.machines} × {self.weeks}, {self.orders:,}"


def in_own_process(function: Callable[..., Answer], *args: Any, timeout: float | None = None) -> Answer:
    worker = Worker()
    try:
        return worker.call(function, *args, timeout=timeout)
    finally:
        worker.close()


def peak_megabytes() -> float:
    """This process's peak memory, on Linux. ru_maxrss would count the parent's too, which survives exec."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(peak[1]) / 1024 if peak else math.nan


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
