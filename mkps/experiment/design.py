"""What an experiment is to run: its instances, times its methods, formulations and solvers."""

import itertools
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mkps.errors import InputError
from mkps.generator.generate import generate
from mkps.methods.registry import METHODS
from mkps.methods.settings import Settings
from mkps.model.instance import Instance
from mkps.model.limits import check_size

PAPER_KNAPSACKS = (5, 10, 15, 20)
PAPER_FAMILIES = (10, 20, 30)
PAPER_ORDERS = ((40, 60), (60, 90), (90, 110))
PAPER_REPLICATES = 10
FILES = "files"  # the recipe of instances that were not generated
MOST_RUNS = 200_000
_FOR_EVER = 1e9  # seconds; runs.csv holds no number as large as 1e99

Key = tuple[str, str, str, str]  # instance, method, formulation, solver


@dataclass(frozen=True)
class Case:
    """One instance: the user's own, or the arguments that generate it wherever it is solved."""

    name: str
    knapsacks: int
    families: int
    source: Instance | dict[str, Any]
    recipe: str
    group: str  # the range of orders in a family, or the file's name
    replicate: int
    seed: int | None = None

    def instance(self) -> Instance:
        """The user's instance, or a newly generated one."""
        if isinstance(self.source, Instance):
            return self.source
        return generate(self.knapsacks, self.families, **self.source)


@dataclass(frozen=True)
class Grid:
    """Every combination of the three sizes, ``replicates`` times. ``options`` go to the generator."""

    knapsacks: Sequence[int] = PAPER_KNAPSACKS
    families: Sequence[int] = PAPER_FAMILIES
    orders: Sequence[Sequence[int]] = PAPER_ORDERS
    replicates: int = PAPER_REPLICATES
    seed: int = 0
    kind: str = "paper"
    options: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for what, counts in (
            ("knapsacks", self.knapsacks),
            ("families", self.families),
            ("orders in a family", [fewest for fewest, _ in self.orders]),
            ("replicates", [self.replicates]),
        ):
            if not counts:
                raise InputError(f"Choose at least one number of {what}.")
            if min(counts) < 1:
                raise InputError(f"The number of {what} must be 1 or more, not {min(counts)}.")
        largest = max(sum(span) for span in self.orders) * max(self.families) // 2
        check_size(max(self.knapsacks), max(self.families), largest)
        for knapsacks in set(self.knapsacks):  # the generator's own checks
            generate(knapsacks, 1, (1, 1), seed=self.seed, kind=self.kind, **self.options)

    @property
    def size(self) -> int:
        return self.replicates * math.prod(map(len, self._axes()))

    def cases(self) -> Iterator[Case]:
        """The instances, replicate by replicate, so that an experiment stopped halfway covers every size."""
        shared = {"kind": self.kind, **dict(sorted(self.options.items()))}
        recipe = " ".join(f"{key}={value}" for key, value in (shared | {"seed": self.seed}).items())
        for replicate in range(1, self.replicates + 1):
            for (fewest, most), knapsacks, families in itertools.product(*self._axes()):
                name = f"T{knapsacks}-m{families}-n{fewest}to{most}-r{replicate}"
                # The seed follows from the name alone, so a part of a grid has the whole grid's instances.
                seed = zlib.crc32(f"{self.seed}:{name}".encode())
                source = {"orders": (fewest, most), "seed": seed, **shared}
                yield Case(name, knapsacks, families, source, recipe, f"{fewest}-{most}", replicate, seed)

    def _axes(self) -> list[list[Any]]:
        return [sorted(set(axis)) for axis in (map(tuple, self.orders), self.knapsacks, self.families)]


@dataclass(frozen=True)
class PlannedRun:
    """One solve. ``formulation`` and ``solver`` are empty for a method that has no such choice."""

    case: Case
    method: str
    formulation: str
    solver: str
    time_limit: float
    gap: float

    @property
    def key(self) -> Key:
        return self.case.name, self.method, self.formulation, self.solver


@dataclass(frozen=True)
class Design:
    """The settings of an experiment. ``instances`` is a grid, or the user's own by name, each run ``repeats`` times."""

    instances: Grid | Mapping[str, Instance]
    methods: Sequence[str]
    formulations: Sequence[str] = (Settings.formulation,)
    solvers: Sequence[str] = (Settings.solver,)
    time_limit: float = Settings.time_limit
    gap: float = Settings.gap
    repeats: int = 1

    def __post_init__(self) -> None:
        for what, count in (
            ("replicate", self.repeats),
            ("instance", self.instance_count),
            ("method", len(self.methods)),
            ("formulation", len(self.formulations)),
            ("solver", len(self.solvers)),
        ):
            if count < 1:
                raise InputError(f"Choose at least one {what}.")
        for method, formulation in itertools.product(self.methods, self.formulations):
            Settings(method, self.time_limit, self.gap, formulation=formulation)
        if self.size > MOST_RUNS:
            raise InputError(f"That is {self.size:,} runs, and the limit is {MOST_RUNS:,}.")

    @property
    def instance_count(self) -> int:
        return self.instances.size if isinstance(self.instances, Grid) else len(self.instances) * self.repeats

    @property
    def size(self) -> int:
        return self.instance_count * len(self._variants())

    def runs(self) -> list[PlannedRun]:
        """Every run. An instance's runs follow each other, so that they meet the computer in the same state."""
        variants, limits = self._variants(), (min(float(self.time_limit), _FOR_EVER), float(self.gap))
        return [PlannedRun(case, *variant, *limits) for case in self._cases() for variant in variants]

    def _cases(self) -> Iterator[Case]:
        if isinstance(self.instances, Grid):
            return self.instances.cases()
        return (
            # No file's name has "//" in it, so a later replicate is never taken for another file.
            Case(
                f"{name}//{replicate}" if replicate > 1 else name,
                len(own.knapsacks),
                len(own.families),
                own,
                FILES,
                name,
                replicate,
            )
            for replicate in range(1, self.repeats + 1)
            for name, own in self.instances.items()
        )

    def _variants(self) -> list[tuple[str, str, str]]:
        combinations = (
            (
                method,
                formulation if METHODS[method].takes_formulation else "",
                solver if METHODS[method].takes_solver else "",
            )
            for solver, formulation, method in itertools.product(
                self.solvers, self.formulations, self.methods
            )
        )
        return list(dict.fromkeys(combinations))
