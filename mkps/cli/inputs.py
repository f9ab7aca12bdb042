"""The arguments that say what to read, shared by the commands that take an instance."""

import argparse
import sys
from collections.abc import Callable

from mkps.book.choices import CHOICES, KINDS, OPTIONS, PERIOD_LENGTHS
from mkps.book.source import with_rules
from mkps.cli import rule_flags
from mkps.cli.outputs import check_not_an_input
from mkps.cli.terminal import tell, tell_notices, with_flags
from mkps.errors import InputError
from mkps.io.read.choices import accepting_all
from mkps.io.read.findings import ReadError
from mkps.io.read.load import load
from mkps.io.read.mapping import mapping_text
from mkps.io.read.options import DATE_ORDERS, QUANTITY_CHOICES, ReadOptions
from mkps.io.read.reading import Reading
from mkps.io.read.roles import ROLES, is_role
from mkps.io.read.sources import MAX_FILE_BYTES, Source, Upload
from mkps.io.read.worked import worked_order
from mkps.io.write.files import write_whole
from mkps.model.commitments import without_commitments
from mkps.model.instance import Instance
from mkps.wording.findings import as_flag
from mkps.wording.numbers import counted

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_MOST_SKIPPED = 10


def add_arguments(
    parser: argparse.ArgumentParser, metavar: str = "FILE", quantity_flag: str = "--quantity"
) -> None:
    parser.add_argument(
        "files", nargs="+", metavar=metavar, help="CSV, text, .xlsx, .xls, .ods or JSON; - is standard input"
    )
    add = parser.add_argument_group("reading").add_argument
    add(
        "--capacity",
        action="extend",
        nargs="+",
        default=[],
        metavar="[NAME=]VALUE",
        help="capacities, where the file has none or to replace its own",
    )
    add(
        "--column",
        "--columns",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"what a column is: {', '.join(ROLES)}",
    )
    add("--mapping", metavar="FILE", help="the roles of the columns, as saved here or on the Data page")
    add("--save-mapping", metavar="FILE.csv", help="save the roles that the columns were given")
    add(
        "--decimal",
        choices=_DECIMALS,
        metavar="{point,comma}",
        help="the decimal mark, for numbers such as 1,234",
    )
    add(quantity_flag, dest="quantity", choices=QUANTITY_CHOICES, help="what a quantity column multiplies")
    add("--sheet", "--sheets", action="append", default=[], metavar="NAME", help="read only the sheets named")
    add("--encoding", metavar="NAME", help="of a text file that is not UTF-8, such as cp1250")
    add("--dates", choices=DATE_ORDERS, help="how to read dates such as 03/04/2027")
    add("--operation", metavar="NAME", help="the one to plan, where orders pass through several")
    add(
        "--skip-status",
        action="append",
        default=[],
        metavar="STATUS",
        help="leave out orders with this status, as cancelled and closed ones are",
    )
    add("--verbose", "-v", action="store_true", help="list every column's role and every skipped row")
    _add_choices(parser)
    rule_flags.add_arguments(parser)


def _add_choices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("planning an order book").add_argument
    for name in OPTIONS:
        choice = CHOICES[name]
        if choice.kind == "flag":
            add(as_flag(name), action="store_true", default=None, help=choice.about)
        else:
            among = PERIOD_LENGTHS if choice.kind == "length" else None
            add(as_flag(name), choices=among, metavar=KINDS[choice.kind].placeholder, help=choice.about)


def source(file: str) -> Source:
    return Upload("standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if file == "-" else file


def instance_from(args: argparse.Namespace, by_period: bool | Callable[[Instance], bool] = True) -> Instance:
    """Read the files, tell how they were understood, and add the rules.

    Without ``by_period``, what holds only for a plan by period is not told. A function decides that from the data.
    """
    options = ReadOptions(
        columns=dict(map(_column, args.column)),
        mapping=args.mapping,
        decimal=_DECIMALS.get(args.decimal),
        quantity=args.quantity,
        capacity=_capacities(args.capacity),
        sheets=args.sheet,
        encoding=args.encoding,
        dates=args.dates,
        operation=args.operation,
        skip_status=args.skip_status,
        **{name: getattr(args, name) for name in OPTIONS},
    )
    try:
        reading = load([source(file) for file in args.files], options)
    except ReadError as error:
        raise InputError(error.worded(with_flags)) from None
    _report(reading, args.verbose, by_period(reading.instance) if callable(by_period) else by_period)
    if args.save_mapping:
        check_not_an_input(args.save_mapping, args.files)
        write_whole(args.save_mapping, mapping_text(reading.columns).encode("utf-8-sig"))
    instance, book = reading.instance, reading.book
    if args.lift_commitments:
        instance = with_rules(book or instance, without_commitments((book or instance).rules))
        book = book and instance.book
    added = rule_flags.rules_from(instance, args)
    if not added and not args.no_file_rules:
        return instance
    rules = [] if args.no_file_rules else list((book or instance).rules)
    if book is not None or not args.accept_all:
        return with_rules(book or instance, rules + added)
    # Accepting all once more leaves out the orders that a flag rejects.
    return accepting_all(instance.replace(rules=[rule for rule in rules + added if rule.kind != "accept"]))


def _report(reading: Reading, verbose: bool, by_period: bool) -> None:
    instance, book = reading.instance, reading.book
    notices, warnings, counts = reading.notices, reading.warnings_with_remedies, reading.counts
    if book and not by_period:
        notices = tuple(notice for notice in notices if notice not in book.notices)
        warnings = [
            own for own, kept in zip(warnings, instance.warnings, strict=True) if kept in book.warnings
        ]
        counts = counted(len(book.orders), "order")
    tell(f"Read {counts}: {reading.layout}.")
    if told := [c for c in reading.columns if verbose or c.header != c.role]:
        tell("Columns: " + "; ".join(f"{column.header} -> {column.role}" for column in told))
    if reading.columns and (worked := worked_order(instance, reading.columns)).sentence:
        tell(f"For example, {worked.sentence}")
        tell("; ".join(f"{label}: {text}" for label, text in worked.totals.items()) + ".")
    shown = reading.skipped if verbose else reading.skipped[:_MOST_SKIPPED]
    tell_notices((*shown, *notices))
    for warning in warnings:
        tell(f"Warning: {with_flags(warning)}")
    if len(shown) < len(reading.skipped):
        tell(f"Note: {len(reading.skipped) - len(shown):,} more rows were skipped. --verbose lists them.")


def _column(text: str) -> tuple[str, str]:
    pairs = [(left.strip(), right.strip()) for left, right in rule_flags.splits(text)]
    for role, header in pairs + [pair[::-1] for pair in pairs]:
        if is_role(role) and header:
            return header, role
    raise InputError(f"--column takes ROLE=HEADER, not {text!r}. The roles are {', '.join(ROLES)}.")


def _capacities(texts: list[str]) -> dict[str, str] | list[str]:
    if not any("=" in text for text in texts):
        return texts
    named = {name.strip(): value for name, _, value in (text.rpartition("=") for text in texts)}
    if "" in named or len(named) < len(texts):
        raise InputError("--capacity takes either plain values, or NAME=VALUE once for each name.")
    return named
