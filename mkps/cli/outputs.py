"""The files that a command writes: asking for them, refusing them before the work, and writing them."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from mkps.cli.terminal import tell
from mkps.errors import InputError
from mkps.io.write.formats import RESULT_KINDS, kind_of, write
from mkps.model.instance import Instance
from mkps.model.result import Result
from mkps.scheduling.result import ScheduleResult


def add_argument(
    parser: argparse._ActionsContainer, about: str = "write it: .csv, .xlsx, .json or .html"
) -> None:
    parser.add_argument("--output", "-o", action="append", default=[], metavar="FILE", help=about)


def check(paths: Iterable[str], read: Sequence[str | None], kinds: tuple[str, ...] = RESULT_KINDS) -> None:
    """Refuse a path that has none of these suffixes, cannot be written, or is one of the files that are ``read``."""
    for path in paths:
        kind_of(path, kinds)
        check_not_an_input(path, read)


def check_not_an_input(path: str, read: Sequence[str | None]) -> None:
    if Path(path).exists() and any(
        Path(file).exists() and Path(path).samefile(file) for file in filter(None, read)
    ):
        raise InputError(f"{path} is one of the files being read, and would be lost. Choose another name.")


def write_each(subject: Instance | Result | ScheduleResult, paths: Iterable[str]) -> None:
    for path in paths:
        write(subject, path)
        tell(f"Wrote {path}.")
