"""Reading files that may hold only some tables."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from mkps.book import OrderBook
from mkps.book.model import TABLES
from mkps.book.source import Source, source_of
from mkps.io.read.findings import Column, Log, ReadError, ReadOptions
from mkps.io.read.load import load
from mkps.io.read.sources import Upload
from mkps.wording.findings import Finding


class Part(NamedTuple):
    source: Source
    held: tuple[str, ...]
    choices: Mapping[str, Any]
    columns: tuple[Column, ...]
    notices: tuple[Finding, ...] = ()
    skipped: tuple[Finding, ...] = ()
    warnings: tuple[Finding, ...] = ()
    uncapped: tuple[str, ...] = ()


def load_part(files: Sequence[Upload], options: ReadOptions, beside: OrderBook | None = None) -> Part:
    base = beside and beside.replace(warnings=())
    try:
        reading = load(files, options, base)
        source, held, columns = source_of(reading.instance), reading.held, reading.columns
    except ReadError as error:
        reading, columns = error.draft, error.columns  # type: ignore[assignment]
        if reading:
            source, held, columns = reading.instance, (), reading.columns
        elif error.book is not None:
            source, held = error.book, error.held
        elif beside is None and columns and all(column.kind != "orders" for column in columns):
            return load_part(files, options, OrderBook())
        else:
            log = Log()
            for problem in error.problems:
                if "There is no table of orders" not in problem:
                    log.problem(problem)
            if len(log.problems) in (0, len(error.problems)):
                raise
            error.problems, error.count, error.args = tuple(log.problems), error.count - 1, log.error().args
            raise
    compiled = source.notices if reading and isinstance(source, OrderBook) else ()
    found = [reading.notices, reading.skipped, reading.warnings] if reading else [(), (), ()]
    notices, skipped, warnings = (tuple(one for one in some if one not in compiled) for some in found)
    changes: dict[str, Any] = {}
    choices = {}
    if isinstance(source, OrderBook) and columns:
        changes |= {name: () for name in TABLES if name not in held}
        before = vars((base or OrderBook()).choices)
        choices = {name: value for name, value in vars(source.choices).items() if value != before[name]}
    held += ("rules",) if any(column.kind == "rules" for column in columns) else ()
    uncapped = reading.uncapped if reading else ()
    return Part(source.replace(**changes), held, choices, columns, notices, skipped, warnings, uncapped)
