"""The arguments that say what to read, shared by the commands that take an instance."""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

from mkps.cli.terminal import tell
from mkps.errors import InputError
from mkps.instance import Instance
from mkps.io.read.findings import QUANTITY_CHOICES, ROLES, Reading, ReadOptions, is_role, listed
from mkps.io.read.load import load
from mkps.io.read.sources import MAX_FILE_BYTES, Source, Upload
from mkps.rules import Rule, RuleKind

_DECIMALS = {"point": ".", "comma": ",", ".": ".", ",": ","}
_MOST_SKIPPED = 10


def add_arguments(parser: argparse.ArgumentParser, metavar: str = "FILE") -> None:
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
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"what a column is: {', '.join(ROLES)}",
    )
    add(
        "--decimal",
        choices=_DECIMALS,
        metavar="{point,comma}",
        help="the decimal mark, for numbers such as 1,234",
    )
    add("--quantity", choices=QUANTITY_CHOICES, help="what a quantity column multiplies")
    add("--sheet", action="append", default=[], metavar="NAME", help="read only the sheets named")
    add("--encoding", metavar="NAME", help="of a text file that is not UTF-8, such as cp1250")
    add("--verbose", "-v", action="store_true", help="list every column's role and every skipped row")
    add = parser.add_argument_group("rules, added to those in the file").add_argument
    add("--pin", action="append", default=[], metavar="FAMILY=KNAPSACK", help="the family must run there")
    add("--bar", action="append", default=[], metavar="FAMILY=KNAPSACK", help="the family must not run there")
    add(
        "--accept",
        action="append",
        default=[],
        metavar="[FAMILY=]ORDER",
        help="the order must be in the plan",
    )
    add(
        "--reject",
        action="append",
        default=[],
        metavar="[FAMILY=]ORDER",
        help="the order must not be in the plan",
    )
    add("--no-file-rules", action="store_true", help="leave out the rules saved in the file")


def source(file: str) -> Source:
    return Upload("standard input", sys.stdin.buffer.read(MAX_FILE_BYTES + 1)) if file == "-" else file


def instance_from(args: argparse.Namespace) -> Instance:
    """Read the files, tell how they were understood, and add the rules."""
    options = ReadOptions(
        columns=dict(map(_column, args.column)),
        decimal=_DECIMALS.get(args.decimal),
        quantity=args.quantity,
        capacity=_capacities(args.capacity),
        sheets=args.sheet,
        encoding=args.encoding,
    )
    reading = load([source(file) for file in args.files], options)
    _report(reading, args.verbose)
    instance = reading.instance
    rules = [] if args.no_file_rules else list(instance.rules)
    rules += [_family_rule(instance, "pin", text) for text in args.pin]
    rules += [_family_rule(instance, "bar", text) for text in args.bar]
    rules += [_order_rule(instance, "accept", text) for text in args.accept]
    rules += [_order_rule(instance, "reject", text) for text in args.reject]
    return instance.replace(rules=rules)


def check_not_an_input(output: str, files: Sequence[str]) -> None:
    if Path(output).exists() and any(Path(file).exists() and Path(output).samefile(file) for file in files):
        raise InputError(f"{output} is one of the files being read, and would be lost. Choose another name.")


def _report(reading: Reading, verbose: bool) -> None:
    tell(f"Read {reading.counts}: {reading.layout}.")
    told = [c for c in reading.columns if verbose or c.header != c.role]
    if told:
        tell("Columns: " + "; ".join(f"{column.header} -> {column.role}" for column in told))
    shown = reading.skipped if verbose else reading.skipped[:_MOST_SKIPPED]
    for finding in (*shown, *reading.notices):
        tell(f"Note: {finding}")
    if len(shown) < len(reading.skipped):
        tell(f"Note: {len(reading.skipped) - len(shown):,} more rows were skipped. --verbose lists them.")


def _splits(text: str) -> Iterator[tuple[str, str]]:
    """A name may hold "=" itself, so every place is tried."""
    return ((text[:at], text[at + 1 :]) for at, letter in enumerate(text) if letter == "=")


def _column(text: str) -> tuple[str, str]:
    pairs = [(left.strip(), right.strip()) for left, right in _splits(text)]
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


def _family_rule(instance: Instance, kind: RuleKind, text: str) -> Rule:
    pairs = list(_splits(text))
    if not pairs:
        raise InputError(f"--{kind} takes FAMILY=KNAPSACK, not {text!r}.")
    family, knapsack = next((pair for pair in pairs if pair[0] in instance.families), pairs[0])
    return Rule(kind, family, knapsack=knapsack)


def _order_rule(instance: Instance, kind: RuleKind, text: str) -> Rule:
    owners = [
        instance.families[i]
        for i, name in zip(instance.family_of, instance.orders, strict=True)
        if name == text
    ]
    if len(owners) > 1:
        raise InputError(f'There is an order {text} in {listed(owners)}: give --{kind} "{owners[0]}={text}".')
    named = [(owner, text) for owner in owners] + [
        pair for pair in _splits(text) if pair[0] in instance.families
    ]
    if not named:
        raise InputError(f"--{kind}: there is no order {text}.")
    return Rule(kind, named[0][0], order=named[0][1])
