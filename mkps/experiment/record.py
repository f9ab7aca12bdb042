"""What is kept of a run, and runs.csv, which holds one such record a line."""

import csv
import dataclasses
import io
import math
import re
import typing
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from mkps.errors import InputError, visible
from mkps.experiment.design import MOST_RUNS, Key
from mkps.io.names import defuse
from mkps.methods.registry import METHODS
from mkps.methods.settings import FORMULATIONS
from mkps.model.goal import GoalKind
from mkps.model.result import StoppedBy

VERSIONS = (1, 2)
_ADDED_IN_VERSION_2 = ("goal", "warnings")


@dataclass(frozen=True, kw_only=True)
class Record:
    """A row of runs.csv; docs/experiment.md describes the columns. A failed run has no figures.

    Its ``version`` is 2 only if it has another goal than profit, or warnings.
    """

    # First, because a reader that ignores the byte-order mark, which Excel needs, garbles the first name.
    version: int = 1
    instance: str
    method: str
    formulation: str
    solver: str
    status: str
    stopped_by: str = ""
    objective: float | None = None
    upper_bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    relaxation: float | None = None
    family_limits: tuple[int, ...] = ()
    families_run: tuple[int, ...] = ()
    knapsacks: int
    families: int
    orders: int | None = None
    group: str
    replicate: int
    seed: int | None
    recipe: str
    fingerprint: str = ""
    time_limit: float
    gap_limit: float
    jobs: int | None = None
    processor: str = ""
    libraries: str = ""
    error: str = ""
    goal: str = "profit"
    warnings: str = ""
    finished: str

    @property
    def key(self) -> Key:
        return self.instance, self.method, self.formulation, self.solver

    @property
    def failed(self) -> bool:
        return self.status == "failed"

    @property
    def at_limit(self) -> bool:
        return not self.failed and self.stopped_by != "finished"


_TYPES = typing.get_type_hints(Record)
COLUMNS = tuple(_TYPES)
SHARED = {"time_limit": "time limit", "gap_limit": "gap", "recipe": "instances"}  # alike in all rows

_CHOICES = {
    "method": tuple(METHODS),
    "status": ("optimal", "feasible", "failed"),
    "stopped_by": (*typing.get_args(StoppedBy), ""),
    "goal": typing.get_args(GoalKind),
    "formulation": (*FORMULATIONS, ""),
}
_FIGURES = ("objective", "upper_bound", "seconds", "orders")
_LARGEST = 1e19


def one_line(text: str) -> str:
    """The text without line breaks. A row must be one line, so that a half-written row can be recognised."""
    return " ".join(visible(text).split())


def version_of(records: Iterable[Record]) -> int:
    """The oldest version of runs.csv that holds all of these."""
    return max((record.version for record in records), default=1)


def columns_of(version: int) -> list[str]:
    return [column for column in COLUMNS if version > 1 or column not in _ADDED_IN_VERSION_2]


def to_csv(records: Sequence[Record]) -> bytes:
    """A whole runs.csv."""
    version = version_of(records)
    return ("\ufeff" + ",".join(columns_of(version)) + "\n").encode() + to_lines(records, version)


def to_lines(records: Iterable[Record], version: int = 1) -> bytes:
    """The rows of these records in a file of that version."""
    text, columns = io.StringIO(), columns_of(version)
    rows = ([_text(getattr(record, column)) for column in columns] for record in records)
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue().encode()


def read_records(data: bytes, name: str) -> list[Record]:
    """The records in a runs.csv, without a last line that a crash cut short. ``name`` is for messages."""
    header, *lines = data.decode("utf-8-sig", errors="replace").split("\n")
    columns = [column.strip('"\r') for column in header.split(",")]
    if "version" not in columns:
        raise InputError(f"{name} is not the runs.csv of an experiment: its first line names no version.")
    if len(lines) > MOST_RUNS + 1:
        raise InputError(f"{name} has {len(lines):,} lines, and the limit is {MOST_RUNS:,}.")
    records: dict[Key, Record] = {}
    for number, line in enumerate(lines, 2):
        if not line.strip(",\r "):
            continue
        try:
            record = _parse(columns, next(csv.reader([line])))
        except (ValueError, csv.Error) as error:
            if number == len(lines) + 1:
                break
            raise InputError(f"{name}, line {number}: {error}.") from None
        if record.key in records:
            raise InputError(f"{name}, line {number}: this run of {record.instance} is there twice.")
        first = next(iter(records.values()), record)
        for column in SHARED:
            if getattr(record, column) != getattr(first, column):
                raise InputError(
                    f"{name}, line {number}: its {column} differs from the first run's, and runs with "
                    "different settings cannot share a table."
                )
        records[record.key] = record
    return list(records.values())


def _text(value: object) -> str:
    if isinstance(value, str):
        return defuse(value)
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    return "" if value is None else str(value).removesuffix(".0")


def _parse(columns: Sequence[str], cells: Sequence[str]) -> Record:
    if len(cells) != len(columns):
        raise ValueError(f"it has {len(cells)} cells under {len(columns)} headings")
    row = dict(zip(columns, cells, strict=True))
    if row["version"] not in map(str, VERSIONS):
        raise ValueError(f"its format is version {row['version']!r}, and this mkps reads versions 1 and 2")
    values = {}
    for column in columns_of(int(row["version"])):
        if column not in row:
            raise ValueError(f"there is no column {column}")
        try:
            values[column] = _value(row[column], _TYPES[column])
        except ValueError:
            raise ValueError(f"{column} is {row[column]!r}, which is not a number it can have") from None
        if column in _CHOICES and row[column] not in _CHOICES[column]:
            raise ValueError(f"{column} is {row[column]!r}, not one of {', '.join(_CHOICES[column])}")
    record = Record(**values)
    if not re.fullmatch(r"\w*", record.solver):  # it becomes part of a table's file name
        raise ValueError(f"solver is {record.solver!r}, which is no solver's name")
    if record.failed:
        return dataclasses.replace(record, objective=None, upper_bound=None, seconds=None, stopped_by="")
    for column in _FIGURES:
        if values[column] is None:
            raise ValueError(f"{column} is empty, although the run did not fail")
    if values["seconds"] < 0 or values["objective"] > values["upper_bound"]:
        raise ValueError("its seconds are negative, or its objective is above its upper_bound")
    if record.status == "optimal" and record.objective != record.upper_bound:
        raise ValueError("its status is optimal, but its objective is not its upper_bound")
    return record


def _value(text: str, kind: Any) -> Any:
    if kind is str:
        return text[1:] if defuse(text[1:]) == text else text
    if kind == tuple[int, ...]:
        return tuple(map(int, text.split()))
    kinds = typing.get_args(kind) or (kind,)
    if not text and type(None) in kinds:
        return None
    number = float(text)
    if not math.fabs(number) < _LARGEST or (int in kinds and not (number.is_integer() and number >= 0)):
        raise ValueError(text)
    return kinds[0](number)
